"""The driver's state of mind, and the brake that may be out of their hands."""

from math import inf

from opsim.simulation.history import Overrun
from opsim.simulation.plans.situation import Brake, Trouble
from opsim.simulation.train.body import Body, State
from opsim.timetable.scenario import AtStop, ErringDriver, TrainFailure


class Driver:
    """Positions are on the train's present leg."""

    def __init__(self, body: Body) -> None:
        self._body = body
        self.errs: ErringDriver | None = None
        self.errors: dict[str, ErringDriver] = {}
        """By the name of the service."""
        self.heeds = -inf
        """A slow driver who has reacted to an alert is careful until past this x."""
        self.at_sight: float | None = None
        self.halt_at: float | None = None
        self.excused = False
        self.brake_acts: float | None = None
        """When the emergency brake that the protection has ordered acts, or acted."""
        self.fails: TrainFailure | None = None
        """A failure that the train is braking for."""
        self.at_stops: dict[tuple[str, int], list[AtStop]] = {}
        """The incidents that wait at each call, by service and row."""
        self.breaches: set[tuple[str, float]] = set()
        """What has been counted on this leg, and for which limit or signal."""
        self.overran: tuple[str, float, float] | None = None

    def trouble(self, x: float, now: float, closure: float | None) -> Trouble | None:
        if self.at_sight is not None and x >= self.at_sight:
            self.at_sight = None
        halt_at = self.halt_at if closure is None else min(closure, self.halt_at or inf)
        unhindered = halt_at is None and self.at_sight is None and self.brake_acts is None
        if unhindered and not (self.errs or self.fails or self.excused):
            return None
        brake = None if self.brake_acts is None else Brake(max(0.0, self.brake_acts - now), True)
        if self.fails and not brake:
            brake = Brake(0.0, False)
        error = self.error() if closure is None else None
        return Trouble(error, brake, self.at_sight, halt_at, self.excused)

    def error(self) -> ErringDriver | None:
        """A cab system brakes the train itself, so errors have no effect on a leg that has one."""
        if self.errs is None or self.heeds > -inf or any(self._body.leg.outlook.cab):
            return None
        return self.errs

    def relapses(self, state: State) -> bool:
        """Whether a slow driver has dealt with the last alert, and now stops paying heed."""
        x, speed = state
        if -inf < self.heeds < x and speed <= self._body.leg.limits.motion.permitted.at(x) + 1e-6:
            self.heeds = -inf
            return True
        return False

    def pass_at_danger(self, signal: str, state: State) -> None:
        self.end_overrun(state)
        self._body.count("signal_passed_at_danger", signal, state)
        self.overran = signal, *state

    def end_overrun(self, state: State) -> None:
        if self.overran and state[0] > self.overran[1]:
            (signal, x, speed), self.overran = self.overran, None
            self._body.history.overruns.append(Overrun(signal, speed, state[0] - x))
            self._body.note("overrun", f"{signal}, by {state[0] - x:.1f} m", state)

    def go_on(self, distance: float) -> None:
        """The train has begun a leg this much further on."""
        self.heeds -= distance
        self.excused, self.halt_at = False, None
        if self.at_sight is not None:
            self.at_sight -= distance
        if self.breaches:
            self.breaches = set()
