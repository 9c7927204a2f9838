"""Finding the best path through a list of stations."""

from collections.abc import Iterable, Iterator, Sequence
from functools import lru_cache, partial
from heapq import heappop, heappush
from itertools import count
from math import inf
from typing import Literal, NamedTuple

from opsim.network.course import snap
from opsim.network.description import Line
from opsim.network.model import Berth, Block, Network
from opsim.network.paths import Begun, Hop, Path, Point, Reversal, Visit, lengths
from opsim.network.shunting import shunts_at

TURNING = 3000.0
TOO_SHORT = 5000.0
NO_PLATFORM = 50_000.0
FAST_LINE = 100.0
"""What a path would rather go further by, in metres, than do each of these at a stop."""

NEAR = 10_000.0

Obstacle = Literal[
    "no track",
    "no reversing",
    "too long to reverse",
    "no such track",
    "dead end",
    "no shunt",
    "too long to shunt",
]


class NoPathError(Exception):
    """The visit at `index` cannot be made."""

    def __init__(self, index: int, obstacle: Obstacle) -> None:
        super().__init__(index, obstacle)
        self.index = index
        self.obstacle = obstacle


class _Link(NamedTuple):
    """How a berth was reached: from the berth of the visit before, left from `departure`."""

    cost: float
    arrival: Berth
    departure: Berth
    hop: Hop


class Bounds(NamedTuple):
    """Where a path may go: off the `closed` blocks and, if any `lines` are given, on those."""

    closed: frozenset[Block] = frozenset()
    lines: frozenset[Line] | None = None

    def allow(self, block: Block) -> bool:
        return block not in self.closed and (self.lines is None or block.line in self.lines)


ANYWHERE = Bounds()


