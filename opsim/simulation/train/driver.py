"""The driver's state of mind, and the brake that may be out of their hands."""

from dataclasses import dataclass
from math import inf
from typing import NamedTuple

from opsim.signalling.protection import Protection
from opsim.simulation.plans.braking import State
from opsim.simulation.plans.leg import Leg
from opsim.simulation.plans.situation import Brake, Trouble
from opsim.timetable.scenario import ErringDriver, TrainFailure


class Trip(NamedTuple):
    """A braking that train protection has ordered."""

    by: Protection
    error: str
    """The label of the driver's error, if one led to it."""
    where: str
    block: int | None
    """The block that it was braked for. A careful driver would have waited for that as well."""


@dataclass(slots=True, eq=False)
class Driver:
    """Positions are on the train's present leg."""

    errs: ErringDriver | None = None
    heeds: float = -inf
    """A slow driver who has reacted to an alert is careful until past this x."""
    at_sight: float | None = None
    """The train runs at sight up to this x."""
    watching: bool = False
    """Whether the driver keeps looking for another train, with which this one shares a section."""
    blind: bool = False
    """Whether a train is ahead in the same block, so that the blocks beyond are that one's."""
    halt_at: float | None = None
    """Where the driver means to stop short of that train."""
    excused: bool = False
    """Whether the train is over a new limit of which the driver had no warning."""
    brake_acts: float | None = None
    """When the brake that train protection has ordered acts, or acted."""
    trip: Trip | None = None
    """That order, until the protection has been reset."""
    fails: TrainFailure | None = None
    """A failure that the train is braking for."""
    order_at: float = inf
    """When the order will come to pass the failed signal that the train stands at."""
    breaches: frozenset[tuple[str, float]] = frozenset()
    """What has been counted on this leg, and for which limit or signal."""
    overran: tuple[str, float, float] | None = None
    """The signal that the train has passed at danger, with its x and speed there."""

    def trouble(self, leg: Leg, x: float, now: float, closure: float | None) -> Trouble | None:
        if self.at_sight is not None and x >= self.at_sight:
            self.at_sight = None
        halt_at = self.halt_at if closure is None else min(closure, self.halt_at or inf)
        unhindered = halt_at is None and self.at_sight is None and self.brake_acts is None
        if unhindered and not (self.errs or self.fails or self.excused):
            return None
        brake = Brake(0.0, False) if self.fails else None
        if self.trip and self.brake_acts is not None:
            brake = Brake(max(0.0, self.brake_acts - now), self.trip.by.emergency, forced=True)
        error = self.error(leg) if closure is None else None
        return Trouble(
            error, brake, self.at_sight, halt_at, self.excused, bool(self.errs or self.trip)
        )

    def error(self, leg: Leg) -> ErringDriver | None:
        """Under cab signalling a driver has to acknowledge running at sight, and so takes care."""
        if self.errs is None or self.heeds > -inf:
            return None
        return (
            None if self.at_sight is not None and leg.cab.supervises(self.at_sight) else self.errs
        )

    def relapses(self, leg: Leg, state: State) -> bool:
        """Whether a slow driver has dealt with the last alert, and now stops paying heed."""
        x, speed = state
        if not -inf < self.heeds < x or speed > leg.limits.motion.permitted.at(x) + 1e-6:
            return False
        if leg.cab.warns(x, speed):
            return False  # the driver is already braking for the next limit
        self.heeds = -inf
        return True

    def run_at_sight(self, leg: Leg, block: int) -> None:
        self.at_sight = [*leg.course.signals, leg.course.end][block + 1]

    def go_on(self, distance: float) -> None:
        """The train has begun a leg this much further on."""
        self.heeds -= distance
        self.excused, self.halt_at = False, None
        if self.at_sight is not None:
            self.at_sight -= distance
        if self.breaches:
            self.breaches = frozenset()
