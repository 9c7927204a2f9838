"""Where two trains' blocking times overlap or nearly do."""

from bisect import bisect_right
from collections.abc import Iterable, Mapping
from itertools import pairwise
from typing import NamedTuple

from opsim.analysis.blocking import TOUCHING, Hold, Overlap
from opsim.network.model import Network, Span
from opsim.simulation.history import History


class Buffer(NamedTuple):
    """One train is the next to claim what another has held."""

    first: Hold
    second: Hold

    @property
    def seconds(self) -> float:
        return max(0.0, self.second.start - self.first.end)


def joined(network: Network, holds: Iterable[Hold]) -> list[Hold]:
    """One train's holds. It takes the direction of a single line anew with each block, and here
    those are one hold, named for the first block, from entering the single line to leaving it."""
    found: list[Hold] = []
    latest: dict[int, int] = {}
    for hold in holds:
        i = latest.get(hold.section)
        if i is not None and hold.start <= found[i].end:
            found[i] = found[i]._replace(end=max(found[i].end, hold.end))
            continue
        if hold.section in network.opposites:
            latest[hold.section] = len(found)
        found.append(hold)
    return found


def encounters(found: Iterable[Overlap], histories: Mapping[str, History]) -> list[Overlap]:
    """The worst overlap of each two trains, in order of time. They meet anew if one turns back."""
    turns = {
        name: [b.block for a, b in pairwise(history.itinerary.stages) if a.leg.turning]
        for name, history in histories.items()
    }
    worst: dict[frozenset[tuple[str, int]], Overlap] = {}
    for overlap in sorted(found, key=lambda each: (each.second.start, each.second.step)):
        key = frozenset((h.train, bisect_right(turns[h.train], h.step)) for h in overlap)
        if key not in worst or overlap.duration > worst[key].duration + TOUCHING:
            worst[key] = overlap
    return sorted(worst.values(), key=lambda each: (each.second.start, each.second.train))


def buffers(network: Network, holds: Iterable[Hold], stock_of: Mapping[str, str]) -> list[Buffer]:
    """The least gap between each two trains that follow or meet directly, the tightest first."""
    latest: dict[int, Hold] = {}
    least: dict[frozenset[str], Buffer] = {}
    for hold in sorted(holds, key=lambda each: (each.start, each.train)):
        before = latest.get(network.opposites.get(hold.section, hold.section))
        if before and stock_of[before.train] != stock_of[hold.train]:
            key, buffer = frozenset((before.train, hold.train)), Buffer(before, hold)
            if key not in least or buffer.seconds < least[key].seconds - TOUCHING:
                least[key] = buffer
        if hold.section not in latest or hold.end > latest[hold.section].end:
            latest[hold.section] = hold
    return sorted(least.values(), key=lambda each: (round(each.seconds, 2), each.second.start))


def span_of(hold: Hold) -> Span:
    """The part of its block that a hold is for."""
    spans = hold.block.spans
    return next((span for span in spans if hold.section in span.sections + span.locks), spans[0])
