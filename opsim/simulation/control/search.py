"""Searching for an order in which the trains that a move affects can all finish."""

from collections.abc import Iterator, Sequence
from itertools import compress, count, islice
from math import inf
from operator import itemgetter, not_

from opsim.network.model import Block
from opsim.simulation.control.travellers import Blocks, Move, Positions, Traveller, by

PATIENCE = 40
"""A search gives up after trying this many moves, and a quarter as many more for each train."""


class Search:
    """Take out each train that has a clear way to its end. When none has, move one up to a
    station track and try again, going back on moves that lead nowhere."""

    def __init__(self, positions: Positions, move: Move) -> None:
        self._positions = positions
        self.involved = {move.traveller: None}
        self.log: list[tuple[Move, tuple[Traveller, Blocks, int]]] = []
        self._tried: set[frozenset[tuple[Traveller, int, Block]]] = set()
        self._blocked: dict[Traveller, Sequence[tuple[Traveller, frozenset[int]]]] = {}
        self._make(move)

    def run(self) -> bool:
        stack: list[tuple[int, Iterator[Move]]] = []
        while True:
            self._clear_out()
            left = [each for each in self.involved if not each.done]
            if not left:
                return True
            state = frozenset((each, each.taken, each.blocks[each.taken - 1]) for each in left)
            if state not in self._tried:
                self._tried.add(state)
                if len(self._tried) > PATIENCE * (1 + len(self.involved) / 4):
                    return False
                stack.append((len(self.log), self._moves(left)))
            while stack:
                self.undo(stack[-1][0])
                if move := next(stack[-1][1], None):
                    self._make(move)
                    break
                stack.pop()
            else:
                return False

    def _make(self, move: Move) -> None:
        traveller = move.traveller
        self.log.append((move, (traveller, traveller.blocks, traveller.taken)))
        self._positions.place(*move)

    def undo(self, length: int) -> None:
        while len(self.log) > length:
            self._positions.place(*self.log.pop()[1])

    def _clear_out(self) -> None:
        waiting: dict[Traveller, list[Traveller]] = {}
        queue = list(self.involved)[::-1]
        while queue:
            if (traveller := queue.pop()).done:
                continue
            if not (obstacles := self._still_blocked(traveller)):
                blocks, obstacles = self._way_out(traveller)
                self._blocked[traveller] = [(each, each.holds) for each in (traveller, *obstacles)]
                if not obstacles:
                    self._make(Move(traveller, blocks, len(blocks)))
                    queue += waiting.pop(traveller, ())
            for other in obstacles:
                waiting.setdefault(other, []).append(traveller)
                if other not in self.involved:
                    self.involved[other] = None
                    queue.append(other)

    def _still_blocked(self, traveller: Traveller) -> list[Traveller]:
        """Those that were last in a train's way, if none of them has moved."""
        known = self._blocked.get(traveller, ())
        unmoved = all(each.holds is holds for each, holds in known)
        return [each for each, _ in known[1:]] if unmoved else []

    def _way_out(self, traveller: Traveller) -> tuple[Blocks, list[Traveller]]:
        """A clear way to the end, or the trains in the way at the first place that has none."""
        holdings, way, taken = traveller.holdings, list(traveller.blocks), traveller.taken
        in_the_way, free = self._positions.in_the_way, self._positions.held.isdisjoint
        first = max(0, taken - 2)
        clear = map(free, islice(holdings.shut_by, first, None))
        for step in compress(count(first), map(not_, clear)):
            options = holdings.choices.get(step)
            if step < taken or not options:
                # If it is part of the way through a station, only the rest can matter.
                rest = range(max(step, taken), step + (len(options[0]) if options else 1))
                for i in rest:
                    if other := in_the_way(traveller, holdings.needs(way, i)):
                        return (), [other]
                continue
            obstacles = []
            for option, sections in holdings.through[step]:
                if way[step] is not option[0]:
                    way[step : step + len(option)] = option
                if sections is None:
                    own = range(step, step + len(option))
                    sections = [section for i in own for section in holdings.needs(way, i)]
                if (other := in_the_way(traveller, sections)) is None:
                    break
                obstacles.append(other)
            else:
                return (), obstacles
        return tuple(way), []

    def _moves(self, travellers: list[Traveller]) -> Iterator[Move]:
        """Each train's moves to the next place where it can wait, the most promising first.

        Those of trains out on the line come first, and are usually all that is needed.
        """
        later: list[tuple[tuple[float, ...], Move]] = []
        for traveller in sorted(travellers, key=_in_station):
            for score, move in sorted(self._moves_of(traveller), key=itemgetter(0)):
                if score[0] <= 1 and not score[1]:
                    yield move
                else:
                    later.append((score, move))
        yield from (move for _, move in sorted(later, key=itemgetter(0)))

    def _moves_of(self, traveller: Traveller) -> Iterator[tuple[tuple[float, ...], Move]]:
        holdings, blocks, in_the_way = (
            traveller.holdings,
            traveller.blocks,
            self._positions.in_the_way,
        )
        in_station = _in_station(traveller)
        furthest = None
        for step in range(traveller.taken, len(blocks)):
            ways = [by(blocks, step, option) for option in holdings.choices.get(step, ())] or [
                blocks
            ]
            others = [in_the_way(traveller, holdings.needs(way, step)) for way in ways]
            free = [way for way, other in zip(ways, others, strict=True) if other is None]
            waits = [way for way in free if holdings.may_wait(way, step)]
            if waits and (blocks[step].room < inf or step + 1 in holdings.heads):
                # Filling a station with trains that all run one way is what usually goes wrong.
                signal = blocks[step].signal
                alike = any(
                    each and each.blocks[each.taken - 1].signal == signal for each in others
                )
                crowding = 0 if len(free) > 1 else 2 if alike else 1
                for way in waits:
                    yield (crowding, in_station, way[step].room), Move(traveller, way, step + 1)
                return
            if waits:
                furthest = Move(traveller, blocks, step + 1)
            elif step in holdings.choices:
                # No free track is long enough, so it would have to run through.
                free = [w for w in free if not in_the_way(traveller, holdings.needs(w, step + 1))]
            if not free:
                break
            blocks = free[0]
        if furthest:
            yield (3, in_station, 0.0), furthest


def _in_station(traveller: Traveller) -> bool:
    return traveller.blocks[traveller.taken - 1].room < inf
