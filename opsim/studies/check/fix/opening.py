"""A first plan for a day on which trains split or join.

The optimiser puts trains in one by one, each between the times that its links leave it. Trains that
are tied to each other both ways may leave each other no time at all. So here they go in together,
and are made later until they keep their ties.
"""

from collections.abc import Iterator, Sequence
from itertools import product
from random import Random

from opsim.optimiser.budget import Budget
from opsim.optimiser.insertion import Wishes
from opsim.optimiser.placing import Placer
from opsim.optimiser.problem import Limit, Link, Moment, Plan, Problem
from opsim.optimiser.schedule import TICKS, Schedule
from opsim.optimiser.tables import NEVER, Tables

TRIES = 60
"""How often the trains of one group may be made later."""

Bounds = dict[int, tuple[int, int]]


def opening(
    problem: Problem, ties: Sequence[Link], groups: Sequence[Sequence[int]], near: Plan | None
) -> Plan:
    """The groups go in in their order, on the paths of `near` if they can. Those that find no way
    have empty paths."""
    loose = set(ties)
    tables = Tables(problem._replace(links=[each for each in problem.links if each not in loose]))
    schedule = Schedule(tables, Budget(Limit(), None))
    placer = Placer(schedule, Random(0))
    for group in groups:
        own = [each for each in ties if each.first.train in group]
        for plan, yielding in product([near, None] if near else [None], (False, True)):
            bounds = {each: _along(problem, plan, each) if plan else {} for each in group}
            if _place(placer, bounds, own, yielding):
                break
        schedule.commit()
    return schedule.plan(schedule.routes())


def _along(problem: Problem, plan: Plan, train: int) -> Bounds:
    """To the same path, and no earlier."""
    shut = dict.fromkeys(range(len(problem.trains[train])), (0, -1))
    return shut | {index: (time * TICKS, NEVER) for index, time in plan[train]}


def _place(placer: Placer, bounds: dict[int, Bounds], ties: Sequence[Link], yielding: bool) -> bool:
    """A train that is too early for another may have taken that one's way. If `yielding`, it
    first goes in after the other, and is made later only if that does not help."""
    order, yielded = list(bounds), set[tuple[int, int]]()
    for _ in range(TRIES):
        placed = all(_insert(placer, each, bounds[each], ties) for each in order)
        due = list(_due(placer.schedule, ties))
        broken = [(tie.first.train, tie.second.train) for tie, _, kept in due if not kept]
        if placed and not broken:
            return True
        for train in order:
            placer.cut(train, 0, True)
        if not placed:
            break
        late = (each for each in broken if order.index(each[0]) > order.index(each[1]))
        pair = next(late, None) if yielding else None
        if pair:
            order.remove(pair[0])
            order.insert(order.index(pair[1]), pair[0])
        if pair and pair not in yielded:
            yielded.add(pair)
            continue
        for tie, time, _ in due:
            _narrow(bounds[tie.second.train], tie.second, time * TICKS, NEVER)
    return False


def _insert(placer: Placer, train: int, bounds: Bounds, ties: Sequence[Link]) -> bool:
    """In time for the trains that are in, if it can be. It may then wait further on its way."""
    sooner = dict(bounds)
    for first, second, least, _ in ties:
        if first.train == train and (time := _when(placer.schedule, second)) is not None:
            _narrow(sooner, first, 0, (time - least + 1) * TICKS - 1)
    tries = [sooner, bounds][sooner == bounds :]
    return any(placer.insert(train, Wishes(bounds=each)) for each in tries)


def _narrow(bounds: Bounds, moment: Moment, since: int, until: int) -> None:
    for index in moment.operations:
        low, high = bounds.get(index, (0, NEVER))
        bounds[index] = max(low, since), min(high, until)


def _when(schedule: Schedule, moment: Moment) -> int | None:
    run = schedule.runs[moment.train]
    return next((each.start // TICKS for each in run if each.index in moment.operations), None)


def _due(schedule: Schedule, ties: Sequence[Link]) -> Iterator[tuple[Link, int, bool]]:
    """Each tie that is in force, the first time for its second moment, and whether that is kept."""
    for tie in ties:
        if (first := _when(schedule, tie.first)) is not None:
            second, time = _when(schedule, tie.second), first + tie.least
            yield tie, time, second is None or second >= time
