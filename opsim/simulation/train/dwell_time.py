"""How long a train must stand at a stop."""

from opsim.simulation.train.train import Train
from opsim.timetable.scenario import AtStop, Hold, LateDeparture, LongDwell

LONGEST_GAP = 1800.0
"""Passengers for a train gather for no longer than this before it."""


def ready_time(train: Train, index: int) -> float:
    """When a train that is at a call may leave: after its dwell, and never early."""
    service, arrived, ready = train.report.service, train.arrived, train.now
    call = service.calls[index]
    if arrived is not None:
        ready = arrived + call.min_dwell
        if call.dwell_growth:
            gap = train.world.stations.gap(train.itinerary.berths[index], arrived)
            ready += call.dwell_growth * min(max(0.0, gap), LONGEST_GAP)
            train.recorder.blame(train.now, "boarding", "", call.station)
    if index == len(service.calls) - 1:
        return ready
    planned = call.departure if index else max(service.start, train.report.expected)
    return ready if planned is None else max(ready, planned)


def delays(train: Train, index: int, ready: float) -> tuple[tuple[float, AtStop], ...]:
    """Until when each incident keeps a train at a call that it could otherwise leave at `ready`."""
    service, arrived = train.report.service, train.arrived
    call, found = service.calls[index], []
    planned = call.departure if index else service.start
    dwelt = ready if arrived is None else min(ready, arrived + call.min_dwell)
    base = ready if planned is None else planned
    for incident in _incidents(train, index):
        if isinstance(incident, LateDeparture):
            time = base = base + incident.delay
        elif isinstance(incident, LongDwell):
            time = dwelt = dwelt + incident.extra
        else:
            time = incident.until if isinstance(incident, Hold) else ready
        found.append((time, incident))
        train.world.disruption.news += time > ready
    return tuple(sorted((each for each in found if each[0] > ready), key=lambda each: each[0]))


def _incidents(train: Train, index: int) -> list[AtStop]:
    """An incident at a station is at the train's start there, or else at its first stop. If it is
    shunted there, the incident is on its last track."""
    name, service = train.name, train.report.service
    calls = service.calls
    station = calls[index].station
    found = train.mishaps.at_stops.get((name, station), [])
    if not found or service.shunts_to(index + 1):
        return []
    while service.shunts_to(index):
        index -= 1
    before = (call.stop or not i for i, call in enumerate(calls[:index]) if call.station == station)
    return [] if any(before) else found


def expect(train: Train, index: int, ready: float) -> None:
    """Take on the delays at a call, and tell control how long they will last."""
    train.delays = delays(train, index, ready)
    if train.delays:
        train.report.expected = max(train.report.expected, train.delays[-1][0])


def serve_delay(train: Train) -> float:
    """Charge the time from now on to the next of those delays. Returns when it ends."""
    (time, incident), train.delays = train.delays[0], train.delays[1:]
    train.blame_incident(incident, incident.station)
    return time
