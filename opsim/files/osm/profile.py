"""The tables of a line: its limits, gradients, curves, tunnels, power and geometry."""

from collections.abc import Iterator, Sequence
from functools import partial
from itertools import groupby, pairwise
from math import floor, log10
from statistics import fmean

import numpy as np

from opsim.errors import Fault
from opsim.files.dumping import Keys
from opsim.files.gtfs.model import Spot
from opsim.files.importing.writing import changes
from opsim.files.osm.graph import Graph, Run
from opsim.files.osm.lines import Line
from opsim.files.osm.plane import flat
from opsim.files.osm.power import Range, joined
from opsim.files.osm.speeds import Speeds
from opsim.files.osm.tags import in_tunnel, incline
from opsim.files.sources import Source
from opsim.files.tables import read_table
from opsim.files.text import raise_faults
from opsim.files.values import parse_between
from opsim.units import KM

TUNNEL_FACTOR = 1.7
WIDEST_CURVE = 2000.0
DRAWN_WITHIN = 3.0
HEIGHT_REACH, HEIGHT_STEP = 100.0, 200.0
"""Heights count within the first distance of a line, and are averaged over the second."""

Heights = list[tuple[Spot, float]]

_HEIGHT_COLUMNS = {"lat": (-90, 90), "lon": (-180, 180), "height_m": (-500, 9000)}


def km(position: float) -> float:
    return round(position / KM, 4) + 0.0


def read_heights(path: Source) -> Heights:
    faults: list[Fault] = []
    table = read_table(path, _HEIGHT_COLUMNS, _HEIGHT_COLUMNS, faults, "heights")
    raise_faults(faults)
    columns = []
    for name, (low, high) in _HEIGHT_COLUMNS.items():
        blanks = (row for row, cell in enumerate(table.columns[name]) if not cell)
        faults += (Fault(table.place_of(row), f"{name} is missing") for row in blanks)
        marks = table.decimal_mark if name == "height_m" else ".,"
        columns.append(
            [v or 0.0 for v in table.values(name, partial(parse_between, low, high, marks), faults)]
        )
    raise_faults(faults)
    return [(Spot(lat, lon), height) for lat, lon, height in zip(*columns, strict=True)]


