"""UIC 406 compression: push trains together, order kept, until their blocking times touch.

Each passage drops until it rests on any earlier one, and the order repeats for ever. The
compressed time is the shortest period at which it can. If each train rests on the one just before
it, that is the sum of the headways round the circle.
"""

from collections.abc import Iterable, Sequence
from functools import cache
from math import inf
from typing import NamedTuple

from opsim.analysis.blocking import TOUCHING
from opsim.analysis.minimum_headway import Contact, tightest
from opsim.analysis.occupancy.passages import Shape
from opsim.dynamics.roots import last_good
from opsim.network.model import Network

MOST_ADDED = 100_000


class _Rest(NamedTuple):
    """A passage is at least `headway` after number `on`, which is below 0 in the round before."""

    on: int
    headway: float


class Compressor:
    """For the passages of one place, which have these shapes."""

    def __init__(self, network: Network, shapes: Iterable[Shape]) -> None:
        self._network = network
        self.contact = cache(self._contact)
        sections = {shape: {hold.section for hold in shape.holds} for shape in shapes}
        users: dict[int, list[Shape]] = {}
        for shape, held in sections.items():
            for section in held:
                users.setdefault(section, []).append(shape)
        # Sections that the same shapes use put the same trains in order, so one stands for all.
        alike = {tuple(each): s for s, each in users.items() if s not in network.opposites}
        kept = {*alike.values(), *network.opposites}
        self._sections = {shape: held & kept for shape, held in sections.items()}

    def _contact(self, first: Shape, second: Shape) -> Contact | None:
        return tightest(self._network, first.holds, second.holds)

    def _rests(self, order: Sequence[Shape]) -> list[list[_Rest]]:
        """What each passage can rest on: the last to have each of its sections, and on a single
        line the last of each shape that ran the other way."""
        opposites, found = self._network.opposites, []
        last: dict[int, dict[Shape, int]] = {}
        for i in range(-len(order), len(order)):
            shape = order[i]
            if i >= 0:
                rivals = (last.get(opposites.get(s, s), {}) for s in self._sections[shape])
                under = sorted({j for each in rivals for j in each.values()})
                contacts = ((j, self.contact(order[j], shape)) for j in under)
                found.append([_Rest(j, each.shift) for j, each in contacts if each])
            for section in self._sections[shape]:
                if section in opposites:
                    last.setdefault(section, {})[shape] = i
                else:
                    last[section] = {shape: i}
        return found

    def time(self, order: Sequence[Shape]) -> float:
        """From the first train to the same train again."""
        rests = self._rests(order)
        seams = sorted({rest.on for each in rests for rest in each if rest.on < 0})
        # For each passage, the longest chain of headways from each passage at the seam.
        chains = {i: [0.0 if i == other else -inf for other in seams] for i in seams}
        for i, each in enumerate(rests):
            ways = [[length + headway for length in chains[on]] for on, headway in each]
            chains[i] = [max(lengths) for lengths in zip([-inf] * len(seams), *ways, strict=True)]
        return _growth([chains[i + len(order)] for i in seams])

    def entries(self, order: Sequence[Shape], period: float) -> list[float]:
        """When each passage enters, as early as it can from 0 on, if the order repeats so often."""
        rests, times = self._rests(order), [0.0] * len(order)
        for _ in range(len(order) + 1):
            before = list(times)
            for i, each in enumerate(rests):
                times[i] = max([times[i], *(times[j] + gap - period * (j < 0) for j, gap in each)])
            if all(new - old < TOUCHING for old, new in zip(before, times, strict=True)):
                break
        return times

    def room(self, order: list[Shape], extra: list[Shape], allowed: float) -> int:
        """How many times `extra` fits within the time allowed, one after another at the place in
        the order where the first costs least."""
        gaps = {(order[i - 1], order[i]): i for i in range(len(order))}.values()
        at = min(
            gaps, key=lambda i: round(self.time([*order[:i], *extra, *order[i:]]), 6), default=0
        )

        def fits(count: int) -> bool:
            return self.time([*order[:at], *extra * count, *order[at:]]) <= allowed + TOUCHING

        low, high = 0, 1
        while high < MOST_ADDED and fits(high):
            low, high = high, 2 * high
        return last_good(fits, low, high)


def _growth(chains: list[list[float]]) -> float:
    """The greatest mean of a cycle in a matrix of lengths, by Karp's formula."""
    size = len(chains)
    walks = [[0.0] * size]
    for _ in range(size):
        walks.append([max(map(sum, zip(row, walks[-1], strict=True))) for row in chains])
    means = (
        min((walks[size][i] - walks[k][i]) / (size - k) for k in range(size))
        for i in range(size)
        if walks[size][i] > -inf
    )
    return max(means, default=0.0)
