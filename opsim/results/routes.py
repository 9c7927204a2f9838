"""The routes that a train graph can be drawn along: each line, and each way across several."""

from collections import Counter
from collections.abc import Iterable, Sequence
from itertools import groupby
from typing import NamedTuple

from opsim.analysis.trajectory import Point
from opsim.network.model import Network

MOST_ACROSS = 300
"""How many routes over several lines are offered, the busiest first."""

SHORT = 600.0
"""A train that covers less of a line than this is only passing through a junction on it."""


class Route(NamedTuple):
    name: str
    parts: list[tuple[str, float, float]]
    """Each line, from one position to another."""


def routes(network: Network, runs: Iterable[tuple[str, str, Sequence[Point]]]) -> list[Route]:
    """From each train's origin, destination and points. The first has the most traffic."""
    traffic: Counter[tuple[str, ...]] = Counter()
    found: dict[tuple[str, ...], Route] = {}
    for origin, destination, points in runs:
        parts = _parts(points)
        for name, start, end in parts:
            traffic[name,] += round(abs(end - start))
        names = tuple(name for name, _, _ in parts)
        if 1 < len(names) == len(set(names)):
            key = min((origin, *names, destination), (destination, *names[::-1], origin))
            found.setdefault(key, Route(f"{origin} – {destination}", parts))
            traffic[key] += round(sum(abs(end - start) for _, start, end in parts))
    kept = sorted(found, key=lambda key: (-traffic[key], key))[:MOST_ACROSS]
    chosen = {key: found[key] for key in kept}
    for name, line in network.lines.items():
        if (name,) in traffic or not traffic:
            first, last = line.stations[0], line.stations[-1]
            parts = [(name, first.position, last.position)]
            chosen[name,] = Route(f"Line {name}: {first.name} – {last.name}", parts)
    return [chosen[key] for key in sorted(chosen, key=lambda key: (-traffic[key], key))]


def _parts(points: Sequence[Point]) -> list[tuple[str, float, float]]:
    """Each line that a train runs along, from station to station, as far out as it goes."""
    parts = []
    for line, group in groupby(points, key=lambda point: point.line):
        first, *others = (point.position for point in group)
        furthest = max(others, key=lambda x: abs(x - first), default=first)
        stations = [station.position for station in line.stations]
        start, end = (min(stations, key=lambda at: abs(at - x)) for x in (first, furthest))
        if start != end and abs(furthest - first) > min(SHORT, abs(end - start) / 2):
            parts.append((line.name, start, end))
    return parts
