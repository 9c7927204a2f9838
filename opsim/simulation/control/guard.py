"""Keeping out of deadlock: a move is allowed only if every train can still finish afterwards.

Time plays no part here. Each train stands at the end of its authority, and the proof that all can
finish is an order in which they take their remaining steps. One such order is always kept. A move
that can be brought forward in it is safe at once; for any other, the trains that it affects are
searched for a new order. The first move of the kept order is always allowed, so whatever a search
fails to find, the trains are never stuck.
"""

from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from itertools import compress, count, islice
from math import inf
from operator import itemgetter, not_
from typing import NamedTuple

from opsim.network.choices import Option
from opsim.network.model import Block
from opsim.simulation.plans.holdings import Holdings

Blocks = tuple[Block, ...]

PATIENCE = 40
"""A search gives up after trying this many moves, and a quarter as many more for each train."""


class Traveller:
    """A train that has taken `taken` steps, and will take step i at `order[i]` by `blocks[i]`."""

    def __init__(self, steps: Holdings) -> None:
        self.steps = steps
        self.blocks = steps.blocks
        self.order = [0] * len(self.blocks)
        self.taken = 0
        self.holds: frozenset[int] = frozenset()

    @property
    def done(self) -> bool:
        return self.taken >= len(self.blocks)


class _Move(NamedTuple):
    traveller: Traveller
    blocks: Blocks
    taken: int
    """The steps that it has taken afterwards."""


class Guard:
    def __init__(self, opposites: Mapping[int, int]) -> None:
        self._opposites = opposites
        self._holders: dict[int, list[Traveller]] = {}
        self.held = self._holders.keys()
        self._users: dict[int, dict[Traveller, None]] = {}
        self._moved: dict[Traveller, None] = {}
        self._first, self._last = count(-1, -1), count(1)
        self.replanned: list[Traveller] = []
        """The trains that the last search gave a new order."""

    def advance(self, traveller: Traveller, taken: int) -> None:
        """A train has taken steps: those that `allows` agreed to, or along plain line."""
        traveller.taken = taken
        self._moved[traveller] = None
        if traveller.done:
            for section in traveller.steps.where:
                self._users.get(section, {}).pop(traveller, None)

    def allows(self, traveller: Traveller, option: Option, taken: int) -> Collection[Traveller]:
        """Whether a train may go on by an option until it has taken so many steps.

        Returns nobody if it may, and otherwise the trains that it must wait for.
        """
        entering, self.replanned = not traveller.taken, []
        blocks = by(traveller.blocks, traveller.taken, option)
        if entering:
            traveller.order = [next(self._last)] * len(blocks)
        if taken < len(blocks):
            foreseen = entering or blocks is traveller.blocks
            earlier = self._earlier(traveller, blocks, taken) if foreseen else []
            if earlier or not foreseen:
                if others := self._search(_Move(traveller, blocks, taken)):
                    return dict.fromkeys([*earlier, *others])
                blocks = traveller.blocks
        traveller.blocks = blocks
        if entering:
            for section in traveller.steps.where:
                self._users.setdefault(section, {})[traveller] = None
        return ()

    def _earlier(self, traveller: Traveller, blocks: Blocks, taken: int) -> list[Traveller]:
        """The trains that, in the kept order, first need what this one would hold."""
        turn, found = traveller.order[taken - 1], []
        for section in traveller.steps.footprint(blocks, taken - 1):
            section = self._opposites.get(section, section)
            for other in self._users.get(section, ()):
                for step, block in other.steps.where[section] if other is not traveller else ():
                    first = step >= other.taken and other.order[step] < turn
                    if first and other.blocks[step] is block:
                        found.append(other)
                        break
        return found

    def _search(self, move: _Move) -> list[Traveller]:
        """Look for an order after a move, and keep it. Returns those involved if there is none."""
        for traveller in self._moved:
            self.place(traveller, traveller.blocks, traveller.taken)
        self._moved.clear()
        search = _Search(self, move)
        found = search.run()
        order = [each for each, _ in search.log[1:]]
        search.undo(0)
        if not found:
            return list(search.involved)[1:] or [move.traveller]
        # The new order goes before all of the old, which holds for the trains that it leaves out.
        move.traveller.blocks = move.blocks
        for each, _, taken in reversed(order):
            each.order[each.taken : taken] = [next(self._first)] * (taken - each.taken)
        for each, blocks, _ in order:
            each.blocks = blocks
        self.replanned = [move.traveller, *(each.traveller for each in order)]
        return []

    def place(self, traveller: Traveller, blocks: Blocks, taken: int) -> None:
        holders = self._holders
        for section in traveller.holds:
            if len(holders[section]) == 1:
                del holders[section]
            else:
                holders[section].remove(traveller)
        traveller.blocks, traveller.taken = blocks, taken
        present = 0 < taken < len(blocks)
        traveller.holds = traveller.steps.footprint(blocks, taken - 1) if present else frozenset()
        for section in traveller.holds:
            holders.setdefault(section, []).append(traveller)

    def in_the_way(self, traveller: Traveller, sections: Iterable[int]) -> Traveller | None:
        holders, opposites = self._holders, self._opposites
        for section in sections:
            if (section := opposites.get(section, section)) in holders:
                for holder in holders[section]:
                    if holder is not traveller:
                        return holder
        return None


