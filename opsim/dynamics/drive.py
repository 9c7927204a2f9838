"""The fastest run under a ceiling, from any state.

The train is always in one of three regimes: it follows the ceiling, it is under it at full
effort, or it is over it and brakes. Each ends at a place that is solved for.
"""

from bisect import bisect_left, bisect_right
from math import inf, sqrt

from opsim.dynamics.ceiling import TINY, Ceiling, Segment, height
from opsim.dynamics.comfort import TREAD, eased, rounded, settled
from opsim.dynamics.motion import Cell, Motion
from opsim.dynamics.roots import root
from opsim.dynamics.run import Run

TOUCHING = 1e-6
"""Two squared speeds closer than this are one."""

CREEP = 0.02
"""A train that cannot gain speed has stalled once it is slower than this, in m/s."""


def drive(
    motion: Motion,
    ceiling: Ceiling,
    x: float,
    speed: float | None,
    rejoin: Run | None = None,
    after: float = -inf,
) -> Run:
    """Run from x to the end of a ceiling that starts there. With no speed, start on the ceiling.

    `rejoin` is a run under the same ceiling from `after` on. Once the two meet there, the rest is
    copied from it.
    """
    jerk, delay = motion.stock.max_jerk, motion.stock.brake_delay
    if jerk < inf and ceiling:
        ceiling = eased(ceiling, motion.braking, jerk)
    if speed is None:
        speed = sqrt(ceiling[0][2]) if ceiling else 0.0
    driver = _Driver(motion, x, speed)
    if speed == 0 and ceiling and (start := motion.start(x)).needed >= start.available:
        driver.run.stall = start
        return driver.run
    run = driver.under(ceiling, None if motion.stock.gradual else rejoin, after)
    if delay:
        run = settled(run, delay)
    return rounded(run, jerk) if jerk < inf else run


