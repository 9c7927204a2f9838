"""A train as a physical thing: where it is, what it covers, and the record of what befalls it."""

from collections.abc import Iterator

from opsim.dynamics.run import Run
from opsim.network.course import Laid
from opsim.simulation.history import Cause, CauseKind, History, Stride
from opsim.simulation.plans.leg import Leg
from opsim.simulation.track.locks import INSTANT
from opsim.simulation.world import World
from opsim.timetable.scenario import Incident

State = tuple[float, float]
"""The head's x on the train's present leg, and its speed."""


class Body:
    def __init__(self, world: World, history: History, leg: Leg) -> None:
        self._world, self._env = world, world.env
        self.history = history
        self.name = history.service.name
        self.leg = leg
        self.moving = False
        self.sections: list[int] = []
        self._run = Run(0.0, 0.0)
        self.since = 0.0
        """When its present run began."""

    def state(self) -> State:
        # The nudge keeps a train that is at the very end of its run from being just short of it.
        return self._run.state(self._env.now - self.since + 1e-9)

    def start(self, run: Run) -> None:
        self._run, self.since, self.moving = run, self._env.now, True
        if self._world.stirred:
            self._world.stir()

    def finish(self, step: int) -> None:
        """Record the run so far."""
        if self._world.traced:
            fields = self.since, self._env.now, self._run, self.leg, step
            self.history.strides.append(tuple.__new__(Stride, fields))  # at C speed
        self.moving = False

    def stand_at(self, x: float) -> None:
        self._run = Run(x, 0.0)

    def spans(self) -> Iterator[Laid]:
        """Those that the train is on."""
        head = self.state()[0]
        tail = head - self.leg.stock.length
        return (laid for laid in self.leg.course.spans if laid.start <= head and laid.end >= tail)

    def note(self, event: str, detail: str = "", state: State | None = None) -> None:
        if self._world.detail:
            x, speed = state or self.state()
            self.history.events.append((self._env.now, event, self.leg, x, speed, detail))

    def count(self, event: str, detail: str = "", state: State | None = None) -> None:
        """Note an event that the summary counts."""
        self.history.counts[event] += 1
        self.history.disturbed = True
        if self._world.detail:
            self.note(event, detail, state)

    def blame(self, kind: CauseKind, name: str, where: str = "") -> None:
        """Record what any time that the train loses from now on is due to."""
        self.history.disturbed = True
        if self._world.traced:
            causes, cause = self.history.causes, (self._env.now, kind, name, where)
            if not causes or causes[-1][1:] != cause[1:]:
                causes.append(tuple.__new__(Cause, cause))  # at C speed

    def blame_incident(self, incident: Incident, where: str = "") -> None:
        self.blame("disturbance" if incident.random else "incident", incident.label, where)

    def occupy(self, section: int, state: State, time: float, at_sight: bool = False) -> None:
        occupants = self._world.occupants[section]
        if occupants.inside or occupants.cleared_at > time:
            late = [occupants.last] * (occupants.cleared_at > time + INSTANT)
            for other in (*occupants.inside, *late):
                if other and other is not self:
                    event = "shared_section" if at_sight else "section_conflict"
                    name = self._world.network.sections[section]
                    self.count(event, f"{name}, with {other.name}", state)
        occupants.inside.append(self)
        self.sections.append(section)
        if self._world.detail:
            self.note("enter_section", self._world.network.sections[section], state)

    def vacate(self, section: int, state: State, time: float) -> None:
        occupants = self._world.occupants[section]
        occupants.inside.remove(self)
        occupants.cleared_at, occupants.last = time, self
        self.sections.remove(section)
        if self._world.detail:
            self.note("clear_section", self._world.network.sections[section], state)
