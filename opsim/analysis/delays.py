"""How late each train was, and where its plan asks for more than it can do."""

from collections.abc import Iterator
from typing import NamedTuple

from opsim.simulation.history import History
from opsim.simulation.plans.driving import flat_out_runs
from opsim.simulation.plans.duty import Duty, Itinerary
from opsim.simulation.simulator import Simulator
from opsim.timetable.model import Service

ON_TIME = 360.0
"""A train is on time when it is less late than this: 5 min 59 s at most, as at SNCF and DB."""


class Delays:
    """Where a row has no planned time, the train's time when it runs alone stands in."""

    def __init__(self, simulator: Simulator) -> None:
        self.simulator = simulator
        self._alone: dict[object, list[float | None]] = {}
        self._of: dict[Service, list[float | None]] = {}

    def at(self, history: History, index: int) -> float | None:
        """The delay at one call, or None if the train, or the train alone, never got there."""
        service = history.service
        index %= len(service.calls)
        actual = history.arrivals[index] if index else history.departures[0]
        planned = service.calls[index].reached if index else service.start
        if actual is None:
            return None
        if planned is None:
            if not history.disturbed:
                return 0.0
            if (offset := self._offsets(service)[index]) is None:
                return None
            planned = service.start + offset
        return max(0.0, actual - planned)

    def _offsets(self, service: Service) -> list[float | None]:
        """The train's arrivals when alone, from its start. Like trains are run only once."""
        if service not in self._of:
            start, duty = service.start, self.simulator.duties.alone(service)

            def since(time: float | None) -> float | None:
                return None if time is None else time - start

            if (quick := _flat_out(duty)) is not None:
                self._of[service] = quick
                return quick
            times = ((since(c.arrival), since(c.departure), c.min_dwell) for c in service.calls)
            if (key := (duty.itineraries[0].stages, *times)) not in self._alone:
                (history,) = self.simulator.alone(duty, detail=False)
                self._alone[key] = list(map(since, history.arrivals))
            self._of[service] = self._alone[key]
        return self._of[service]


def _flat_out(duty: Duty) -> list[float | None] | None:
    """The arrivals, from its start, of a train that need not be simulated to know them: it has no
    time to keep and meets no route, so it makes each leg's flat-out run and its least dwells."""
    ((service, _, stages),) = duty.itineraries
    calls = service.calls
    timed = any(call.arrival is not None or call.departure is not None for call in calls[1:])
    if timed or calls[0].arrival is not None or not calls[0].stop:
        return None
    arrivals: list[float | None] = [None]
    left = 0.0
    for leg, _, _, last, places in stages:
        run = leg.run_from_rest
        if leg.routes or leg.gate < len(leg.course.blocks) or run.xs[-1] < leg.end:
            return None
        arrivals += [left + run.passing(x)[0] for x in places]
        left += run.duration + calls[last].min_dwell
    return arrivals


class Margin(NamedTuple):
    """The time planned between two timed rows, and the least that the train needs."""

    origin: str
    destination: str
    planned: float
    needed: float


def margins(itinerary: Itinerary) -> Iterator[Margin]:
    service = itinerary.service
    calls = service.calls
    if all(call.arrival is None and call.departure is None for call in calls[1:]):
        return
    origin, left, needed = calls[0], service.start, 0.0
    for (leg, _, first, _, places), run in flat_out_runs(itinerary.stages):
        before = 0.0
        for call, x in zip(calls[first + 1 :], places, strict=False):
            if x > run.xs[-1]:
                return
            time = run.duration if x == leg.end else run.passing(x)[0]
            needed, before = needed + time - before, time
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
