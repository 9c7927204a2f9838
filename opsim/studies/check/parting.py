"""The least delay of one whole train that parts it from another."""

from functools import lru_cache, partial
from math import inf
from typing import NamedTuple

from opsim.analysis.blocking import Hold, overlaps
from opsim.analysis.retiming import shifted
from opsim.simulation.history import History
from opsim.simulation.plans.duty import Duties
from opsim.simulation.simulator import Simulator
from opsim.studies.check.bookings import Bookings, Need, ended_holds, tracks_for
from opsim.studies.check.excerpts import Excerpt, Solo, excerpts

REACH = 600.0
"""Delays of up to this many seconds are tried first, on the stretch where they could matter."""

_STEP = 0.01
"""A delay is rounded up to this many seconds."""
_TRIES = 12


class _Ran(NamedTuple):
    history: History
    holds: list[Hold]


class _TooShort(Exception):
    """The trains act on each other beyond the excerpts."""


class Parting:
    """A later train may get another track at a station, and so meet or follow the other there.
    Where it could, each delay is tried by running the two."""

    def __init__(self, simulator: Simulator) -> None:
        self._simulator, self._network = simulator, simulator.duties.network
        self._solo = lru_cache(1024)(partial(Solo, simulator))

    def least_delay(self, fixed: History, moved: History) -> float:
        """How much later the whole of one train must run to be clear of another."""
        network, delay = self._network, None
        if any(each.block.room < inf for each in moved.lockings):
            solos, reach = [self._solo(h.service) for h in (fixed, moved)], REACH
            while True:
                try:
                    delay = self._search(*excerpts(solos[0], solos[1], reach), reach)
                    break
                except _TooShort:
                    reach *= 4
        if delay is None:
            one, other = (_Ran(each, ended_holds(network, each)) for each in (fixed, moved))
            return _fit(self._simulator.duties, one, other, free=False)
        return delay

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
            delay += _fit(simulator.duties, one, other) or _fit(
                simulator.duties, one, other, free=False
            )
            one, other, clear = run(delay)
            if clear:
                less = delay + _fit(simulator.duties, one, other, least=-delay)
                return less if less < delay - _STEP / 2 and run(less)[2] else delay
        return None


def _fit(duties: Duties, fixed: _Ran, moved: _Ran, free: bool = True, least: float = 0.0) -> float:
    """With `free`, the moved train may take any track of a station."""
    bookings = Bookings(duties.network, _STEP)
    bookings.book(Need((h.section,), h.start, h.end) for h in fixed.holds)
    needs = (
        Need(tracks_for(duties, moved.history, h) if free else (h.section,), h.start, h.end)
        for h in moved.holds
    )
    return bookings.fit(needs, [least])[0]
