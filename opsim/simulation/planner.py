"""Plans: a run and all that happens on it. Each is computed once, and only as far as used."""

from bisect import bisect_left
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from functools import lru_cache
from heapq import merge
from itertools import chain, tee
from math import inf
from operator import attrgetter

from opsim.dynamics.ceiling import speed_under
from opsim.dynamics.drive import TOUCHING, is_on
from opsim.dynamics.run import Run
from opsim.signalling import kvb
from opsim.simulation.driving import NO_TROUBLE, curve_start, run_in, stale_target
from opsim.simulation.interlocking import INSTANT
from opsim.simulation.leg import Kind, Leg
from opsim.simulation.situation import Situation
from opsim.units import KMH

CACHED_PLANS = 20_000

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


class Plan:
    """What a train will do from a situation. `agenda()` iterates over what happens, in order.

    With `part_of`, a plain plan that the train is on, the run is the rest of that one's.
    """

    __slots__ = ("agenda", "free_from", "plain", "run")
    run: Run

    def __init__(self, situation: Situation, part_of: "Plan | None" = None) -> None:
        leg = situation.leg
        others: list[Iterable[Entry]] = []
        if part_of:
            run = Run(situation.x, situation.speed or 0.0)
            run.follow(part_of.run)
        elif found := _breaches(situation, run := run_in(situation)):
            others.append(found)
        if leg.on_curve:
            others.append(_needs(situation, run))
        if leg.routes:
            others.append(_asks(situation, run))
        self.run = run
        self.plain = not (others or situation.trouble or situation.deadlines)
        """Whether it is a flat-out run on which only the leg's own marks happen."""
        hindered = self.plain and situation.stop_at is not None
        self.free_from = _rejoins(leg, run) if hindered else inf
        """The time from which the train does just what it would if its signal had cleared."""
        rest = merge(*others, key=_ORDER) if len(others) > 1 else chain(*others)
        self.agenda: Callable[[], Iterator[Entry]] = _among_marks(situation, run, rest).__iter__


class Planner:
    """Makes plans, and keeps the latest `size` for other trains in the same situation."""

    def __init__(self, size: int = CACHED_PLANS) -> None:
        self.plan = lru_cache(size)(_shared)

    def replan(self, situation: Situation) -> Plan:
        """The plan of a train that is woken on the move, in a state that no other will share.

        Most such trains are on a braking curve or at a limit, and go on as all on it do.
        """
        leg, _, x, speed, _, _, stop_at, stale, deadlines, eco, trouble = situation
        gentle = leg.stock.max_jerk < inf or leg.stock.brake_delay
        special = gentle or deadlines or trouble or leg.on_curve or leg.routes
        if speed and not special and (start := curve_start(situation)):
            fields = leg, len(leg.marks), *start, 0, 0, stop_at, stale, (), eco, None
            known = self.plan(tuple.__new__(Situation, fields))  # at C speed
            if known.plain and x <= known.run.exact_to and is_on(known.run, x, speed):
                return Plan(situation, known)
        return Plan(situation)


def _shared(situation: Situation) -> Plan:
    """A plan whose agenda can be gone through again and again."""
    plan = Plan(situation)
    plan.agenda = tee(plan.agenda(), 1)[0].__copy__  # type: ignore[attr-defined]
    return plan


def _rejoins(leg: Leg, run: Run) -> float:
    """When a hindered run meets the leg's own ceiling for good, as in braking for its stop."""
    if run.xs[-1] < leg.end or not leg.way.from_rest:
        return inf
    free, found = leg.from_rest, inf
    lost = run.ts[-1] - free.ts[-1]
    for i in range(len(run.xs) - 2, -1, -1):
        x, speed, time = run.xs[i], run.vs[i], run.ts[i]
        if speed**2 < speed_under(leg.ceiling, x) ** 2 - TOUCHING:
            break
        if abs(time - free.passing(x)[0] - lost) > INSTANT:
            break
        found = time
    return found


