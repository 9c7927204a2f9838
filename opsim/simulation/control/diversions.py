"""Sending a train round what is out of use, where that pays, and single-line working."""

from collections.abc import Iterator
from copy import copy
from math import inf
from typing import NamedTuple

from opsim.simulation.control.picture import Blockage, Picture
from opsim.simulation.control.position import Position
from opsim.simulation.control.tracks import Hindrance, Route, Tracks
from opsim.simulation.plans.timeline import timeline
from opsim.simulation.track.locks import UNUSED
from opsim.units import MINUTE

RESTART = 30.0
"""What it costs a train to stop at a signal and start again, besides the wait."""

FOLLOWING = 2 * MINUTE
"""The time between two trains of a group that has been waiting."""

QUEUE = 10 * MINUTE
"""A late train counts as waiting for a single line if it could be there within this time."""

NOBODY = "no train was held by the closure"
NO_WAY = "there is no other track past the closure"
TOO_LATE = "the trains that the closure held were already past the last points"
QUICKER = "it was quicker to wait for the closure to end"


class Wish(NamedTuple):
    """A train has been asking for one direction of a line since a time."""

    direction: int
    since: float


class Diversions:
    def __init__(self, tracks: Tracks) -> None:
        self._tracks = tracks
        self._wishes: dict[int, Wish] = {}
        self.why_not = NOBODY
        """Why single-line working has been of no use, if it has not."""

    def way_on(self, picture: Picture, train: int) -> tuple[Position, Blockage | None]:
        """A train's position, on another path if it is to turn off now; and what that avoids."""
        at, blockages = picture.travellers[train].position, picture.affecting(train)
        for hindrance in self.met(picture, train):
            if hindrance.last_chance == at.taken:
                detour = self._tracks.detour(at, hindrance, blockages)
                if detour and self._pays(picture, train, hindrance, detour):
                    return detour, hindrance.blockage
                if self._tracks.works_single_line(hindrance.blockage):
                    self.why_not = QUICKER
        return at, None

    def survey(self, picture: Picture) -> None:
        """A closure has begun. Note any train that single-line working cannot help."""
        for train, traveller in picture.travellers.items():
            for blockage, _, chance in self.met(picture, train):
                if self._tracks.works_single_line(blockage) and self.why_not != QUICKER:
                    if chance is None and self.why_not == NOBODY:
                        self.why_not = NO_WAY
                    elif chance is not None and chance < traveller.taken:
                        self.why_not = TOO_LATE

    def met(self, picture: Picture, train: int) -> Iterator[Hindrance]:
        """The hindrances that will still be there when a train comes."""
        at = picture.travellers[train].position
        for each in self._tracks.hindrances(at, picture.affecting(train)):
            if picture.expected_at(train, each.step) < each.blockage.until:
                yield each

    def _pays(self, picture: Picture, train: int, hindrance: Hindrance, detour: Position) -> bool:
        """Whether the wait that a detour saves is more than all that it costs.

        The time that opposing trains lose is shared among those that could go through together.
        """
        if (until := hindrance.blockage.until) == inf:
            return True
        wait = until - picture.expected_at(train, hindrance.step) + RESTART
        cost = _running(detour) - _running(picture.travellers[train].position)
        route = next(self._tracks.routes(detour, self._tracks.options(detour, ())))
        if (direction := _direction(picture, route)) is not None:
            now, opposite = picture.panel.clock.now, picture.duties.network.opposites[direction]
            start = max(now, _free_at(picture, opposite))
            clear, held = start + _crossing(detour), _free_at(picture, direction)
            coming = (max(time, start, held) for _, time in _coming(picture, opposite))
            harm = sum(max(0.0, clear - time) for time in coming)
            cost += start - now + harm / _group(picture, train, hindrance)
        return wait > cost

    def whose_turn(
        self, picture: Picture, train: int, at: Position, route: Route, holds: dict[int, int]
    ) -> int | None:
        """The train at the far end that is to have a single line before this one joins a group.

        A group goes on for as long as ending it would cost more time than it saves, but only
        until the other train has waited for three times as long as the line takes. Trains that are
        on time are no group, and make way after once that time.
        """
        if not self._wishes or (direction := _direction(picture, route)) is None:
            return None
        now, opposite = picture.panel.clock.now, picture.duties.network.opposites[direction]
        waiting = [
            (wish.since, other)
            for other, wish in self._wishes.items()
            if wish.direction == opposite and other not in holds
        ]
        if not waiting:
            return None
        since, rival = min(waiting)
        ours, theirs = (max(1, _queue(picture, each)) for each in (direction, opposite))
        crossing, busy = _crossing(at), max(0.0, _free_at(picture, direction) - now)
        if_we_go = theirs * (crossing - busy + (ours - 1) * FOLLOWING * (not busy))
        if_we_wait = ours * (busy + crossing + (theirs - 1) * FOLLOWING)
        first = since < self._wishes.get(train, Wish(direction, now)).since
        longest = crossing * (3 if picture.lateness(train) > RESTART else 1)
        overdue = now - since > longest and (first or busy > 0)
        return rival if overdue or if_we_go > if_we_wait - first else None

    def note_refusal(self, picture: Picture, train: int, route: Route) -> None:
        """Under single-line working, a train that cannot have a line waits for its turn."""
        working = any(map(self._tracks.works_single_line, picture.affecting(train)))
        if not working or (direction := _direction(picture, route)) is None:
            self.forget(train)
        elif train not in self._wishes or self._wishes[train].direction != direction:
            self._wishes[train] = Wish(direction, picture.panel.clock.now)

    def forget(self, train: int) -> None:
        self._wishes.pop(train, None)

    def wishes(self, train: int) -> bool:
        return train in self._wishes

    def fork(self) -> "Diversions":
        diversions = copy(self)
        diversions._wishes = self._wishes.copy()
        return diversions


