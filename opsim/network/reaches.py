"""The lengths of line for which a map gives one figure."""

from collections.abc import Iterator, Mapping
from itertools import pairwise
from typing import NamedTuple

from opsim.network.geography import Shape
from opsim.network.model import Network

STATION_AREA = 1000.0
"""Track that joins or ends within this many metres of a station is a part of that station."""


class Reach(NamedTuple):
    """A line from one station or junction to the next. An end that is no station has no name."""

    line: str
    start: float
    end: float
    origin: str
    destination: str

    @property
    def middle(self) -> float:
        return (self.start + self.end) / 2


def reaches_of(network: Network, shapes: Mapping[str, Shape]) -> list[Reach]:
    """Line by line, in rising km. A line of a layout may name a station that its track does not
    come to, so a length with no track is left out."""
    junctions: dict[str, set[float]] = {}
    tracks: dict[str, set[tuple[float, float]]] = {}
    for block in network.blocks.values():
        onward = ((block.spans[-1], each.spans[0]) for each in network.ahead(block))
        for a, b in (*pairwise(block.spans), *onward):
            if a.line is not b.line:
                junctions.setdefault(a.line.name, set()).add(a.end)
                junctions.setdefault(b.line.name, set()).add(b.start)
        for span in block.spans:
            ends = min(span.start, span.end), max(span.start, span.end)
            tracks.setdefault(span.line.name, set()).add(ends)
    return [
        reach
        for line, shape in shapes.items()
        for reach in _cut(line, shape, junctions.get(line, set()))
        if any(low <= reach.middle <= high for low, high in tracks.get(line, ()))
    ]


def _cut(line: str, shape: Shape, junctions: set[float]) -> Iterator[Reach]:
    names = {at: name for name, at in shape.stations.items() if shape.start <= at <= shape.end}
    cuts = set(names)
    ends = {shape.start, shape.end}
    cuts |= {end for end in ends if all(abs(end - cut) > STATION_AREA for cut in names)}
    cuts = cuts if len(cuts) > 1 else ends
    for low, high in pairwise(sorted(cuts)):
        # Trains are counted at the middle, which a junction must therefore never pass.
        area = min(STATION_AREA, (high - low) / 3)
        for at in sorted(junctions):
            if low + area < at < high - area:
                cuts.add(low := at)
    for a, b in pairwise(sorted(cuts)):
        yield Reach(line, a, b, names.get(a, ""), names.get(b, ""))
