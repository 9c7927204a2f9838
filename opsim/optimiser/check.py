"""Whether a plan keeps every rule, and what it costs. It shares no code with the search."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import pairwise
from math import inf

from opsim.optimiser.problem import Moment, Plan, Problem

Event = tuple[int, int]
"""A train, and a place in its path."""
Arc = tuple[Event, Event]


class InvalidPlan(Exception):
    """It names the first broken rule."""


def cost_of(problem: Problem, plan: Plan) -> int:
    times = [dict(path) for path in plan]
    total = 0
    for cost in problem.costs:
        if (time := times[cost.train].get(cost.operation)) is not None:
            late = time - cost.threshold
            total += cost.step + cost.rate * late if late >= 0 else -cost.early_rate * late
    return total


def check(problem: Problem, plan: Plan) -> dict[Event, int]:
    """Raise `InvalidPlan`, or rank the events that must follow others of the same instant.

    In order of time, rank (0 if absent), train and place, each resource is left before it is taken.
    """
    _check_paths(problem, plan)
    for number in _broken_links(problem, plan):
        raise InvalidPlan(f"link {number} is broken")
    instants: dict[int, list[list[Arc]]] = defaultdict(list)
    for one, other in _near_pairs(problem, plan):
        if (arcs := _needs(problem, plan, one, other)) == []:
            raise InvalidPlan(f"trains {one[0]} and {other[0]} hold a resource together")
        if arcs:
            train, place = arcs[0][0]
            instants[plan[train][place].time].append(arcs)
    ranks: dict[Event, int] = {}
    for instant, choices in instants.items():
        ranks |= _rank(plan, instant, choices)
    return ranks


def clashes(problem: Problem, plan: Plan) -> set[tuple[int, int]]:
    """The pairs of trains that break a link or hold a resource together. Swaps are not seen."""
    links = [problem.links[number] for number in _broken_links(problem, plan)]
    found = {(link.first.train, link.second.train) for link in links}
    for one, other in _near_pairs(problem, plan):
        if (one[0], other[0]) not in found and _needs(problem, plan, one, other) == []:
            found.add((one[0], other[0]))
    return found


def _needs(problem: Problem, plan: Plan, one: Event, other: Event) -> list[Arc] | None:
    """None if two operations are apart. If they only touch, the orders of events that would do."""
    arcs = []
    for first, second in ((one, other), (other, one)):
        if first[1] + 1 < len(plan[first[0]]):
            gap = _gap(problem, plan, first, second)
            spare = plan[second[0]][second[1]].time - plan[first[0]][first[1] + 1].time - gap
            if spare == gap == 0:
                arcs.append(((first[0], first[1] + 1), second))
            elif spare >= 0:
                return None
    return arcs


def _check_paths(problem: Problem, plan: Plan) -> None:
    if len(plan) != len(problem.trains):
        raise InvalidPlan("the plan does not have one path for each train")
    for train, (operations, path) in enumerate(zip(problem.trains, plan, strict=True)):
        if not path or path[0].operation != 0 or path[-1].operation != len(operations) - 1:
            raise InvalidPlan(f"train {train} does not go from its first operation to its last")
        for (index, start), (following, end) in pairwise(path):
            each = operations[index]
            if following not in each.successors:
                raise InvalidPlan(f"train {train}: {following} does not follow {index}")
            if not each.duration <= end - start <= (inf if each.longest is None else each.longest):
                raise InvalidPlan(f"train {train}: operation {index} is too short or too long")
        for index, start in path:
            each = operations[index]
            if not max(0, each.earliest) <= start <= (inf if each.latest is None else each.latest):
                raise InvalidPlan(f"train {train}: operation {index} is too early or too late")


def _broken_links(problem: Problem, plan: Plan) -> Iterator[int]:
    times = [dict(path) for path in plan]

    def when(moment: Moment) -> int | None:
        own = times[moment.train]
        return next((own[index] for index in moment.operations if index in own), None)

    for number, link in enumerate(problem.links):
        first, second = when(link.first), when(link.second)
        most = inf if link.most is None else link.most
        if first is not None and second is not None and not link.least <= second - first <= most:
            yield number


def _near_pairs(problem: Problem, plan: Plan) -> Iterator[tuple[Event, Event]]:
    """Operations of different trains that share a resource, unless they are plainly apart."""
    users: dict[int, list[tuple[int, float, Event]]] = defaultdict(list)
    for train, path in enumerate(plan):
        for place, (index, start) in enumerate(path):
            if uses := problem.trains[train][index].uses:
                resources, releases, leads = zip(*uses, strict=True)
                end = path[place + 1].time if place + 1 < len(path) else inf
                span = (start - max(leads), end + max(releases), (train, place))
                for resource in resources:
                    users[resource].append(span)
    pairs = set()
    for spans in users.values():
        spans.sort()
        for number, (_, until, one) in enumerate(spans):
            for later in range(number + 1, len(spans)):
                since, _, other = spans[later]
                if since > until:
                    break
                if one[0] != other[0]:
                    pairs.add((one, other) if one < other else (other, one))
    return iter(sorted(pairs))


def _gap(problem: Problem, plan: Plan, first: Event, second: Event) -> int:
    before, after = (problem.trains[t][plan[t][place].operation] for t, place in (first, second))
    leads: dict[int, int] = {}
    for resource, _, lead in after.uses:
        leads[resource] = max(lead, leads.get(resource, lead))
    return max(use.release + leads[use.resource] for use in before.uses if use.resource in leads)


def _rank(plan: Plan, instant: int, choices: list[list[Arc]]) -> dict[Event, int]:
    """Take one arc of each choice so that there is no circle, by a search with backtracking."""
    after: dict[Event, list[Event]] = defaultdict(list)
    for train, place in {event for arcs in choices for arc in arcs for event in arc}:
        path = plan[train]
        while place + 1 < len(path) and path[place + 1].time == instant:
            if (train, place + 1) not in after[train, place]:
                after[train, place].append((train, place + 1))
            place += 1
    choices.sort(key=len)
    taken: list[int] = []
    option = 0
    while len(taken) < len(choices):
        arcs = choices[len(taken)]
        if option == len(arcs):
            if not taken:
                raise InvalidPlan(f"trains swap resources at time {instant}")
            option = taken.pop()
            after[choices[len(taken)][option][0]].pop()
            option += 1
        elif _reaches(after, arcs[option][1], arcs[option][0]):
            option += 1
        else:
            after[arcs[option][0]].append(arcs[option][1])
            taken.append(option)
            option = 0
    ranks = dict.fromkeys(after, 0)
    waiting = list(after)
    while waiting:
        event = waiting.pop()
        for following in after.get(event, ()):
            rank = ranks[event] + (following[0] != event[0])
            if rank > ranks.get(following, 0):
                ranks[following] = rank
                waiting.append(following)
    return ranks


def _reaches(after: dict[Event, list[Event]], source: Event, target: Event) -> bool:
    seen, waiting = {source}, [source]
    while waiting:
        for event in after.get(waiting.pop(), ()):
            if event not in seen:
                seen.add(event)
                waiting.append(event)
    return target in seen
