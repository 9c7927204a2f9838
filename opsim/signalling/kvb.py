"""KVB: its balises, its alert and emergency curves, and how a run stands to them."""

from collections.abc import Collection, Iterable, Sequence
from math import inf, sqrt
from typing import NamedTuple

from opsim.dynamics.ceiling import Ceiling, clipped, level
from opsim.dynamics.motion import LEAST_BRAKING, Motion
from opsim.dynamics.run import Run
from opsim.dynamics.stock import Stock
from opsim.dynamics.track import Steps
from opsim.network.course import Course
from opsim.network.description import Line
from opsim.signalling.protection import Breach, Target, TripKind, distance, over_limits, speed_at
from opsim.signalling.systems import SYSTEMS
from opsim.units import KMH, G

REACTION = 5.0
"""The seconds that the alert curve leaves the driver, on top of the brake's delay."""

ALERT_MARGIN = 5 * KMH
EMERGENCY_MARGIN = 10 * KMH
RELEASE_SPEED = 30 * KMH
DEFAULT_BRAKING = 0.7

LOOK_BACK = 3000.0
"""The highest limit and the steepest descent within this distance place a limit's balise."""


class Curve(NamedTuple):
    """The speed above which KVB acts on the way to a target. It levels out at `floor`."""

    target: Target
    delay: float
    floor: float

    @classmethod
    def alert(cls, target: Target) -> "Curve":
        return cls(target, target.delay + REACTION, _floor(target, ALERT_MARGIN))

    @classmethod
    def emergency(cls, target: Target) -> "Curve":
        return cls(target, target.delay, _floor(target, EMERGENCY_MARGIN))

    def distance(self, speed: float) -> float:
        """How far before the target the curve is at a speed, if it did not level out."""
        return distance(speed, self.target.speed, self.delay, self.target.deceleration)

    def speed(self, x: float) -> float:
        target = self.target
        return max(
            self.floor, speed_at(target.x - x, target.speed, self.delay, target.deceleration)
        )

    def first_over(self, run: Run) -> float:
        """Where a run first goes over the curve; infinity if nowhere."""
        target, delay, floor = self.target, self.delay, self.floor
        for x0, x1, v0, v1 in run.pieces(target.start, target.until):
            if v0 <= floor and v1 <= floor:
                continue
            if self.distance(max(v0, v1)) < target.x - x1:
                continue  # even its higher speed at its further end is under the curve
            # Past the curve is where an expression that is quadratic in time is positive.
            span = 2 * (x1 - x0) / (v0 + v1)
            a = (v1 - v0) / span
            early = (floor - v0) / a if v0 < floor else 0.0
            late = (floor - v0) / a if v1 < floor else span
            ratio = 1 + a / target.deceleration
            over = self.distance(v0) - (target.x - x0)
            time = _first_positive(a * ratio / 2, delay * a + v0 * ratio, over, early, late)
            if time < inf:
                return x0 + (v0 + a * time / 2) * time
        return inf


def _floor(target: Target, margin: float) -> float:
    """Towards a signal with the lower release speed, the margins are halved too."""
    low = target.speed == 0 and target.floor < RELEASE_SPEED
    return target.floor + (margin / 2 if low else margin)


def is_fitted(line: Line, stock: Stock) -> bool:
    """Whether KVB supervises a train on a line. Cab signalling takes its place."""
    return stock.kvb and line.kvb and not SYSTEMS[line.signalling].cab


