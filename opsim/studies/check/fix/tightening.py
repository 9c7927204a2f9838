"""Take back what a plan has lost to rounding.

The optimiser has each claim and each release on a whole second, which can keep two trains a second
further apart than they need be. With their order settled, each gap is rounded only once.
"""

from collections.abc import Iterator, Mapping, Sequence
from itertools import groupby, pairwise, product
from typing import NamedTuple

from opsim.optimiser.problem import Moment, Plan, Problem, Start
from opsim.studies.check.fix.chains import up

Node = tuple[int, int]
"""A train, and a place in its path."""


class Exact(NamedTuple):
    resource: int
    release: float
    lead: float


def tightened(problem: Problem, plan: Plan, exact: Mapping[Node, Sequence[Exact]]) -> Plan:
    """The same paths and orders, with late trains as early as they can be, and then early trains
    as late. `exact` is by train and operation."""
    planned = {(c.train, c.operation): c.threshold for c in problem.costs if c.early_rate}
    times = {(t, at): each.time for t, path in enumerate(plan) for at, each in enumerate(path)}
    lows, highs = dict(times), dict[Node, int]()
    for train, path in enumerate(plan):
        early = max(0, *(planned.get((train, index), 0) - time for index, time in path))
        for place, (index, time) in enumerate(path):
            operation, due = problem.trains[train][index], planned.get((train, index))
            if early:
                limits = time + early, operation.latest, None if due is None else max(due, time)
                highs[train, place] = min(each for each in limits if each is not None)
            else:
                lows[train, place] = operation.earliest if due is None else due
    gaps = [*_own(problem, plan), *_shared(problem, plan, exact), *_linked(problem, plan)]
    gaps.sort(key=lambda gap: times[gap[0]])
    times = _least(lows, times, gaps)
    mirrored = ({node: -time for node, time in each.items()} for each in (times | highs, times))
    back = _least(next(mirrored), next(mirrored), [(b, a, gap) for a, b, gap in reversed(gaps)])
    return [
        [Start(each.operation, -back[train, place]) for place, each in enumerate(path)]
        for train, path in enumerate(plan)
    ]


def _least(
    lows: Mapping[Node, int], highs: Mapping[Node, int], gaps: Sequence[tuple[Node, Node, int]]
) -> dict[Node, int]:
    """The least times from `lows` up that keep the gaps, as `highs` do."""
    times, moved = dict(lows), True
    while moved:
        moved = False
        for first, second, seconds in gaps:
            if (time := min(times[first] + seconds, highs[second])) > times[second]:
                times[second], moved = time, True
    return times


def _own(problem: Problem, plan: Plan) -> Iterator[tuple[Node, Node, int]]:
    for train, path in enumerate(plan):
        for place, (index, _) in enumerate(path[:-1]):
            operation = problem.trains[train][index]
            yield (train, place), (train, place + 1), operation.duration
            if operation.longest is not None:
                yield (train, place + 1), (train, place), -operation.longest


def _shared(
    problem: Problem, plan: Plan, exact: Mapping[Node, Sequence[Exact]]
) -> Iterator[tuple[Node, Node, int]]:
    users: dict[int, list[tuple[float, Node, Exact]]] = {}
    for train, path in enumerate(plan):
        for place, (index, time) in enumerate(path):
            whole = (Exact(*each) for each in problem.trains[train][index].uses)
            for use in exact.get((train, index), whole):
                users.setdefault(use.resource, []).append((time - use.lead, (train, place), use))
    for found in users.values():
        turns = [list(own) for _, own in groupby(sorted(found), lambda each: each[1][0])]
        for ahead, behind in pairwise(turns):
            for (_, (train, place), first), (_, node, second) in product(ahead, behind):
                yield (train, place + 1), node, up(first.release + second.lead + 0.01)


def _linked(problem: Problem, plan: Plan) -> Iterator[tuple[Node, Node, int]]:
    places = [{index: place for place, (index, _) in enumerate(path)} for path in plan]

    def nodes(moment: Moment) -> list[Node]:
        own = places[moment.train]
        return [(moment.train, own[each]) for each in moment.operations if each in own]

    for link in problem.links:
        for first, second in product(nodes(link.first), nodes(link.second)):
            yield first, second, link.least
            if link.most is not None:
                yield second, first, -link.most
