"""Keeping out of deadlock: a move is allowed only if every train can still finish afterwards.

Time plays no part here. Each train stands at the end of its authority, and the proof that all can
finish is an order in which they take their remaining steps. One such order is always kept. A move
that can be brought forward in it is safe at once; for any other, the trains that it affects are
searched for a new order. The first move of the kept order is always allowed, so whatever a search
fails to find, the trains are never stuck.
"""

from collections.abc import Mapping
from copy import copy
from typing import NamedTuple

from opsim.network.choices import Option
from opsim.simulation.control.messages import Reason, Refusal
from opsim.simulation.control.search import Search
from opsim.simulation.control.travellers import Blocks, Move, Positions, Traveller, by
from opsim.simulation.copying import twin
from opsim.simulation.plans.holdings import Holdings


class Consent(NamedTuple):
    """The move is safe. To make it so, the guard may have given some trains a new order."""

    reordered: tuple[int, ...] = ()


class Guard:
    """Unless it is `wary`, it only follows the trains, and consents to every move."""

    def __init__(
        self, holdings: Mapping[int, Holdings], opposites: Mapping[int, int], wary: bool
    ) -> None:
        self.travellers = {
            train: Traveller(train, each, each.blocks, []) for train, each in holdings.items()
        }
        self._opposites, self._wary = opposites, wary
        self._positions = Positions(opposites, {})
        self._users: dict[int, dict[int, None]] = {}
        """The trains on the network whose paths, or any of their options, have each section."""
        self._moved: dict[int, None] = {}
        """The trains that have taken steps since they were last placed."""
        self._first = self._last = 0
        """The ends of the kept order."""

    def advance(self, train: int, taken: int) -> bool:
        """A train has so many steps: those consented to, or along plain line. True if it is new."""
        traveller = self.travellers[train]
        if taken <= traveller.taken or traveller.done:
            return False
        traveller.taken = taken
        self._moved[train] = None
        if self._wary and traveller.done:
            for section in traveller.holdings.where:
                del self._users[section][train]
        return True

    def ask(self, train: int, option: Option, taken: int) -> Consent | Refusal:
        """Whether a train may go on by an option until it has taken so many steps."""
        if not self._wary:
            return Consent()
        traveller, consent = self.travellers[train], Consent()
        entering = not traveller.taken
        blocks = by(traveller.blocks, traveller.taken, option)
        if entering:
            self._last += 1
            traveller.order = [self._last] * len(blocks)
        if taken < len(blocks):
            foreseen = entering or blocks is traveller.blocks
            earlier = self._earlier(traveller, blocks, taken) if foreseen else []
            if earlier or not foreseen:
                found, trains = self._search(Move(traveller, blocks, taken))
                if not found:
                    return Refusal(Reason.DEADLOCK, tuple(dict.fromkeys([*earlier, *trains])))
                blocks, consent = traveller.blocks, Consent(tuple(trains))
        traveller.blocks = blocks
        if entering:
            for section in traveller.holdings.where:
                self._users.setdefault(section, {})[train] = None
        return consent

    def _earlier(self, traveller: Traveller, blocks: Blocks, taken: int) -> list[int]:
        """The trains that, in the kept order, first need what this one would hold."""
        turn, found = traveller.order[taken - 1], []
        for section in traveller.holdings.footprint(blocks, taken - 1):
            section = self._opposites.get(section, section)
            for other in map(self.travellers.__getitem__, self._users.get(section, ())):
                for step, block in other.holdings.where[section] if other is not traveller else ():
                    first = step >= other.taken and other.order[step] < turn
                    if first and other.blocks[step] is block:
                        found.append(other.train)
                        break
        return found

    def _search(self, move: Move) -> tuple[bool, list[int]]:
        """Look for an order after a move, and keep it.

        Returns whether there is one, and the trains that it reorders or else those in the way.
        """
        for traveller in map(self.travellers.__getitem__, self._moved):
            self._positions.place(traveller, traveller.blocks, traveller.taken)
        self._moved.clear()
        search = Search(self._positions, move)
        found = search.run()
        order = [each for each, _ in search.log[1:]]
        search.undo(0)
        if not found:
            return False, [each.train for each in list(search.involved)[1:] or [move.traveller]]
        # The new order goes before all of the old, which holds for the trains that it leaves out.
        move.traveller.blocks = move.blocks
        for each, _, taken in reversed(order):
            self._first -= 1
            each.order[each.taken : taken] = [self._first] * (taken - each.taken)
        for each, blocks, _ in order:
            each.blocks = blocks
        return True, [each.traveller.train for each in (move, *order)]

    def fork(self) -> "Guard":
        guard = copy(self)
        guard.travellers = {train: twin(each) for train, each in self.travellers.items()}
        for traveller in guard.travellers.values():
            traveller.order = traveller.order[:]
        guard._positions = self._positions.fork(guard.travellers)
        guard._users = {section: users.copy() for section, users in self._users.items()}
        guard._moved = self._moved.copy()
        return guard
