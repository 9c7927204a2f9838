"""What is closed, failed or restricted at this moment."""

from collections.abc import Container, Iterable
from dataclasses import dataclass, field, replace
from functools import lru_cache
from math import inf
from typing import NamedTuple

from opsim.dynamics.stock import Stock
from opsim.network.course import Zone
from opsim.network.description import Line
from opsim.network.model import Block
from opsim.network.places import Extent
from opsim.simulation.copying import twin
from opsim.simulation.plans.braking import State, rest_at
from opsim.simulation.plans.duty import Duties
from opsim.simulation.plans.leg import Leg
from opsim.timetable.scenario import Incident, Lasting, SlowRunning, TractionLoss


class Restriction(NamedTuple):
    """A lower limit, voltage or adhesion."""

    incident: Incident
    zone: Zone


class DeafBalise(NamedTuple):
    """The line, position and direction of a signal or limit whose balise has failed."""

    incident: Incident
    place: tuple[Line, float, int]


@dataclass(frozen=True, eq=False)
class Barrier:
    """An incident that shuts some blocks. With `extent`, it is only that part of a line.

    With `signal`, it only keeps that signal at danger, and trains may be ordered past.
    """

    incident: Incident
    blocks: frozenset[Block]
    extent: Extent | None = None
    signal: str | None = None

    @property
    def end(self) -> float:
        return self.incident.end if isinstance(self.incident, Lasting) else inf

    def on(self, leg: Leg) -> list[tuple[float, float]]:
        """The closed parts of a leg's course."""
        return list(leg.course.stretches(self.extent)) if self.extent else []


Handicap = TractionLoss | SlowRunning
Effect = Restriction | DeafBalise | Barrier | Handicap


@dataclass(slots=True)
class Disruption:
    pending: int = 0
    """How many effects have an end that is still to come."""
    touched: bool = False
    """Whether any effect has begun yet."""
    restrictions: tuple[Restriction, ...] = ()
    barriers: tuple[Barrier, ...] = ()
    failed_signals: tuple[Barrier, ...] = ()
    _deaf: tuple[DeafBalise, ...] = ()
    _on_track: tuple[Effect, ...] = ()
    _handicaps: dict[str, tuple[Handicap, ...]] = field(default_factory=dict)
    """By service."""
    _lifted: tuple[Barrier, ...] = ()
    """What the last change took away."""
    news: int = 0
    """It grows whenever an incident of any kind comes to light."""

    def change(self, effect: Effect, begins: bool) -> None:
        """An effect begins or ends."""
        self.touched = True
        self.pending -= not begins
        self.news += begins and not _lurks(effect)
        self._lifted = (effect,) if isinstance(effect, Barrier) and not begins else ()
        if isinstance(effect, Handicap):
            handicaps = list(self._handicaps.get(effect.train, ()))
            (handicaps.append if begins else handicaps.remove)(effect)
            self._handicaps[effect.train] = tuple(handicaps)
            return
        effects = list(self._on_track)
        (effects.append if begins else effects.remove)(effect)
        self._on_track = tuple(effects)
        self.restrictions = tuple(each for each in effects if isinstance(each, Restriction))
        self._deaf = tuple(each for each in effects if isinstance(each, DeafBalise))
        barriers = [each for each in effects if isinstance(each, Barrier)]
        self.barriers = tuple(each for each in barriers if each.signal is None)
        self.failed_signals = tuple(each for each in barriers if each.signal is not None)

    def note_start(self, service: str, erring: bool) -> None:
        """A service begins, and with it whatever is wrong with it for its whole run."""
        self.news += erring or any(map(_lurks, self._handicaps.get(service, ())))

    def forget_lurking(self, begun: Container[str]) -> list[Effect]:
        """Take away what will only come to light when a service begins, and return it."""
        found: list[Effect] = []
        for service, handicaps in self._handicaps.items():
            if service not in begun:
                found += filter(_lurks, handicaps)
                self._handicaps[service] = tuple(each for each in handicaps if not _lurks(each))
        return found

    def applied_to(self, leg: Leg, service: str, duties: Duties) -> Leg:
        """A leg as a service must run it now: the same one, unless an incident touches it."""
        course, stock = leg.course, leg.stock
        for handicap in self._handicaps.get(service, ()):
            stock = _handicapped(stock, isinstance(handicap, TractionLoss), handicap.share)
        zones = tuple(zone for _, zone in self.restrictions if any(course.stretches(zone.extent)))
        deaf = tuple(x for _, place in self._deaf for x in course.places(*place))
        if zones or deaf or stock is not leg.stock:
            return duties.variant(leg.outline, stock, leg.rules, zones, deaf)
        return leg

    def handicap(self, leg: Leg, service: str) -> Incident | None:
        """An incident that may cost a service time anywhere on a leg."""
        deaf = (incident for incident, place in self._deaf if list(leg.course.places(*place)))
        return next(iter([*self._handicaps.get(service, ()), *deaf]), None)

    def failure_of(self, signal: str) -> Barrier | None:
        return next((each for each in self.failed_signals if each.signal == signal), None)

    def concerns(self, leg: Leg) -> bool:
        """Whether a closure or a failed signal lies on a leg, or has just been lifted from it."""
        barriers = (*self.barriers, *self.failed_signals, *self._lifted)
        return any(not each.blocks.isdisjoint(leg.course.blocks) for each in barriers)

    def barrier(self, blocks: Iterable[Block], leg: Leg, goes_on: bool) -> Barrier | None:
        """What shuts one of these blocks to a train on a leg.

        A closure that the train will not reach does not, unless it `goes_on` past the leg's end.
        """
        reach = inf if goes_on else leg.end
        for barrier in self.barriers:
            if shut := barrier.blocks.intersection(blocks):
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
            if state[0] <= start + 1e-6 and start < end and rest_at(leg, state) <= start + 1e-3
        ]
        return min(found, key=lambda each: each[0], default=(None, None))

    def fork(self) -> "Disruption":
        disruption = twin(self)
        disruption._handicaps = self._handicaps.copy()
        return disruption


def _lurks(effect: Effect) -> bool:
    """Whether it is a service's handicap with no time at which it begins."""
    if isinstance(effect, TractionLoss):
        return effect.start == -inf
    return isinstance(effect, SlowRunning)


def _beginnings(parts: list[tuple[float, float]]) -> list[float]:
    ends = {end for _, end in parts}
    return [start for start, _ in parts if start not in ends]


@lru_cache(maxsize=4096)
def _handicapped(stock: Stock, traction: bool, share: float) -> Stock:
    if traction:
        return stock.under(units=stock.conditions.units * share)
    return replace(stock, speed_share=stock.speed_share * share)