class _Search:
    """Take out each train that has a clear way to its end. When none has, move one up to a
    station track and try again, going back on moves that lead nowhere."""

    def __init__(self, guard: Guard, move: _Move) -> None:
        self._guard = guard
        self.involved = {move.traveller: None}
        self.log: list[tuple[_Move, tuple[Traveller, Blocks, int]]] = []
        self._tried: set[frozenset[tuple[Traveller, int, Block]]] = set()
        self._blocked: dict[Traveller, Sequence[tuple[Traveller, frozenset[int]]]] = {}
        self._make(move)

    def run(self) -> bool:
        stack: list[tuple[int, Iterator[_Move]]] = []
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

    def _make(self, move: _Move) -> None:
        traveller = move.traveller
        self.log.append((move, (traveller, traveller.blocks, traveller.taken)))
        self._guard.place(*move)

    def undo(self, length: int) -> None:
        while len(self.log) > length:
            self._guard.place(*self.log.pop()[1])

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
                    self._make(_Move(traveller, blocks, len(blocks)))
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
        steps, way, taken = traveller.steps, list(traveller.blocks), traveller.taken
        in_the_way, free = self._guard.in_the_way, self._guard.held.isdisjoint
        first = max(0, taken - 2)
        clear = map(free, islice(steps.shut_by, first, None))
        for step in compress(count(first), map(not_, clear)):
            options = steps.choices.get(step)
            if step < taken or not options:
                # If it is part of the way through a station, only the rest can matter.
                rest = range(max(step, taken), step + (len(options[0]) if options else 1))
                for i in rest:
                    if other := in_the_way(traveller, steps.needs(way, i)):
                        return (), [other]
                continue
            obstacles = []
            for option, sections in steps.through[step]:
                if way[step] is not option[0]:
                    way[step : step + len(option)] = option
                if sections is None:
                    own = range(step, step + len(option))
                    sections = [section for i in own for section in steps.needs(way, i)]
                if (other := in_the_way(traveller, sections)) is None:
                    break
                obstacles.append(other)
            else:
                return (), obstacles
        return tuple(way), []

    def _moves(self, travellers: list[Traveller]) -> Iterator[_Move]:
        """Each train's moves to the next place where it can wait, the most promising first.

        Those of trains out on the line come first, and are usually all that is needed.
        """
        later: list[tuple[tuple[float, ...], _Move]] = []
        for traveller in sorted(travellers, key=_in_station):
            for score, move in sorted(self._moves_of(traveller), key=itemgetter(0)):
                if score[0] <= 1 and not score[1]:
                    yield move
                else:
                    later.append((score, move))
        yield from (move for _, move in sorted(later, key=itemgetter(0)))

    def _moves_of(self, traveller: Traveller) -> Iterator[tuple[tuple[float, ...], _Move]]:
        steps, blocks, in_the_way = traveller.steps, traveller.blocks, self._guard.in_the_way
        in_station = _in_station(traveller)
        furthest = None
        for step in range(traveller.taken, len(blocks)):
            ways = [by(blocks, step, option) for option in steps.choices.get(step, ())] or [blocks]
            others = [in_the_way(traveller, steps.needs(way, step)) for way in ways]
            free = [way for way, other in zip(ways, others, strict=True) if other is None]
            waits = [way for way in free if steps.may_wait(way, step)]
            if waits and (blocks[step].room < inf or step + 1 in steps.heads):
                # Filling a station with trains that all run one way is what usually goes wrong.
                signal = blocks[step].signal
                alike = any(
                    each and each.blocks[each.taken - 1].signal == signal for each in others
                )
                crowding = 0 if len(free) > 1 else 2 if alike else 1
                for way in waits:
                    yield (crowding, in_station, way[step].room), _Move(traveller, way, step + 1)
                return
            if waits:
                furthest = _Move(traveller, blocks, step + 1)
            elif step in steps.choices:
                # No free track is long enough, so it would have to run through.
                free = [w for w in free if not in_the_way(traveller, steps.needs(w, step + 1))]
            if not free:
                break
            blocks = free[0]
        if furthest:
            yield (3, in_station, 0.0), furthest


def _in_station(traveller: Traveller) -> bool:
    return traveller.blocks[traveller.taken - 1].room < inf


def by(blocks: Blocks, step: int, option: Option) -> Blocks:
    """The blocks of a path with an option in its place."""
    if blocks[step] is option[0]:
        return blocks
    return blocks[:step] + option + blocks[step + len(option) :]
