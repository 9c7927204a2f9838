"""Where two trains cross or oppose each other, and how close they can be there."""

from collections.abc import Iterator
from typing import NamedTuple

from opsim.analysis.blocking import (
    TOUCHING,
    ConflictKind,
    Hold,
    blocking_times,
    holds,
    kind_of,
    shared,
)
from opsim.analysis.minimum_headway import Contact, Pair
from opsim.analysis.passings import Passing, extents, passings
from opsim.network.choices import passing_tracks
from opsim.network.model import Network
from opsim.simulation.history import History


class Meeting(NamedTuple):
    """The follower does its part at least `separation` seconds after the leader does its own.

    With no station on both ways, these are the times at which each enters its block.
    """

    move: ConflictKind
    station: str | None
    leader_does: str
    follower_does: str
    separation: float
    block: str


class _Side:
    def __init__(self, network: Network, history: History) -> None:
        self._network, self._history = network, history
        self.holds, self._stations = holds(network, history), passings(network, history)
        self._extents = extents(history)

    def _middle(self, hold: Hold) -> float:
        return sum(self._extents[hold.step, hold.section]) / 2

    def nearest(self, hold: Hold, station: str | None = None) -> Passing | None:
        found = (each for each in self._stations if station in (None, each.station))
        return min(found, key=lambda at: abs(at.distance - self._middle(hold)), default=None)

    def before(self, hold: Hold) -> Passing:
        """The last station before a hold, or the first of all."""
        found = [each for each in self._stations if each.distance <= self._middle(hold)]
        return (found or self._stations[:1])[-1]

    def event(self, hold: Hold, at: Passing | None, leads: bool) -> tuple[str, float]:
        """What the train does at a station on the side where it has a hold, and when."""
        history = self._history
        if at is None:
            times = blocking_times(self._network, history)
            return "enters", next(each.entered for each in times if each.step == hold.step)
        rows = zip(history.service.calls, history.arrivals, history.departures, strict=True)
        came = [a for c, a, d in rows if c.stop and c.station == at.station and at.time in (a, d)]
        if not came:
            return "passes", at.time
        low, high = self._extents[hold.step, hold.section]
        beyond = leads if low <= at.distance <= high else low > at.distance
        if at is self._stations[0] or (beyond and at is not self._stations[-1]) or came[0] is None:
            return "leaves", at.time
        return "arrives", came[0]


def meetings(network: Network, pair: Pair) -> Iterator[Meeting]:
    """In the follower's order: each stretch of single line, and each station or junction."""
    ours, theirs = _Side(network, pair.leader), _Side(network, pair.follower)
    contacts = [Contact(*each) for each in shared(network, ours.holds, theirs.holds)]
    locks = {
        c.follower.step: c.follower for c in contacts if c.leader.section != c.follower.section
    }
    entries = {hold.section: hold for hold in reversed(locks.values())}
    tightest: dict[tuple[Passing | None, bool], Contact] = {}
    for contact in contacts:
        # The points at each end of a single line belong to it.
        steps = (contact.follower.step + each for each in (0, -1, 1))
        lock = next((locks[step] for step in steps if step in locks), None)
        if locks and _can_be_avoided(network, contact):
            continue
        at = theirs.before(entries[lock.section]) if lock else theirs.nearest(contact.follower)
        known = tightest.get(key := (at, bool(lock)))
        if known is None or contact.shift > known.shift + TOUCHING:
            tightest[key] = contact
    for (at, opposing), (first, second) in tightest.items():
        there = at and ours.nearest(first, at.station)
        leads, led = ours.event(first, there, leads=True)
        follows, followed = theirs.event(second, there and at, leads=False)
        move = "opposing" if opposing else kind_of(network, first, second)
        separation = Contact(first, second).shift + followed - led
        yield Meeting(move, there and there.station, leads, follows, separation, second.block.name)


def _can_be_avoided(network: Network, contact: Contact) -> bool:
    """Whether it is on a track of a loop, where opposing trains would take one each."""
    block = contact.follower.block
    on_track = contact.follower.section in block.spans[-1].sections
    return on_track and block in network.berths_in and bool(passing_tracks(network, block))
