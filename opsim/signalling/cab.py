"""Cab signalling: TVM, ETCS level 2 and moving block."""

from math import inf

from opsim.dynamics.ceiling import UNBOUNDED
from opsim.network.description import Rules
from opsim.signalling.system import Approach, Notice
from opsim.units import KMH


class TVM:
    """One speed step a block down to the stop, and an empty buffer block behind each train."""

    cab = True
    on_curve = False
    depth = 8
    buffered = True
    stops_from = inf

    def __init__(self, *steps_kmh: float) -> None:
        self._steps = sorted(step * KMH for step in steps_kmh)

    def notice(self, approach: Approach, block: int) -> Notice:
        first, speeds = block - 1, []
        for step in self._steps:
            faster = approach.speed(first) > step + 1e-9
            faster &= approach.repeats(first + 1) & (first > 0)
            speeds.append((approach.place(first), approach.choose(faster, step, UNBOUNDED)))
            first -= faster
        # Where the blocks are too short for the steps, the first one is announced earlier.
        earliest = max(0, block - self.depth + 1)
        while True:
            short = approach.lack(approach.speed(first), first, block) > 0
            short &= approach.repeats(first + 1) & (first > earliest)
            if not approach.any(short):
                return Notice(approach.warning(first + 1, block, tuple(speeds)), tuple(speeds))
            first -= short

    def distant(self, rules: Rules) -> float:
        return inf

    def overlap(self, rules: Rules) -> float:
        return rules.overlap


class ETCS2:
    """Fixed blocks, each needed when the train comes to its own braking curve for it."""

    cab = True
    on_curve = True
    depth = 1
    buffered = False
    stops_from = inf

    def notice(self, approach: Approach, block: int) -> Notice:
        return Notice(None)

    def distant(self, rules: Rules) -> float:
        return inf

    def overlap(self, rules: Rules) -> float:
        return rules.overlap


class MovingBlock(ETCS2):
    """The same up to the tail ahead, less a margin. The network gives it very short blocks."""

    def overlap(self, rules: Rules) -> float:
        return rules.moving_block_margin