def _entry(run: Run, kind: Kind, number: int, x: float, target: float = 0.0) -> Entry:
    time, speed = run.passing(x)
    return Entry(time, kind, number, (x, speed), 0, target)


def _among_marks(situation: Situation, run: Run, rest: Iterator[Entry]) -> Iterator[Entry]:
    """The leg's marks that the run comes to, and the rest of the entries in their turn."""
    marks, end, other = situation.leg.marks, run.xs[-1], next(rest, None)
    place, time, state = -inf, 0.0, (0.0, 0.0)
    for i in range(situation.mark, len(marks)):
        x, kind, number = marks[i]
        if x >= end and (x > end or kind >= _SIGNAL):
            break
        if x != place:
            time, speed = run.passing(place := x)
            state = x, speed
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


def _needs(situation: Situation, run: Run) -> Iterator[Entry]:
    """Where the train comes to its braking curve for each block that it does not want yet."""
    leg, reached = situation.leg, run.xs[0]
    if situation.stop_at is None:
        for block in leg.on_curve[bisect_left(leg.on_curve, situation.wanted) :]:
            if (x := leg.stopping.needed_at(block, run)) is None:
                return
            reached = max(reached, x)
            yield _entry(run, Kind.NEED, block, reached)


def _asks(situation: Situation, run: Run) -> Iterator[Entry]:
    """Each route is asked for one setting time before it is needed."""
    leg, time = situation.leg, 0.0
    for block in leg.routes:
        if block >= situation.asked:
            if (x := leg.stopping.needed_at(block, run)) is None:
                return
            time = max(time, run.passing(x)[0] - leg.rules.setup)
            yield Entry(time, Kind.ASK, block, run.state(time))


def _breaches(situation: Situation, run: Run) -> list[Entry]:
    """The balises of limits, and what KVB and the speed record make of the run."""
    leg, trouble = situation.leg, situation.trouble or NO_TROUBLE
    limits, start, end = leg.limits, run.xs[0], run.xs[-1]
    entries, targets = [], []
    for i, target in enumerate(limits.targets):
        if start < target.start <= end:
            entries.append(_entry(run, Kind.BALISE, i, target.start))
        if target.start < end and target.until > start:
            targets.append(target)
    if leg.zones:
        entries += _zones(situation, run)
    if not trouble.excused:
        for x, begins in kvb.over_limits(run, limits.motion.permitted, OVERSPEED):
            entries.append(_entry(run, Kind.OVERSPEED, 0, x, begins))
    if (
        any(limits.kvb.values)
        and not trouble.excused
        and not (trouble.brake and trouble.brake.emergency)
    ):
        targets += filter(None, _signal_targets(situation))
        if alerts := kvb.alerts(run, limits.supervised, targets):
            entries += [_entry(run, Kind.ALERT, 0, *breach) for breach in alerts]
            if breach := kvb.emergency(run, limits.supervised, targets):
                entries.append(_entry(run, Kind.EMERGENCY, 0, *breach))
    return sorted(entries, key=_ORDER)


def _zones(situation: Situation, run: Run) -> Iterator[Entry]:
    """Where each temporary zone may begin to cost time: a braking distance before it."""
    leg = situation.leg
    for i, zone in enumerate(leg.zones):
        motion, top = leg.limits.motion, leg.limits.top
        lead = (
            0.0 if zone.table == "supply" else kvb.distance(top, 0, 20, min(motion.braking.values))
        )
        parts = list(leg.course.stretches(*zone[:3]))
        start, end = parts[0][0] - lead, parts[-1][1] + leg.stock.length
        if start < run.xs[-1] and end > run.xs[0]:
            yield _entry(run, Kind.ZONE, i, max(start, run.xs[0]))


def _signal_targets(situation: Situation) -> tuple[kvb.Target | None, kvb.Target | None]:
    """The closed signals that the on-board unit knows of, or will if nothing changes."""
    leg = situation.leg
    block = leg.gate if situation.stop_at is None else situation.stop_at
    ahead = leg.stopping.target(block) if block < len(leg.course.blocks) else None
    return stale_target(situation), ahead
