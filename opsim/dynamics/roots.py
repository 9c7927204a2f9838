"""Solving for one unknown. SciPy takes longer to import than a day of trains takes to run."""

from collections.abc import Callable
from math import isfinite


def root(f: Callable[[float], float], good: float, bad: float, tolerance: float) -> float:
    """The point between `good`, where f <= 0, and `bad`, where f > 0, at which f reaches zero.

    The answer is always on the good side: -tolerance <= f <= 0, or the last point before a jump.
    The method is false position with the Illinois correction.
    """
    f_good, f_bad = f(good), f(bad)
    if f_good >= -tolerance:
        return good
    f_good, f_bad = f_good + tolerance / 2, f_bad + tolerance / 2
    moved = 0
    for _ in range(60):
        share = f_good / (f_good - f_bad) if isfinite(f_bad) and isfinite(f_good) else 0.5
        x = good + (bad - good) * share
        if x in (good, bad):
            break
        value = f(x) + tolerance / 2
        if abs(value) <= tolerance / 2:
            return x
        if value < 0:
            good, f_good, f_bad, moved = x, value, f_bad / 2 if moved < 0 else f_bad, -1
        else:
            bad, f_bad, f_good, moved = x, value, f_good / 2 if moved > 0 else f_good, 1
    return good


def last_good(holds: Callable[[int], object], good: int, bad: int) -> int:
    """The whole number nearest to `bad` for which something holds, found by halving."""
    while abs(bad - good) > 1:
        middle = (good + bad) // 2
        good, bad = (middle, bad) if holds(middle) else (good, middle)
    return good
