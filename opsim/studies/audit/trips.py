"""What becomes of a train that KVB brakes on its way to a target, by the equation of motion."""

from math import inf
from typing import NamedTuple

from opsim.dynamics.ceiling import UNBOUNDED, level
from opsim.dynamics.halting import halting
from opsim.dynamics.run import Run
from opsim.signalling import kvb
from opsim.signalling.limits import Limits
from opsim.signalling.protection import Target
from opsim.units import KMH

SPEED_STEP = 5 * KMH
"""The emergency curve is tried at speeds this far apart, and at each of its corners."""

_FURTHEST = 20_000.0
"""A train that its brakes cannot hold is followed this far past the target."""


class Outcome(NamedTuple):
    speed: float
    """On reaching a limit; past a signal, the highest."""
    overrun: float
    """How far past the target the train is at rest (a signal) or within KVB's margin (a limit)."""


class Trips:
    """Emergency brakings towards one target."""

    def __init__(self, limits: Limits, target: Target) -> None:
        self._motion, self._target = limits.motion, target
        self.gamma = limits.protection.deceleration
        self._curve = kvb.Curve.emergency(target)
        self.floor = self._curve.floor

    def run(self, x: float, speed: float) -> Run:
        """From the order to brake to rest."""
        bound = level(UNBOUNDED, x, self._target.x + _FURTHEST)
        return halting(self._motion, x, speed, self._target.delay, self.gamma, bound)

    def outcome(self, x: float, speed: float) -> Outcome:
        target, run = self._target, self.run(x, speed)
        end, reached = run.xs[-1], run.passing(target.x)[1]
        pieces = list(run.pieces(target.x, end))
        if not target.speed:
            return Outcome(max([reached, *(v for *_, v in pieces)]), max(0.0, end - target.x))
        if reached <= self.floor:
            return Outcome(reached, 0.0)
        for x0, x1, v0, v1 in pieces:
            if v1 <= self.floor:
                end = x0 + (x1 - x0) * (v0**2 - self.floor**2) / (v0**2 - v1**2)
                break
        return Outcome(reached, end - target.x)

    def worst(self) -> Outcome:
        """The worst of a train that is braked as it meets the emergency curve or its floor."""
        found = [self.outcome(x, self._highest(x)) for x in self._places()]
        return Outcome(max(each.speed for each in found), max(each.overrun for each in found))

    def _highest(self, x: float) -> float:
        return min(self._curve.speed(x), self._motion.permitted.before(x) + kvb.EMERGENCY_MARGIN)

    def _places(self) -> set[float]:
        target, motion = self._target, self._motion
        steady = [v + kvb.EMERGENCY_MARGIN for v in motion.permitted.over(target.start, target.x)]
        steps = range(int((max(steady) - self.floor) / SPEED_STEP) + 1)
        speeds = [*steady, *(self.floor + i * SPEED_STEP for i in steps)]
        ahead = [self._curve.distance(v) for v in speeds]
        # At the floor, the worst for a limit is a brake that acts just as the train gets there.
        coast = 0.0
        for _ in range(4):
            x = target.x - coast
            coast = self.run(x, self._highest(x)).state(target.delay)[0] - x
        ahead += [inf, coast, 0.0]
        return {max(target.start, target.x - max(0.0, each)) for each in ahead}
