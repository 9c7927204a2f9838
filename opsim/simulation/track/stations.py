"""What the stations know: who waits to enter, who has come and gone, and who waits for whom."""

from collections.abc import Collection
from dataclasses import dataclass, field
from math import inf

from opsim.network.model import Berth
from opsim.simulation.plans.duty import Itinerary
from opsim.simulation.track.boarding import Direction, openings
from opsim.simulation.track.locks import without
from opsim.timetable.model import Service

Feed = tuple[str, str, float]
"""A feeder, a station, and which of its stops there is meant, by its planned arrival."""


@dataclass(slots=True)
class Stations:
    feeders: frozenset[str]
    """The services of the day that some train waits for."""
    boarding: bool
    """Whether any dwell depends on the gap since the last train."""
    _calls: dict[tuple[str, str], list[float]]
    """The planned arrivals of each feeder at each station where all its stops have a time."""
    _queues: dict[Berth, tuple[int, ...]] = field(default_factory=dict)
    _arrivals: dict[Feed, float] = field(default_factory=dict)
    _awaiting: dict[Feed, tuple[int, ...]] = field(default_factory=dict)
    _departures: dict[Direction, float] = field(default_factory=dict)

    @classmethod
    def for_day(cls, itineraries: Collection[Itinerary]) -> "Stations":
        services = [each.service for each in itineraries]
        calls = [call for service in services for call in service.calls]
        awaited = {connection.train for call in calls for connection in call.connections}
        feeders = frozenset(service.name for service in services if service.name in awaited)
        boarding = any(call.dwell_growth for call in calls)
        stops: dict[tuple[str, str], list[float | None]] = {}
        for service in (each for each in services if each.name in feeders):
            for i, call in enumerate(service.calls):
                if call.stop and (i or call.arrival is not None):
                    stops.setdefault((service.name, call.station), []).append(call.planned_arrival)
        timed = {key: [t for t in times if t is not None] for key, times in stops.items()}
        timed = {key: times for key, times in timed.items() if len(times) == len(stops[key])}
        return cls(feeders, boarding, timed, _departures=openings(itineraries) if boarding else {})

    def join_queue(self, train: int, berth: Berth) -> int:
        """Trains that enter the network at one berth do so in turn. Returns whose turn it is."""
        queue = self._queues[berth] = (*self._queues.get(berth, ()), train)
        return queue[0]

    def ahead_in_queue(self, train: int, berth: Berth) -> int | None:
        queue = self._queues[berth]
        return queue[place - 1] if (place := queue.index(train)) else None

    def leave_queue(self, train: int, berth: Berth) -> tuple[int, ...]:
        """Returns the train that was next behind it, if any was."""
        queue = self._queues[berth]
        self._queues[berth] = without(queue, train)
        return queue[(behind := queue.index(train) + 1) : behind + 1]

    def note_arrival(self, service: Service, row: int, time: float) -> tuple[int, ...]:
        """Returns the trains that have waited for it."""
        call, name = service.calls[row], service.planned_name
        planned, due = self._calls.get((name, call.station), [0.0]), call.planned_arrival or 0.0
        feed = name, call.station, min(planned, key=lambda each: abs(each - due))
        self._arrivals[feed] = time
        return self._awaiting.pop(feed, ())

    def feed(self, feeder: str, station: str, latest: float) -> Feed:
        """The last call of a feeder that is planned by a time, or else its first."""
        planned = self._calls.get((feeder, station), [0.0])
        return feeder, station, max((t for t in planned if t <= latest + 1e-6), default=planned[0])

    def arrival(self, feed: Feed) -> float:
        """When a feeder made a call, or infinity if it has yet to."""
        return self._arrivals.get(feed, inf)

    def wait_for(self, train: int, feed: Feed) -> None:
        self._awaiting[feed] = (*self._awaiting.get(feed, ()), train)

    def stop_waiting(self, train: int, feed: Feed) -> None:
        self._awaiting[feed] = tuple(each for each in self._awaiting.get(feed, ()) if each != train)

    def note_departure(self, berth: Berth, time: float) -> None:
        self._departures[berth.station, berth.way] = time

    def gap(self, berth: Berth, time: float) -> float:
        """How long it is since the last train left a station in the direction of this berth."""
        return time - self._departures.get((berth.station, berth.way), time)

    def fork(self) -> "Stations":
        tables = self._queues.copy(), self._arrivals.copy(), self._awaiting.copy()
        return Stations(self.feeders, self.boarding, self._calls, *tables, self._departures.copy())
