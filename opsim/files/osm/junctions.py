"""Which way a train can go at each node: points, crossings and slips, from tags and angles."""

from collections import Counter
from itertools import combinations, pairwise

from opsim.files.osm.extract import Extract, Way
from opsim.files.osm.plane import flat, turn
from opsim.files.osm.tags import Tags, share_a_gauge

SHARPEST = 45.0
"""The most that a train turns at a junction, in degrees."""
SHARPEST_BEND = 90.0
FLATTEST_DIAMOND = 10.0
"""An untagged crossing that is flatter than this is taken for a double slip."""
SIGHT = 8.0
"""The length of track from which a heading is taken."""


class Junctions:
    def __init__(self, extract: Extract) -> None:
        self.extract = extract
        self.centre = extract.spots[extract.ways[len(extract.ways) // 2].nodes[0]]
        self.legs: dict[int, dict[int, tuple[Way, int]]] = {}
        """The neighbours of each node, with the way to each, and whether that runs so (1)."""
        for way in extract.ways:
            for a, b in pairwise(way.nodes):
                self.legs.setdefault(a, {}).setdefault(b, (way, 1))
                self.legs.setdefault(b, {}).setdefault(a, (way, -1))
        self.places = {node: flat(extract.spots[node], self.centre) for node in self.legs}
        self.turns: dict[tuple[int, int, int], float] = {}
        """The angle of each move that can be made, by its three nodes."""
        self.kinds: dict[int, str] = {}
        for node in self.legs:
            self._connect(node, extract.tags.get(node, {}))

    def _heading(self, node: int, towards: int) -> complex:
        before, start = node, self.places[node]
        while abs(self.places[towards] - start) < SIGHT and len(self.legs[towards]) == 2:
            if (after := next(each for each in self.legs[towards] if each != before)) == node:
                break
            before, towards = towards, after
        return self.places[towards] - start

    def _connect(self, node: int, tags: Tags) -> None:
        legs = self.legs[node]
        if tags.get("railway") == "buffer_stop" and len(legs) < 3:
            return
        out = {other: self._heading(node, other) for other in legs}
        angles = {
            (a, b): turn(-out[a], out[b])
            for a, b in combinations(legs, 2)
            if share_a_gauge(legs[a][0].tags, legs[b][0].tags)
        }
        most = SHARPEST if len(legs) > 2 else SHARPEST_BEND
        moves = sorted((m for m in angles if abs(angles[m]) <= most), key=lambda m: abs(angles[m]))
        if len(legs) > 2:
            moves, self.kinds[node] = _allowed(moves, angles, tags)
        for a, b in moves:
            self.turns[a, node, b], self.turns[b, node, a] = angles[a, b], -angles[a, b]


def _allowed(
    moves: list[tuple[int, int]], angles: dict[tuple[int, int], float], tags: Tags
) -> tuple[list[tuple[int, int]], str]:
    """Of the moves that the angles allow, straightest first, those that the junction has."""
    uses = Counter(leg for move in moves for leg in move)
    crossing = tags.get("railway") == "railway_crossing"
    if len(moves) != 4 or set(uses.values()) != {2}:
        parts = max(uses.values(), default=0) > 1
        return moves, "points" if parts else "crossing"
    # Two tracks that cross. Of the two ways to pair their legs, the straighter is theirs.
    pairings = [pair for pair in combinations(moves, 2) if not set(pair[0]) & set(pair[1])]
    straight, curved = sorted(pairings, key=lambda pair: sum(abs(angles[m]) for m in pair))
    kind = tags.get("railway:switch", "")
    if kind == "single_slip":
        return [*straight, curved[0]], "single slip"
    flat_enough = max(abs(angles[move]) for move in curved) < FLATTEST_DIAMOND
    if kind == "double_slip" or tags.get("railway") == "switch" or (flat_enough and not crossing):
        return moves, "double slip"
    return list(straight), "crossing"