class PathFinder:
    """Finds the best way through a list of stations, and remembers each hop."""

    def __init__(self, network: Network, bounds: Bounds = ANYWHERE) -> None:
        self._network, self._bounds = network, bounds
        self._hops: dict[tuple[object, ...], dict[Berth, list[Hop]]] = {}
        self._from = lru_cache(2000)(partial(_Search, network, bounds))

    def through(
        self,
        visits: Sequence[Visit],
        length: float,
        begun: Begun | None = None,
        first: "tuple[PathFinder, int] | None" = None,
    ) -> Path:
        """The path of a train of this length.

        With `first`, another finder finds the way as far as the visit with that number.
        """
        finders = [first[0] if first and i <= first[1] else self for i in range(len(visits))]
        sizes = lengths(visits, length)
        try:
            links = self._cheapest(visits, sizes, begun, finders, far=False)
        except NoPathError as error:
            if error.obstacle == "no track":
                raise
            links = self._cheapest(visits, sizes, begun, finders, far=True)
        blocks: list[Block] = []
        turns, arrivals, departures = list[int](), list[Point](), list[Point]()
        reversals: dict[int, Reversal] = {}
        if begun:
            path, _, made = begun
            arrivals, departures = list(path.arrivals[: made + 1]), list(path.departures[:made])
            blocks = list(path.blocks[: arrivals[-1].block + 1])
            turns = [turn for turn in path.turns if turn < len(blocks)]
            reversals = {i: each for i, each in path.reversals.items() if i <= made}
        for i, (_, arrival, departure, hop) in enumerate(links, start=len(departures)):
            visit, onward = visits[i], departure is arrival
            shift = _shift(visit, departure, onward)
            if not blocks or not onward or visit.change:
                came = blocks[turns[-1] if turns else 0 : -1][::-1] if onward else []
                if blocks:
                    blocks += self._beyond(arrival, sizes[i] / 2, hop.blocks if onward else ())
                    turns.append(len(blocks))
                behind = sizes[i + 1] / (1 + visit.stop) - shift
                blocks += [*self._before(departure, behind, came), departure.block]
            departures.append(Point(len(blocks) - 1, departure, shift))
            arrivals = arrivals or departures[:]
            if hop.reversal:
                out, short, back, gap = hop.reversal
                reversals[i + 1] = Reversal(len(blocks) + out, short, len(blocks) + back, gap)
                turns.append(len(blocks) + out + 1)
            blocks += hop.blocks
            arrivals.append(Point(len(blocks) - 1, hop.destination))
        last = visits[-1]
        arrivals[-1] = end = arrivals[-1]._replace(shift=last.shift)
        blocks += self._beyond(end.berth, sizes[-1] / (1 + last.stop) + last.shift)
        stays = last.stand is not None
        points = tuple(arrivals), (*departures, end)
        return Path(tuple(blocks), tuple(turns), *points, stays, reversals)

    def _before(self, berth: Berth, distance: float, known: Sequence[Block]) -> list[Block]:
        """The further blocks under a train that reaches this far back from a berth. After those
        that are `known`, the track is taken straight on."""
        blocks, distance = [berth.block], snap(distance - berth.offset)
        while distance > 0 and (
            others := known[len(blocks) - 1 :] or self._network.behind(blocks[-1])
        ):
            blocks.append(others[0])
            distance = snap(distance - others[0].length)
        return blocks[:0:-1]

    def _beyond(self, berth: Berth, distance: float, known: Sequence[Block] = ()) -> list[Block]:
        blocks, distance = [berth.block], snap(distance - berth.block.length + berth.offset)
        while distance > 0 and (
            others := known[len(blocks) - 1 :] or self._network.ahead(blocks[-1])
        ):
            blocks.append(others[0])
            distance = snap(distance - others[0].length)
        return blocks[1:]

    def _cheapest(
        self,
        visits: Sequence[Visit],
        sizes: Sequence[float],
        begun: Begun | None,
        finders: "list[PathFinder]",
        far: bool,
    ) -> list[_Link]:
        start = begun.visit if begun else 0
        if begun:
            costs = {begun.path.arrivals[start].berth: 0.0}
        else:
            berths = self._berths(visits[0])
            berths = [each for each in berths if finders[0]._bounds.allow(each.block)] or berths
            costs = self._suitable(visits, 0, sizes, {b: b.block.penalty * 1e-6 for b in berths})
        layers: list[dict[Berth, _Link]] = []
        for index in range(start + 1, len(visits)):
            before, visit, finder = visits[index - 1], visits[index], finders[index]
            length, links = max(sizes[index - 1], sizes[index]), dict[Berth, _Link]()
            if visit.shunted:
                hops = finder._shunts(costs, sizes[index]) if before.stop and visit.stop else {}
            else:
                hops = finder._between(before, visit, far)
            if begun and index == start + 1:
                hops = finder._going_on(begun, hops, visit, far)
            may_turn = index > 1 and before.stop
            for arrival, cost in costs.items():
                for departure, extra in self._departures(
                    arrival, may_turn and length <= arrival.length
                ):
                    if before.turns not in (None, departure is not arrival):
                        continue
                    for hop in hops.get(departure, ()):
                        total, known = cost + extra + hop.cost, links.get(hop.destination)
                        if known is None or total < known.cost:
                            links[hop.destination] = _Link(total, arrival, departure, hop)
            if not links:
                could = may_turn and any(b in hops for a in costs for b in self._network.turned(a))
                obstacle: Obstacle = "too long to reverse" if could else "no reversing"
                if visit.shunted and not could:
                    raise NoPathError(index, "no shunt")
                raise NoPathError(index, obstacle if hops else "no track")
            layers.append(links)
            costs = self._suitable(
                visits, index, sizes, {b: link.cost for b, link in links.items()}
            )
        berth, chosen = min(costs, key=costs.__getitem__), []
        for layer in reversed(layers):
            chosen.append(layer[berth])
            berth = chosen[-1].arrival
        return chosen[::-1]

    def _departures(self, arrival: Berth, turning: bool) -> Iterator[tuple[Berth, float]]:
        yield arrival, 0.0
        if turning:
            yield from ((berth, TURNING) for berth in self._network.turned(arrival))

    def _suitable(
        self, visits: Sequence[Visit], index: int, sizes: Sequence[float], costs: dict[Berth, float]
    ) -> dict[Berth, float]:
        """The berths that will do for a visit, each with what its faults add to the cost."""
        visit, length = visits[index], max(sizes[index], sizes[index + 1])
        stop, track, stand = visit.stop, visit.track, visit.stand
        if stand:
            track, costs = stand.track, {b: cost for b, cost in costs.items() if b.way == stand.way}
        wished = {berth: cost for berth, cost in costs.items() if _is_meant(berth, track)}
        if visit.shunted and not any(length <= berth.length for berth in wished):
            raise NoPathError(index, "too long to shunt" if wished else "no shunt")
        room = length if stop else inf
        usable = [
            b for b in wished if not (room > b.length and (visit.shunted or _is_closed_in(b)))
        ]
        if not usable:
            raise NoPathError(index, "dead end" if wished else "no such track")
        if not stop:
            return {berth: costs[berth] for berth in usable}
        return {
            berth: costs[berth]
            + TOO_SHORT * (length > berth.length)
            + NO_PLATFORM * (not berth.platform.passengers)
            + FAST_LINE * (berth.line.tracks == 4 and berth.track in ("1", "2"))
            for berth in usable
        }

    def _berths(self, visit: Visit) -> list[Berth]:
        """Only a train that names a track can be meant for a siding."""
        network = self._network
        if visit.station in network.sidings and (visit.track or visit.stand):
            return network.tracks_at(visit.station)
        return network.berths[visit.station]

    def _between(self, origin: Visit, to: Visit, far: bool) -> dict[Berth, list[Hop]]:
        starts, ends = self._berths(origin), self._berths(to)
        if origin.shunted:
            starts = starts + self._network.ways_back.get(origin.station, [])
        if (key := (origin.station, len(starts), to.station, len(ends), far)) not in self._hops:
            self._hops[key] = self._search(starts, ends, far)
        return self._hops[key]

    def _shunts(self, arrivals: Iterable[Berth], length: float) -> dict[Berth, list[Hop]]:
        """The moves to other tracks, for a train that leaves these berths either way."""
        network, found = self._network, {}
        for start in dict.fromkeys(b for each in arrivals for b in (each, *network.turned(each))):
            moves = shunts_at(network, start.station).moves(start, length)
            if open_ := [each for each in moves if all(map(self._bounds.allow, each.blocks))]:
                found[start] = open_
        return found

    def _going_on(
        self, begun: Begun, hops: dict[Berth, list[Hop]], to: Visit, far: bool
    ) -> dict[Berth, list[Hop]]:
        """The hops from a train's last visit, with those in its own direction beginning with the
        blocks that it keeps. If it has turned back there already, only those are left."""
        path, steps, visit = begun
        arrival, (block, berth, _) = path.arrivals[visit], path.departures[visit]
        if steps <= block:
            return hops
        kept = path.blocks[block + 1 : steps]
        if to.shunted:
            own = {berth: [hop for hop in hops.get(berth, ()) if hop.blocks[: len(kept)] == kept]}
        else:
            start = Berth(berth.platform, kept[-1], kept[-1].length, 0) if kept else berth
            found = self._search([start], self._berths(to), far).get(start, [])
            own = {berth: [hop._replace(blocks=kept + hop.blocks) for hop in found]}
        return hops | own if berth is arrival.berth else own

    def _search(
        self, starts: Sequence[Berth], ends: Sequence[Berth], far: bool
    ) -> dict[Berth, list[Hop]]:
        """The hops to a station: all if `far`, else those not much longer than the shortest."""
        searches = {start: self._from(start.block.exit) for start in starts}
        radius = inf if far else NEAR
        while True:
            hops: dict[Berth, list[Hop]] = {}
            for start, search in searches.items():
                search.widen(radius)
                for end in ends:
                    if end.block is start.block and end.offset > start.offset:
                        hops.setdefault(start, []).append(Hop(end, end.offset - start.offset, ()))
                    elif (cost := search.cost(end.block)) <= radius and cost < inf:
                        cost += start.block.length - start.offset + end.offset
                        hops.setdefault(start, []).append(Hop(end, cost, search.way(end.block)))
            best = min((hop.cost for found in hops.values() for hop in found), default=inf)
            if best + TURNING <= radius or all(
                each.furthest <= radius for each in searches.values()
            ):
                return hops
            radius *= 2


