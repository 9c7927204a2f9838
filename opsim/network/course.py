"""A row of blocks laid along one axis, and the track that a train finds on it."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property
from itertools import pairwise
from math import inf
from typing import Literal, NamedTuple

from opsim.dynamics.motion import Shortfall
from opsim.dynamics.stock import Stock
from opsim.dynamics.track import Steps, Track
from opsim.network.description import Line
from opsim.network.model import Block, Span
from opsim.network.places import Extent
from opsim.network.profile import general_limits, line_track, stretches
from opsim.units import KM, KN, PERMILLE

_Way = tuple[Line, int]


def snap(x: float) -> float:
    """Round off the error of adding lengths, so that one place reached in two ways is equal."""
    # To the micrometre. So large a float has no fraction, and adding it is quicker than `round`.
    return (x * 1e6 + 1.5 * 2**52 - 1.5 * 2**52) / 1e6


class Laid(NamedTuple):
    """A span from `start` to `end` of a course, within its block number `block`."""

    start: float
    end: float
    span: Span
    block: int


class Zone(NamedTuple):
    """For now, on a part of a line, one of a track's tables is at most `value`."""

    extent: Extent
    table: Literal["limits", "supply", "rail"]
    value: float


class Course:
    """x runs along the blocks, and is zero `origin` metres into the first."""

    def __init__(self, blocks: Sequence[Block], origin: float) -> None:
        self.blocks = tuple(blocks)
        self.spans: list[Laid] = []
        self.signals: list[float] = []
        """Where each block begins."""
        x = snap(-origin)
        for index, block in enumerate(blocks):
            self.signals.append(x)
            for span in block.spans:
                laid = x, (x := snap(x + span.length)), span, index
                self.spans.append(tuple.__new__(Laid, laid))  # at C speed
        self.end = x
        self._ends = [laid.end for laid in self.spans]

    @cached_property
    def seams(self) -> list[float]:
        """Where the course goes from one line to another."""
        return [
            after.start
            for before, after in pairwise(self.spans)
            if (before.span.line, before.span.end) != (after.span.line, after.span.start)
        ]

    def span_at(self, x: float, leaving: bool = False) -> Laid:
        """The span under x. Where two meet, the one before, or with `leaving` the one after."""
        find = bisect_right if leaving else bisect_left
        return self.spans[min(find(self._ends, x), len(self.spans) - 1)]

    def locate(self, x: float, leaving: bool = False) -> tuple[Line, float]:
        """The line under x, and the position on it."""
        start, _, span, _ = self.span_at(x, leaving)
        return span.line, span.start + span.direction * (x - start)

    def stretches(self, extent: Extent) -> Iterator[tuple[float, float]]:
        """Each part of the course that lies within an extent."""
        line, low, high, _, _ = extent
        for start, end, span, _ in self.spans:
            if span.line is line and extent.touches(span):
                a, b = sorted(start + (at - span.start) * span.direction for at in (low, high))
                if (a := snap(max(a, start))) < (b := snap(min(b, end))):
                    yield a, b

    def places(self, line: Line, position: float, direction: int) -> Iterator[float]:
        """Each x at which the course passes a position of a line in this direction."""
        for start, _, span, _ in self.spans:
            along = (position - span.start) * direction
            if span.line is line and span.direction == direction and 0 <= along < span.length:
                yield snap(start + along)

    @cached_property
    def balises(self) -> list[tuple[float, float]]:
        """The x of each added balise, and of the limit that it announces, or infinity."""
        found = []
        for start, _, span, _ in self.spans:
            for balise in span.line.balises:
                along = (balise.position - span.start) * span.direction
                if balise.direction == span.direction and 0 <= along < span.length:
                    ahead = inf if balise.limit is None else abs(balise.limit - balise.position)
                    found.append((snap(start + along), snap(start + along + ahead)))
        return sorted(found)

    def track(self, stock: Stock, zones: Iterable[Zone] = ()) -> Track:
        """The track for one train, with the speeds over its points and any temporary zones.

        Its limits depend on the train's direction, its category and how it takes curves.
        """
        ways = {(span.line, span.direction) for _, _, span, _ in self.spans}
        kind = stock.category, stock.uncompensated, stock.off_wire is not None
        tracks = {way: line_track(*way, *kind) for way in ways}
        tables = {name: self._along(tracks, name) for name in Track.__slots__}
        points = [
            (start, end, span.limit) for start, end, span, _ in self.spans if span.limit < inf
        ]
        lower: list[tuple[str, list[tuple[float, float, float]]]] = [("limits", points)]
        for extent, table, value in zones:
            lower.append((table, [(a, b, value) for a, b in self.stretches(extent)]))
        for name, parts in lower:
            if parts:
                tables[name] = tables[name].combine(stretches(parts, inf), min)
        return Track(**tables)

    def line_speed(self, x: float) -> float:
        """The limit for trains of no special category on arriving at x."""
        start, _, span, _ = self.span_at(x)
        limits = general_limits(span.line, span.direction)
        position = snap(span.start + span.direction * (x - start))
        return limits.before(position) if span.direction > 0 else limits.at(position)

    def place(self, x: float) -> str:
        line, position = self.locate(x)
        return f"km {position / KM:.3f} (line {line.name})"

    def explain(self, shortfall: Shortfall) -> str:
        """Why a train cannot go on, with the place and the figures."""
        line, position = self.locate(shortfall.x)
        place = f"km {position / KM:.3f}"
        slope = f"{round(abs(shortfall.gradient) / PERMILLE, 1):g} ‰"
        forces = f"needs {shortfall.needed / KN:.1f} kN, has {shortfall.available / KN:.1f}"
        cause = {
            "effort": f"stalled at {place} on {slope}: {forces}",
            "supply": f"stranded at {place} in a section with no power",
            "brakes": f"stopped at {place}: its brakes cannot hold the descent of {slope} ahead:"
            f" {forces}",
        }
        return f"{cause[shortfall.lack]} (line {line.name})"

    def _along(self, tracks: dict[_Way, Track], name: str) -> Steps:
        tables: dict[_Way, Steps] = {way: getattr(track, name) for way, track in tracks.items()}
        first, *others = tables.values()
        signed = name == "gradient"
        constant = len(first.values) == 1 and not (signed and first.values[0])
        if constant and all(other.values == first.values for other in others):
            return first
        points = []
        for start, _, span, _ in self.spans:
            low, high = sorted((span.start, span.end))
            direction = span.direction
            for at, to, value in tables[span.line, direction].pieces(low, high)[::direction]:
                x = start + (at - low if direction > 0 else high - to)
                points.append((snap(x), value * direction + 0.0 if signed else value))
        return Steps(points)
