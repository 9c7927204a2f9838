"""The signals of one course as one train meets them, whichever systems they belong to."""

from collections.abc import Sequence
from math import inf

from opsim.dynamics.ceiling import UNBOUNDED
from opsim.dynamics.motion import Motion
from opsim.network.description import Rules
from opsim.signalling.kvb import REACTION
from opsim.signalling.protection import distance
from opsim.signalling.system import Each, Notice, Speeds, System


class CourseApproach:
    """The `Approach` of one layout. `systems` has that of the track before each signal."""

    def __init__(
        self, signals: list[float], systems: Sequence[System], motion: Motion, rules: Rules
    ) -> None:
        self._signals, self._systems, self._motion, self._rules = signals, systems, motion, rules

    def notice(self, block: int) -> Notice:
        """With only those steps of speed that this layout needs."""
        x, speeds = notice = self._systems[block].notice(self, block)
        return (
            Notice(x, tuple(each for each in speeds if each[1] < UNBOUNDED)) if speeds else notice
        )

    def place(self, signal: int) -> float:
        return self._signals[signal]

    def repeats(self, signal: int) -> bool:
        system, length = self._systems[signal], self._signals[signal] - self._signals[signal - 1]
        return not system.on_curve and length <= system.distant(self._rules)

    def warning(self, signal: int, block: int, speeds: Speeds) -> float:
        if self.repeats(signal):
            return self._signals[signal - 1]
        x, system = self._signals[signal], self._systems[signal]
        if not system.on_curve:
            return round(x - system.distant(self._rules), 6)
        targets = (*speeds, (self._signals[block], 0.0))
        return round(
            min(self._braking_from(x, *each) for each in targets if each[1] < UNBOUNDED), 6
        )

    def _braking_from(self, latest: float, x: float, speed: float) -> float:
        """Where a driver must be told, before `latest`, to be down to a speed at x."""
        motion, start = self._motion, latest - 1.0
        while True:
            top, rate = max(motion.permitted.over(start, x)), min(motion.braking.over(start, x))
            needed = x - distance(top, speed, motion.stock.brake_delay + REACTION, rate)
            if needed >= start:
                return start
            start = needed

    def speed(self, signal: int, top: float = inf) -> float:
        return min(top, self._motion.permitted.at(self._signals[signal]))

    def lack(self, speed: float, first: int, last: int) -> float:
        start, end = self._signals[first], self._signals[last]
        rate = min(self._motion.braking.over(start, end))
        return distance(speed, 0.0, self._motion.stock.brake_delay, rate) - (end - start)

    def choose(self, condition: bool, if_true: Each, if_false: Each) -> Each:
        return if_true if condition else if_false

    def any(self, condition: bool) -> bool:
        return condition
