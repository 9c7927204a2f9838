"""Where a train is on its duty, as control sees it."""

from dataclasses import dataclass
from typing import NamedTuple

from opsim.network.choices import Option
from opsim.network.model import Block
from opsim.simulation.plans.duty import Duty
from opsim.simulation.plans.holdings import Holdings

Blocks = tuple[Block, ...]


class Position(NamedTuple):
    """A train that has taken so many steps, as if it stood at the end of the last.

    `blocks` are those of the duty's path, with any other tracks that it is thought to take.
    """

    duty: Duty
    holdings: Holdings
    blocks: Blocks
    taken: int

    @property
    def done(self) -> bool:
        return self.taken >= self.holdings.end

    @property
    def has_come(self) -> bool:
        """Whether it has all the track up to where other trains take over its vehicles."""
        return self.holdings.stays and self.done

    @property
    def holds(self) -> frozenset[int]:
        holdings, taken = self.holdings, min(self.taken, self.holdings.end)
        present = 0 < taken < holdings.end + holdings.stays
        return holdings.footprint(self.blocks, taken - 1) if present else frozenset()

    def by(self, option: Option) -> Blocks:
        """The blocks with an option for the next step in its place."""
        blocks, step = self.blocks, self.taken
        if blocks[step] is option[0]:
            return blocks
        return blocks[:step] + option + blocks[step + len(option) :]


@dataclass(slots=True, eq=False)
class Traveller:
    """Where a train really is on its duty."""

    duty: Duty
    holdings: Holdings
    taken: int = 0

    @property
    def position(self) -> Position:
        return Position(self.duty, self.holdings, self.duty.path.blocks, self.taken)

    @property
    def done(self) -> bool:
        return self.taken >= self.holdings.end
