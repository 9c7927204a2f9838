"""How a train must drive towards a block that it does not hold, or does not yet know about."""

from math import sqrt

from opsim.dynamics.ceiling import UNBOUNDED, Ceiling, braked, clipped, level, lowered, speed_under
from opsim.dynamics.roots import root
from opsim.dynamics.run import Run
from opsim.network.description import Rules
from opsim.signalling.following import head_for, is_steady
from opsim.signalling.limits import Limits
from opsim.signalling.outlook import Outlook
from opsim.signalling.protection import Target, distance
from opsim.signalling.systems import is_step
from opsim.units import KMH

VISA_SPEED = 30 * KMH
VISA_DISTANCE = 200.0

EARLY = 0.01
"""A cab asks for a block this many metres before the train would have to brake for it."""

Closed = tuple[int, float]
"""A block whose signal was closed at the last balise, and the x of the next balise."""


class Stopping:
    """The curves and targets before each signal of a course, made when they are first needed."""

    def __init__(self, outlook: Outlook, limits: Limits, rules: Rules) -> None:
        self._outlook, self._limits, self._visa = outlook, limits, rules.visa
        self._protection = limits.protection
        self._curves: dict[int, Ceiling] = {}
        self._targets: dict[tuple[int, float | None], Target | None] = {}
        self._stale: dict[tuple[int, float], Ceiling] = {}

    def target(self, block: int, until: float | None = None) -> Target | None:
        """What is supervised before a closed signal, from the balise that warns of it."""
        if (block, until) not in self._targets:
            self._targets[block, until] = self._target(block, until)
        return self._targets[block, until]

    def stale_curve(self, block: int, until: float) -> Ceiling:
        """The highest speed of a careful driver while a cleared signal is still supervised."""
        if (block, until) not in self._stale:
            target, end = self.target(block, until), self._outlook.course.end
            careful = self._protection.careful(target, self._limits.top) if target else []
            held = lowered(level(UNBOUNDED, 0.0, end), careful)
            self._stale[block, until] = braked(held, self._limits.motion.braking)
        return self._stale[block, until]

    def _target(self, block: int, until: float | None) -> Target | None:
        outlook = self._outlook
        x, post = outlook.signals[block], outlook.warned[block]
        if post is None or not self._protection.supervises(x):
            return None
        start = outlook.posts[post].x
        if start in self._protection.deaf and (start := self.next_balise(start)) >= x:
            return None
        release_speed = outlook.course.blocks[block].release_speed
        target = self._protection.before_signal(start, x, release_speed)
        return target if until is None else target._replace(until=until)

    def next_balise(self, x: float) -> float:
        """Where a head at x next learns of the signals ahead."""
        while (x := self._outlook.next_balise(x)) in self._protection.deaf:
            x += 1e-6
        return x

    def read_balise(self, x: float, held: int, reach: int) -> Closed | None:
        """What a train that holds `held` blocks learns from a balise that tells of `reach`."""
        return (held, self.next_balise(x + 1e-6)) if held < reach else None

    def carried_over(self, closed: Closed | None, blocks: int) -> Closed | None:
        """What a train still knows from its last course, which began this many blocks earlier."""
        return closed and (closed[0] - blocks, self.next_balise(0.0))

    def stale(self, closed: Closed | None, held: int) -> Closed | None:
        """`closed`, if its signal has cleared and the protection cannot know that yet."""
        if closed is None or not 0 <= closed[0] < held:
            return None
        return None if self._outlook.course.blocks[closed[0]].line.infill else closed

    def curve(self, block: int) -> Ceiling:
        """The highest speed from which a careful driver stops at the start of a block."""
        if block not in self._curves:
            limits, end = self._limits, self._outlook.signals[block]
            curve = level(limits.top + 1, 0.0, end)
            if target := self.target(block):
                curve = lowered(curve, self._protection.careful(target, limits.top))
            for x, speed in self._speeds(block):
                curve = lowered(curve, level(speed, x, end))
            self._curves[block] = braked(curve, limits.motion.braking, 0.0)
        return self._curves[block]

    def _speeds(self, block: int) -> tuple[tuple[float, float], ...]:
        outlook = self._outlook
        speeds = outlook.notices[block].speeds
        if self._visa and not outlook.cab[block]:
            return (*speeds, (outlook.signals[block] - VISA_DISTANCE, VISA_SPEED))
        return speeds

    def cautious(self, ceiling: Ceiling) -> Ceiling:
        """Lower a ceiling so that the train can always stop at a signal it knows nothing of."""
        motion = self._limits.motion
        for block, told in enumerate(self._outlook.needs):
            if told is None or told <= 0 or not ceiling or told > ceiling[-1][1]:
                continue
            acts = self.brake_acts(block, told)
            if not self._far(block, acts):
                curve = clipped(self.curve(block), 0.0, acts)
                speed = sqrt(curve[-1][3])
                ceiling = lowered(ceiling, braked(clipped(curve, 0.0, told), motion.braking, speed))
        return ceiling

    def brake_acts(self, block: int, told: float) -> float:
        """Where the brake acts, if the driver orders it on being told of a block at `told`."""
        motion = self._limits.motion
        lag = motion.stock.brake_delay * motion.permitted.before(told)
        return told + min(lag, (self._outlook.signals[block] - told) / 2)

    def _far(self, block: int, x: float) -> bool:
        """Whether a block is surely too far from x to matter. It saves building most curves."""
        if self._speeds(block):
            return False
        motion, end = self._limits.motion, self._outlook.signals[block]
        speed, rate, delay = self._limits.top, min(motion.braking.over(x, end)), 0.0
        if target := self.target(block):
            rate, delay = min(rate, target.deceleration), target.delay + self._protection.reaction
            speed = max(speed, target.floor)
        return distance(speed, 0.0, delay, rate) + delay <= end - x

    def needed_at(self, block: int, run: Run) -> float | None:
        """Where a run needs a block, if it does before its end."""
        start, end = run.xs[0], run.xs[-1]
        if (told := self._outlook.needs[block]) is not None:
            return max(told, start) if told <= end else None
        signal, delay = self._outlook.signals[block], self._limits.motion.stock.brake_delay
        if signal >= end and run.vs[-1] == 0:
            return None
        motion = self._limits.motion
        if is_steady(motion) and is_step(self._outlook.course.blocks[block]):
            return head_for(motion, run, signal - EARLY)  # steps are too many for a curve each
        curve = self.curve(block)

        def excess(x: float) -> float:
            speed = run.passing(x)[1]
            acts = x + speed * delay + EARLY
            return speed**2 - (speed_under(curve, acts) ** 2 if acts < signal else signal - acts)

        if excess(start) > 0:
            return start
        end = min(end, signal)
        if excess(end) <= 0:
            return None
        near = max(start, curve[0][1] - self._limits.top * delay - 1)
        return root(excess, near if near < end and excess(near) <= 0 else start, end, 1e-4)
