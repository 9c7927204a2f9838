"""The whole state of one train. Only the functions of this folder change it, when it acts."""

from bisect import bisect_right
from collections.abc import Mapping
from dataclasses import dataclass
from math import inf
from typing import NamedTuple

from opsim.dynamics.ceiling import speed_under
from opsim.dynamics.run import Run
from opsim.network.model import Berth
from opsim.simulation.clock import News, Notice
from opsim.simulation.control.messages import Report
from opsim.simulation.copying import twin
from opsim.simulation.history import CauseKind, Overrun
from opsim.simulation.plans.braking import State
from opsim.simulation.plans.duty import Duty, Itinerary, Stage
from opsim.simulation.plans.leg import Leg
from opsim.simulation.recorder import Recorder
from opsim.simulation.track.disruption import Barrier
from opsim.simulation.train.authority import Authority
from opsim.simulation.train.battery import BatteryState
from opsim.simulation.train.consist import AT_THE_START, Consist
from opsim.simulation.train.driver import Driver
from opsim.simulation.train.phases import Phase
from opsim.simulation.train.world import World
from opsim.timetable.model import Connection
from opsim.timetable.scenario import AtStop, ErringDriver, Incident, TrainFailure


class Mishaps(NamedTuple):
    """The incidents that lie in wait for the trains of a day."""

    at_stops: Mapping[tuple[str, str], list[AtStop]]
    """By service and station."""
    errors: Mapping[str, ErringDriver]
    """By service."""


