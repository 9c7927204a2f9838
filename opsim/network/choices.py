"""The other tracks that a train could take through each station on its path."""

from collections.abc import Iterable, Iterator, Sequence
from functools import lru_cache
from math import inf

from opsim.network.model import Berth, Block, Network
from opsim.network.paths import Path, Visit, lengths

Option = tuple[Block, ...]
"""The block that ends on a station track; if the train turns there, the block that it leaves from;
and the route out, unless its path ends there."""


def choices(
    network: Network, path: Path, visits: Sequence[Visit], length: float
) -> dict[int, list[Option]]:
    """By the number of the block where they part, the options: first the path's own, then the rest
    from best to worst. A stop is only ever moved to a platform that the train fits."""
    called = {
        point.block: number
        for number, point in enumerate(path.arrivals)
        if point.berth is network.berths_in[point.berth.block][-1]
    }
    first, last = path.arrivals[0].block, path.arrivals[-1].block
    fixed = {
        i
        for a, b in zip(path.arrivals, path.departures, strict=True)
        for i in range(a.block + 1, b.block + 1)
    }
    found, sizes = {}, lengths(visits, length)
    for i, block in enumerate(path.blocks[first : last + 1], start=first):
        berths = network.berths_in.get(block, ())
        if i in fixed or not berths or block.room == inf:
            continue
        berth, number, turning = berths[-1], called.get(i), i + 1 in path.turns
        stop, onward, ends = False, False, set[str]()
        if number is not None:
            stop, length, departure = visits[number].stop, sizes[number], path.departures[number]
            ends = _other_ends(path, visits, number)
            if visits[number].change:
                onward = departure.berth is berth
                length = max(length, sizes[number + 1] + 2 * abs(departure.shift))
                if departure.block != i + 1:
                    continue
        size = min(3 if turning else 2, len(path.blocks) - i)
        if i in (first, last) and not (stop and length <= berth.length and (i == 0 or size == 1)):
            continue
        if any(i < turn <= i + size - 1 for turn in path.turns if not (turning and turn == i + 1)):
            continue
        own = path.blocks[i : i + size]
        others = [
            option
            for other in _berths(network, berth, i == 0)
            if not stop or (length <= other.length and _can_call(other))
            if other.track not in ends
            for option in _options(network, other, own, turning, onward)
            if (turning and not onward) or ends or i in (first, last) or not _crosses(option, own)
        ]
        if others:
            found[i] = [own, *sorted(others, key=lambda option: sum(b.penalty for b in option))]
    return found


def _can_call(berth: Berth) -> bool:
    return berth.platform.passengers or bool(berth.platform.stabling)


def _other_ends(path: Path, visits: Sequence[Visit], number: int) -> set[str]:
    """The tracks that a train is shunted from or to, at one of its visits."""
    others = [number - 1] * visits[number].shunted
    others += [number + 1 for each in visits[number + 1 : number + 2] if each.shunted]
    return {path.arrivals[each].berth.track for each in others}


def _crosses(option: Option, own: Option) -> bool:
    """Whether an option gets in the way of the other direction where the path itself does not."""
    return any(
        ours.contrary and not usual.contrary for ours, usual in zip(option, own, strict=True)
    )


def track_of(block: Block) -> int:
    """The section of the station track that a block ends on."""
    return block.spans[-1].sections[0]


def on_running_line(network: Network, berth: Berth) -> bool:
    """Whether a berth's track is a halt's, or the straight way on from a signal. If not, it is a
    loop or a siding."""
    ways_in = (each.block for each in network.berths[berth.station] if each.track == berth.track)
    return any(
        block.room == inf or (block.route and network.leaving[block.signal][0] is block)
        for block in ways_in
    )


@lru_cache(maxsize=4096)
def passing_tracks(network: Network, block: Block) -> list[int]:
    """The sections of the other tracks by which trains can get past one that waits in a block."""
    berths = network.berths_in.get(block, ())
    return [
        other.platform.section
        for berth in berths[-1:]
        for other in _berths(network, berth, origin=not block.route)
        if berth.platform.dead_end or not (other.platform.dead_end or other.block.contrary)
    ]


def blocks_over(network: Network, sections: Iterable[int]) -> frozenset[Block]:
    """The blocks that need any of these sections of track."""
    users, taken = _users(network), set(sections)
    mirrors = (block for block in network.mirrors if not taken.isdisjoint(block.sections))
    return frozenset(block for section in taken for block in users.get(section, ())).union(mirrors)


@lru_cache(maxsize=4)
def _users(network: Network) -> dict[int, list[Block]]:
    found: dict[int, list[Block]] = {}
    for block in network.blocks.values():
        for section in block.sections:
            found.setdefault(section, []).append(block)
    return found


@lru_cache(maxsize=4)
def wrong_line(network: Network) -> frozenset[Block]:
    """The blocks that run against the normal direction of a line with more than one track."""
    ways = (_users(network).get(direction, []) for direction in network.opposites)
    wrong = (block for way in ways if all(each.contrary for each in way) for block in way)
    return frozenset(block for block in wrong if block.spans[-1].line.tracks > 1)


def _berths(network: Network, berth: Berth, origin: bool) -> list[Berth]:
    """One berth on each other track of its kind, reached from the same signal unless the train
    starts here."""
    found: dict[str, Berth] = {}
    station, kind = berth.station, berth.platform.stabling
    for other in (
        network.ways_back[station] if berth.block.sets_back else network.tracks_at(station)
    ):
        alike = other.way == berth.way and other.platform.stabling == kind
        if alike and (origin or other.block.signal == berth.block.signal):
            found.setdefault(other.track, other)
    return [other for track, other in found.items() if track != berth.track]


def _options(
    network: Network, berth: Berth, own: Option, turning: bool, onward: bool
) -> Iterator[Option]:
    if len(own) == 1:
        yield (berth.block,)
        return
    leaving = [berth] if onward else network.turned(berth)[:1] if turning else []
    starts = [(berth.block, each.block) for each in leaving] if turning else [(berth.block,)]
    for start in starts:
        for out in network.ahead(start[-1]):
            if out.route and out.exit == own[-1].exit and out.spans[-1] == own[-1].spans[-1]:
                yield (*start, out)
                return
