"""The points at each end of a station, and each move over them."""

import re
from collections.abc import Iterator
from itertools import groupby
from math import inf

from networkx.utils import UnionFind

from opsim.analysis.blocking import blocking_times
from opsim.analysis.occupancy.passages import Passage, Place, Shape
from opsim.analysis.planned import PlannedDay
from opsim.network.model import Network

_STATION_END = re.compile(r"(.* (?:rising|falling)) (?:points|crossing|junction) ")


def throats(day: PlannedDay) -> list[Place]:
    """With the tracks that the trains get. Those that cannot finish are left out."""
    throat_of = points(day.network)
    places: dict[str, Place] = {}
    shapes: dict[object, Shape] = {}
    for train, history in day.histories.items():
        moves = [hold for hold in day.holds[train] if hold.section in throat_of]
        if not moves or history.left is None:
            continue
        entered = {each.step: each.entered for each in blocking_times(day.network, history)}
        for (step, name), held in groupby(moves, lambda hold: (hold.step, throat_of[hold.section])):
            shape = Shape.of(held, entered[step])
            key = tuple(
                (h.section, h.block, round(h.start, 6), round(h.end, 6)) for h in shape.holds
            )
            move = Passage(train, entered[step], shapes.setdefault(key, shape))
            places.setdefault(name, Place(name, "throat")).passages.append(move)
    for place in places.values():
        place.passages.sort(key=lambda each: (round(each.time, 6), each.train))
    return list(places.values())


def points(network: Network) -> dict[int, str]:
    """The name of the throat that each section of points is in."""
    groups: UnionFind[int] = UnionFind()
    for sections in _moves(network):
        groups.union(*sections)
    found: dict[int, str] = {}
    for group in groups.to_sets():
        names = sorted(network.sections[section] for section in group)
        end = _STATION_END.match(names[0])
        name = f"{end[1]} throat" if end else names[0]
        found |= dict.fromkeys(group, name)
    return found


def _moves(network: Network) -> Iterator[tuple[int, ...]]:
    """A route that begins on a station track, or only leads to buffers, goes over no points."""
    tracks = {each.section for each in network.layout.platforms}
    for block in network.blocks.values():
        to_buffers = len(block.spans) == 1 and not network.ahead(block)
        on_a_track = block.room < inf and tracks.issuperset(block.spans[0].sections)
        if block.route and not (to_buffers or on_a_track):
            yield block.spans[0].sections