@dataclass(slots=True, eq=False)
class Train:
    number: int
    world: World
    duty: Duty
    mishaps: Mishaps
    timed: bool
    """Whether it drives to any planned time."""
    report: Report
    """Its service and stage, with all else that control may know."""
    taken_up: Stage
    """The stage that it is on. Until it has turned back, this is the one before its report's."""
    consist: Consist
    authority: Authority
    driver: Driver
    recorder: Recorder
    phase: Phase = Phase.DUE
    now: float = 0.0
    """The instant for which it acts. That is the clock's, unless it is acting ahead of time."""
    service_number: int = 0
    stage_number: int = 0
    """Below zero while the stock is shunted to the track from which its service leaves."""
    entered: bool = False
    formed: tuple[str, ...] = ()
    """The trains that it was made of, if it did not enter by itself."""
    heirs: tuple[str, ...] = ()
    """Those that have been made of it so far."""
    handed_over: bool = False
    """Whether all of them have."""
    queue: Berth | None = None
    """Where it waits for its turn to enter."""

    arrived: float | None = None
    """When its service came to the stop that it is at. None if it began there."""
    ready: float = -inf
    """When it may leave that stop, as far as it knows."""
    turned_round: float = -inf
    """The earliest that its turnaround lets its service leave."""
    delays: tuple[tuple[float, AtStop], ...] = ()
    """The incidents that have yet to keep it there, and until when."""
    connections: tuple[Connection, ...] = ()
    """Those that it has yet to wait for."""
    due: float = -inf
    """When it would have gone on, but for connections or the lack of a free track."""
    new_trip: bool = False
    """Whether it has entered or turned back at this stop."""

    origin: tuple[float, float | None] = (0.0, 0.0)
    """The x and speed from which its next run begins. With None, it enters as fast as it may."""
    woken: bool = False
    """Whether its last run was broken off between two marks."""
    free_from: float = inf
    """The time from which a signal that clears can make no difference to its run."""
    signal: int = 0
    """The block before which it waits."""
    failure: TrainFailure | None = None
    repaired: float = -inf
    """When that failure is over."""
    unable: float | None = None
    """Since when it has been unable to use a route. Until it is able again, it asks for none."""
    reason: str | None = None
    """Why it cannot go on, if it has stalled, collided or been withdrawn."""
    battery: BatteryState | None = None
    """Only a train with two modes has one, from when it first appears."""

    @property
    def name(self) -> str:
        return self.report.service.name

    @property
    def itinerary(self) -> Itinerary:
        return self.duty.itineraries[self.service_number]

    @property
    def state(self) -> State:
        return self.consist.state(self.now)

    @property
    def behind(self) -> str:
        """Words for what was last in its way."""
        return f"behind {self.world.name(self.report.obstacle)}"

    def reserve(self, x: float = inf) -> float:
        """The seconds that it keeps in hand for the routes before x that it has yet to be given."""
        if not (kept := self.world.reserves.get(self.name)):
            return 0.0
        leg = self.consist.leg
        ahead = (i for i in leg.routes if i >= self.authority.locked and leg.outlook.signals[i] < x)
        return sum(kept.get(leg.course.blocks[i], 0.0) for i in ahead)

    def wait(self, phase: Phase) -> float:
        """Stand until another train or an incident lets it go on."""
        self.phase, self.report.waiting = phase, True
        self.world.control.review()
        return inf

    def is_out_of_order(self) -> bool:
        """Whether it must stand until it is `repaired`. The time is charged to the failure."""
        if self.failure and self.repaired > self.now + 1e-9:
            self.blame_incident(self.failure)
            return True
        return False

    def strand(self, event: str, reason: str) -> None:
        """The train will never move again."""
        if not self.report.stranded:
            self.report.stranded, self.reason = True, reason
        self.note(event, reason)
        self.world.clock.wake(self.number)
        self.stand_still(inf)
        self.world.control.review()

    def stand_still(self, until: float | None) -> None:
        """The train is at rest, and has no use for a route. It tells control until when, if it
        knows."""
        world = self.world
        if self.unable is None:
            self.unable, locking = self.now, self.consist.leg.rules.approach_locking
            notice = Notice(News.TAKE_BACK, self.number, self.now)
            world.clock.post(self.now + locking, self.number, notice)
        if self.entered and until is not None:
            world.control.note_standstill(self.number, self.consist.sections, until)

    def take_up_stage(self) -> None:
        """Count positions and blocks from the start of the next stage."""
        stage, before, consist = self.report.stage, self.taken_up, self.consist
        self.driver.go_on(self.state[0])
        self.taken_up = stage
        consist.leg, consist.mark, consist.run = stage.leg, 0, AT_THE_START
        if not before.leg.turning:
            self.authority.shift(stage.block - before.block, stage.leg)

    def take_stage(self) -> None:
        """Tell control of the stage that is next, or that the train is on."""
        report = self.report
        report.stage = self.duty.stage(self.service_number, self.stage_number)
        report.goes_on = self.duty.goes_on(self.service_number, report.stage)

    def take_up_duty(self, duty: Duty, arrived: bool = False) -> None:
        """Go on with other track or other calls ahead. If it has `arrived`, its service now ends
        at the stop where it stands."""
        report, authority, old = self.report, self.authority, self.consist.leg
        on_it = report.stage is self.taken_up
        self.duty, report.service = duty, duty.services[self.service_number]
        self.take_stage()
        self.recorder.amend(self.itinerary)
        if on_it and not arrived:
            self.taken_up = report.stage
            self.change_leg(self.leg_today(), *self.state)
            if (gate := self.consist.leg.gate) < authority.gate or authority.gate >= old.gate:
                authority.gate = gate

    def leg_today(self) -> Leg:
        """The leg of its stage, as incidents have left it."""
        return self.world.disruption.applied_to(self.report.stage.leg, self.name, self.world.duties)

    def change_leg(self, leg: Leg, x: float, speed: float | None) -> None:
        """Go on along the same axis with other limits or another way ahead."""
        consist = self.consist
        if consist.mark:
            consist.mark = bisect_right(leg.marks, consist.leg.marks[consist.mark - 1])
        consist.leg, self.recorder.history.disturbed = leg, True
        self.authority.want(leg.outlook.wanted_at(x))
        if speed and leg.ceiling and speed > speed_under(leg.ceiling, x) + 1e-3:
            self.driver.excused = self.driver.errs is None

    def stand_at(self, x: float) -> None:
        self.consist.run = Run(x, 0.0)

    def occupy(self, section: int, state: State, event: str | None = "section_conflict") -> None:
        """`event` is what is counted if another train is in the section."""
        world = self.world
        for other in world.occupation.enter(self.number, section, self.now):
            if (
                event
                and other != self.number
                and other not in world.control.companions(self.number)
            ):
                detail = f"{world.duties.network.sections[section]}, with {world.name(other)}"
                self.count(event, detail, state)
        self.consist.sections.append(section)
        if self.recorder.detail:
            self.note("enter_section", world.duties.network.sections[section], state)

    def vacate(self, section: int, state: State) -> None:
        self.world.occupation.clear(self.number, section, self.now)
        self.consist.sections.remove(section)
        if self.recorder.detail:
            self.note("clear_section", self.world.duties.network.sections[section], state)

    def release(self, section: int) -> None:
        self.authority.sections.remove(section)
        self.world.locks.release(self.number, section, self.now)
        wake = self.authority.wakes.pop(section, None)
        if self.recorder.detail:
            self.recorder.release(self.now, section, wake=wake)

    def end_overrun(self, state: State) -> None:
        """If it has passed a signal at danger, record how far it went."""
        if (overran := self.driver.overran) and state[0] > overran[1]:
            (signal, x, speed), self.driver.overran = overran, None
            self.recorder.history.overruns.append(Overrun(signal, speed, state[0] - x))
            self.note("overrun", f"{signal}, by {state[0] - x:.1f} m", state)

    def note(self, event: str, detail: str = "", state: State | None = None) -> None:
        if self.recorder.detail:
            x, speed = state or self.state
            self.recorder.history.events.append(
                (self.now, event, self.consist.leg, x, speed, detail)
            )

    def count(self, event: str, detail: str = "", state: State | None = None) -> None:
        """Note an event that the summary counts."""
        history = self.recorder.history
        history.counts[event] += 1
        history.disturbed = True
        if self.recorder.detail:
            self.note(event, detail, state)

    def blame_incident(self, incident: Incident, where: str = "") -> None:
        kind: CauseKind = "disturbance" if incident.random else "incident"
        self.recorder.blame(self.now, kind, incident.label, where)

    def blame_obstacle(self) -> None:
        """BatteryState the time that the train loses to what is in its way."""
        blocks, held, obstacle = (
            self.consist.leg.course.blocks,
            self.authority.held,
            self.report.obstacle,
        )
        where = blocks[held if held < len(blocks) else -1].signal
        if not self.entered:
            where = self.report.service.calls[0].station
        if isinstance(obstacle, Barrier):
            self.blame_incident(obstacle.incident, where)
        elif obstacle:
            self.recorder.blame(self.now, "train", self.world.reports[obstacle].service.name, where)

    def fork(self) -> "Train":
        """A copy that shares nothing that changes, except the world, which is for the caller."""
        train = twin(self)
        train.report, train.driver = twin(self.report), twin(self.driver)
        train.consist, train.authority = self.consist.fork(), self.authority.fork()
        train.recorder = self.recorder.fork()
        train.battery = self.battery and twin(self.battery)
        return train
