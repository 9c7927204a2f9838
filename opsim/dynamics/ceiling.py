"""The highest speed allowed at each place, and the braking curves that shape it.

A ceiling is a list of touching segments (x0, x1, w0, w1), where w is the speed squared. Along a
segment w is linear in x, which is constant acceleration. Between two segments it may jump.
"""

from bisect import bisect_left, bisect_right
from math import inf, sqrt
from operator import itemgetter

from opsim.dynamics.track import Steps

Segment = tuple[float, float, float, float]
Ceiling = list[Segment]

TINY = 1e-7
"""Two places closer than this, in metres, are one."""

UNBOUNDED = 1000.0
"""A speed that no train reaches."""

_START, _END = itemgetter(0), itemgetter(1)


def stepped(speeds: Steps, start: float, end: float) -> Ceiling:
    return [(x0, x1, v * v, v * v) for x0, x1, v in speeds.pieces(start, end) if x1 > x0]


def level(speed: float, start: float, end: float) -> Ceiling:
    return [(start, end, speed * speed, speed * speed)] if end > start else []


def height(segment: Segment, x: float) -> float:
    x0, x1, w0, w1 = segment
    return w1 if x == x1 else w0 + (w1 - w0) * (x - x0) / (x1 - x0)


def segment_at(ceiling: Ceiling, x: float) -> Segment | None:
    i = bisect_right(ceiling, x, key=_END)
    return ceiling[i] if i < len(ceiling) else None


def speed_under(ceiling: Ceiling, x: float) -> float:
    """The speed that a ceiling allows at a place within it."""
    segment = segment_at(ceiling, x) or ceiling[-1]
    return sqrt(max(0.0, height(segment, x)))


def clipped(ceiling: Ceiling, start: float, end: float) -> Ceiling:
    """The part between two places."""
    if end <= start:
        return []
    part = ceiling[bisect_right(ceiling, start, key=_END) : bisect_left(ceiling, end, key=_START)]
    if part and part[0][0] < start:
        part[0] = (start, part[0][1], height(part[0], start), part[0][3])
    if part and part[-1][1] > end:
        part[-1] = (part[-1][0], end, part[-1][2], height(part[-1], end))
    return part


def lowered(ceiling: Ceiling, other: Ceiling) -> Ceiling:
    """`ceiling`, brought down to `other` wherever that is lower. `other` may cover less or more."""
    if not ceiling or not other:
        return ceiling
    first = bisect_right(ceiling, other[0][0], key=_END)
    last = bisect_left(ceiling, other[-1][1], key=_START)
    result = ceiling[:first]
    for segment in ceiling[first:last]:
        _lower_segment(result, segment, clipped(other, segment[0], segment[1]))
    return result + ceiling[last:]


def _lower_segment(result: Ceiling, segment: Segment, others: Ceiling) -> None:
    kept = segment[0]  # the segment is the lower from here on, as far as is known
    for other in others:
        x0, x1, w0, w1 = other
        gap0, gap1 = height(segment, x0) - w0, height(segment, x1) - w1
        if gap0 <= TINY and gap1 <= TINY:
            continue
        if gap0 < -TINY or gap1 < -TINY:
            crossing = x0 + (x1 - x0) * gap0 / (gap0 - gap1)
            x0, x1 = (crossing, x1) if gap0 < 0 else (x0, crossing)
        if x0 > kept:
            result.append((kept, x0, height(segment, kept), height(segment, x0)))
        if x1 > x0:
            result.append((x0, x1, height(other, x0), height(other, x1)))
        kept = x1
    if segment[1] > kept:
        result.append((kept, segment[1], height(segment, kept), segment[3]))


def braked(ceiling: Ceiling, braking: Steps, end_speed: float = inf) -> Ceiling:
    """The highest ceiling under this one that a train can keep to with this deceleration."""
    result: Ceiling = []
    w = end_speed * end_speed
    for segment in reversed(ceiling):
        for x0, x1, rate in reversed(braking.pieces(segment[0], segment[1])):
            w0, w1 = height(segment, x0), height(segment, x1)
            w = min(w, w1)
            reach = w + 2 * rate * (x1 - x0)
            if reach <= w0:
                result.append((x0, x1, reach, w))
                w = reach
                continue
            crossing = x1 - (x1 - x0) * (w1 - w) / (w1 - w + reach - w0)
            if crossing < x1:
                w1 = w + 2 * rate * (x1 - crossing)
                result.append((crossing, x1, w1, w))
            if crossing > x0:
                result.append((x0, crossing, w0, w1))
            w = w0
    result.reverse()
    return result
