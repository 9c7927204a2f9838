"""Costs as functions of time, in straight pieces over whole numbers."""

from opsim.optimiser.problem import Cost
from opsim.optimiser.tables import NEVER

Piece = tuple[int, int, int, int]
"""From a first to a last time t, the cost is base + slope * t."""
Exit = tuple[int, int, int, int, int, int, int]
"""A piece of the cost of ending an operation, and the span and slope of the starts behind it."""
Block = tuple[int, int]
"""An operation must start at the first time or later, or else end by the second."""


def lowest(pieces: list[Piece]) -> list[Piece]:
    """The least of the pieces at each time, in order and without overlaps."""
    pieces.sort()
    found = [pieces[0]]
    for piece in pieces[1:]:
        low, high, base, slope = piece
        last = found[-1]
        if last[2] == base and last[3] == slope and last[0] <= low <= last[1] + 1:
            if high > last[1]:
                found[-1] = last[0], high, base, slope
        elif low > last[1]:
            found.append(piece)
        else:
            _lay_over(found, piece)
    return found


def _lay_over(found: list[Piece], piece: Piece) -> None:
    low, high, base, slope = piece
    first = len(found)
    while first and found[first - 1][1] >= low:
        first -= 1
    parts = []
    for old in found[first:]:
        since, until, old_base, old_slope = old
        if low < since and low <= high:
            parts.append((low, min(high, since - 1), base, slope))
        left, right = max(low, since), min(high, until)
        low = max(low, until + 1)
        above, rising = base - old_base, slope - old_slope
        if rising > 0:
            right = min(right, (-above - 1) // rising)
        elif rising < 0:
            left = max(left, above // -rising + 1)
        if left > right or (rising == 0 and above >= 0):
            parts.append(old)
            continue
        if since < left:
            parts.append((since, left - 1, old_base, old_slope))
        parts.append((left, right, base, slope))
        if right < until:
            parts.append((right + 1, until, old_base, old_slope))
    if low <= high:
        parts.append((low, high, base, slope))
    del found[first:]
    for part in parts:
        if found and found[-1][2:] == part[2:] and found[-1][1] + 1 == part[0]:
            found[-1] = found[-1][0], part[1], part[2], part[3]
        else:
            found.append(part)


def charged(pieces: list[Piece], cost: Cost, ticks: int) -> list[Piece]:
    """The pieces with a cost added. Both time and cost are multiplied by `ticks`."""
    _, _, threshold, rate, step, early = cost
    threshold *= ticks
    found = []
    for low, high, base, slope in pieces:
        if low < threshold:
            found.append((low, min(high, threshold - 1), base + early * threshold, slope - early))
        if high >= threshold:
            late = base + step * ticks - rate * threshold
            found.append((max(low, threshold), high, late, slope + rate))
    return found


def least(pieces: list[Piece]) -> tuple[int, int]:
    """The least cost, and the first time that has it."""
    return min(
        (base + slope * high, high) if slope < 0 else (base + slope * low, low)
        for low, high, base, slope in pieces
    )


def clipped(
    pieces: list[Piece], earliest: int, latest: int, most: int | None, rate: int, due: int
) -> list[Piece]:
    """Only the times at which the cost, with `rate` from `due` on, can be `most` or less."""
    found = []
    for low, high, base, slope in pieces:
        if low < earliest:
            low = earliest
        if high > latest:
            high = latest
        if most is not None:
            if slope > 0:
                high = min(high, (most - base) // slope)
            elif slope < 0:
                low = max(low, -((most - base) // -slope))
            elif base > most:
                continue
            if rate and slope + rate > 0:
                last = (most - base + rate * due) // (slope + rate)
                if last < high:
                    high = last
        if low <= high:
            found.append((low, high, base, slope))
    return found


def leave(
    pieces: list[Piece],
    blocks: list[Block],
    duration: int,
    longest: int,
    until: int,
    squeeze: bool,
    penalty: int,
) -> list[Exit]:
    """The cost of ending an operation at each time, from that of starting it."""
    gaps = []
    last = NEVER
    blocks.sort(reverse=True)
    for after, before in blocks:
        if before < until:
            gaps.append((after, last, until))
            last, until = after - 1, before
    gaps.append((-NEVER, last, until))
    found = []
    for opens, closes, end in gaps:
        for low, high, base, slope in pieces:
            if low < opens:
                low = opens
            if high > closes:
                high = closes
            if low > high or low > end:
                continue
            if high > end - duration:
                high = end - duration
                if low > high:
                    if squeeze:
                        cost = base + slope * low + (low - high) * penalty // 2
                        found.append((end, end, cost, 0, low, low, 0))
                    continue
            if slope < 0:
                shifted = base - slope * duration
                found.append((low + duration, high + duration, shifted, slope, low, high, slope))
                if longest > duration and high + duration < end:
                    stop = min(end, high + longest)
                    found.append((high + duration + 1, stop, base + slope * high, 0, low, high, -1))
            elif slope == 0 or low + longest >= end:
                stop = high + longest if high + longest < end else end
                found.append((low + duration, stop, base + slope * low, 0, low, high, slope))
            else:
                if longest > duration:
                    cost = base + slope * low
                    found.append((low + duration, low + longest - 1, cost, 0, low, high, slope))
                stop = min(end, high + longest)
                found.append((low + longest, stop, base - slope * longest, slope, low, high, slope))
    return found
