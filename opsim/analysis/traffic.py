"""A run's figures along the track: how many trains, how late, and how busy."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Iterator, Sequence
from itertools import pairwise
from math import inf, sqrt
from typing import NamedTuple

from opsim.analysis.delays import Delays
from opsim.analysis.trajectory import Point
from opsim.network.model import Network
from opsim.network.reaches import Reach
from opsim.simulation.history import History
from opsim.units import HOUR


class Traffic(NamedTuple):
    """On one reach, in both directions."""

    trains: int
    """How many times a train passed its middle."""
    mean_delay_s: float | None
    max_delay_s: float | None
    """Of those trains, each at the next station of its timetable."""
    occupancy_percent: float
    """The share of its busiest clock hour for which its busiest section was locked."""


def traffic_on(
    reaches: Sequence[Reach],
    network: Network,
    runs: Sequence[tuple[History, Sequence[Point]]],
    delays: Delays,
) -> list[Traffic]:
    """From each train's history and trace. The reaches of each line are in rising km."""
    on: dict[str, list[int]] = {}
    for number, reach in enumerate(reaches):
        on.setdefault(reach.line, []).append(number)
    middles = {line: [reaches[i].middle for i in numbers] for line, numbers in on.items()}
    late: list[list[float | None]] = [[] for _ in reaches]
    for history, points in runs:
        arrivals = [(t, row) for row, t in enumerate(history.arrivals) if row and t is not None]
        for line, index, time in _passings(points, middles):
            ahead = arrivals[bisect_left(arrivals, (time - 1e-3, 0)) :][:1]
            late[on[line][index]].append(delays.at(history, ahead[0][1]) if ahead else None)
    locked = _locked(network, [history for history, _ in runs])
    found = []
    for passed, sections in zip(late, _sections(network, reaches, on), strict=True):
        known = [each for each in passed if each is not None]
        mean = round(sum(known) / len(known), 1) if known else None
        most = round(max(known), 1) if known else None
        busiest = max((locked.get(each, 0.0) for each in sections), default=0.0)
        found.append(Traffic(len(passed), mean, most, round(100 * busiest / HOUR, 1)))
    return found


def _passings(
    points: Sequence[Point], middles: dict[str, list[float]]
) -> Iterator[tuple[str, int, float]]:
    """Each time that a head passes one of these positions: its line, its index and the time."""
    for a, b in pairwise(points):
        if a.line is b.line and a.speed + b.speed > 0 and (places := middles.get(a.line.name)):
            for i in range(*sorted(bisect_right(places, each.position) for each in (a, b))):
                share = (places[i] - a.position) / (b.position - a.position)
                speed = sqrt(max(0.0, a.speed**2 + share * (b.speed**2 - a.speed**2)))
                part = share and share * (a.speed + b.speed) / (a.speed + speed)
                yield a.line.name, i, a.time + part * (b.time - a.time)


def _sections(
    network: Network, reaches: Sequence[Reach], on: dict[str, list[int]]
) -> list[set[int]]:
    """Those of each reach. A station's track, where stock may stand for hours, is left out."""
    berths = (each for found in network.berths_in.values() for each in found)
    standing = {each.platform.section for each in berths if each.block.room < inf}
    ends = {line: [reaches[i].end for i in numbers] for line, numbers in on.items()}
    found: list[set[int]] = [set() for _ in reaches]
    for span in (span for block in network.blocks.values() for span in block.spans):
        low, high = sorted((span.start, span.end))
        limits = ends.get(span.line.name, [])
        for number in on.get(span.line.name, [])[
            bisect_right(limits, low) : bisect_left(limits, high) + 1
        ]:
            reach = reaches[number]
            if reach.start < high:
                across = low <= reach.middle <= high
                found[number].update(s for s in span.sections if across or s not in standing)
    return found


def _locked(network: Network, histories: Sequence[History]) -> dict[int, float]:
    """The most seconds of any clock hour for which each section was kept for a train."""
    release = network.rules.release
    times = (
        t
        for history in histories
        for each in history.lockings
        for t in (each.claimed, each.released)
    )
    last = max((time for time in times if time is not None), default=0.0)
    spells: dict[int, list[tuple[float, float]]] = {}
    for history in histories:
        for each in history.lockings:
            # A train that never leaves keeps its track until the day's last move.
            end = last if each.released is None else each.released
            spells.setdefault(each.section, []).append((each.claimed, end + release))
    return {section: _busiest_hour(sorted(found)) for section, found in spells.items()}


def _busiest_hour(spells: Iterable[tuple[float, float]]) -> float:
    hours: dict[float, float] = {}
    counted = -inf
    for start, end in spells:
        counted = max(counted, start)
        while counted < end:
            hour = counted // HOUR
            until = min(end, (hour + 1) * HOUR)
            hours[hour] = hours.get(hour, 0.0) + until - counted
            counted = until
    return max(hours.values(), default=0.0)
