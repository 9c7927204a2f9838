"""A first plan for a day on which trains split or join.

The optimiser puts trains in one by one, each between the times that its links leave it. Trains that
are tied to each other both ways may leave each other no time at all. So here they go in together,
and are made later until they keep their ties.
"""

from collections.abc import Sequence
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
        if not (near and _place(placer, {e: _along(problem, near, e) for e in group}, own)):
            _place(placer, {each: {} for each in group}, own)
        schedule.commit()
    return schedule.plan(schedule.routes())


def _along(problem: Problem, plan: Plan, train: int) -> Bounds:
    """To the same path, and no earlier."""
    shut = dict.fromkeys(range(len(problem.trains[train])), (0, -1))
    return shut | {index: (time * TICKS, NEVER) for index, time in plan[train]}


def _place(placer: Placer, bounds: dict[int, Bounds], ties: Sequence[Link]) -> bool:
    schedule = placer.schedule

    def when(moment: Moment) -> int | None:
        run = schedule.runs[moment.train]
        return next((each.start // TICKS for each in run if each.index in moment.operations), None)

    for _ in range(TRIES):
        placed = kept = all(placer.insert(e, Wishes(bounds=own)) for e, own in bounds.items())
        for first, second, least, _ in ties if placed else ():
            if (time := when(first)) is not None:
                kept &= (then := when(second)) is None or then >= time + least
                for index in second.operations:
                    low, high = bounds[second.train].get(index, (0, NEVER))
                    bounds[second.train][index] = max(low, (time + least) * TICKS), high
        if kept:
            return True
        for train in bounds:
            placer.cut(train, 0, True)
        if not placed:
            break
    return False
