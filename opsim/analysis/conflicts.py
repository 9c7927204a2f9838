"""Where two trains' blocking times overlap or nearly do, with each conflict counted once."""

from bisect import bisect_right
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

from opsim.analysis.blocking import TOUCHING, Hold, Overlap, excess, kept_from, kind_of
from opsim.network.model import Network
from opsim.simulation.history import History


class Buffer(NamedTuple):
    """One train is the next to claim what another has held."""

    first: Hold
    second: Hold

    @property
    def seconds(self) -> float:
        return max(0.0, -excess(self.first, self.second))


def joined(holds: Iterable[Hold]) -> list[Hold]:
    """The holds of one stock. What it takes again without letting go is one hold, named for the
    first: the direction of a single line, and the track on which it turns back."""
    found: list[Hold] = []
    latest: dict[int, int] = {}
    for hold in holds:
        i = latest.get(hold.section)
        if i is not None and hold.start <= found[i].end:
            found[i] = found[i]._replace(end=max(found[i].end, hold.end))
            if hold.shares:
                later = hold.start - found[i].start
                shares = (each._replace(after=each.after + later) for each in hold.shares)
                found[i] = found[i]._replace(shares=(*found[i].shares, *shares))
        else:
            latest[hold.section] = len(found)
            found.append(hold)
    return found


@dataclass
class _Encounter:
    worst: Overlap
    last: Overlap
    until: float
    trips: set[frozenset[tuple[str, int]]]


def encounters(
    network: Network,
    found: Iterable[Overlap],
    histories: Mapping[str, History],
    stock_of: Mapping[str, str],
) -> list[Overlap]:
    """The worst overlap of each time that two trains meet, in order of time.

    They meet anew if one has turned back or become another service in between, or if one has
    overtaken the other without a conflict.
    """
    turns = {
        name: [b.block for a, b in pairwise(history.itinerary.stages) if a.leg.turning]
        for name, history in histories.items()
    }
    met: dict[frozenset[str], list[_Encounter]] = {}
    for overlap in sorted(_direct(found), key=lambda each: (each.second.start, each.second.step)):
        trips = frozenset((h.train, bisect_right(turns[h.train], h.step)) for h in overlap)
        known = met.setdefault(frozenset(stock_of[hold.train] for hold in overlap), [])
        start = overlap.second.start
        if not known or (
            start > known[-1].until
            and (trips not in known[-1].trips or _overtaken(network, known[-1].last, overlap))
        ):
            known.append(_Encounter(overlap, overlap, start, set()))
        encounter = known[-1]
        encounter.last, encounter.until = overlap, max(encounter.until, start + overlap.duration)
        encounter.trips.add(trips)
        if overlap.duration > encounter.worst.duration + TOUCHING:
            encounter.worst = overlap
    worst = (each.worst for known in met.values() for each in known)
    return sorted(worst, key=lambda each: (each.second.start, each.second.train))


def _direct(found: Iterable[Overlap]) -> Iterator[Overlap]:
    """In a queue for one section, a train is in conflict only with the one just before it."""
    nearest: dict[Hold, Overlap] = {}
    for overlap in found:
        first, second = overlap
        if first.section != second.section:
            yield overlap
        elif second not in nearest or nearest[second].first.start <= first.start:
            nearest[second] = overlap
    yield from nearest.values()


def _overtaken(network: Network, before: Overlap, after: Overlap) -> bool:
    following = all(kind_of(network, *each) == "following" for each in (before, after))
    return following and before.first.train != after.first.train


def buffers(network: Network, holds: Iterable[Hold], stock_of: Mapping[str, str]) -> list[Buffer]:
    """The least gap between each two trains that follow or meet directly, the tightest first."""
    latest: dict[int, Hold] = {}
    least: dict[frozenset[str], Buffer] = {}
    for hold in sorted(holds, key=lambda each: (each.start, each.train)):
        before = latest.get(network.opposites.get(hold.section, hold.section))
        if (
            before
            and stock_of[before.train] != stock_of[hold.train]
            and not _takes_over(before, hold)
        ):
            key, buffer = frozenset((before.train, hold.train)), Buffer(before, hold)
            if key not in least or buffer.seconds < least[key].seconds - TOUCHING:
                least[key] = buffer
        if hold.section not in latest or hold.end > latest[hold.section].end:
            latest[hold.section] = hold
    return sorted(least.values(), key=lambda each: (round(each.seconds, 2), each.second.start))


def _takes_over(first: Hold, second: Hold) -> bool:
    """Whether the second train is made of vehicles that stand there under the first hold."""
    leaving = (each for each in second.shares if each.heading)
    return kept_from(first, leaving) < first.end


def merged(holds: Iterable[Hold]) -> list[Hold]:
    """What the trains of one coupling hold of a section without a break is one hold, named for the
    first of them. The holds are in order of their start."""
    found: list[Hold] = []
    latest: dict[tuple[str, int], int] = {}
    for hold in sorted(holds, key=lambda each: (each.start, each.train)):
        keys = [(each.coupling, hold.section) for each in hold.shares]
        i = next(
            (latest[k] for k in keys if k in latest and hold.start <= found[latest[k]].end), None
        )
        if i is None:
            i = len(found)
            found.append(hold)
        found[i] = found[i]._replace(end=max(found[i].end, hold.end))
        latest |= dict.fromkeys(keys, i)
    return found
