"""The way that each trip took, from its trajectory and the geometry of the lines."""

from bisect import bisect_right
from collections.abc import Iterator, Mapping, Sequence
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple

from opsim.files.saved_run.reader import SavedRow, saved_rows
from opsim.network.description import Location
from opsim.network.geography import Shape, distance, near
from opsim.units import KM

_LEAST_STEP = 0.5
"""In metres. A point that is nearer to the one before it is left out."""


class _Part(NamedTuple):
    """A length of one line, in the direction of travel."""

    line: str
    start: float
    end: float


class _Seam(NamedTuple):
    """Where a head goes from one line to another."""

    time: float
    leaves_at: float
    line: str
    enters_at: float


_Way = tuple[tuple[_Part, ...], ...]
"""The parts from each stop to the next."""


class Course(NamedTuple):
    name: str
    points: list[tuple[Location, float]]
    """Each with its distance from the first."""
    stops: list[float]
    """The distance of each stop."""


def courses(
    run: Path, trips: Mapping[str, Sequence[SavedRow]], shapes: Mapping[str, Shape]
) -> dict[str, Course]:
    """Of each trip that runs on a line with a geometry. Trips that go one way share theirs."""
    file = run / "trajectories.csv"
    if not (any(shape.surveyed for shape in shapes.values()) and file.is_file()):
        return {}
    seams = _seams(file, shapes)
    known: dict[_Way, Course | None] = {}
    found = {}
    for name, calls in trips.items():
        if own := seams.get(name):
            way = tuple(tuple(_parts(a, b, own)) for a, b in pairwise(calls))
            if way not in known:
                known[way] = _course(f"P{len(known) + 1}", way, shapes)
            if course := known[way]:
                found[name] = course
    return found


def _seams(file: Path, shapes: Mapping[str, Shape]) -> dict[str, list[_Seam]]:
    """Each train's first is where it enters the network."""
    needed = "train", "time_s", "line", "km"
    rows = saved_rows(file, needed)
    columns = list(map(next(rows).index, needed))
    seams: dict[str, list[_Seam]] = {}
    before = 0.0
    for row in rows:
        train, time, line, km = (row[i] for i in columns)
        own = seams.setdefault(train, [])
        if not own or own[-1].line != line:
            ends = before * KM, km * KM
            if own and own[-1].line in shapes and line in shapes:
                ends = _at_the_junction(shapes[own[-1].line], shapes[line], *ends)
            own.append(_Seam(time or 0.0, ends[0], line, ends[1]))
        before = km
    return seams


def _at_the_junction(old: Shape, new: Shape, leaves: float, enters: float) -> tuple[float, float]:
    """A junction's tracks lie along one of its lines, so a train changes line at their end, where
    the two lines have already parted. On a map it does so at the station."""
    shared = [(old.stations[name], at) for name, at in new.stations.items() if name in old.stations]
    alike = [(a, b) for a, b in shared if abs(abs(leaves - a) - abs(enters - b)) < _LEAST_STEP]
    alike.sort(key=lambda pair: abs(leaves - pair[0]))
    return min(
        [(leaves, enters), *alike[:1]],
        key=lambda pair: round(distance(old.at(pair[0]), new.at(pair[1]))),
    )


def _parts(start: SavedRow, end: SavedRow, seams: Sequence[_Seam]) -> Iterator[_Part]:
    """A head stands beyond the middle of its train, and so may be on another line than its stop."""
    first, last = (
        max(1, bisect_right(seams, time or 0.0, key=lambda seam: seam.time))
        for time in (start["departure_s"], end["arrival_s"])
    )
    met = list(seams[first - 1 : last])
    lines = [each.line for each in met]
    if end["line"] in lines:
        del met[len(lines) - lines[::-1].index(end["line"]) :]
    if start["line"] in lines[: len(met)]:
        del met[: lines.index(start["line"])]
    entries = [each.enters_at for each in met]
    exits = [*(each.leaves_at for each in met[1:]), end["km"] * KM]
    if met[0].line == start["line"]:
        entries[0] = start["km"] * KM
    else:
        yield _Part(start["line"], start["km"] * KM, start["km"] * KM)
    if met[-1].line != end["line"]:
        # The stop is on a line that the head never reached, so this one runs on to the next seam.
        exits[-1] = seams[last].leaves_at if last < len(seams) else entries[-1]
    yield from map(_Part, (each.line for each in met), entries, exits)
    yield _Part(end["line"], end["km"] * KM, end["km"] * KM)


def _course(name: str, way: _Way, shapes: Mapping[str, Shape]) -> Course | None:
    if not any(shapes[p.line].surveyed for leg in way for p in leg if p.line in shapes):
        return None
    points: list[tuple[Location, float]] = []
    stops = [0.0]
    for leg in way:
        for line, start, end in leg:
            for _, lat, lon in shapes[line].between(start, end) if line in shapes else ():
                here = Location(lat, near(lon, 0.0))
                if not points:
                    points.append((here, 0.0))
                elif (step := distance(points[-1][0], here)) >= _LEAST_STEP:
                    points.append((here, points[-1][1] + step))
        stops.append(points[-1][1] if points else 0.0)
    # Two stops at one distance mean that a part of the way is not on the map.
    return Course(name, points, stops) if all(a < b for a, b in pairwise(stops)) else None
