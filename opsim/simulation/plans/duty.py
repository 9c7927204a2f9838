"""A train's path cut into legs, from stop to stop."""

from dataclasses import dataclass, replace
from functools import lru_cache, partial
from itertools import pairwise
from typing import Any, NamedTuple

from opsim.dynamics.stock import Stock
from opsim.errors import InputError
from opsim.memory import collector_paused
from opsim.network.choices import Option
from opsim.network.course import Course, snap
from opsim.network.model import Berth, Network
from opsim.network.paths import Path, Point, Visit
from opsim.signalling.systems import horizon
from opsim.simulation.plans.holdings import Holdings
from opsim.simulation.plans.leg import Leg, Outline, Shunt
from opsim.timetable.berthing import berthed
from opsim.timetable.model import Call, Service, Timetable
from opsim.timetable.routing import Routed, Router

CACHED = 50_000


class Stage(NamedTuple):
    """A leg of one service. It runs from call `first` to call `last`.

    `block` is the number in the path of the leg's first block, and `places` has the head's x at
    each call after `first`. A move that shunts out and back is two stages between the same calls,
    and the place of the first is where the train changes ends.
    """

    leg: Leg
    block: int
    first: int
    last: int
    places: tuple[float, ...]

    @property
    def is_before_service(self) -> bool:
        """Whether it only brings the stock to the track of its first call."""
        return not self.last

    @property
    def least_time(self) -> float:
        """Flat out, with the time to change ends if it ends with that."""
        leg = self.leg
        return leg.flat_out.passing(self.places[-1])[0] + leg.rules.change_ends * (
            leg.shunt == "out"
        )

    @property
    def leaves(self) -> bool:
        """Whether it begins at call `first`."""
        return self.last > 0 and self.leg.shunt != "back"

    @property
    def arrives(self) -> bool:
        """Whether it ends at call `last`."""
        return self.last > 0 and self.leg.shunt != "out"


class Itinerary(NamedTuple):
    """One service, with the berth of each of its calls."""

    service: Service
    berths: tuple[Berth, ...]
    stages: tuple[Stage, ...]


@dataclass(frozen=True, slots=True, eq=False)
class Duty:
    """All that one physical train does, from entering the network to leaving it."""

    services: tuple[Service, ...]
    visits: tuple[Visit, ...]
    path: Path
    itineraries: tuple[Itinerary, ...]
    moves: tuple[tuple[Stage, ...], ...] = ()
    """For each service, the stages by which the stock is shunted from where the last one ended."""

    def visit(self, service: int, row: int) -> int:
        """The number of the visit that is a row of one of its services."""
        moves = sum(s.leg.shunt != "out" for each in self.moves[: service + 1] for s in each)
        return sum(len(each.calls) - 1 for each in self.services[:service]) + moves + row

    def last_visit(self, service: int) -> int:
        return self.visit(service, len(self.services[service].calls) - 1)

    def stage(self, service: int, number: int) -> Stage:
        """Those of the moves before a service have numbers below zero."""
        return (self.moves[service] if number < 0 else self.itineraries[service].stages)[number]

    def number_of(self, service: Service) -> int:
        """Which of its services has the name of this one. If none has, as many as there are."""
        names = [*(each.name for each in self.services), service.name]
        return names.index(service.name)

    def goes_on(self, service: int, stage: Stage) -> bool:
        """Whether the train will need the track beyond the end of a stage."""
        last = service == len(self.services) - 1 and stage.last == len(self.services[-1].calls) - 1
        return not (last or stage.leg.turning)


def due(call: Call) -> float | None:
    """When a train that spends its time in hand aims to reach a call."""
    if not call.stop or call.arrival is None or call.departure is None:
        return call.reached
    return min(call.arrival, call.departure - call.min_dwell)


