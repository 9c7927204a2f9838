"""The order of the trains in a line section, where some of them run only a part of it."""

from collections.abc import Hashable, Mapping, Sequence
from itertools import pairwise
from typing import NamedTuple

from opsim.analysis.occupancy.passages import Passage


class Visitor(NamedTuple):
    """A passage that comes to each link of the section `later` than `times` says."""

    passage: Passage
    times: Mapping[Hashable, float]
    later: float


def in_order(visitors: Sequence[Visitor]) -> list[Passage]:
    """By the time at which they enter. A train that joins the line on the way goes between the two
    that pass there before and after it."""
    ranked = sorted(visitors, key=lambda each: (round(each.passage.time, 6), each.passage.train))
    entries = [next(iter(each.times)) for each in ranked]
    ahead: list[list[int]] = [[] for _ in ranked]
    for link in dict.fromkeys(entries):
        there = sorted(
            (round(each.times[link] + each.later, 6), i)
            for i, each in enumerate(ranked)
            if link in each.times
        )
        for (_, first), (_, second) in pairwise(there):
            if link in (entries[first], entries[second]) or first < second:
                ahead[second].append(first)
    order, seen = [], set()
    waiting = [(i, False) for i in reversed(range(len(ranked)))]
    while waiting:
        i, ready = waiting.pop()
        if ready:
            order.append(ranked[i].passage)
        elif i not in seen:
            seen.add(i)
            waiting += [(i, True), *((each, False) for each in sorted(ahead[i], reverse=True))]
    return order
