"""Keeping out of deadlock.

A move is refused only with a proof that it leads to one, so the guard never holds a train that
could have gone. It looks no further than the next refuges, which keeps its work local. Very rarely
that is too near, and trains lock each other later. The day is then run again with more `Caution`.
"""

from collections.abc import Collection
from dataclasses import dataclass
from math import inf
from typing import NamedTuple

from opsim.simulation.control.picture import Blockages, Knot, Picture
from opsim.simulation.control.position import Position
from opsim.simulation.control.search import Search, TooHard
from opsim.simulation.control.tracks import Tracks
from opsim.simulation.plans.timeline import timeline
from opsim.units import HOUR

SIGHTS = 0, 4, 12, inf
"""For each degree of caution, over how many routes a train must get before a refuge counts."""

PATIENCE = 8000, 8000, 20_000, 50_000
"""For each degree, how many moves a search may try. One that gives up allows the move at the first
degree, and refuses it at the others."""

HALVINGS = 3, 2, 2, 0
"""A tangle that was too hard once is so for a while. So each search that gives up halves the
patience of those that follow, but no more often than this."""


class Caution(NamedTuple):
    """How far the guard looks for some trains, from some time on."""

    degree: int = 0
    trains: frozenset[int] = frozenset()
    since: float = inf

    def after(self, stuck: Collection[int], time: float) -> "Caution | None":
        """The caution for another run of a day on which trains were stuck from a time on."""
        if (degree := self.degree + 1) == len(SIGHTS):
            return None
        return Caution(degree, self.trains.union(stuck), min(self.since, time) - HOUR * degree)

    def towards(self, train: int, time: float) -> int:
        """The degree for one request. The last is for every train, all day."""
        concerned = train in self.trains and time >= self.since
        return self.degree if concerned or SIGHTS[self.degree] == inf else 0


class Objection(NamedTuple):
    """The trains that would be deadlocked. If that is only for as long as some track is out of
    use, `until` is when the objection will lapse."""

    trains: tuple[int, ...]
    until: float = inf


@dataclass(frozen=True, slots=True)
class Guard:
    tracks: Tracks
    caution: Caution

    def objection(self, picture: Picture, train: int, to: Position) -> Objection | None:
        """What there is against a train's going to a position."""
        if to.done and not to.holdings.stays:
            return None
        lasting, lead = self._lasting(picture, train)
        for_good = tuple([each for each in lasting if each.until == inf])
        if knot := self._knot(picture, train, {train: to}, for_good):
            return Objection(_others(knot, train))
        if lasting == for_good or not (knot := self._knot(picture, train, {train: to}, lasting)):
            return None
        # They would be stuck until some track is back in use. That is no objection if they are so
        # whatever this train does.
        now = {each: picture.travellers[each].position for each in knot}
        if self._knot(picture, train, {each: at for each, at in now.items() if at.taken}, lasting):
            return None
        return Objection(_others(knot, train), min(each.until for each in lasting) - lead)

    def _lasting(self, picture: Picture, train: int) -> tuple[Blockages, float]:
        """The blockages that are worth holding a train for, and how long they must last for that.

        To wait for a train from the next station costs the time to run there twice.
        """
        if not picture.blockages:
            return (), 0.0
        traveller = picture.travellers[train]
        times, step = timeline(traveller.duty), traveller.taken
        lead = 2 * (times.at(traveller.holdings.stretch(step).stop) - times.at(step))
        return picture.in_force(picture.panel.clock.now + lead + 1e-6), lead

    def _knot(
        self, picture: Picture, train: int, positions: dict[int, Position], blockages: Blockages
    ) -> Knot | None:
        degree = self.caution.towards(train, picture.panel.clock.now)
        patience = PATIENCE[degree] >> min(picture.given_up, HALVINGS[degree])
        search = Search(picture, self.tracks, blockages, SIGHTS[degree], patience)
        try:
            return search.knot(positions.items())
        except TooHard:
            picture.given_up += 1
            return search.looked_at if degree and len(search.looked_at) > 1 else None
        finally:
            search.keep_proofs()


def _others(knot: Knot, train: int) -> tuple[int, ...]:
    return tuple([each for each in knot if each != train])
