"""Lineside signalling: BAL, the automatic block, and BAPR, its long-block form."""

from opsim.dynamics.ceiling import UNBOUNDED
from opsim.network.description import Rules
from opsim.signalling.system import TOLERANCE, Approach, Notice
from opsim.units import KMH

FLASHING_GREEN = 160 * KMH
"""No train comes up to a yellow faster: a flashing green brings it down to this first."""


class BAL:
    """Red and yellow; flashing yellow before a short block; flashing green above 160 km/h."""

    cab = False
    depth = 4
    buffered = False
    stops_from = FLASHING_GREEN

    def notice(self, approach: Approach, block: int) -> Notice:
        first = block - 1
        short = approach.lack(approach.speed(first, FLASHING_GREEN), first, block) > TOLERANCE
        first -= short & (first > 0)
        fast = (approach.speed(first) > FLASHING_GREEN + 1e-9) & (first > 0)
        step = approach.place(first), approach.choose(fast, FLASHING_GREEN, UNBOUNDED)
        return Notice(approach.place(first - fast), (step,))

    def overlap(self, rules: Rules) -> float:
        return rules.overlap


class BAPR(BAL):
    """Each signal has a distant signal of its own, unless the block before is too short for one."""

    def notice(self, approach: Approach, block: int) -> Notice:
        usual, distant = super().notice(approach, block), approach.rules.distant
        has_distant = approach.place(block) - approach.place(block - 1) > distant
        told = approach.choose(has_distant, approach.place(block, before=distant), usual.x)
        speeds = ((x, approach.choose(has_distant, UNBOUNDED, speed)) for x, speed in usual.speeds)
        return Notice(told, tuple(speeds))
