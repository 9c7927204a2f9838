"""Which trains are near enough to the trouble to be replanned."""

from collections.abc import Mapping, Sequence
from heapq import heappop, heappush
from math import inf

from opsim.analysis.replanning.free_runs import FreeRun
from opsim.units import MINUTE

MOST_TRAINS = 20

NEAR = 15 * MINUTE
"""Trains that want a section further apart than this are not neighbours."""


def near_trouble(
    runs: Mapping[int, FreeRun], hindered: Sequence[tuple[int, float]], horizon: float
) -> list[int]:
    """`hindered` has the trains that others will hold, the most pressing first, each with what it
    will lose. Each is taken with all that are in its way, and then come the nearest others."""
    lost = dict(hindered)
    uses = {
        number: [
            (each.section, each.claimed, (each.released or horizon) + lost.get(number, 0.0))
            for each in run.lockings
            if each.claimed <= horizon
        ]
        for number, run in runs.items()
    }
    users: dict[int, list[tuple[int, float, float]]] = {}
    for number, held in uses.items():
        for section, start, end in held:
            users.setdefault(section, []).append((number, start, end))
    queue = [(0.0, rank, number) for rank, (number, _) in enumerate(hindered) if number in runs]
    chosen: dict[int, None] = {}
    while queue and len(chosen) < MOST_TRAINS:
        if (number := heappop(queue)[2]) in chosen:
            continue
        chosen[number], gaps = None, dict[int, float]()
        for section, start, end in uses[number]:
            for other, begins, ends in users[section]:
                gaps[other] = min(gaps.get(other, inf), max(begins - end, start - ends))
        for other, gap in gaps.items():
            if gap < NEAR:
                heappush(queue, (max(gap, -1.0), len(chosen), other))
    return sorted(chosen)
