"""All that happens on a run, in order. It is worked out only as far as it is used."""

from bisect import bisect_left
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from heapq import merge
from itertools import chain
from math import inf
from operator import attrgetter

from opsim.dynamics.run import Run
from opsim.signalling.protection import Breach, Target, distance, over_limits
from opsim.simulation.plans.driving import NO_TROUBLE, stale_target
from opsim.simulation.plans.leg import Kind, Leg
from opsim.simulation.plans.situation import Situation
from opsim.units import KMH

OVERSPEED = 0.5 * KMH
"""A train is recorded as too fast when it is this much over its limit."""


@dataclass(slots=True)
class Entry:
    """A mark with the time, from the plan's start, at which the train meets it."""

    time: float
    kind: int
    """A `Kind`, as the plain number that is quickest to look up."""
    number: int
    state: tuple[float, float]
    """The head's x, and the speed."""
    behind: int = 0
    """How many of the leg's marks are behind the train afterwards; 0 if this is not one of them."""
    target: float = 0.0
    """For a breach, the x of the limit or signal."""
    reach: int = 0
    """For a signal, how many blocks it tells of."""

    @property
    def x(self) -> float:
        return self.state[0]


_SIGHT, _SIGNAL = Kind.SIGHT, Kind.SIGNAL
_ORDER = attrgetter("time", "kind", "number", "state", "behind", "target")


def own_entries(situation: Situation, run: Run, safe: bool = False) -> list[Iterable[Entry]]:
    """What happens on this run, besides the leg's marks. `safe` says that it breaches nothing."""
    found: list[Iterable[Entry]] = []
    if not safe and (breaches := _breaches(situation, run)):
        found.append(breaches)
    watched = bool(situation.trouble and situation.trouble.watched and situation.leg.cab.blocks)
    if watched:
        found.append(_early_needs(situation, run))
    elif situation.leg.on_curve:
        found.append(_needs(situation, run))
    if situation.leg.routes:
        found.append(_asks(situation, run, watched))
    return found


def in_order(situation: Situation, run: Run, own: list[Iterable[Entry]]) -> Iterator[Entry]:
    """The leg's marks that the run comes to, and its own entries in their turn."""
    rest = merge(*own, key=_ORDER) if len(own) > 1 else chain(*own)
    marks, end, other = situation.leg.marks, run.xs[-1], next(rest, None)
    place, time, state = -inf, 0.0, (0.0, 0.0)
    for i in range(situation.mark, len(marks)):
        x, kind, number = marks[i]
        if x >= end and (x > end or kind >= _SIGNAL):
            break
        if x != place:
            time, speed = run.passing(place := x)
            state = max(x, run.xs[0]), speed  # a new leg can have marks behind the train
        entry = Entry(time, int(kind), number, state, i + 1)
        if kind is _SIGHT or kind is _SIGNAL:
            entry.reach = situation.leg.outlook.posts[number].reach
        while other and other.time <= time and _ORDER(other) < _ORDER(entry):
            yield other
            other = next(rest, None)
        yield entry
    if other:
        yield other
        yield from rest


def _entry(run: Run, kind: Kind, number: int, x: float, target: float = 0.0) -> Entry:
    time, speed = run.passing(x)
    return Entry(time, kind, number, (x, speed), 0, target)


def _needs(situation: Situation, run: Run) -> Iterator[Entry]:
    """Where the train comes to its braking curve for each block that it does not want yet."""
    leg, reached = situation.leg, run.xs[0]
    if situation.stop_at is None:
        for block in leg.on_curve[bisect_left(leg.on_curve, situation.wanted) :]:
            if (x := leg.stopping.needed_at(block, run)) is None:
                return
            reached = max(reached, x)
            yield _entry(run, Kind.NEED, block, reached)


