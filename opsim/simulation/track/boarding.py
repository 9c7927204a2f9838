"""Since when passengers have gathered for the first train of the day at each station."""

from collections.abc import Iterable, Iterator

from opsim.simulation.plans.duty import Itinerary
from opsim.simulation.plans.flat_out import flat_out

Direction = tuple[str, object]
"""A station, and the way that trains face in it."""


def openings(itineraries: Iterable[Itinerary]) -> dict[Direction, float]:
    """When a train would have left before the first one, had the service already been running.

    That gives a punctual first train the gap that is planned between it and the second. Where only
    one train leaves, the plan tells of no gap.
    """
    planned: dict[Direction, list[tuple[float, float]]] = {}
    for itinerary in itineraries:
        for direction, departure, arrival in _stops(itinerary):
            planned.setdefault(direction, []).append((departure, arrival))
    found = {}
    for direction, stops in planned.items():
        if len(stops) > 1:
            (leaves, comes), (_, next_comes) = sorted(stops)[:2]
            found[direction] = comes - max(0.0, next_comes - leaves)
    return found


def _stops(itinerary: Itinerary) -> Iterator[tuple[Direction, float, float]]:
    """Each stop that a train leaves, with its planned departure and arrival.

    Where a time is not planned, the train runs flat out and makes its least dwell.
    """
    service, berths, stages = itinerary
    first, time = service.calls[0], service.start
    if first.stop:
        yield (first.station, berths[0].way), time, time if first.arrival is None else first.arrival
    for call, berth, running in zip(
        service.calls[1:-1], berths[1:], flat_out(stages), strict=False
    ):
        arrival = time = time + running.time if call.reached is None else call.reached
        if call.stop:
            time = max(arrival + call.min_dwell, call.departure or arrival)
            yield (call.station, berth.way), time, arrival
