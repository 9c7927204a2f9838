"""The least delay of one whole train that parts it from another."""

from collections.abc import Sequence
from functools import lru_cache, partial
from math import inf
from typing import NamedTuple

from opsim.analysis.blocking import Hold, Overlap, Share, kept_from, overlaps
from opsim.analysis.fleet.stabling import stays
from opsim.analysis.planned import PlannedDay, ended_holds
from opsim.analysis.retiming import shifted
from opsim.simulation.history import History
from opsim.simulation.plans.duty import Duties, Duty
from opsim.studies.check.bookings import Bookings, Need, tracks_for
from opsim.studies.check.excerpts import Excerpt, Solo, excerpts
from opsim.timetable.model import Timetable

REACH = 600.0
"""Delays of up to this many seconds are tried first, on the stretch where they could matter."""

MOST_LOCKINGS = 60_000
"""The runs that prove retimings make no more than this many lockings between them."""

_STEP = 0.01
"""A delay is rounded up to this many seconds."""
_TRIES = 12


class Retiming(NamedTuple):
    """The train that needs the lesser delay, that delay, and the one that the other would need."""

    train: str
    seconds: float
    other_seconds: float
    proved: bool
    """Whether it is known to hold with all the other trains there too."""


class _Ran(NamedTuple):
    history: History
    holds: list[Hold]


class _TooShort(Exception):
    """The trains act on each other beyond the excerpts."""


class Parting:
    """A later train may get another track at a station, and so meet or follow the other there.
    Where it could, each delay is tried by running the two, and then by running the day."""

    def __init__(self, day: PlannedDay) -> None:
        self._day, self._simulator, self._network = day, day.simulator, day.network
        self._solo = lru_cache(1024)(partial(Solo, day.simulator))
        self._duty_of = {each.name: duty for duty in day.duties for each in duty.services}
        self._lockings_left = MOST_LOCKINGS

    def retiming(self, conflict: Overlap) -> Retiming:
        first, second = (_timed_by(self._day, hold) for hold in conflict)
        other = {second: first, first: second}
        delays = {name: self._least_delay(other[name], name) for name in other}
        proved: dict[str, bool] = {}
        while (train := min(delays, key=lambda name: round(delays[name], 2))) not in proved:
            found = self._proved(other[train], train, delays[train])
            delays[train], proved[train] = found or delays[train], found is not None
            if found is None and (found := self._proved(train, other[train], delays[other[train]])):
                return Retiming(other[train], found, delays[train], True)
        return Retiming(train, delays[train], delays[other[train]], proved[train])

    def _least_delay(self, fixed: str, moved: str) -> float:
        """How much later the whole of one train must run to be clear of another."""
        day, delay = self._day, None
        histories = day.histories[fixed], day.histories[moved]
        together = moved in day.partners(fixed) or fixed in day.partners(moved)
        if any(each.block.room < inf for each in histories[1].lockings) and not together:
            solos, reach = [self._solo(each.service) for each in histories], REACH
            while True:
                try:
                    delay = self._search(*excerpts(solos[0], solos[1], reach), reach)
                    break
                except _TooShort:
                    reach *= 4
        if delay is None:
            return _fit(self._simulator.duties, *_both(day, fixed, moved), free=False)
        return delay

    def _proved(self, fixed: str, moved: str, delay: float) -> float | None:
        """The delay, raised until it parts the two among all the trains. None if that is too much
        work, or if no delay does."""
        if all(map(self._is_independent, (fixed, moved))):
            return delay
        histories = self._day.histories
        ends = max(hold.end for name in (fixed, moved) for hold in self._day.unbroken[name])
        for _ in range(_TRIES):
            duties = list(self._until(ends + delay + REACH, moved, delay))
            lockings = sum(
                len(histories[s.name].lockings) for each in duties for s in each.services
            )
            if lockings > self._lockings_left:
                return None
            self._lockings_left -= lockings
            both = _both(PlannedDay(self._simulator, duties), fixed, moved)
            if not _fit(self._simulator.duties, *both, free=False):
                return delay
            delay += _step(self._simulator.duties, *both)
        return None

    def _is_independent(self, name: str) -> bool:
        """Whether a train runs in just the same way, whenever it runs and whatever others do."""
        duty = self._duty_of[name]
        linked = any(call.dwell_growth or call.connections for call in duty.services[0].calls)
        chooses = self._simulator.duties.holdings(duty).choices or self._simulator.works.incidents
        couples = duty.path.stays or duty.services[0].starts
        return not (linked or chooses or couples or len(duty.services) > 1)

    def _until(self, end: float, moved: str, delay: float) -> Sequence[Duty]:
        """The day with one train delayed, and without the stock that comes after a time."""
        duties, own = self._simulator.duties, self._duty_of[moved]
        services = tuple(shifted(s, delay) if s.name == moved else s for s in own.services)
        others = (each for each in self._day.duties if each is not own and _begins(each) < end)
        if own.path.stays:  # the trains that join may now be planned in another order
            rest = (s for each in self._day.duties if each is not own for s in each.services)
            return [d for d in duties.of(Timetable((*rest, *services))) if _begins(d) < end]
        return [*others, duties.duty(services, own.visits, own.path)]

    def _search(self, fixed: Excerpt, moved: Excerpt, reach: float) -> float | None:
        """None if the conflict comes of the tracks that other trains, or a turnaround, leave to
        these two, or if no choice of tracks settles it."""
        network, simulator = self._network, self._simulator
        whole = fixed.arrival is None and moved.arrival is None

        def run(delay: float) -> tuple[_Ran, _Ran, bool]:
            if delay > reach and not whole:
                raise _TooShort
            services = fixed.service, shifted(moved.service, delay)
            ran = simulator.run_unhindered([simulator.duties.alone(each) for each in services])
            a, b = ran if ran[0].service is services[0] else ran[::-1]
            if not (fixed.stands_for_the_whole(a, 0.0) and moved.stands_for_the_whole(b, delay)):
                raise _TooShort
            one, other = _Ran(a, ended_holds(network, a)), _Ran(b, ended_holds(network, b))
            return one, other, not any(overlaps(network, one.holds + other.holds))

        one, other, clear = run(delay := 0.0)
        for _ in range(0 if clear else _TRIES):
            delay += _step(simulator.duties, one, other)
            one, other, clear = run(delay)
            if clear:
                less = delay + _fit(simulator.duties, one, other, least=-delay)
                return less if less < delay - _STEP / 2 and run(less)[2] else delay
        return None