def _early_needs(situation: Situation, run: Run) -> Iterator[Entry]:
    """The same for a train that a cab system watches. It needs time to alert the driver."""
    leg, reached = situation.leg, run.xs[0]
    if situation.stop_at is None:
        first = max(situation.wanted, leg.outlook.next_signal(reached))
        for block in leg.cab.blocks[bisect_left(leg.cab.blocks, first) :]:
            if block >= leg.gate or (x := leg.cab.needed_at(block, run, reached)) is None:
                return
            yield _entry(run, Kind.NEED, block, reached := x)


def _first_needed(leg: Leg, block: int, run: Run) -> float | None:
    """Where a watched train needs a block: where it is told of it, or earlier for the cab."""
    told = None if leg.outlook.needs[block] is None else leg.stopping.needed_at(block, run)
    early = leg.cab.needed_at(block, run, run.xs[0]) if block in leg.cab.blocks else None
    return min((x for x in (told, early) if x is not None), default=None)


def _asks(situation: Situation, run: Run, watched: bool) -> Iterator[Entry]:
    """Each route is asked for one setting time before it is needed."""
    leg, time = situation.leg, 0.0
    for block in leg.routes:
        if block >= situation.asked:
            x = _first_needed(leg, block, run) if watched else leg.stopping.needed_at(block, run)
            if x is None:
                return
            time = max(time, run.passing(x)[0] - leg.rules.setup)
            yield Entry(time, Kind.ASK, block, run.state(time))


def _breaches(situation: Situation, run: Run) -> list[Entry]:
    """The balises of limits, and what the protection and the speed record make of the run."""
    leg, trouble = situation.leg, situation.trouble or NO_TROUBLE
    limits, start, end = leg.limits, run.xs[0], run.xs[-1]
    entries, targets = [], []
    for i, target in enumerate(leg.protection.targets):
        if start < target.start <= end:
            entries.append(_entry(run, Kind.BALISE, i, target.start))
        if target.start < end and target.until > start:
            targets.append(target)
    if leg.zones:
        entries += _zones(situation, run)
    if not trouble.excused:
        for x, begins in over_limits(run, limits.motion.permitted, OVERSPEED):
            entries.append(_entry(run, Kind.OVERSPEED, 0, x, begins))
    if not trouble.excused and not (trouble.brake and trouble.brake.forced):
        targets += filter(None, _signal_targets(situation))
        if any(found := leg.protection.breaches(run, targets)):
            entries += _supervised(run, 0, *found)
    if trouble.driver and not trouble.brake:
        closed = [] if situation.stop_at is None else leg.cab.before_block(situation.stop_at)
        entries += _supervised(run, 1, *leg.cab.breaches(run, [*leg.cab.targets, *closed]))
    return sorted(entries, key=_ORDER)


def _supervised(run: Run, number: int, alerts: list[Breach], brake: Breach | None) -> list[Entry]:
    """What the protection of this number does."""
    entries = [_entry(run, Kind.ALERT, number, *breach) for breach in alerts]
    return [*entries, _entry(run, Kind.EMERGENCY, number, *brake)] if brake else entries


def _zones(situation: Situation, run: Run) -> Iterator[Entry]:
    """Where each temporary zone may begin to cost time: a braking distance before it."""
    leg = situation.leg
    for i, zone in enumerate(leg.zones):
        motion, top = leg.limits.motion, leg.limits.top
        lead = 0.0 if zone.table == "supply" else distance(top, 0, 20, min(motion.braking.values))
        parts = list(leg.course.stretches(zone.extent))
        start, end = parts[0][0] - lead, parts[-1][1] + leg.stock.length
        if start < run.xs[-1] and end > run.xs[0]:
            yield _entry(run, Kind.ZONE, i, max(start, run.xs[0]))


def _signal_targets(situation: Situation) -> tuple[Target | None, Target | None]:
    """The closed signals that the on-board unit knows of, or will if nothing changes."""
    leg = situation.leg
    block = leg.gate if situation.stop_at is None else situation.stop_at
    ahead = leg.stopping.target(block) if block < len(leg.course.blocks) else None
    return stale_target(situation), ahead
