"""How a cab signalling system supervises a driver: all the time, on the service braking curves."""

from collections.abc import Sequence
from itertools import pairwise
from math import inf

from opsim.dynamics.motion import Motion
from opsim.dynamics.roots import root
from opsim.dynamics.run import Run
from opsim.dynamics.track import Steps
from opsim.signalling.kvb import ALERT_MARGIN, EMERGENCY_MARGIN, REACTION
from opsim.signalling.outlook import Outlook
from opsim.signalling.protection import Breach, Target, TripKind, over_limits
from opsim.signalling.systems import SYSTEMS

_NOTHING = 1e-6


class CabSupervision:
    """The `Continuous` protection of TVM, ETCS level 2 and moving block.

    It applies the service brake at the last place from which that meets a target, so it never
    hinders a careful driver. It has KVB's margins over a limit, and none at the end of authority.
    """

    name = "cab"
    kind: TripKind = "cab_intervention"
    emergency = False
    reaction = REACTION

    def __init__(self, outlook: Outlook, motion: Motion) -> None:
        self._outlook, self._motion = outlook, motion
        self.delay = motion.stock.brake_delay
        spans, cab = outlook.course.spans, outlook.cab
        self.fitted = Steps((each.start, SYSTEMS[each.span.line.signalling].cab) for each in spans)
        self.blocks: Sequence[int] = [i for i in range(1, len(cab) - 1) if cab[i] or cab[i + 1]]
        self._steady = motion.permitted.combine(self.fitted, lambda v, on: v if on else inf)
        self.targets: Sequence[Target] = [
            self._target(x, speed, x)
            for (_, before), (x, speed) in pairwise(motion.permitted)
            if speed < before and (self.supervises(x) or self.fitted.at(x))
        ]

    def supervises(self, x: float) -> bool:
        return bool(self.fitted.before(x))

    def before_block(self, block: int) -> list[Target]:
        if block not in self.blocks:
            return []
        outlook, end = self._outlook, self._outlook.signals[block]
        steps = outlook.notices[block].speeds if outlook.cab[block] else ()
        return [self._target(x, speed, end) for x, speed in (*steps, (end, 0.0))]

    def needed_at(self, block: int, run: Run, after: float) -> float | None:
        end = self._outlook.signals[block]
        if end >= run.xs[-1] and not run.vs[-1]:
            return None
        x = self._first_over(run, self._target(end, 0.0, end), self.reaction, 0.0, after)
        x = min(x, max(after, end))  # a train may start from rest at the very marker
        return x if x <= run.xs[-1] else None

    def warns(self, x: float, speed: float) -> bool:
        ahead = (each for each in self.targets if each.x > x)
        return any(self._excess(each, self.reaction, ALERT_MARGIN, x, speed) > 0 for each in ahead)

    def breaches(self, run: Run, targets: Sequence[Target]) -> tuple[list[Breach], Breach | None]:
        alerts = self._breaches(run, targets, self.reaction, ALERT_MARGIN)
        return alerts, min(self._breaches(run, targets, 0.0, EMERGENCY_MARGIN), default=None)

    def _target(self, x: float, speed: float, until: float) -> Target:
        return Target(-inf, until, x, speed, speed, self.delay, self._motion.stock.braking)

    def _breaches(
        self, run: Run, targets: Sequence[Target], reaction: float, margin: float
    ) -> list[Breach]:
        found = over_limits(run, self._steady, margin)
        for target in targets:
            tolerated = margin if target.speed else 0.0
            if target.until > run.xs[0] and self._misses(run, target, tolerated):
                x = self._first_over(run, target, reaction, tolerated, run.xs[0])
                found += [Breach(x, target.x)] * (x < inf)
        return sorted(found)

    def _misses(self, run: Run, target: Target, margin: float) -> bool:
        """False for a driver who brakes in time, for this target or for something before it."""
        x = min(target.x, run.xs[-1])
        speed = run.passing(x)[1]
        if (
            x > run.xs[0]
            and min(speed - target.speed - margin, self._lack(target, x, speed)) > _NOTHING
        ):
            return True
        beyond = run.pieces(target.x, target.until)
        return any(max(v0, v1) > target.speed + margin + _NOTHING for _, _, v0, v1 in beyond)

    def _first_over(
        self, run: Run, target: Target, reaction: float, margin: float, start: float
    ) -> float:
        def excess(x: float) -> float:
            return self._excess(target, reaction, margin, x, run.passing(x)[1])

        if excess(start) > 0:
            return start
        for x0, x1, _, _ in run.pieces(start, target.until):
            if excess(x1) > 0:
                return root(excess, x0, x1, 1e-9)
        return inf

    def _excess(
        self, target: Target, reaction: float, margin: float, x: float, speed: float
    ) -> float:
        """Positive for a train that is too fast, if it brakes only after a reaction time."""
        acts = x + speed * (self.delay + reaction)
        return min(speed - target.speed - margin, self._lack(target, acts, speed))

    def _lack(self, target: Target, x: float, speed: float) -> float:
        """How much of the speed squared is left over at a target, with the brake on from x."""
        room = target.x - x
        shed = 2 * room * self._motion.braking.mean(x, target.x) if room > 0 else 0.0
        return speed * speed - target.speed**2 - shed
