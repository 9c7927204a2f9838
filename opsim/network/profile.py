"""A line's tables as steps against its kilometre points, seen towards rising km."""

from collections.abc import Iterable
from functools import lru_cache
from math import inf

from opsim.dynamics.curves import curve_speed
from opsim.dynamics.track import Steps, Track
from opsim.network.description import BOTH, Line, Step


def _binding(steps: Iterable[Step], direction: int) -> list[tuple[float, float]]:
    return [(step.position, step.value) for step in steps if step.direction in (BOTH, direction)]


@lru_cache(maxsize=8192)
def general_limits(line: Line, direction: int) -> Steps:
    """For trains of no special category that travel in one direction."""
    return Steps(_binding(line.speed_limits, direction))


@lru_cache(maxsize=8192)
def line_track(
    line: Line,
    direction: int,
    category: str | None = None,
    uncompensated: float = 0.8,
    two_modes: bool = False,
) -> Track:
    """The line for a train of this category that may keep this much lateral acceleration.

    Only its limits depend on the direction of travel. For a train with `two_modes`, a gap in the
    supply that reaches an end of the line covers the whole of the station there.
    """
    limits = general_limits(line, direction)
    if own := _binding(line.category_limits.get(category or "", ()), direction):
        before = [step for step in limits if step[0] < own[0][0]]
        whole = own[0][0] <= line.stations[0].position
        limits = Steps([*([] if whole else before), *own])
    radii = {curve.start: curve.value for curve in line.curves}
    in_curves = (
        (
            cant.start,
            cant.end,
            curve_speed(radii[cant.start], cant.value, uncompensated, line.gauge),
        )
        for cant in line.cants
    )
    gradients = [(step.position, step.value) for step in line.gradients]
    if not gradients or gradients[0][0] > line.stations[0].position:
        gradients.insert(0, (-inf, 0.0))
    gaps = [(gap.start, gap.end, 0.0) for gap in line.no_power]
    if two_modes:
        first, last = line.stations[0].position, line.stations[-1].position
        gaps = [
            (-inf if a <= first < b else a, inf if a < last <= b else b, 0.0) for a, b, _ in gaps
        ]
    return Track(
        limits.combine(stretches(in_curves, inf), min),
        Steps(gradients),
        stretches(((c.start, c.end, line.curve_resistance(c.value)) for c in line.curves), 0.0),
        stretches(((t.start, t.end, t.value) for t in line.tunnels), 1.0),
        stretches(gaps, 1.0),
        Steps.constant(line.voltage or inf),
        Steps.constant(line.receptivity),
    )


def stretches(values: Iterable[tuple[float, float, float]], elsewhere: float) -> Steps:
    """Steps from (start, end, value) in rising order."""
    points = [(-inf, elsewhere)]
    for start, end, value in values:
        points += [(start, value), (end, elsewhere)]
    return Steps(points)
