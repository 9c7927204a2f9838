"""The cheapest way for one train through the gaps that the others leave.

For each operation in turn, the search keeps the least cost of starting it at each time. That is
exact for longest durations, leads, early costs, and links to trains that are in the schedule.
"""

from collections.abc import Mapping, Sequence
from random import Random
from typing import NamedTuple

from opsim.optimiser.curves import Exit, charged, clipped, least, leave, lowest
from opsim.optimiser.schedule import Route, Schedule
from opsim.optimiser.tables import NEVER


class Hurry(NamedTuple):
    """From the `first` operation to before the `last`, durations shrink to a `share`. From the
    first on, earliest times are `gain` ticks sooner. Retiming then pushes other trains."""

    first: int = NEVER
    last: int = NEVER
    share: float = 1.0
    gain: int = 0


class Wishes(NamedTuple):
    most: int | None = None
    """The greatest cost that is of interest, beyond that of the visits that are kept."""
    squeeze: bool = False
    """Whether an operation may be too short, so that retiming pushes the train behind it."""
    penalty: int = 2
    """For a tick of that, in halves of the train's own rate."""
    hurry: Hurry = Hurry()
    toll: int = 0
    """A cost for each tick of waiting on a resource, where others could use it."""
    bounds: Mapping[int, tuple[int, int]] = {}
    """More limits on starts, in ticks."""
    twins: Sequence[tuple[int, int]] = ()
    """Trains that must find room for the same path, each so many ticks later."""


def search(schedule: Schedule, train: int, rng: Random, wishes: Wishes) -> tuple[int, Route] | None:
    """The cost in ticks and the route, from the train's last visit if it has any."""
    own, ticks, run = schedule.tables.trains[train], schedule.ticks, schedule.runs[train]
    operations, costs, rates, dues = own.operations, own.costs, own.rate, own.due
    most = None if wishes.most is None else (wishes.most + (run[-1].cost if run else 0) + 1) * ticks
    bounds = _linked(schedule, train, wishes.bounds) if own.links else wishes.bounds
    first = run[-1].index if run else 0
    horizon = (schedule.tables.horizon + 1) * 2 * ticks
    starts = {first: [(run[-1].start, run[-1].start, 0, 0) if run else (0, horizon, 0, 0)]}
    exits: dict[int, list[Exit]] = {}
    twins, count, squeeze = wishes.twins, 10, wishes.squeeze
    hurried, calm, share, gain = wishes.hurry
    for index in range(first, own.last + 1):
        if (pieces := starts.pop(index, None)) is None:
            continue
        successors, duration, uses, earliest, latest, longest = operations[index]
        earliest *= ticks
        if index >= hurried:
            earliest -= gain
            if index < calm:
                duration = int(duration * share)
        latest = horizon if latest is None else (latest + 1) * ticks - 1
        if index in bounds:
            earliest, latest = max(earliest, bounds[index][0]), min(latest, bounds[index][1])
        count += 4 + 3 * len(pieces)
        if len(pieces) > 1:
            pieces = lowest(pieces)
        rate = rates[index]
        pieces = clipped(pieces, earliest, latest, most, rate, dues[index] * ticks)
        if index in costs and pieces:
            count += 4 + 2 * len(pieces)
            for cost in costs[index]:
                pieces = charged(pieces, cost, ticks)
            pieces = clipped(pieces, earliest, latest, most, 0, 0)
        if not pieces:
            continue
        duration *= ticks
        longest = NEVER if longest is None else longest * ticks
        until = min(horizon, pieces[-1][1] + longest) if successors else NEVER
        if most is not None and rate and index not in costs and successors:
            until = min(until, (dues[index] + operations[index].duration) * ticks + most // rate)
        blocks = schedule.blocks(train, uses, pieces[0][0], until) if uses else []
        for twin, shift in twins:
            theirs = schedule.tables.trains[twin].operations[index].uses
            found = schedule.blocks(twin, theirs, pieces[0][0] + shift, until + shift)
            blocks += [(after - shift, before - shift) for after, before in found]
        if not successors:
            free = max(blocks)[0] if blocks else 0
            if pieces := clipped(pieces, free, latest, None, 0, 0):
                schedule.budget.steps += count + len(exits)
                value, time = least(pieces)
                return value, _trace(schedule, train, rng, exits, first, time)
        elif longest >= duration:
            penalty = (rate or 1) * wishes.penalty
            toll = wishes.toll if uses and longest > duration else 0
            if toll:
                pieces = [
                    (a, b, base - toll * duration, slope - toll) for a, b, base, slope in pieces
                ]
            if ends := leave(pieces, blocks, duration, longest, until, squeeze, penalty):
                if toll:
                    ends = [(*end[:3], end[3] + toll, *end[4:]) for end in ends]
                count += len(blocks) + len(ends)
                exits[index] = ends
                reached = [end[:4] for end in ends]
                for following in successors:
                    if following in starts:
                        starts[following] += reached
                    else:
                        starts[following] = reached[:]
    schedule.budget.steps += count
    return None


def _trace(
    schedule: Schedule,
    train: int,
    rng: Random,
    exits: dict[int, list[Exit]],
    first: int,
    time: int,
) -> Route:
    """Go back from the last operation. Chance decides between ways that cost the same."""
    own, ticks = schedule.tables.trains[train], schedule.ticks
    index = own.last
    route = [(index, time)]
    soonest = rng.random() < 0.5
    while index != first:
        best = None
        for before in own.predecessors[index]:
            for low, high, base, slope, since, until, lean in exits.get(before, ()):
                if low <= time <= high:
                    operation = own.operations[before]
                    if lean < 0:
                        since = min(until, time - operation.duration * ticks)
                    elif operation.longest is not None:
                        since = max(since, time - operation.longest * ticks)
                    tie = since + operation.duration * ticks if soonest else 0
                    option = base + slope * time, tie, rng.random(), before, since
                    if best is None or option < best:
                        best = option
        assert best is not None
        index, time = best[3:]
        route.append((index, time))
    schedule.budget.steps += 3 * len(route)
    return route[::-1]


def _linked(
    schedule: Schedule, train: int, bounds: Mapping[int, tuple[int, int]]
) -> dict[int, tuple[int, int]]:
    """The bounds, and those that links to the visits in the schedule set."""
    found, ticks = dict(bounds), schedule.ticks
    times: dict[int, dict[int, int]] = {}
    for first, second, least_gap, most_gap in schedule.tables.trains[train].links:
        most_gap = NEVER if most_gap is None else most_gap
        schedule.budget.steps += 4 + len(first.operations)
        for ours, theirs, low, high in (
            (second, first, least_gap, most_gap),
            (first, second, -most_gap, -least_gap),
        ):
            if ours.train != train:
                continue
            if theirs.train not in times:
                times[theirs.train] = {v.index: v.start for v in schedule.runs[theirs.train]}
            known = times[theirs.train]
            for time in (known[each] // ticks for each in theirs.operations if each in known):
                since, until = (time + low) * ticks, (time + high + 1) * ticks - 1
                for index in ours.operations:
                    old = found.get(index, (since, until))
                    found[index] = max(old[0], since), min(old[1], until)
    return found
