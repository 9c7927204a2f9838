"""What lies at a place that an incident names."""

from functools import lru_cache
from math import inf
from typing import NamedTuple

from opsim.network.description import INCREASING, Line
from opsim.network.model import Berth, Block, Network, Platform, Span
from opsim.network.profile import general_limits
from opsim.network.tracks import running_tracks


class Extent(NamedTuple):
    """The part of a line between two positions."""

    line: Line
    low: float
    high: float
    direction: int | None = None
    """Only for trains that travel this way."""
    sections: frozenset[int] | None = None
    """Only for trains that take one of these."""

    def touches(self, span: Span) -> bool:
        return (
            span.line is self.line
            and max(span.start, span.end) > self.low
            and min(span.start, span.end) < self.high
            and self.direction in (None, span.direction)
            and (self.sections is None or not self.sections.isdisjoint(span.sections))
        )


def track_sections(network: Network, line: Line, track: int | None) -> frozenset[int] | None:
    """Those of one running track, or None for every track."""
    return None if track is None else running_tracks(network, line)[track].sections


def closed_sections(
    network: Network,
    line: Line,
    low: float,
    high: float,
    direction: int | None,
    track: int | None = None,
) -> frozenset[int]:
    """Those between two positions, of one running track if that is given. With only a direction,
    those where trains normally run that way."""
    own = track_sections(network, line, track)
    extent = Extent(line, low, high, None if own else direction, own)
    found = frozenset(
        section
        for block in network.blocks.values()
        if not (extent.direction and block.contrary)
        for span in block.spans
        if extent.touches(span)
        for section in span.sections
    )
    return found & own if own else found


def closed_blocks(network: Network, sections: frozenset[int]) -> frozenset[Block]:
    return frozenset(
        block
        for block in (*network.blocks.values(), *network.mirrors)
        if any(not sections.isdisjoint(span.sections) for span in block.spans)
    )


def nearest_signal(network: Network, line: Line, position: float, direction: int) -> list[Block]:
    """A block from each signal at the nearest place that has any: there is one on each track."""
    found = [
        (abs(block.spans[0].start - position), block.spans[0].start, block)
        for block in (blocks[0] for blocks in network.leaving.values())
        if block.line is line and block.spans[0].direction == direction and network.behind(block)
    ]
    nearest = min((each[:2] for each in found), default=None)
    return [block for *where, block in found if tuple(where) == nearest]


def _ways_in(network: Network, station: str) -> list[Berth]:
    return network.tracks_at(station) + network.ways_back.get(station, [])


def routes_onto(network: Network, station: str, track: str) -> frozenset[Block]:
    """The blocks that lead onto one track of a station."""
    return frozenset(berth.block for berth in _ways_in(network, station) if berth.track == track)


def diverging_routes(network: Network, station: str) -> frozenset[Block]:
    """The routes into and out of a station that do not go straight over its points."""
    into = {berth.block for berth in _ways_in(network, station) if berth.block.room < inf}
    out = {block for each in into for block in network.ahead(each)}
    return frozenset(block for block in into | out if block.route and block.spans[0].limit < inf)


def starts_lower_limit(line: Line, position: float, direction: int) -> bool:
    limits = general_limits(line, direction)
    below, above = limits.before(position), limits.at(position)
    return above < below if direction == INCREASING else below < above


@lru_cache(maxsize=16_384)
def station_tracks(network: Network, station: str) -> list[Platform]:
    """One platform for each track of a station, in the order in which the network gives them."""
    platforms = sorted(
        (each.platform for each in network.tracks_at(station)), key=lambda p: p.section
    )
    tracks: dict[str, Platform] = {}
    for platform in platforms:
        tracks.setdefault(platform.track, platform)
    return list(tracks.values())


def platform_of(network: Network, berth: Berth) -> Platform:
    """The one that stands for its track. Where a section ends just at a station, each direction
    has its platform in another section."""
    return next(
        each for each in station_tracks(network, berth.station) if each.track == berth.track
    )
