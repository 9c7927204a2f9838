"""Lineside signalling: BAL, the automatic block, and BAPR, its long-block form."""

from math import inf

from opsim.dynamics.ceiling import UNBOUNDED
from opsim.network.description import Rules
from opsim.signalling.system import TOLERANCE, Approach, Notice
from opsim.units import KMH

FLASHING_GREEN = 160 * KMH
"""No train comes up to a yellow faster: a flashing green brings it down to this first."""


class BAL:
    """Red and yellow; flashing yellow before a short block; flashing green above 160 km/h."""

    cab = False
    on_curve = False
    depth = 4
    buffered = False
    stops_from = FLASHING_GREEN

    def notice(self, approach: Approach, block: int) -> Notice:
        """Each further warning stands one signal earlier, but none before a distant signal."""
        lack = approach.lack(approach.speed(block - 1, FLASHING_GREEN), block - 1, block)
        warned = block - ((lack > TOLERANCE) & approach.repeats(block) & (block > 1))
        fast = approach.speed(warned - 1) > FLASHING_GREEN + 1e-9
        fast &= approach.repeats(warned) & (warned > 1)
        speeds = ((approach.place(warned - 1), approach.choose(fast, FLASHING_GREEN, UNBOUNDED)),)
        return Notice(approach.warning(warned - fast, block, speeds), speeds)

    def distant(self, rules: Rules) -> float:
        return inf

    def overlap(self, rules: Rules) -> float:
        return rules.overlap


class BAPR(BAL):
    """Each signal has a distant signal of its own, unless the block before is too short for one."""

    def distant(self, rules: Rules) -> float:
        return rules.distant