def _direction(picture: Picture, route: Route) -> int | None:
    """The direction that a route locks, on a line that has more than one track."""
    spans = (span for block in route.blocks for span in block.spans if span.line.tracks > 1)
    return next((lock for span in spans for lock in span.locks), None)


def _running(at: Position) -> float:
    return sum(lap.running for lap in timeline(at.duty).laps)


def _crossing(at: Position) -> float:
    """How long a train that turns onto a line now will keep it."""
    times = timeline(at.duty)
    end = at.holdings.stretch(at.taken).stop
    spare = times.spare(end) - times.spare(at.taken)
    return times.at(end) - times.at(at.taken) - spare + RESTART


def _free_at(picture: Picture, direction: int) -> float:
    """When the trains that hold a direction will have left its line."""
    times = [-inf]
    for train in dict.fromkeys(picture.panel.locks.sections.get(direction, UNUSED)[0]):
        traveller = picture.travellers[train]
        if steps := [
            i for i, _ in traveller.holdings.where.get(direction, ()) if i < traveller.taken
        ]:
            end = traveller.holdings.stretch(max(steps)).stop
            times.append(picture.expected_at(train, end) + RESTART)
    return max(times)


def _coming(picture: Picture, direction: int) -> Iterator[tuple[float, float]]:
    """When each train that is soon to take a direction is planned to, and when it can."""
    soon = picture.panel.clock.now + 6 * QUEUE
    holders = picture.panel.locks.sections.get(direction, UNUSED)[0]
    for train, traveller in picture.travellers.items():
        if not traveller.done and traveller.duty.services[0].start < soon and train not in holders:
            steps = (i for i, _ in traveller.holdings.where.get(direction, ()))
            if (step := min((i for i in steps if i >= traveller.taken), default=None)) is not None:
                yield timeline(traveller.duty).at(step), picture.expected_at(train, step)


def _group(picture: Picture, train: int, hindrance: Hindrance) -> int:
    """How many trains, with this one, will soon come to the line that is closed."""
    block = picture.travellers[train].duty.path.blocks[hindrance.step]
    soon = min(hindrance.blockage.until, picture.panel.clock.now + QUEUE)
    coming = (each for lock in block.spans[-1].locks for each in _coming(picture, lock))
    return max(1, sum(time < soon for _, time in coming))


def _queue(picture: Picture, direction: int) -> int:
    now = picture.panel.clock.now
    return sum(due <= now and time <= now + QUEUE for due, time in _coming(picture, direction))