class KVB:
    """The `Intermittent` protection of French lines with lineside signals."""

    name = "kvb"
    kind: TripKind = "kvb_trip"
    emergency = True
    reaction = REACTION

    def __init__(self, course: Course, motion: Motion, deaf: Collection[float] = ()) -> None:
        self._motion, stock = motion, motion.stock
        self.delay = stock.kvb_delay
        self.deceleration = stock.emergency_braking or DEFAULT_BRAKING
        self.deaf = deaf
        self.fitted = Steps((each.start, is_fitted(each.span.line, stock)) for each in course.spans)
        self._anywhere = any(self.fitted.values)
        self._steady = motion.permitted.combine(self.fitted, lambda v, on: v if on else inf)
        self.infills: Sequence[float] = [x for x, _ in course.balises if self.fitted.at(x)]
        self.targets: Sequence[Target] = self._announced(course) if self._anywhere else []

    def supervises(self, x: float) -> bool:
        return bool(self.fitted.before(x))

    def before_signal(self, start: float, x: float, release_speed: float) -> Target:
        return self._read(start, x, 0.0, release_speed)

    def _read(self, start: float, x: float, speed: float, floor: float) -> Target:
        """The target that a balise at `start` gives.

        The gradient is the most falling one on the way, so that the curve is safe all along.
        """
        steepest = min(self._motion.steepest.over(start, x))
        deceleration = max(LEAST_BRAKING, self.deceleration + G * steepest)
        return Target(start, x, x, speed, floor, self.delay, deceleration)

    def careful(self, target: Target, top: float) -> Ceiling:
        """A careful driver's speed, up to `top`: just under the alert curve, then the floor."""
        alert = Curve.alert(target)
        # Chords between speeds √v apart stray from the curve by delay/8 metres at most.
        aim = target.x - alert.delay / 4
        x, speed = target.x, target.floor
        curve: Ceiling = level(speed, x, min(target.until, x + 1e6))
        faster = speed
        while speed < top and x > target.start:
            before = aim - alert.distance(faster)
            curve.append((before, x, faster * faster, speed * speed))
            x, speed, faster = before, faster, faster + sqrt(faster)
        return clipped(curve[::-1], target.start, target.until)

    def breaches(self, run: Run, targets: Sequence[Target]) -> tuple[list[Breach], Breach | None]:
        if self._anywhere and (found := alerts(run, self._steady, targets)):
            return found, emergency(run, self._steady, targets)
        return [], None

    def _announced(self, course: Course) -> list[Target]:
        track, top = self._motion.track, max(self._motion.permitted.values)
        placed = {limit: x for x, limit in reversed(course.balises)}
        targets = []
        for (x, speed), before in zip(list(track.limits)[1:], track.limits.values, strict=False):
            if speed < min(before, top) and x > 0 and self.supervises(x) and x not in self.deaf:
                fastest = max(track.limits.over(x - LOOK_BACK, x))
                steepest = min(track.gradient.over(x - LOOK_BACK, x))
                if x in placed:
                    targets.append(self._read(placed[x], x, speed, speed))
                else:
                    usual = announcement(fastest, speed, steepest)
                    targets.append(self._in_time(x - usual, x, speed))
        return targets

    def _in_time(self, start: float, x: float, speed: float) -> Target:
        """A limit's target, from a default balise that is moved out as far as this train needs.

        It leaves the alert distance from the permitted speed, and the emergency distance from the
        highest speed that is tolerated. Further out, that speed and the gradient may differ.
        """
        delay = max(self.delay, self._motion.stock.brake_delay)
        while True:
            target = self._read(start, x, speed, speed)
            permitted, rate = self._motion.permitted.before(start), target.deceleration
            needed = max(
                distance(permitted, speed, delay + REACTION, rate),
                distance(permitted + EMERGENCY_MARGIN, speed, delay, rate),
            )
            if start <= x - needed:
                return target
            start = x - needed


def announcement(speed: float, target: float, gradient: float = 0.0) -> float:
    """How far before a lower limit its balise lies at least, unless the network says otherwise.

    Far enough to alert both a passenger train (γ 0.7, t_b 2 s) at the line speed and a long
    freight (γ 0.5, t_b 16 s) at up to 120 km/h.
    """
    fall = max(-0.3, G * min(0.0, gradient))
    return max(
        distance(speed, target, 2 + REACTION, 0.7 + fall),
        distance(min(speed, 120 * KMH), target, 16 + REACTION, 0.5 + fall),
    )


def alerts(run: Run, limits: Steps, targets: Iterable[Target]) -> list[Breach]:
    """Where a run first goes over the alert curve of each steady limit and each target."""
    return _breaches(run, over_limits(run, limits, ALERT_MARGIN), map(Curve.alert, targets))


def emergency(run: Run, limits: Steps, targets: Iterable[Target]) -> Breach | None:
    """Where a run first goes over any emergency curve."""
    steady = over_limits(run, limits, EMERGENCY_MARGIN)
    return min(_breaches(run, steady, map(Curve.emergency, targets)), default=None)


def _breaches(run: Run, steady: list[Breach], curves: Iterable[Curve]) -> list[Breach]:
    found = [Breach(x, each.target.x) for each in curves if (x := each.first_over(run)) < inf]
    return sorted(steady + found)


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
