"""What each train takes over from others, as it is planned and as it really was."""

from collections.abc import Iterator, Sequence
from graphlib import TopologicalSorter
from math import inf
from typing import NamedTuple

from opsim.dynamics.stock import Stock
from opsim.simulation.history import History, Source
from opsim.simulation.plans.duty import Duty, Itinerary
from opsim.timetable.couplings import centre, ends
from opsim.timetable.model import Service


class Feed(NamedTuple):
    """A length of an earlier working, from `start` behind its head as it ends."""

    working: int
    start: float
    length: float
    turned: bool


class Working(NamedTuple):
    """A train between two of its rows, with the same vehicles all the way."""

    service: Service
    stock: Stock
    first: int
    last: int
    departure: float
    arrival: float
    """Infinite if it never arrives."""
    feeds: tuple[Feed, ...]
    """From the head. With none, the timetable does not say where its vehicles come from."""
    ends_reversed: bool

    @property
    def origin(self) -> str:
        return self.service.calls[self.first].station

    @property
    def destination(self) -> str:
        return self.service.calls[self.last].station


class _Workings:
    """Collects workings, each after those that feed it."""

    def __init__(self) -> None:
        self.found: list[Working] = []
        self.ending: dict[str, int] = {}

    def add(
        self,
        duty: Duty,
        visit: int,
        service: Service,
        sources: Sequence[Source],
        times: tuple[float, float],
    ) -> None:
        """The service begins at this visit of its duty."""
        feeds = tuple([Feed(self.ending[each.train], *each[1:]) for each in sources])
        last = len(service.calls) - 1
        turned = _turns(duty, visit + 1, visit + last)
        self.ending[service.name] = len(self.found)
        self.found.append(Working(service, service.stock, 0, last, *times, feeds, turned))


def _turns(duty: Duty, start: int, stop: int) -> bool:
    """Whether a train faces the other way after these visits."""
    if not (path := duty.path).turns:
        return False
    points = zip(path.arrivals[start:stop], path.departures[start:stop], strict=True)
    return sum(a.berth.way != b.berth.way for a, b in points) % 2 == 1


def _whole(before: Service, turned: bool) -> list[Source]:
    return [Source(before.name, 0.0, before.last_stock.length, turned)]


def as_planned(duties: Sequence[Duty]) -> list[Working]:
    """A train with no planned arrival is taken to run flat out."""
    workings = _Workings()
    for duty in _in_order(duties):
        visit, sources = 0, list(_portions(duty.services[0]))
        for itinerary in duty.itineraries:
            service, start = itinerary.service, itinerary.service.start
            for source in sources:
                start = max(start, workings.found[workings.ending[source.train]].arrival)
            workings.add(duty, visit, service, sources, (start, _arrival(itinerary, start)))
            if service.turns_into:
                visit += len(service.calls) - 1
                sources = _whole(service, _turns(duty, visit, visit + 1))
    return workings.found


def _in_order(duties: Sequence[Duty]) -> list[Duty]:
    """Each duty after those that it is formed of."""
    ending = {duty.services[-1].name: duty for duty in duties if duty.services[-1].ends}
    feeders = {
        duty: [ending[each.train] for each in _portions(duty.services[0])]
        for duty in duties
        if duty.services[0].starts
    }
    formed = (duty for duty in TopologicalSorter(feeders).static_order() if duty in feeders)
    return [*(duty for duty in duties if duty not in feeders), *formed]


def _portions(service: Service) -> Iterator[Source]:
    if not service.starts:
        return
    coupling = service.starts.coupling
    heading = coupling.headings[service.name]
    for piece in sorted(coupling.taken_by(service.name), key=lambda p: -heading * centre([p])):
        came = coupling.arrival(piece.arriving).heading
        low, high = ends(coupling.brought_by(piece.arriving))
        start = high - piece.high if came > 0 else piece.low - low
        yield Source(piece.arriving, start, piece.high - piece.low, came != heading)


def _arrival(itinerary: Itinerary, start: float) -> float:
    calls = itinerary.service.calls
    if (planned := calls[-1].reached) is not None and planned > start:
        return planned
    leaves = arrival = start
    for stage in itinerary.stages:
        call = calls[stage.last]
        if (planned := call.reached) is None or planned <= leaves:
            planned = leaves + stage.leg.flat_out.duration
        arrival, leaves = planned, max(planned + call.min_dwell, call.departure or planned)
    return arrival


def as_run(histories: Sequence[History]) -> list[Working]:
    """Of the trains that came onto the network. One that is early counts as on time, so that no
    link is found which the timetable does not allow."""
    workings = _Workings()
    turning = {each.service.turns_into: each for each in histories if each.left is not None}
    for history in sorted(histories, key=lambda each: each.entered or 0.0):
        duty, service = history.duty, history.service
        if duty is None or history.entered is None:
            continue
        number = duty.number_of(service)
        visit, sources = duty.visit(number, 0), list(history.sources)
        if number:
            sources = _whole(duty.services[number - 1], _turns(duty, visit, visit + 1))
        elif (before := turning.get(service.name)) and _comes_back(before, history):
            sources = _whole(before.service, _way(before, -1) != _way(history, 0))
        left, arrived = history.departures[0], history.arrivals[-1]
        arrival = inf if arrived is None else max(arrived, service.calls[-1].reached or arrived)
        times = history.entered if left is None else left, arrival
        workings.add(duty, visit, service, sources, times)
    return workings.found


def _way(history: History, row: int) -> object:
    return history.itinerary.berths[row].way


def _comes_back(before: History, after: History) -> bool:
    """Whether stock that left the network came back where it left, for its next train."""
    here = before.service.calls[-1].station == after.service.calls[0].station
    whole = before.service.last_stock.length == after.service.stock.length
    return here and whole and (before.left or 0.0) <= (after.entered or 0.0)