class Duties:
    """Makes the duties of timetables on one network. Like trains share their legs."""

    def __init__(self, network: Network, size: int = CACHED) -> None:
        self.network = network
        self.router = Router(network)
        self._horizon = lru_cache(size)(lambda stock: horizon(network, stock))
        self._leg = lru_cache(size)(self._new_leg)
        self.variant = lru_cache(size // 10)(Leg)
        """A leg as incidents have changed it."""
        self._stages = lru_cache(size)(self._new_stages)
        self._replacing = lru_cache(size // 10)(lambda path, i, by: path.replacing(network, i, by))
        self._restaged = lru_cache(size // 10)(self._new_near)
        self._holdings = lru_cache(size)(partial(Holdings, network))

    @collector_paused()
    def of(self, timetable: Timetable) -> list[Duty]:
        return [self.duty(*routed) for routed in self.router.route_all(self.berthed(timetable))]

    def berthed(self, timetable: Timetable) -> Timetable:
        """The same with a place on a track for each train that splits or joins."""
        return berthed(timetable, self.router, self._arrival)

    def _arrival(self, routed: Routed) -> float:
        """When a train is planned to end, or else about when it can."""
        service, _, stages = self.duty(*routed).itineraries[-1]
        leaves = arrival = service.start
        for stage in stages:
            call = service.calls[stage.last]
            if not stage.arrives:
                leaves += stage.least_time
                continue
            arrival = leaves + stage.leg.flat_out.duration if call.reached is None else call.reached
            leaves = max(arrival + call.min_dwell, call.departure or arrival)
        return arrival

    def alone(self, service: Service) -> Duty:
        """One service as if its stock did nothing else."""
        try:
            return self.duty(*self.router.route(service))
        except InputError:
            # Where its stock turns back with no points, the track is the one that it arrives on.
            calls = service.calls[0]._replace(track=None), *service.calls[1:]
            _, visits, path = self.router.route(replace(service, calls=calls))
            return self.duty((service,), visits, path)

    def holdings(self, duty: Duty, last: int | None = None) -> Holdings:
        """With `last`, the train leaves the network at that visit."""
        return self._holdings(duty.path, duty.visits, duty.services[0].stock.length, last)

    def duty(self, services: tuple[Service, ...], visits: tuple[Visit, ...], path: Path) -> Duty:
        itineraries, moves, first = [], [], 0
        for service in services:
            before: list[Stage] = []
            while visits[first + 1].between:
                stages = self._stages(service.stock, (), path, visits, first, first + 1)[1]
                before += [stage._replace(last=0) for stage in stages]
                first += 1
            last, stocks = first + len(service.calls) - 1, (service.stock, service.changes)
            itineraries.append(
                Itinerary(service, *self._stages(*stocks, path, visits, first, last))
            )
            moves.append(tuple(before))
            first = last
        return Duty(services, visits, path, tuple(itineraries), tuple(moves))

    def rerouted(self, duty: Duty, step: int, option: Option) -> Duty:
        """The same by another track of one station. Only the legs near it are made again."""
        path, itineraries, origin = self._replacing(duty.path, step, option), [], 0
        if path.reversals or any(duty.moves):
            return self.duty(duty.services, duty.visits, path)
        steps = range(step, step + len(option))
        for itinerary in duty.itineraries:
            service, _, stages = itinerary
            end = origin + len(service.calls) - 1
            # A day's duty has many services, and nearly all of them are somewhere else.
            apart = path.departures[origin].block >= steps.stop or path.arrivals[end].block < step
            if not apart or _near(stages, steps):
                stages = self._restaged(stages, path, duty.visits, origin, steps)
                itinerary = Itinerary(service, _berths(path, origin, end), stages)
            itineraries.append(itinerary)
            origin = end
        return Duty(duty.services, duty.visits, path, tuple(itineraries), duty.moves)

    def _new_near(
        self,
        stages: tuple[Stage, ...],
        path: Path,
        visits: tuple[Visit, ...],
        origin: int,
        steps: range,
    ) -> tuple[Stage, ...]:
        made = list(stages)
        for i in _near(stages, steps):
            leg, _, first, last, _ = stages[i]
            made[i] = self._between(leg.stock, path, visits, origin, first, last)[0]
        return tuple(made)

    def _new_stages(
        self,
        stock: Stock,
        changes: tuple[tuple[int, Stock], ...],
        path: Path,
        visits: tuple[Visit, ...],
        origin: int,
        end: int,
    ) -> tuple[tuple[Berth, ...], tuple[Stage, ...]]:
        rows = [i - origin for i in range(origin, end + 1) if visits[i].stop or i in (origin, end)]
        stages, others = list[Stage](), dict(changes)
        for row, to in pairwise(rows):
            stock = others.get(row, stock)
            stages += self._between(stock, path, visits, origin, row, to)
        return _berths(path, origin, end), tuple(stages)

    def _between(
        self, stock: Stock, path: Path, visits: tuple[Visit, ...], origin: int, row: int, to: int
    ) -> list[Stage]:
        """From one row to another of the service that begins at visit `origin`."""
        first, last = origin + row, origin + to
        visit, point, stages = visits[last], path.departures[first], []
        from_rest, flying = visits[first].stop, not visit.stop
        start = path.distance(point) + stock.length / 2 * from_rest
        shunt: Shunt | None = "along" if visit.shunted else None
        if reversal := path.reversals.get(last):
            out = snap(path.starts[reversal.out + 1] - reversal.short - start)
            ending = {"from_rest": True, "flying": False, "turning": True, "shunt": "out"}
            leg, low = self._laid(stock, path, point, start, out, passes=(), **ending)
            stages.append(Stage(leg, low, row, to, (out,)))
            point, shunt = path.arrivals[last], "back"
            start = path.starts[reversal.back] - reversal.gap
        heads = [path.distance(each) - start for each in path.arrivals[first + 1 : last + 1]]
        heads[-1] += stock.length / 2 * (not flying)
        places = tuple(max(0.0, snap(x)) for x in heads)
        leg, low = self._laid(
            *(stock, path, point, start, snap(heads[-1] + stock.length * flying)),
            from_rest=from_rest,
            flying=flying,
            turning=path.arrivals[last] != path.departures[last] or visit.stand is not None,
            passes=places if flying else places[:-1],
            called_on=bool(visit.stand and visit.stand.called_on),
            shunt=shunt,
            kept=path.grows_back(last, stock.length, visit.change.length) if visit.change else 0.0,
        )
        return [*stages, Stage(leg, low, row, to, places)]

    def _laid(
        self, stock: Stock, path: Path, on: Point, start: float, length: float, **outline: object
    ) -> tuple[Leg, int]:
        """The leg for a length of the trip of a point, and the number of its first block."""
        behind, ahead, depth = self._horizon(stock)
        low, blocks, begins = path.window(
            self.network, on, start - stock.length - behind, start + length + ahead, 1, depth
        )
        end = path.trip(on.block).stop
        unused = max(0, low + len(blocks) - end) if end in path.turns or path.stays else 0
        return self._leg(stock, blocks, snap(start - begins), length, unused=unused, **outline), low

    def _new_leg(
        self, stock: Stock, blocks: Option, origin: float, end: float, **outline: Any
    ) -> Leg:
        return Leg(Outline(Course(blocks, origin), end, **outline), stock, self.network.rules)


def _near(stages: tuple[Stage, ...], steps: range) -> list[int]:
    """The numbers of the stages whose legs have any of these steps."""
    start, stop = steps.start, steps.stop
    return [
        i for i, s in enumerate(stages) if s.block < stop and start - len(s.leg.needs) < s.block
    ]


def _berths(path: Path, origin: int, end: int) -> tuple[Berth, ...]:
    points = (path.departures[origin], *path.arrivals[origin + 1 : end + 1])
    return tuple([point.berth for point in points])