class Profile:
    def __init__(self, graph: Graph, line: Line, speeds: Speeds, heights: Heights) -> None:
        self._graph, self._line = graph, line
        self._parts = sorted(line.parts(run.track for run in line.spine), key=lambda part: part[0])
        found = [
            (
                *sorted(
                    round(line.position(track, run.gone(at))) for at in (limit.start, limit.end)
                ),
                limit.kmh,
                sign,
            )
            for track in line.tracks
            for sign in (1, -1)
            for run in [Run(track, sign * line.sign(track))]
            for limit in speeds.limits.get(run, ())
        ]
        self._cuts = np.array(sorted({at for each in found for at in each[:2]}))
        tops = {sign: np.zeros(len(self._cuts) - 1) for sign in (1, -1)}
        for low, high, kmh, sign in found:
            cells = tops[int(sign)][slice(*self._cuts.searchsorted([low, high]))]
            np.maximum(cells, kmh, out=cells)
        either = np.maximum(tops[1], tops[-1])
        either[either == 0] = either.max()
        self._tops = {sign: np.where(top, top, either) for sign, top in tops.items()}
        """From each cut on, the limit of the fastest track in each direction."""
        self.levels = self._levels(heights)
        self._slopes = self._gradients()
        self.graded = sum(high - low for low, high, _ in self._slopes)
        """The length whose gradient is known."""

    def highest(self, start: float, end: float) -> float:
        """The line's highest limit for a train from one position to another."""
        tops, (low, high) = self._tops[1 if end > start else -1], sorted((round(start), round(end)))
        first = min(max(int(self._cuts.searchsorted(low, "right")) - 1, 0), len(tops) - 1)
        return float(tops[first : max(first + 1, int(self._cuts.searchsorted(high)))].max())

    def tables(self) -> Keys:
        line, spots = self._line, self._graph.extract.spots
        tunnels = joined((low, high) for low, high, tags, _ in self._parts if in_tunnel(tags))
        steps = {round(high): 0.0 for _, high, _ in self._slopes}
        steps |= {round(low): slope for low, _, slope in self._slopes}
        slopes = changes(sorted(({-1: 0.0} | steps).items())) if any(steps.values()) else []
        drawn = {
            km(line.axis.along[i]): spots[line.nodes[i]] for i in line.axis.outline(DRAWN_WITHIN)
        }
        tables = {
            "speed_limits": list(self._limits()),
            "gradients": [{"km": km(at), "permille": slope} for at, slope in slopes],
            "curves": list(self._curves()),
            "tunnels": [_row(each) | {"factor": TUNNEL_FACTOR} for each in tunnels],
            "no_power": [_row(each) for each in self.unwired()],
            "geometry": [{"km": at} | degrees(spot) for at, spot in drawn.items()],
        }
        gauge = {"gauge_mm": line.gauge} if line.gauge not in (0, 1435) else {}
        return gauge | {key: rows for key, rows in tables.items() if rows}

    def unwired(self) -> list[Range]:
        """Where the line's tracks are mapped as not electrified."""
        return self._line.supply.gaps()

    def _limits(self) -> Iterator[Keys]:
        rows = zip(
            self._cuts.tolist(), self._tops[1].tolist(), self._tops[-1].tolist(), strict=False
        )
        for (up, down), same in groupby(rows, key=lambda row: row[1:]):
            at = km(next(same)[0])
            if up == down:
                yield {"km": at, "kmh": up}
            else:
                yield {"km": at, "kmh": up, "direction": "increasing"}
                yield {"km": at, "kmh": down, "direction": "decreasing"}

    def _curves(self) -> Iterator[Keys]:
        line, chord = self._line, self._line.kind.chord
        cells = [
            (at, line.axis.radius(at + chord / 2, chord)) for at in range(0, line.length, chord)
        ]
        for curved, same in groupby(cells, key=lambda cell: cell[1] < WIDEST_CURVE):
            if curved:
                starts, radii = zip(*same, strict=True)
                radius = max(10, 1 / fmean(1 / each for each in radii))
                rounded = round(radius, 1 - floor(log10(radius)))
                yield _row((starts[0], min(starts[-1] + chord, line.length))) | {
                    "radius_m": rounded
                }

    def _gradients(self) -> list[tuple[float, float, float]]:
        """From `incline` where a way has it, and elsewhere from the heights."""
        between = [
            (a, b, (high - low) / (b - a) * 1000) for (a, low), (b, high) in pairwise(self.levels)
        ]
        tagged = [
            (low, high, slope * sign)
            for low, high, tags, sign in self._parts
            if (slope := incline(tags)) is not None
        ]
        steps: dict[float, float] = {}
        cuts = sorted({round(at) for each in between + tagged for at in each[:2]})
        for low, high, slope in between + tagged:
            first, last = np.searchsorted(cuts, [round(low), round(high)])
            steps |= dict.fromkeys(cuts[first:last], round(min(max(slope, -500), 500), 1) + 0.0)
        return [(low, high, steps[low]) for low, high in pairwise(cuts) if low in steps]

    def _levels(self, heights: Heights) -> list[tuple[float, float]]:
        """Positions on the line with their heights, no nearer together than half a step."""
        centre, axis = self._graph.junctions.centre, self._line.axis
        feet = ((axis.foot(flat(spot, centre)), height) for spot, height in heights)
        groups: list[list[tuple[float, float]]] = []
        for level in sorted((f.position, h) for f, h in feet if f.distance <= HEIGHT_REACH):
            if not groups or level[0] - groups[-1][0][0] >= HEIGHT_STEP:
                groups.append([])
            groups[-1].append(level)
        return [(fmean(at for at, _ in each), fmean(h for _, h in each)) for each in groups]


def degrees(spot: Spot) -> Keys:
    return {"lat": round(spot.lat, 6), "lon": round(spot.lon, 6)}


def _row(stretch: Sequence[float]) -> Keys:
    return {"km": km(stretch[0]), "to_km": km(stretch[1])}
