"""Braking to rest at once, wherever that may be."""

from math import sqrt

from opsim.dynamics.ceiling import Ceiling, clipped, lowered
from opsim.dynamics.motion import LEAST_BRAKING, Motion
from opsim.dynamics.run import Run
from opsim.units import G

STRIDE = 10.0
"""The longest piece, in metres, since the deceleration may change along the way."""


def halting(
    motion: Motion, x: float, speed: float, delay: float, gamma: float | None, bound: Ceiling
) -> Run:
    """Coast for `delay` seconds, then brake until the train is at rest or `bound` ends.

    With `gamma` the deceleration is γ + g·i/1000, as far as the rail allows; without it, the
    service rate, and the train gains no speed during the delay. `bound` is the braking that the
    driver was making anyway.
    """
    curve: Ceiling = []
    start, w, end = x, speed * speed, bound[-1][1] if bound else x
    while w > 0 and x < end:
        cell, step = motion.cell_at(x), min(STRIDE, end - x)
        if delay > 1e-9:
            v = sqrt(w)
            a = motion.coasting(cell, x + min(step, v * delay) / 2, v)
            a = min(a, 0.0) if gamma is None else a
            time = min(delay, -v / a) if a < 0 else delay
            step = min(step, (v + a * time / 2) * time)
            delay -= 2 * step / (v + sqrt(max(0.0, w + 2 * a * step)))
        elif gamma is None:
            a = -motion.braking.at(x)
        else:
            level = min(gamma, motion.level_braking.at(x))
            middle = x + min(step, w / (2 * level)) / 2
            a = -max(LEAST_BRAKING, level + G * motion.gradient_at(middle))
        if (after := w + 2 * a * step) < 1e-9:
            step, after = min(step, -w / (2 * a)) if a < 0 else step, 0.0
        to = end if step == end - x else x + step
        if to > x:
            curve.append((x, to, w, after))
        x, w = to, after
    run = Run(start, speed if curve or start >= end else 0.0)
    for _, to, _, after in lowered(curve, clipped(bound, start, x)):
        # Rounding must not leave a train creeping where its bound ends at rest.
        run.extend(to, sqrt(min(after, bound[-1][3]) if to == end else after))
    return run
