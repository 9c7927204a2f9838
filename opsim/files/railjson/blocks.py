"""The ways from each signal to the next, over the switch positions that the routes allow."""

from collections.abc import Iterator

from opsim.files.importing.layout import Way
from opsim.files.importing.notes import Notes
from opsim.files.importing.plan import Piece
from opsim.files.railjson.plan import Plan
from opsim.files.text import refusal

MAX_STEPS = 1_000_000
MAX_WAYS_FROM_A_SIGNAL = 2000

Progress = frozenset[tuple[str, int]]
"""The routes that a train could be on, each with the number of the piece that it has reached."""


def find_ways(plan: Plan, notes: Notes) -> list[Way]:
    walker = _Walker(plan, notes)
    return [way for first in plan.starts() for way in walker.ways(first)]


class _Walker:
    def __init__(self, plan: Plan, notes: Notes) -> None:
        self._plan, self._notes, self._steps = plan, notes, 0
        self._routes: dict[str, list[Piece]] = {}
        self._over: dict[Piece, set[tuple[str, int]]] = {}
        self._plain = {each.id for each in plan.infra.switches if len(each.ports) == 2} | {""}
        for route in plan.infra.routes:
            if (pieces := plan.trace(route)) is None:
                notes.leave_out("Routes that do not lead from their entry to their exit", route.id)
                continue
            self._routes[route.id] = pieces
            for i, piece in enumerate(pieces):
                self._over.setdefault(piece, set()).add((route.id, i))
        if not self._routes:
            notes.assume("There are no routes, so every move that the switches allow is allowed")

    def ways(self, first: Piece) -> Iterator[Way]:
        plan, found = self._plan, 0
        pending: list[tuple[tuple[Piece, ...], Progress, frozenset[str]]]
        pending = [((first,), frozenset(self._over.get(first, ())), frozenset())]
        while pending:
            pieces, progress, done = pending.pop()
            self._steps += 1
            if self._steps > MAX_STEPS or found > MAX_WAYS_FROM_A_SIGNAL:
                where = f"from {first.start:g} m on track '{first.track}'"
                cause = f"too many ways lead on {where}; are signals or routes missing?"
                raise refusal(plan.path, cause)
            moves = plan.moves(pieces[-1].exit)
            if pieces[-1].exit in plan.signals or not moves:
                found += 1
                yield Way(pieces, done | {route for route, _ in progress})
                continue
            ended = {route for route, i in progress if i + 1 == len(self._routes[route])}
            for move in {each.onto: each for each in reversed(moves)}.values():
                then = frozenset(
                    (route, i)
                    for route, i in self._over.get(move.onto, ())
                    if ((route, i - 1) in progress if i else ended or not progress)
                )
                if move.onto in pieces:
                    self._notes.leave_out("Rings with no signal, through track", move.onto.track)
                elif then or not self._routes or move.switch in self._plain:
                    pending.append(((*pieces, move.onto), then, done | ended))
