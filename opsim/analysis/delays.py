"""How late each train was, and where its plan asks for more than it can do."""

from collections.abc import Iterator
from functools import partial
from typing import NamedTuple

from opsim.analysis.references import References
from opsim.simulation.history import History
from opsim.simulation.plans.duty import Duty, Itinerary
from opsim.simulation.plans.flat_out import flat_out
from opsim.timetable.model import Service

ON_TIME = 360.0
"""A train is on time when it is less late than this: 5 min 59 s at most, as at SNCF and DB."""


_Times = tuple[list[float | None], list[float | None]]
"""A train's arrivals and departures when alone, from its start."""


class Delays:
    """Where a row has no planned time, the train's time when it runs alone stands in."""

    def __init__(self, references: References) -> None:
        self.references, self.simulator = references, references.simulator
        self._alone: dict[object, _Times] = {}
        self._of: dict[Service, _Times] = {}

    def at(self, history: History, index: int) -> float | None:
        """The delay at one call, or None if the train, or the train alone, never got there."""
        service = history.service
        index %= len(service.calls)
        actual = history.arrivals[index] if index else history.departures[0]
        planned = service.calls[index].reached if index else service.start
        return self._late(history, index, actual, planned, leaving=False)

    def leaving(self, history: History, index: int) -> float | None:
        """The same for the departure. A train that does not stop departs as it passes."""
        call = history.service.calls[index]
        planned = call.reached if call.departure is None and not call.stop else call.departure
        planned = planned if index else history.service.start
        return self._late(history, index, history.departures[index], planned, leaving=True)

    def _late(
        self,
        history: History,
        index: int,
        actual: float | None,
        planned: float | None,
        leaving: bool,
    ) -> float | None:
        service = history.service
        if actual is None:
            return None
        if planned is None:
            if not history.disturbed:
                return 0.0
            if (offset := self._offsets(service)[leaving][index]) is None:
                return None
            planned = service.start + offset
        return max(0.0, actual - planned)

    def _offsets(self, service: Service) -> _Times:
        if service not in self._of:
            if len((duty := self.references.duty(service)).services) > 1:
                self._of[service] = _since_start(self.references.alone(service))
            else:
                self._of[service] = _added_up(duty.itineraries[0]) or self._simulated(duty)
        return self._of[service]

    def _simulated(self, duty: Duty) -> _Times:
        """Like trains are run only once."""
        ((service, _, stages),) = duty.itineraries
        times = (
            (_since(service, call.arrival), _since(service, call.departure), call.min_dwell)
            for call in service.calls
        )
        if (key := (stages, *times)) not in self._alone:
            self._alone[key] = _since_start(self.simulator.alone(duty, detail=False)[0])
        return self._alone[key]


def _since(service: Service, time: float | None) -> float | None:
    return None if time is None else time - service.start


def _since_start(history: History) -> _Times:
    since = partial(_since, history.service)
    return list(map(since, history.arrivals)), list(map(since, history.departures))


def _timed(service: Service) -> bool:
    """Whether any row after the first has a planned time."""
    return any(call.arrival is not None or call.departure is not None for call in service.calls[1:])


def _added_up(itinerary: Itinerary) -> _Times | None:
    """The times, from its start, of a train that need not be simulated to know them: it has no
    time to keep and meets no route, so it runs flat out and makes its least dwells."""
    service, _, stages = itinerary
    first, *calls = service.calls
    if _timed(service) or first.arrival is not None or not first.stop:
        return None
    if any(each.leg.routes or each.leg.gate < len(each.leg.course.blocks) for each in stages):
        return None
    arrivals: list[float | None] = [None] * len(service.calls)
    departures, left = arrivals[:], 0.0
    for i, (call, running) in enumerate(zip(calls, flat_out(stages), strict=False), start=1):
        arrivals[i] = left + running.time
        left += running.time + (call.min_dwell if call.stop else 0.0)
        departures[i] = left
    return arrivals, departures


class Margin(NamedTuple):
    """The time planned between two timed rows, and the least that the train needs."""

    origin: str
    destination: str
    planned: float
    needed: float


def margins(itinerary: Itinerary) -> Iterator[Margin]:
    service = itinerary.service
    if not _timed(service):
        return
    origin, left, needed = service.calls[0], service.start, 0.0
    for call, running in zip(service.calls[1:], flat_out(itinerary.stages), strict=False):
        needed += running.time
        dwell = call.min_dwell if call.stop else 0.0
        reached = call.reached
        if reached is None and call.departure is not None:
            reached = call.departure - dwell
        if reached is None:
            needed += dwell
            continue
        yield Margin(origin.station, call.station, reached - left, needed)
        origin, needed = call, 0.0
        left = reached + dwell if call.departure is None else call.departure
