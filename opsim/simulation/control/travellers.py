"""Trains as the deadlock guard sees them: each stands at the end of its authority."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import NamedTuple

from opsim.network.choices import Option
from opsim.network.model import Block
from opsim.simulation.plans.holdings import Holdings

Blocks = tuple[Block, ...]


@dataclass(slots=True, eq=False)
class Traveller:
    """A train that has taken `taken` steps, and will take step i at `order[i]` by `blocks[i]`."""

    train: int
    holdings: Holdings
    blocks: Blocks
    order: list[int]
    taken: int = 0
    holds: frozenset[int] = frozenset()

    @property
    def done(self) -> bool:
        return self.taken >= len(self.blocks)


class Move(NamedTuple):
    traveller: Traveller
    blocks: Blocks
    taken: int
    """The steps that it has taken afterwards."""


class Positions:
    """Which travellers hold each section. A search moves them about, and then back."""

    def __init__(self, opposites: Mapping[int, int], holders: dict[int, list[Traveller]]) -> None:
        self._opposites, self._holders = opposites, holders
        self.held = holders.keys()

    def place(self, traveller: Traveller, blocks: Blocks, taken: int) -> None:
        holders = self._holders
        for section in traveller.holds:
            if len(holders[section]) == 1:
                del holders[section]
            else:
                holders[section].remove(traveller)
        traveller.blocks, traveller.taken = blocks, taken
        present = 0 < taken < len(blocks)
        traveller.holds = (
            traveller.holdings.footprint(blocks, taken - 1) if present else frozenset()
        )
        for section in traveller.holds:
            holders.setdefault(section, []).append(traveller)

    def in_the_way(self, traveller: Traveller, sections: Iterable[int]) -> Traveller | None:
        holders, opposites = self._holders, self._opposites
        for section in sections:
            if (section := opposites.get(section, section)) in holders:
                for holder in holders[section]:
                    if holder is not traveller:
                        return holder
        return None

    def fork(self, travellers: Mapping[int, Traveller]) -> "Positions":
        holders = {
            section: [travellers[each.train] for each in there]
            for section, there in self._holders.items()
        }
        return Positions(self._opposites, holders)


def by(blocks: Blocks, step: int, option: Option) -> Blocks:
    """The blocks of a path with an option in its place."""
    if blocks[step] is option[0]:
        return blocks
    return blocks[:step] + option + blocks[step + len(option) :]
