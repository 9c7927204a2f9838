"""UIC 406 compression: push trains together, order kept, until their blocking times touch."""

from collections.abc import Sequence
from functools import cache
from itertools import pairwise
from math import inf

from opsim.analysis.blocking import TOUCHING
from opsim.analysis.line_sections import Passage
from opsim.analysis.minimum_headway import Contact, tightest
from opsim.dynamics.roots import last_good
from opsim.network.model import Network

MOST_ADDED = 100_000


class Compressor:
    """For the passages of one place. With `parallel`, as in a throat, some may be made at once."""

    def __init__(self, network: Network, parallel: bool) -> None:
        self._network, self._parallel = network, parallel
        self.contact = cache(self._contact)

    def _contact(self, first: Passage, second: Passage) -> Contact | None:
        return tightest(self._network, first.holds, second.holds)

    def time(self, order: Sequence[Passage]) -> float:
        """From the first train to the same train again, when the order is repeated."""
        if not self._parallel:
            contacts = [self.contact(*pair) for pair in pairwise([*order, *order[:1]])]
            if all(contacts):
                # Round the circle the trains' own times cancel out, and the headways are left.
                return sum((each.shift for each in contacts if each), 0.0)
        return self._stacked(order)

    def _stacked(self, order: Sequence[Passage]) -> float:
        """Each passage drops until it rests on any earlier one. One round maps the times at which
        the sections are free in max-plus algebra, and Karp's formula gives the growth a round."""
        import numpy as np

        opposites = self._network.opposites
        used = {hold.section for each in order for hold in each.holds}
        used |= {opposites[section] for section in used & opposites.keys()}
        index, size = {section: i for i, section in enumerate(sorted(used))}, len(used)
        if not size:
            return 0.0
        free = np.where(np.eye(size, dtype=bool), 0.0, -inf)
        for passage in order:
            shift = np.full(size, -inf)
            for hold in passage.holds:
                rival = index[opposites.get(hold.section, hold.section)]
                shift = np.maximum(shift, free[rival] - hold.start)
            for hold in passage.holds:
                free[index[hold.section]] = np.maximum(free[index[hold.section]], shift + hold.end)
        walks = np.zeros((size + 1, size))
        for k in range(size):
            walks[k + 1] = (free + walks[k]).max(axis=1)
        means = (walks[size] - walks[:size]) / np.arange(size, 0, -1)[:, None]
        return float(means.min(axis=0).max())

    def room(self, order: list[Passage], extra: list[Passage], allowed: float) -> int:
        """How many times `extra` fits within the time allowed, one after another at the place in
        the order where the first costs least."""
        shapes = [_shape(each) for each in order]
        gaps = {(shapes[i - 1], shapes[i]): i for i in range(len(order))}.values()
        at = min(gaps, key=lambda i: self.time([*order[:i], *extra, *order[i:]]), default=0)

        def fits(count: int) -> bool:
            return self.time([*order[:at], *extra * count, *order[at:]]) <= allowed + TOUCHING

        low, high = 0, 1
        while high < MOST_ADDED and fits(high):
            low, high = high, 2 * high
        return last_good(fits, low, high)


def _shape(passage: Passage) -> tuple[tuple[int, float, float], ...]:
    """The same for like trains, whenever they run."""
    return tuple(
        (hold.section, round(hold.start - passage.time, 2), round(hold.end - passage.time, 2))
        for hold in passage.holds
    )