def _begins(duty: Duty) -> float:
    first = duty.services[0]
    return first.start if first.calls[0].arrival is None else first.calls[0].arrival


def _timed_by(day: PlannedDay, hold: Hold) -> str:
    """The train whose times decide when a hold begins. Stock goes to a siding when its last train
    has arrived, though that move has the name of its next."""
    history = day.histories[hold.train]
    if history.duty and hold.start <= _stabled(history):
        return history.duty.services[history.duty.number_of(history.service) - 1].name
    return hold.train


@lru_cache(maxsize=1024)
def _stabled(history: History) -> float:
    """When its stock came to the track that it was first shunted to."""
    return stood[1].start if len(stood := stays(history)) > 1 else -inf


def _own(day: PlannedDay, name: str) -> list[Hold]:
    """The holds that move in time with a train."""
    following = day.histories[name].service.turns_into
    held = day.unbroken[name] + day.unbroken.get(following or "", [])
    return [hold for hold in held if _timed_by(day, hold) == name]


def _both(day: PlannedDay, fixed: str, moved: str) -> tuple[_Ran, _Ran]:
    """A train that turns round, splits or joins is in the way until its vehicles have left the
    station again. It is not in the way of a train that it couples to."""
    history, held, theirs = day.histories[fixed], _own(day, fixed), _own(day, moved)
    partners = day.partners(fixed)
    if moved not in partners and (names := partners or history.service.becomes):
        ends = max(hold.end for hold in held)
        later = (h for name in names for h in day.unbroken[name] if h.start < ends)
        held = held + [h for h in later if h.shares or not partners]
    return _Ran(history, _against(held, theirs)), _Ran(day.histories[moved], _against(theirs, held))


def _against(ours: list[Hold], theirs: list[Hold]) -> list[Hold]:
    """One train's holds, for as long as they keep another out."""
    shares: dict[int, list[Share]] = {}
    for hold in theirs:
        shares.setdefault(hold.section, []).extend(hold.shares)
    ended = (
        h._replace(end=kept_from(h, shares.get(h.section, ()))) if h.shares else h for h in ours
    )
    return [hold for hold in ended if hold.end >= hold.start]


def _step(duties: Duties, fixed: _Ran, moved: _Ran) -> float:
    """The further delay to try, for two trains that are still in conflict."""
    return _fit(duties, fixed, moved) or _fit(duties, fixed, moved, free=False)


def _fit(duties: Duties, fixed: _Ran, moved: _Ran, free: bool = True, least: float = 0.0) -> float:
    """With `free`, the moved train may take any track of a station."""
    bookings = Bookings(duties.network, _STEP)
    bookings.book(Need((h.section,), h.start, h.end) for h in fixed.holds)
    needs = (
        Need(tracks_for(duties, moved.history, h) if free else (h.section,), h.start, h.end)
        for h in moved.holds
    )
    return bookings.fit(needs, [least])[0]
