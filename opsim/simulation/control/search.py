"""Whether the trains that a move concerns can all get out of each other's way afterwards.

Time plays no part. Each train stands at the end of its authority, and the search moves only those
that it must: the one that asks, and then each that is found in the way. It succeeds when every
train that it has moved has finished, or stands in a refuge, where it keeps no other from passing.
It fails only when it has tried everything that some set of trains could do, and that is a proof
that those trains are deadlocked.
"""

from collections.abc import Container, Generator, Iterable
from itertools import chain
from math import inf

from opsim.network.choices import passing_tracks
from opsim.simulation.control.picture import Blockages, Knot, Picture, Place, Proof
from opsim.simulation.control.position import Position
from opsim.simulation.control.tracks import Tracks
from opsim.simulation.track.locks import UNUSED

WORTH_KEEPING = 300
"""The proofs of a search of so many moves are kept for later ones, which would make them again."""

MOST_KEPT = 100_000


class TooHard(Exception):
    """The search has tried as many moves as it may."""


class Search:
    """A refuge counts for a train only when the search has taken it over `sight` routes."""

    def __init__(
        self, picture: Picture, tracks: Tracks, blockages: Blockages, sight: float, patience: int
    ) -> None:
        self._picture, self._tracks, self._blockages = picture, tracks, blockages
        self._sight, self._patience = sight, patience
        self._network, self._locked = picture.duties.network, picture.panel.locks.sections
        self._at: dict[int, tuple[Position, frozenset[int]]] = {}
        """Each train that has been looked at, with what it holds."""
        self._moved: dict[int, int] = {}
        """The trains that must get to a refuge, with how many routes each has taken."""
        self._placed: dict[int, list[int]] = {}
        """Which of those hold each section."""
        self._in_use: dict[int, set[int]] = {}
        """The sections of each plain line that are really locked."""
        self._knots: dict[Place, list[Proof]] = {}
        self._tried, self._at_sight = 0, False
        self._meetings = picture.meetings if picture.meetings else None

    def knot(self, positions: Iterable[tuple[int, Position]]) -> Knot | None:
        """The deadlock that there is with these trains in these positions. Raises TooHard."""
        for train, position in positions:
            self._move(train, position, 0)
        stack, found = [self._solve()], None
        while stack:
            try:
                stack[-1].send(found)  # type: ignore[arg-type]
                stack.append(self._solve())
                found = None
            except StopIteration as ended:
                if (found := ended.value) is None:
                    return None
                stack.pop()
        return found

    @property
    def looked_at(self) -> Knot:
        return dict.fromkeys(self._at)

    def keep_proofs(self) -> None:
        """A proof that rests on the order of trains in one block would not hold later."""
        kept = self._picture.proofs
        if self._tried >= WORTH_KEEPING and not self._at_sight:
            if len(kept) > MOST_KEPT:
                kept.clear()
            for place, proofs in self._knots.items():
                kept[place] = (*kept.get(place, ()), *proofs)

    def _solve(self) -> Generator[None, Knot, Knot | None]:
        """It yields to have the present positions solved, and is resumed only if they cannot be."""
        first = next((each for each in reversed(self._moved) if not self._is_clear(each)), None)
        if first is None:
            return None
        knot, queue = {first: None}, [first]
        for train in queue:
            moves, in_the_way, decided = self._moves(train)
            for move in moves:
                self._tried += 1
                if self._tried > self._patience:
                    raise TooHard
                before, routes = self._at[train], self._moved.get(train)
                self._move(train, move, (routes or 0) + decided)
                found = self._known(train) or (yield)
                self._lift(train)
                self._at[train] = before
                if routes is not None:
                    self._move(train, before[0], routes)
                if train not in found or not decided:
                    # That move was not the cause, or it was one that can do no harm.
                    return found
                in_the_way += found
            for other in in_the_way:
                if other not in knot:
                    knot[other] = None
                    queue.append(other)
        places = list(map(self._place, knot))
        for place in places:
            self._knots.setdefault(place, []).append((knot, places))
        return knot

    def _moves(self, train: int) -> tuple[list[Position], list[int], bool]:
        """A train's next moves, the trains that bar others, and whether control decides on them."""
        at, _ = self._look(train)
        if at.done and self._meetings:
            return [], self._meetings.awaited(train, self._position), True
        if train not in self._moved and (leaders := self._leaders(train, at)):
            return [], leaders, True
        step, (mates, limit, first) = at.taken, self._coupling(train, at)
        if step >= limit:
            return [], first, True
        if step != (stretch := at.holdings.stretch(step)).start:
            step, other = self._free_as_far_as(train, at, stretch, mates)
            if other and step == at.taken:
                return [], [other], True
            return [Position(*at[:3], min(step, limit))], [], False
        bound = self._meetings.tracks(train, self._position) if self._meetings else None
        moves, in_the_way = [], bound[1][:] if bound else []
        blockages = tuple([each for each in self._blockages if each.obstacle != train])
        for hindrance in self._tracks.hindrances(at, blockages):
            if hindrance.last_chance == step:
                at = self._tracks.detour(at, hindrance, blockages) or at
                break
        options = self._tracks.options(at, blockages, bound and bound[0])
        for route in self._tracks.routes(at, options):
            if route.end.taken > limit:
                in_the_way += first
            elif other := self._holder(train, route.sections, mates):
                in_the_way.append(other)
            else:
                moves.append(route.end)
        return moves, in_the_way, True

    def _coupling(self, train: int, at: Position) -> tuple[Container[int], int, list[int]]:
        """With whom a train may share track, and how many steps it may take before some others
        have moved, since it splits from them or joins them."""
        if not (self._meetings and train in self._meetings):
            return (), at.holdings.end + 1, []
        meetings, look = self._meetings, self._position
        if not at.taken and (first := meetings.before_starting(train, look)):
            return (), 0, first
        mates, zone = set(meetings.mates(train, at.taken, look)), meetings.zone(train, at)
        if zone is not None and at.taken <= zone and (first := meetings.before_ending(train, look)):
            return mates, zone, first
        return mates, at.holdings.end + 1, []

    def _free_as_far_as(
        self, train: int, at: Position, stretch: range, mates: Container[int]
    ) -> tuple[int, int | None]:
        """The first step of a plain line that another train shuts, and that train."""
        steps = at.holdings.along(stretch)
        if (key := id(steps)) not in self._in_use:
            self._in_use[key] = {each for each in steps if self._locked.get(each, UNUSED)[0]}
        held = self._in_use[key] | (steps.keys() & self._placed.keys())
        for step in sorted({steps[each] for each in held}):
            if step >= at.taken and (other := self._holder(train, at.blocks[step].sections, mates)):
                return step, other
        return stretch.stop, None

    def _is_clear(self, train: int) -> bool:
        """Whether a train has finished, or stands in a refuge: a line that is used one way, with
        room for another train behind; or a station track that no train is bound to, with a free one
        beside it."""
        at, holds = self._at[train]
        _, holdings, blocks, taken = at
        if taken >= holdings.end:
            if self._has_gone(train, at):
                return True
            if blocks[holdings.end - 1].room == inf:
                return False
        elif holdings.stays and self._coupling(train, at)[2]:
            return False  # it must not get in front of a train that has to be in before it
        if self._moved[train] < self._sight or not self._network.opposites.keys().isdisjoint(holds):
            return False
        block = blocks[taken - 1]
        if block.room == inf:
            first = blocks[holdings.stretch(taken - 1).start]
            return holds.isdisjoint(first.sections)
        if block.route and not holds.isdisjoint(block.spans[0].sections):
            return False
        ahead = (lock for each in blocks[taken : taken + 2] for lock in each.spans[-1].locks)
        if self._holder(train, ahead):
            return False  # the trains that come the other way must first get past it
        for section in holds:
            for other in self._picture.bound.get(section, ()):
                if other != train and self._picture.needs(other, section):
                    at, _ = self._look(other)
                    if at.taken <= at.holdings.bound_to.get(section, -1):
                        return False
        return any(
            section not in holds and not self._holder(train, (section,))
            for section in passing_tracks(self._network, block)
        )

    def _look(self, train: int) -> tuple[Position, frozenset[int]]:
        if train not in self._at:
            position = self._picture.travellers[train].position
            self._at[train] = position, position.holds
        return self._at[train]

    def _position(self, train: int) -> Position:
        return self._look(train)[0]

    def _has_gone(self, train: int, at: Position) -> bool:
        """Whether a train has finished, and any that take over its vehicles have begun."""
        if not (at.holdings.stays and self._meetings):
            return at.done
        return at.done and not self._meetings.awaited(train, self._position)

    def _holder(
        self, train: int, sections: Iterable[int], mates: Container[int] = ()
    ) -> int | None:
        """Another train that keeps one of these sections from this one."""
        opposites, placed, locked = self._network.opposites, self._placed, self._locked
        for section in sections:
            section = opposites.get(section, section)
            for other in placed.get(section, ()):
                if (
                    other != train
                    and other not in mates
                    and not self._has_gone(other, self._at[other][0])
                ):
                    return other
            for other in locked.get(section, UNUSED)[0]:
                if (
                    other != train
                    and other not in self._moved
                    and other not in mates
                    and self._keeps(other, section)
                ):
                    return other
        return None

    def _keeps(self, train: int, section: int) -> bool:
        """Whether a train that has locked a section needs it even when it has drawn up."""
        at, holds = self._look(train)
        if at.holdings.stays and at.done:
            return section in holds and not self._has_gone(train, at)
        return section in holds or bool(self._leaders(train, at))

    def _leaders(self, train: int, at: Position) -> list[int]:
        """The trains that one has followed into its block at sight, while they are still there."""
        found: list[int] = []
        for section in at.blocks[min(at.taken, len(at.blocks)) - 1].sections:
            holders = self._locked.get(section, UNUSED)[0]
            if len(holders) > 1 and train in holders and section not in self._network.opposites:
                for other in holders[: holders.index(train)]:
                    there = section in self._look(other)[1] and self._has_stayed(other)
                    if there and other not in self._really_with(train):
                        found.append(other)
                        self._at_sight = True
        return found

    def _really_with(self, train: int) -> Container[int]:
        """The trains that one splits from or joins, which it shares with by right."""
        return self._meetings.partners(train) if self._meetings else ()

    def _has_stayed(self, train: int) -> bool:
        """Whether a train has taken no route. One that has may be back, but is then not ahead."""
        return not self._moved.get(train)

    def _move(self, train: int, position: Position, routes: int) -> None:
        if train in self._moved:
            self._lift(train)
        self._at[train] = position, (holds := position.holds)
        self._moved[train] = routes
        for section in holds:
            self._placed.setdefault(section, []).append(train)

    def _lift(self, train: int) -> None:
        del self._moved[train]
        for section in self._at[train][1]:
            self._placed[section].remove(train)
            if not self._placed[section]:
                del self._placed[section]

    def _place(self, train: int) -> Place:
        position, holds = self._look(train)
        return train, position.holdings, position.taken, holds, self._blockages

    def _known(self, train: int) -> Knot | None:
        """A knot that has been proved already, and that a train's move has tied again."""
        here = self._place(train)
        for knot, places in chain(self._knots.get(here, ()), self._picture.proofs.get(here, ())):
            if all(self._place(place[0]) == place for place in places):
                return knot
        return None