class _Driver:
    def __init__(self, motion: Motion, x: float, speed: float) -> None:
        self.motion = motion
        self.run = Run(x, speed)
        self.stride = 30.0
        self.step = motion.stock.max_jerk * TREAD

    def under(self, ceiling: Ceiling, rejoin: Run | None, after: float) -> Run:
        edges, cells, run = self.motion.edges, self.motion.cells, self.run
        for segment in ceiling:
            while (x := run.xs[-1]) < segment[1]:
                index = bisect_right(edges, x)
                cell, end = cells[index - 1], edges[index]
                if segment[1] < end:
                    end = segment[1]
                speed = run.vs[-1]
                gap = height(segment, x) - speed * speed
                if end - x <= TINY:
                    run.extend(end, min(speed, sqrt(height(segment, end))))
                elif gap < -TOUCHING:
                    self._brake(segment, end)
                elif gap <= TOUCHING and rejoin and x >= after and is_on(rejoin, x, speed):
                    run.follow(rejoin)
                    return run
                elif self.step < inf and self._ramp(segment, cell, end, gap <= TOUCHING):
                    continue
                elif gap > TOUCHING or not self._follow(segment, cell, end):
                    self._pull(segment, cell, end)
                    if run.stall:
                        return run
        return run

    def _brake(self, segment: Segment, end: float) -> None:
        """Come down to the ceiling, or to rest."""
        x, w = self.run.xs[-1], self.run.vs[-1] ** 2
        w_end = w - 2 * self.motion.braking.at(x) * (end - x)
        over, over_at_end = w - height(segment, x), w_end - height(segment, end)
        if over_at_end < 0:
            end = x + (end - x) * over / (over - over_at_end)
        self.run.extend(end, sqrt(w_end if over_at_end > TOUCHING else height(segment, end)))

    def _ramp(self, segment: Segment, cell: Cell, end: float, touching: bool) -> bool:
        """One tread of a rise in acceleration. False if the cap on jerk does not call for one."""
        run = self.run
        x, v = run.xs[-1], run.vs[-1]
        a = self.step / 2
        if len(run.xs) > 1 and (lasted := run.ts[-1] - run.ts[-2]):
            a = (v - run.vs[-2]) / lasted + self.step * (1 + min(1.0, lasted / TREAD)) / 2
        wanted = self.motion.acceleration(cell, x, v)
        if touching:
            wanted = min(wanted, (segment[3] - segment[2]) / (segment[1] - segment[0]) / 2)
        if wanted <= a + 1e-6 or v + a * TREAD <= 0:
            return False
        self._advance(segment, end, x + (v + a * TREAD / 2) * TREAD, v + a * TREAD)
        return True

    def _follow(self, segment: Segment, cell: Cell, end: float) -> bool:
        """Keep to the ceiling as far as the effort allows. False if it cannot be kept to at all."""
        wanted = (segment[3] - segment[2]) / (segment[1] - segment[0]) / 2
        acceleration = self.motion.acceleration

        def lack(x: float) -> float:
            return wanted - acceleration(cell, x, sqrt(height(segment, x)))

        x = self.run.xs[-1]
        if lack(x) > 0:
            return False
        if lack(end) > 0:
            end = root(lack, x, end, 1e-9)
            if end - x < 0.01:
                return False
        self.run.extend(end, sqrt(height(segment, end)))
        return True

    def _pull(self, segment: Segment, cell: Cell, end: float) -> None:
        """One stride at full effort, cut short at the ceiling or the end of the cell.

        The stride is a Runge-Kutta step, written as the two pieces of constant acceleration that
        have its exact duration, distance and change of speed.
        """
        run, acceleration = self.run, self.motion.acceleration
        x, v = run.xs[-1], run.vs[-1]
        a1 = acceleration(cell, x, v)
        if x < run.exact_to:
            run.exact_to = x
        if v < CREEP and min(a1, acceleration(cell, x, CREEP)) < 1e-7:
            if v > 0:
                run.extend(x + min(v, (end - x) / 2), 0.0)
            run.stall = self.motion.start(run.xs[-1])
            return
        h = min(self.stride, self._time_to_change(segment, end, a1))
        if abs(a1) < 0.05 and (stiffness := abs(acceleration(cell, x, v + 1e-3) - a1) / 1e-3):
            # Near a balancing speed a long stride overshoots, unseen by the error control.
            if abs(a1) < 1e-6 * stiffness and abs(acceleration(cell, end, v) - a1) < 1e-12:
                self._advance(segment, end, end, v)
                return
            h = min(h, 0.7 / stiffness)
        while True:
            v2 = v2 if (v2 := v + a1 * h / 2) > 0 else 0.0
            a2 = acceleration(cell, x + v * h / 2, v2)
            v3 = v3 if (v3 := v + a2 * h / 2) > 0 else 0.0
            a3 = acceleration(cell, x + v2 * h / 2, v3)
            v4 = v4 if (v4 := v + a3 * h) > 0 else 0.0
            a4 = acceleration(cell, x + v3 * h, v4)
            v_end = v + h * (a1 + 2 * (a2 + a3) + a4) / 6
            v_mid = (v + 2 * (v2 + v3) + v4) / 3 - (v + v_end) / 2
            change = max(abs(a4 - a1), abs(a2 - a1), abs(a3 - a1))
            strain = max(change / (0.12 * abs(a1) + 0.004), sqrt(change * h / 0.25), 0.1)
            if strain <= 1 and v_end > 0 and v_mid > 0:
                break
            h *= 0.8 / max(strain, 1.2)
        self.stride = min(600.0, max(0.85 * h / strain, self.stride if strain < 0.5 else 0.0))
        x_mid = x + (v + v_mid) * h / 4
        if self._advance(segment, end, x_mid, v_mid):
            self._advance(segment, end, x_mid + (v_mid + v_end) * h / 4, v_end)

    def _time_to_change(self, segment: Segment, end: float, a: float) -> float:
        """Roughly when the regime will change, so that strides end near the change."""
        x, v = self.run.xs[-1], self.run.vs[-1]
        closing = 2 * a - (segment[3] - segment[2]) / (segment[1] - segment[0])
        gap = height(segment, x) - v * v
        distance = min(end - x, gap / closing) if closing > 0 and gap > TOUCHING else end - x
        w = v * v + 2 * a * distance
        if w <= 0:
            return -0.9 * v / a
        time = 1.04 * 2 * distance / (v + sqrt(w)) + 0.01
        corners = self.motion.stock.corners
        i = bisect_right(corners, v + 0.05) if a > 0 else bisect_left(corners, v - 0.05) - 1
        return min(time, (corners[i] - v) / a) if a and 0 <= i < len(corners) else time

    def _advance(self, segment: Segment, end: float, to: float, speed: float) -> bool:
        """Add a piece. False if the ceiling or `end` cut it short."""
        run = self.run
        x, w, w_to = run.xs[-1], run.vs[-1] ** 2, speed * speed
        whole = to < end
        if not whole:
            w_to, to = w + (w_to - w) * (end - x) / (to - x), end
        gap, gap_to = height(segment, x) - w, height(segment, to) - w_to
        if gap_to < 0:
            if gap > TOUCHING:
                to = x + (to - x) * gap / (gap - gap_to)
            w_to, whole = height(segment, to), False
        run.extend(to, sqrt(w_to))
        return whole


def is_on(run: Run, x: float, speed: float) -> bool:
    """Whether a run passes a place at this speed, and goes on."""
    return x < run.xs[-1] and abs(run.passing(x)[1] ** 2 - speed * speed) <= TOUCHING
