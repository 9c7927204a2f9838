"""Where one track will do for both directions, and where trains then need a loop to cross."""

from bisect import bisect_left
from collections.abc import Iterator
from itertools import groupby, pairwise, permutations
from typing import NamedTuple

from opsim.files.gtfs.links import Links
from opsim.files.gtfs.model import Pair, Trip, groups, pair
from opsim.files.gtfs.traffic import Timing, Traffic
from opsim.units import KM

BUSIEST = 6
"""No single track has more trains than this in an hour, one way."""
FEWEST = 3
"""With fewer trains each way, it proves nothing that they never meet."""
GUESS = 60
"""A passing time, which is worked out by distance, may be wrong by this many seconds."""
LONG_STRETCH = 10 * KM
"""On less than this between two double tracks, it may be chance that trains never meet."""


class _Passage(NamedTuple):
    """A train's unbroken run one way over some track."""

    start: float
    end: float
    rising: bool
    timings: list[Timing]


class SingleTrack:
    """`tracks` is 1 to make every link single, 2 to make none so, or None to go by the trains."""

    def __init__(self, links: Links, traffic: Traffic, tracks: int | None) -> None:
        self._next_to, self._traffic = links.next_to, traffic
        self._trips: dict[str, dict[Trip, None]] = {name: {} for name in links.next_to}
        for trip, timings in traffic.timings.items():
            for timing in timings:
                self._trips[timing.station][trip] = None
        every = sorted({pair(a, b) for a, others in links.next_to.items() for b in others})
        self.links = set(every if tracks == 1 else () if tracks else self._infer(every))
        self.clashes = [link for link in every if tracks == 1 and self._clash(link)]
        """The single links on which trains are timed to meet or to pass."""
        names = {name for link in self.links for name in link}
        self.loops = {name for name in names if traffic.at_once(name) > 1}
        self.loops |= {name for name in names & traffic.turning if len(links.next_to[name]) > 1}
        sections = self._chains(sorted(self.links), self.loops)
        while sections:
            section = sections.pop()
            if loop := self._crossing(section):
                self.loops.add(section[loop])
                sections += [section[: loop + 1], section[loop:]]

    def _infer(self, every: list[Pair]) -> Iterator[Pair]:
        """The traffic is the same all along a piece, so all of it is single or none is."""
        ends = {trip.calls[i].station for trip in self._traffic.timings for i in (0, -1)}
        overtaken = {pair(*link) for link, _, _ in self._traffic.overtakes}
        possible = []
        for piece in self._chains(every, ends):
            steps = [pair(*step) for step in pairwise(piece)]
            if overtaken.isdisjoint(steps) and all(map(self._quiet, steps)):
                possible += [] if any(map(self._meet, steps)) else steps
        for stretch in self._chains(possible, set()):
            branch = any(len(self._next_to[stretch[i]]) == 1 for i in (0, -1))
            length = sum(self._next_to[a][b] for a, b in pairwise(stretch))
            runs = (
                self._traffic.runs[a, b]
                for step in pairwise(stretch)
                for a, b in permutations(step)
            )
            regular = min(map(len, runs)) >= FEWEST
            if (regular and (branch or length >= LONG_STRETCH)) or self._crossing(stretch):
                yield from (pair(*step) for step in pairwise(stretch))

    def _chains(self, links: list[Pair], cuts: set[str]) -> list[list[str]]:
        """The stations along these links, from one junction, end or cut to the next."""
        wanted = set(links)
        ties = [(link, link) for link in links]
        for name in sorted({name for link in links for name in link} - cuts):
            both = [pair(name, other) for other in self._next_to[name]]
            if len(both) == 2 and wanted.issuperset(both):
                ties.append((both[0], both[1]))
        chains = []
        for first, *others in groups(ties):
            chain = list(first)
            for link in others:  # each touches one that came before it
                chain = chain if chain[-1] in link else chain[::-1]
                chain.append(link[link[0] == chain[-1]])
            chains.append(chain)
        return chains

    def _quiet(self, link: Pair) -> bool:
        """Whether trains run both ways, and not too often."""
        for way in (link, link[::-1]):
            times = sorted(run[0] for run in self._traffic.runs.get(way, ()))
            if not times or any(b - a < 3600 for a, b in zip(times, times[BUSIEST:], strict=False)):
                return False
        return True

    def _clash(self, link: Pair) -> bool:
        return self._meet(link) or any(pair(*way) == link for way, _, _ in self._traffic.overtakes)

    def _meet(self, link: Pair) -> bool:
        """Whether two trains are on a link together, by more than their times are in doubt."""
        for first, second in self._opposed(list(link)):
            sure = first.timings[-1].stop and second.timings[0].stop
            if first.end - second.start > (0 if sure else GUESS):
                sure = second.timings[-1].stop and first.timings[0].stop
                if second.end - first.start > (0 if sure else GUESS):
                    return True
        return False

    def _opposed(self, chain: list[str]) -> Iterator[tuple[_Passage, _Passage]]:
        """The trains that are on a chain together, going opposite ways. The earlier is first."""
        ways = dict.fromkeys(pairwise(chain), True) | {(b, a): False for a, b in pairwise(chain)}
        passages = []
        for trip in dict.fromkeys(trip for name in chain[1:] for trip in self._trips[name]):
            steps = pairwise(self._traffic.timings[trip])
            for rising, each in groupby(steps, lambda s: ways.get((s[0].station, s[1].station))):
                if rising is not None:
                    run = list(each)
                    timings = [run[0][0], *(end for _, end in run)]
                    passages.append(
                        _Passage(timings[0].departure, timings[-1].arrival, rising, timings)
                    )
        passages.sort(key=lambda passage: passage[:3])
        starts = [passage.start for passage in passages]
        for i, first in enumerate(passages):
            later = passages[i + 1 : bisect_left(starts, first.end)]
            yield from ((first, second) for second in later if first.rising != second.rising)

    def _crossing(self, section: list[str]) -> int | None:
        """The index of a station within a section at which two trains that are in it must cross."""
        for two in self._opposed(section) if len(section) > 2 else ():
            ours, theirs = ({each.station: each for each in one.timings} for one in two)
            waits = {
                name: max(here.arrival - there.departure, there.arrival - here.departure)
                for name, here in ours.items()
                if (there := theirs.get(name))
            }
            # Trains that share no station still lock the line against each other.
            best = min(waits, key=waits.__getitem__) if waits else None
            for name in [best] if best else [two[0].timings[i].station for i in (-1, 0)]:
                if name in section[1:-1]:
                    return section.index(name)
        return None
