"""What the stations know: who waits to enter, who has come and gone, and who waits for whom."""

from collections.abc import Collection
from dataclasses import dataclass, field
from math import inf

from opsim.network.model import Berth
from opsim.simulation.plans.duty import Itinerary
from opsim.simulation.track.boarding import Direction, openings


@dataclass(slots=True)
class Stations:
    feeders: frozenset[str]
    """The services of the day that some train waits for."""
    boarding: bool
    """Whether any dwell depends on the gap since the last train."""
    _queues: dict[Berth, tuple[int, ...]] = field(default_factory=dict)
    _arrivals: dict[tuple[str, str], float] = field(default_factory=dict)
    _awaiting: dict[tuple[str, str], tuple[int, ...]] = field(default_factory=dict)
    _departures: dict[Direction, float] = field(default_factory=dict)

    @classmethod
    def for_day(cls, itineraries: Collection[Itinerary]) -> "Stations":
        services = [each.service for each in itineraries]
        calls = [call for service in services for call in service.calls]
        awaited = {connection.train for call in calls for connection in call.connections}
        feeders = frozenset(service.name for service in services if service.name in awaited)
        boarding = any(call.dwell_growth for call in calls)
        return cls(feeders, boarding, _departures=openings(itineraries) if boarding else {})

    def join_queue(self, train: int, berth: Berth) -> int:
        """Trains that enter the network at one berth do so in turn. Returns whose turn it is."""
        queue = self._queues[berth] = (*self._queues.get(berth, ()), train)
        return queue[0]

    def first_in_queue(self, berth: Berth) -> int:
        return self._queues[berth][0]

    def leave_queue(self, berth: Berth) -> int | None:
        """The first train has entered. Returns the next, if there is one."""
        queue = self._queues[berth] = self._queues[berth][1:]
        return queue[0] if queue else None

    def note_arrival(self, service: str, station: str, time: float) -> None:
        if service in self.feeders:
            self._arrivals[service, station] = time

    def arrival(self, feeder: str, station: str) -> float:
        """When a feeder last came to a station, or infinity if it has yet to."""
        return self._arrivals.get((feeder, station), inf)

    def wait_for(self, train: int, feeder: str, station: str) -> None:
        self._awaiting[feeder, station] = (*self._awaiting.get((feeder, station), ()), train)

    def call_waiting(self, service: str, station: str) -> tuple[int, ...]:
        """The trains that have waited for a service that has now arrived."""
        return self._awaiting.pop((service, station), ())

    def note_departure(self, berth: Berth, time: float) -> None:
        self._departures[berth.station, berth.way] = time

    def gap(self, berth: Berth, time: float) -> float:
        """How long it is since the last train left a station in the direction of this berth."""
        return time - self._departures.get((berth.station, berth.way), time)

    def fork(self) -> "Stations":
        tables = self._queues.copy(), self._arrivals.copy(), self._awaiting.copy()
        return Stations(self.feeders, self.boarding, *tables, self._departures.copy())
