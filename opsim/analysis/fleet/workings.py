"""What each train takes over from others, as it is planned and as it really was."""

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from graphlib import TopologicalSorter
from itertools import takewhile
from math import inf
from typing import NamedTuple

from opsim.dynamics.stock import Battery, Stock
from opsim.network.model import Berth, Network
from opsim.network.paths import Path
from opsim.simulation.history import History, Source
from opsim.simulation.plans.duty import Duty, Itinerary
from opsim.timetable.couplings import behind_head
from opsim.timetable.model import DEFAULT_TURNAROUND, Service

Times = tuple[float, float]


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
    """From the head. With none, the timetable does not say where its vehicles come from, unless
    it begins at a later row: then it is the working before it, with other locomotives."""
    ends_reversed: bool
    charging: float = 0.0
    """How long a flat battery of its stock would take to charge where it ends."""

    @property
    def origin(self) -> str:
        return self.service.calls[self.first].station

    @property
    def destination(self) -> str:
        return self.service.calls[self.last].station

    @property
    def free(self) -> float:
        """When the vehicles that it leaves behind can leave in another train."""
        ends = self.last == len(self.service.calls) - 1
        turnaround = self.service.turnaround if ends else DEFAULT_TURNAROUND
        return self.arrival + max(turnaround, self.charging)


class _Workings:
    """Collects workings, each after those that feed it."""

    def __init__(self, network: Network) -> None:
        self._network = network
        self.found: list[Working] = []
        self.ending: dict[str, int] = {}

    def add(
        self, duty: Duty, number: int, sources: Sequence[Source], times: Callable[[int, int], Times]
    ) -> None:
        """One service of a duty. `times` gives its departure from a row and arrival at another."""
        service, visit = duty.services[number], duty.visit(number, 0) if duty.path.turns else 0
        feeds = tuple([Feed(self.ending[each.train], *each[1:]) for each in sources])
        first, stock = 0, service.stock
        for last, following in (*service.changes, (len(service.calls) - 1, stock)):
            turned = _turns_between(duty.path, visit + first, visit + last)
            charging = 0.0
            if battery := stock.drivetrain.battery:
                berth = duty.itineraries[number].berths[last]
                charging = _charging_time(self._network, stock, battery, berth)
            self.found.append(
                Working(service, stock, first, last, *times(first, last), feeds, turned, charging)
            )
            first, stock, feeds = last, following, ()
        self.ending[service.name] = len(self.found) - 1


def _charging_time(network: Network, stock: Stock, battery: Battery, berth: Berth) -> float:
    """From its least charge to that with which it starts. Infinite where nothing charges it."""
    low, high = berth.position - stock.length / 2, berth.position + stock.length / 2
    unwired = any(gap.start <= low and high <= gap.end for gap in berth.line.no_power)
    supply = network.chargers.get(berth.station, 0.0) if unwired else inf
    power = min(supply, battery.charging) * battery.efficiency
    return battery.capacity * (battery.start - battery.least) / power if power else inf


def _turns_at(path: Path, visit: int) -> bool:
    return path.arrivals[visit].berth.way != path.departures[visit].berth.way


def _turns_between(path: Path, start: int, end: int) -> bool:
    """Whether a train comes to one visit with another end leading than it left an earlier one."""
    if not path.turns:
        return False
    turns = sum(_turns_at(path, visit) for visit in range(start + 1, end))
    return (turns + sum(start < visit <= end for visit in path.reversals)) % 2 == 1


def _handed_on(duty: Duty, number: int) -> list[Source]:
    """The stock that a service takes over from the one before it in its duty."""
    path, ends, starts = duty.path, duty.last_visit(number - 1), duty.visit(number, 0)
    turned = _turns_at(path, ends)
    if starts > ends:
        turned ^= _turns_between(path, ends, starts) ^ _turns_at(path, starts)
    return _whole(duty.services[number - 1], turned)


def _whole(before: Service, turned: bool) -> list[Source]:
    return [Source(before.name, 0.0, before.last_stock.length, turned)]


def as_planned(network: Network, duties: Sequence[Duty]) -> list[Working]:
    """A train with no planned arrival is taken to run flat out."""
    workings = _Workings(network)
    for duty in _in_order(duties):
        for number, itinerary in enumerate(duty.itineraries):
            service, start = itinerary.service, itinerary.service.start
            sources = _handed_on(duty, number) if number else list(_portions(service))
            for source in sources:
                start = max(start, workings.found[workings.ending[source.train]].arrival)
            workings.add(duty, number, sources, partial(_planned, itinerary, start))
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
    for piece in coupling.from_the_head(service.name):
        came = coupling.arrival(piece.arriving).heading
        start = behind_head(piece, coupling.brought_by(piece.arriving), came)
        yield Source(piece.arriving, start, piece.high - piece.low, came != heading)


def _planned(itinerary: Itinerary, start: float, first: int, last: int) -> Times:
    calls = itinerary.service.calls
    if not first and (planned := calls[last].reached) is not None and planned > start:
        return start, planned
    departure = leaves = arrival = start
    for stage in takewhile(lambda each: each.last <= last, itinerary.stages):
        call, leg = calls[stage.last], stage.leg
        if not stage.arrives:
            leaves += leg.flat_out.duration + leg.rules.change_ends
            continue
        if (planned := call.reached) is None or planned <= leaves:
            planned = leaves + leg.flat_out.duration
        arrival, leaves = planned, max(planned + call.min_dwell, call.departure or planned)
        if stage.last == first:
            departure = leaves
    return departure, arrival


def as_run(network: Network, histories: Sequence[History]) -> list[Working]:
    """Of the trains that came onto the network, as far as they got."""
    workings = _Workings(network)
    turning = {each.service.turns_into: each for each in histories if each.left is not None}
    for history in sorted(histories, key=lambda each: each.entered or 0.0):
        duty, service = history.duty, history.service
        if duty is None or history.entered is None:
            continue
        number, sources = duty.number_of(service), list(history.sources)
        if number:
            sources = _handed_on(duty, number)
        elif (before := turning.get(service.name)) and _comes_back(before, history):
            sources = _whole(before.service, _way(before, -1) != _way(history, 0))
        workings.add(duty, number, sources, partial(_actual, history))
        # A train gets other locomotives only as it leaves with them.
        while (last := workings.found[-1]).first and history.departures[last.first] is None:
            workings.found.pop()
            workings.found[-1] = workings.found[-1]._replace(arrival=inf)
    return workings.found


def _actual(history: History, first: int, last: int) -> Times:
    """A train that is early counts as on time, so that no link is found which the timetable does
    not allow."""
    left, arrived = history.departures[first], history.arrivals[last]
    due = history.service.calls[last].reached
    arrival = inf if arrived is None else max(arrived, due or arrived)
    return (history.entered or 0.0) if left is None else left, arrival


def _way(history: History, row: int) -> object:
    return history.itinerary.berths[row].way


def _comes_back(before: History, after: History) -> bool:
    """Whether stock that left the network came back where it left, for its next train."""
    here = before.service.calls[-1].station == after.service.calls[0].station
    whole = before.service.last_stock.length == after.service.stock.length
    return here and whole and (before.left or 0.0) <= (after.entered or 0.0)
