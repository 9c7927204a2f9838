"""KVB's alert and emergency curves, and how a run stands to them."""

from bisect import bisect_right
from collections.abc import Iterable
from dataclasses import dataclass
from math import inf, sqrt
from typing import NamedTuple

from opsim.dynamics.ceiling import Ceiling, clipped, level
from opsim.dynamics.motion import LEAST_BRAKING, Motion
from opsim.dynamics.run import Run
from opsim.dynamics.track import Steps
from opsim.units import KMH, G

REACTION = 5.0
"""The seconds that the alert curve leaves the driver, on top of the brake's delay."""

ALERT_MARGIN = 5 * KMH
EMERGENCY_MARGIN = 10 * KMH
RELEASE_SPEED = 30 * KMH
DEFAULT_BRAKING = 0.7


def distance(speed: float, target: float, delay: float, deceleration: float) -> float:
    """D = T·v + (v² − v_t²) / (2·(γ + g·i)): the distance to come from a speed to a target."""
    return delay * speed + (speed * speed - target * target) / (2 * deceleration)


def speed_at(distance: float, target: float, delay: float, deceleration: float) -> float:
    """The speed from which the target can just be met in a distance."""
    lag = delay * deceleration
    return sqrt(lag * lag + target * target + 2 * deceleration * distance) - lag


@dataclass(frozen=True, slots=True)
class Target:
    """What the on-board unit holds from `start` to `until`: be at `speed` by `x`.

    Its curves never fall below `floor` and their margins.
    """

    start: float
    until: float
    x: float
    speed: float
    floor: float
    delay: float
    deceleration: float

    @classmethod
    def read(cls, motion: Motion, start: float, x: float, speed: float, floor: float) -> "Target":
        """The target that a balise at `start` gives. A speed of zero is a closed signal.

        The gradient is the most falling one on the way, so that the curve is safe all along.
        """
        stock = motion.stock
        gamma = stock.emergency_braking or DEFAULT_BRAKING
        deceleration = max(LEAST_BRAKING, gamma + G * min(motion.steepest.over(start, x)))
        return cls(start, x, x, speed, floor, stock.kvb_delay, deceleration)

    def careful(self, top: float) -> Ceiling:
        """A careful driver's speed, up to `top`: just under the alert curve, then the floor."""
        delay = self.delay + REACTION
        # Chords between speeds √v apart stray from the curve by delay/8 metres at most.
        target = self.x - delay / 4
        x, speed = self.x, self.floor
        curve: Ceiling = level(speed, x, min(self.until, x + 1e6))
        faster = speed
        while speed < top and x > self.start:
            before = target - distance(faster, self.speed, delay, self.deceleration)
            curve.append((before, x, faster * faster, speed * speed))
            x, speed, faster = before, faster, faster + sqrt(faster)
        return clipped(curve[::-1], self.start, self.until)

    def first_over(self, run: Run, delay: float, floor: float) -> float:
        """Where a run first goes over the curve with this delay and floor; infinity if nowhere."""
        for x0, x1, v0, v1 in run.pieces(self.start, self.until):
            if v0 <= floor and v1 <= floor:
                continue
            if distance(v0 if v0 > v1 else v1, self.speed, delay, self.deceleration) < self.x - x1:
                continue  # even its higher speed at its further end is under the curve
            # Past the curve is where an expression that is quadratic in time is positive.
            span = 2 * (x1 - x0) / (v0 + v1)
            a = (v1 - v0) / span
            early = (floor - v0) / a if v0 < floor else 0.0
            late = (floor - v0) / a if v1 < floor else span
            ratio = 1 + a / self.deceleration
            over = distance(v0, self.speed, delay, self.deceleration) - (self.x - x0)
            time = _first_positive(a * ratio / 2, delay * a + v0 * ratio, over, early, late)
            if time < inf:
                return x0 + (v0 + a * time / 2) * time
        return inf


class Breach(NamedTuple):
    """Where a run goes over a curve. `target` is the x of the limit or signal behind it."""

    x: float
    target: float


def alerts(run: Run, limits: Steps, targets: Iterable[Target]) -> list[Breach]:
    """Where a run first goes over the alert curve of each steady limit and each target."""
    return _breaches(run, limits, targets, REACTION, ALERT_MARGIN)


def emergency(run: Run, limits: Steps, targets: Iterable[Target]) -> Breach | None:
    """Where a run first goes over any emergency curve."""
    return min(_breaches(run, limits, targets, 0.0, EMERGENCY_MARGIN), default=None)


def _breaches(
    run: Run, limits: Steps, targets: Iterable[Target], reaction: float, margin: float
) -> list[Breach]:
    found = over_limits(run, limits, margin)
    for target in targets:
        # Towards a signal with the lower release speed, the margins are halved too.
        share = 0.5 if target.speed == 0 and target.floor < RELEASE_SPEED else 1.0
        x = target.first_over(run, target.delay + reaction, target.floor + share * margin)
        if x < inf:
            found.append(Breach(x, target.x))
    return sorted(found)


def over_limits(run: Run, limits: Steps, margin: float) -> list[Breach]:
    """Where a run first exceeds each steady limit by a margin."""
    if (top := max(run.vs)) <= min(limits.values) + margin:
        return []
    found = []
    for start, end, limit in limits.pieces(run.xs[0], run.xs[-1]):
        if top > (limit := limit + margin + 1e-9):
            for x0, x1, v0, v1 in run.pieces(start, end):
                if max(v0, v1) > limit:
                    share = 0.0 if v0 > limit else (limit**2 - v0 * v0) / (v1 * v1 - v0 * v0)
                    begins = limits.xs[bisect_right(limits.xs, start) - 1]
                    found.append(Breach(x0 + (x1 - x0) * share, begins))
                    break
    return found


def _first_positive(a: float, b: float, c: float, early: float, late: float) -> float:
    """The first t from `early` to `late` at which a·t² + b·t + c is positive."""
    if (a * early + b) * early + c > 0:
        return early
    discriminant = b * b - 4 * a * c
    if discriminant <= 0:
        return inf
    slope = sqrt(discriminant)  # at the root where the expression rises
    time = -2 * c / (b + slope) if b > 0 else (slope - b) / (2 * a) if a else inf
    return time if early <= time <= late else inf
