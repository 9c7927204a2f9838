"""The optimiser's resources for track that trains share by right, where they split or join.

A resource has one holder at a time. So a section that some trains may have together becomes several
resources, one for each two holders that may not.
"""

from collections.abc import Iterable
from itertools import combinations, count
from typing import NamedTuple


class Right(NamedTuple):
    """What a train has to do with couplings, by their names, while it holds a section."""

    train: int
    leaves: str | None = None
    heading: int = 0
    """That with which it leaves."""
    joins: str | None = None
    stands: str | None = None

    def admits(self, other: "Right") -> bool:
        """Vehicles at rest admit their partners. Portions may leave by both ends at once."""
        if self.stands is not None and self.stands in (other.leaves, other.joins, other.stands):
            return True
        return self.leaves == other.leaves and self.heading * other.heading < 0


Holder = tuple[int, Right | None]
"""A section, and the right with which it is held. All that have none are alike."""

Resources = dict[Holder, list[int]]
"""A section that is not in it is one resource, with its own number."""


def resources(holders: Iterable[Holder]) -> Resources:
    rights: dict[int, dict[Right, None]] = {}
    for section, right in holders:
        rights.setdefault(section, {}).update({right: None} if right else {})
    found: Resources = {}
    numbers = count(max(rights, default=0) + 1)
    for section, held in rights.items():
        pairs = [pair for pair in combinations(held, 2) if pair[0].train != pair[1].train]
        apart = [(a, b) for a, b in pairs if not (a.admits(b) or b.admits(a))]
        if len(apart) < len(pairs):
            for pair in (*apart, *((None, each) for each in held)):
                number = next(numbers)
                for right in pair:
                    found.setdefault((section, right), []).append(number)
    return found
