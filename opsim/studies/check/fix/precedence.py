"""The order in which trains are given their paths."""

from collections.abc import Callable, Iterable, Iterator, Sequence

import networkx as nx

from opsim.analysis.blocking import Hold
from opsim.simulation.plans.duty import Duty
from opsim.studies.check.bookings import Bookings

_MOST_TOGETHER = 6
"""The most trains whose order is chosen at once, which keeps the work in step with their number."""


def precedence(
    duties: Sequence[Duty],
    conflicts: Iterable[tuple[Hold, Hold]],
    bookings: Bookings,
    place: Callable[[Duty, Bookings], float],
) -> list[Duty]:
    """By priority, and then by time; but equals in conflict go in the order that costs least.

    `place` books a train, and returns what its delay costs.
    """
    ranked = sorted(duties, key=_rank)
    index = {each.name: i for i, duty in enumerate(ranked) for each in duty.services}
    rivals: nx.Graph[int] = nx.empty_graph(len(ranked))
    pairs = ((index[first.train], index[second.train]) for first, second in conflicts)
    rivals.add_edges_from((a, b) for a, b in pairs if _rank(ranked[a])[0] == _rank(ranked[b])[0])
    groups = [
        group[at : at + _MOST_TOGETHER]
        for group in map(sorted, nx.connected_components(rivals))
        for at in range(0, len(group), _MOST_TOGETHER)
    ]

    def cost(order: list[int]) -> float:
        trial = bookings.trial()
        return sum(place(ranked[i], trial) for i in order)

    chosen: list[int] = []
    for first, *others in sorted(groups):
        order = [first]
        for i in others:
            order = min(
                ([*order[:at], i, *order[at:]] for at in range(len(order), -1, -1)), key=cost
            )
        for i in order:
            place(ranked[i], bookings)
        chosen += order
    return list(_feeders_first(ranked, index, chosen))


def _rank(duty: Duty) -> tuple[int, float, str]:
    services = duty.services
    return min(each.precedence for each in services), services[0].start, services[0].name


def _feeders_first(
    duties: Sequence[Duty], index: dict[str, int], order: list[int]
) -> Iterator[Duty]:
    """A train comes after those that it waits for, or it would push them later for ever."""
    seen: set[int] = set()
    stack = [(i, False) for i in reversed(order)]
    while stack:
        i, ready = stack.pop()
        if ready:
            yield duties[i]
        elif i not in seen:
            seen.add(i)
            calls = (call for each in duties[i].services for call in each.calls)
            names = (each.train for call in calls for each in call.connections)
            feeders = sorted({index[name] for name in names if name in index}, reverse=True)
            stack += [(i, True), *((j, False) for j in feeders)]