def _is_meant(berth: Berth, track: str | None) -> bool:
    stabling = berth.platform.stabling
    return track in (berth.track, stabling) if track else not stabling


def _is_closed_in(berth: Berth) -> bool:
    """Whether a train that stops there must fit."""
    return berth.platform.dead_end or bool(berth.platform.stabling)


def _shift(visit: Visit, berth: Berth, onward: bool) -> float:
    """Where a train stands as it leaves. With other locomotives, the vehicles that it hauls are
    where they were, unless it fits its track only by closing up."""
    if not visit.change:
        return visit.shift
    length, before, after = visit.change
    shift, room = (before if onward else -before) - after, (berth.length - length) / 2
    return snap(max(-room, min(shift, room)) if room >= 0 and berth.block.room < inf else shift)


class _Search:
    """Dijkstra's search from one signal, carried only as far as it is asked to go.

    networkx has no search that can be taken up again, and importing it would cost a run more time
    than finding every path does.
    """

    def __init__(self, network: Network, bounds: Bounds, signal: str) -> None:
        self._leaving, self._bounds = network.leaving, bounds
        self._sidings = _ways_into_sidings(network)
        self._reached: dict[str, tuple[float, Block | None]] = {}
        self._queue: list[tuple[float, str, int, Block | None]] = [(0.0, signal, 0, None)]
        self._pushed = count(1)
        self._longest = 0.0

    @property
    def furthest(self) -> float:
        """The cost of the dearest block, or infinity while there is more to find."""
        return inf if self._queue else self._longest

    def widen(self, radius: float) -> None:
        queue, reached, bounds, longest = self._queue, self._reached, self._bounds, self._longest
        while queue and queue[0][0] <= radius:
            cost, signal, _, by = heappop(queue)
            if signal not in reached:
                reached[signal] = cost, by
                for block in self._leaving.get(signal, ()):
                    if bounds is ANYWHERE or bounds.allow(block):
                        if (start := cost + block.penalty) > longest:
                            longest = start
                        if block.exit not in reached and block not in self._sidings:
                            entry = start + block.length, block.exit, next(self._pushed), block
                            heappush(queue, entry)
        self._longest = longest

    def cost(self, block: Block) -> float:
        """Of coming to the start of a block."""
        if block.signal not in self._reached or not self._bounds.allow(block):
            return inf
        return self._reached[block.signal][0] + block.penalty

    def way(self, block: Block) -> tuple[Block, ...]:
        blocks = [block]
        while before := self._reached[blocks[-1].signal][1]:
            blocks.append(before)
        return tuple(reversed(blocks))


@lru_cache(maxsize=4)
def _ways_into_sidings(network: Network) -> frozenset[Block]:
    return frozenset(berth.block for berths in network.sidings.values() for berth in berths)
