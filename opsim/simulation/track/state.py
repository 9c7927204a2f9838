"""The state of the track and the trains at this moment, as incidents have left it."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from functools import lru_cache
from math import inf
from typing import TYPE_CHECKING

from opsim.dynamics.ceiling import level, speed_under
from opsim.dynamics.halting import halting
from opsim.dynamics.stock import Stock
from opsim.network.course import Zone
from opsim.network.description import Line
from opsim.network.model import Block
from opsim.simulation.plans.duty import Duties
from opsim.simulation.plans.leg import Leg
from opsim.timetable.scenario import Incident, SlowRunning, TractionLoss

if TYPE_CHECKING:
    from opsim.simulation.train.train import Train

State = tuple[float, float]


@dataclass(frozen=True, eq=False)
class Barrier:
    """An incident that shuts blocks or a signal. With `extent`, it is only that part of a line."""

    incident: Incident
    blocks: frozenset[Block] = frozenset()
    extent: tuple[Line, float, float] | None = None

    @property
    def name(self) -> str:
        return self.incident.label

    def look_again(self, time: float) -> None:
        """It stands in the way as a train does, but waits for nothing."""

    def on(self, leg: Leg) -> list[tuple[float, float]]:
        """The closed parts of a leg's course."""
        course = leg.course
        parts = course.stretches(*self.extent) if self.extent else ()
        return [(a, b) for a, b in parts if course.blocks[course.span_at(b).block] in self.blocks]


class Conditions:
    def __init__(self, duties: Duties) -> None:
        self._variant = duties.variant
        self.touched = False
        """Whether any incident has changed anything here yet."""
        self.obstructs = False
        """Whether any incident of the day shuts a block or a signal."""
        self.pending = 0
        """How many changes are still to come."""
        self.zones: list[tuple[Zone, Incident]] = []
        self.deaf: list[tuple[tuple[Line, float, int], Incident]] = []
        """The line, position and direction of each signal or limit whose balise has failed."""
        self.handicaps: dict[str, list[TractionLoss | SlowRunning]] = {}
        self.barriers: list[Barrier] = []
        self.failed: dict[str, list[Barrier]] = {}
        """By the name of the signal."""
        self.listeners: dict[object, Callable[[], None]] = {}
        """What each train on the network wants called when anything changes."""
        self._lifted: list[Barrier] = []

    def changed(self, lifted: Barrier | None = None) -> None:
        self.touched, self._lifted = True, [lifted] if lifted else []
        for listener in list(self.listeners.values()):
            listener()

    def today(self, leg: Leg, train: str) -> Leg:
        """A leg as a train must run it now: the same one, unless an incident touches it."""
        course, stock = leg.course, leg.stock
        for handicap in self.handicaps.get(train, ()):
            stock = _handicapped(stock, isinstance(handicap, TractionLoss), handicap.share)
        zones = tuple(zone for zone, _ in self.zones if any(course.stretches(*zone[:3])))
        deaf = tuple(x for place, _ in self.deaf for x in course.places(*place))
        if zones or deaf or stock is not leg.stock:
            return self._variant(leg.outline, stock, leg.rules, zones, deaf)
        return leg

    def handicap(self, leg: Leg, train: str) -> Incident | None:
        """An incident that may cost a train time anywhere on a leg."""
        deaf = (incident for place, incident in self.deaf if list(leg.course.places(*place)))
        return next(iter([*self.handicaps.get(train, ()), *deaf]), None)

    def concerns(self, leg: Leg) -> bool:
        """Whether a closure or a failed signal lies on a leg, or has just been lifted from it."""
        blocks = leg.course.blocks
        if any(not each.blocks.isdisjoint(blocks) for each in (*self.barriers, *self._lifted)):
            return True
        return any(block.signal in self.failed for block in blocks)

    def barrier(self, train: "Train", blocks: Iterable[Block]) -> Barrier | None:
        """What shuts one of these blocks to a train. A closure that it will not reach does not."""
        for barrier in self.barriers:
            if shut := barrier.blocks.intersection(blocks):
                leg = train.stage.leg
                ends = leg.turning or train.stage.last == len(train.service.calls) - 1
                reach = leg.end if ends and not train.service.turns_into else inf
                parts = barrier.on(leg) if shut.issubset(leg.course.blocks) else []
                if not parts or any(a < reach and b > -leg.stock.length for a, b in parts):
                    return barrier
        return None

    def closure(self, leg: Leg, held: int, state: State) -> tuple[float | None, Barrier | None]:
        """Where a closure begins within a train's authority, if the train can stop short of it."""
        end = min(leg.end, [*leg.course.signals, inf][held])
        found = [
            (start, barrier)
            for barrier in self.barriers
            for start in _beginnings(barrier.on(leg))
            if state[0] <= start + 1e-6 and start < end and _rest(leg, state) <= start + 1e-3
        ]
        return min(found, key=lambda each: each[0], default=(None, None))


def _beginnings(parts: list[tuple[float, float]]) -> list[float]:
    ends = {end for _, end in parts}
    return [start for start, _ in parts if start not in ends]


@lru_cache(maxsize=4096)
def _handicapped(stock: Stock, traction: bool, share: float) -> Stock:
    if traction:
        return stock.under(units=stock.conditions.units * share)
    return replace(stock, speed_share=stock.speed_share * share)


def _rest(leg: Leg, state: State) -> float:
    """Where the service brake would stop a train."""
    bound = level(state[1] + 1, state[0], leg.course.end)
    return halting(leg.limits.motion, *state, 0.0, None, bound).xs[-1]


def can_stop(leg: Leg, block: int, state: State) -> bool:
    """Whether a careful driver could still stop before a block."""
    x, speed = state
    if not speed or x >= leg.outlook.signals[block]:
        return not speed
    return speed <= speed_under(leg.stopping.curve(block), x) + 1e-6


def keeps_its_brakes(old: Leg, new: Leg, held: int, state: State) -> bool:
    """False if a change of rail would leave a moving train unable to stop where it has to.

    Such a train keeps the rail that it had until it next plans, as if the driver had been warned.
    """
    before, after = old.limits.motion.braking, new.limits.motion.braking
    if all(after.at(x) >= before.at(x) for x in {*before.xs, *after.xs}):
        return True
    end = min(inf if new.flying else new.end, [*new.course.signals, inf][held])
    return not new.limits.runaway and _rest(new, state) <= end
