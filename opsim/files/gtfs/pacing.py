"""Making the import's own estimates give way to the published times."""

from collections.abc import Callable, Sequence
from itertools import pairwise
from math import floor

from opsim.files.gtfs.calls import spread
from opsim.files.gtfs.model import SHORT_DWELL, Mode, Pair, Trip, groups, pair
from opsim.files.gtfs.trains import CHOICES, HIGH_SPEED
from opsim.files.importing.notes import Notes

LONG_LEG = 240
"""A leg of this many seconds tells of a high-speed train, however its times were rounded."""
CALLING_ON = 45
"""The seconds that a portion loses by running at sight to join another."""
OFF_CENTRE = 10
"""And those that a portion may lose since it does not stand in the middle of the station."""

Clock = Callable[[Trip, Mode], Sequence[float]]
"""The least time of each leg of a trip, with a train that runs whole and alone."""


class Pacing:
    def __init__(self, trips: list[Trip]) -> None:
        self._trips = trips
        self._sources: dict[Trip, list[Trip]] = {}
        for trip in trips:
            for portion in trip.portions:
                self._sources.setdefault(portion, []).append(trip)

    def times(self, trip: Trip) -> list[int]:
        """The time that the timetable leaves for running each leg."""
        times = [b.arrival - a.departure for a, b in pairwise(trip.calls)]
        if any(len(each.portions) > 1 for each in self._sources.get(trip, ())):
            times[0] -= OFF_CENTRE
        if any(len(self._sources[each]) > 1 for each in trip.portions):
            times[-1] -= CALLING_ON
        return times

    def retime(self, clock: Clock) -> None:
        """Share out again the times that are not exact, where a leg would be too fast."""
        for trip in self._trips:
            exact = [i for i, call in enumerate(trip.calls) if call.exact]
            if len(exact) == len(trip.calls):
                continue
            times = self.times(trip)
            for first, last in pairwise(exact):
                calls, best = trip.calls[first : last + 1], clock(trip, trip.mode)[first:last]
                least = [time + stop for time, stop in zip(best, stops(trip)[first:], strict=False)]
                if any(map(float.__gt__, least, times[first:last])):
                    fits = sum(least) <= sum(times[first:last])
                    spread(calls, least if fits else list(best))

    def choose_stock(self, clock: Clock) -> dict[Trip, Mode]:
        """The first train of its mode that keeps the most times, for all that one stock works."""
        chosen: dict[Trip, Mode] = {}
        ties = ((trip, each) for trip in self._trips for each in (trip, *trip.becomes))
        for family in groups(ties):
            faults: dict[Mode, int] = {}
            for train in CHOICES[family[0].mode]:
                if all(faults.values()):
                    faults[train] = sum(self._faults(trip, train, clock) for trip in family)
            chosen |= dict.fromkeys(family, min(faults, key=faults.__getitem__))
        return {trip: chosen[trip] for trip in self._trips}

    def _faults(self, trip: Trip, train: Mode, clock: Clock) -> int:
        least = clock(trip, train)
        usual = clock(trip, trip.mode) if train is HIGH_SPEED else least
        legs = zip(self.times(trip), least, usual, strict=True)
        return sum(
            time < (long if time >= LONG_LEG else max(long, short)) for time, long, short in legs
        )

    def shorten_stops(self, stock: dict[Trip, Mode], clock: Clock, notes: Notes) -> None:
        """A stop with one time takes its dwell from what the leg before can spare."""
        tight = set[Pair]()
        for trip, train in stock.items():
            legs = zip(pairwise(trip.calls), self.times(trip), clock(trip, train), strict=True)
            for (start, end), time, least in legs:
                end.short_dwell = max(0, min(SHORT_DWELL, floor(time - least)))
                if time < least:
                    tight.add(pair(start.station, end.station))
        notes.assume.count(
            "Legs timed faster than the train can run, often by rounding, where it will lose time",
            (f"{a} to {b}" for a, b in sorted(tight)),
            shown=4,
        )


def stops(trip: Trip) -> list[int]:
    """The seconds of each leg that are wanted for a stop with one time at its end."""
    inner = (call.stop and call.arrival == call.departure for call in trip.calls[1:-1])
    return [*(SHORT_DWELL * each for each in inner), 0]
