"""A train's path cut into legs, from stop to stop."""

from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple

from opsim.dynamics.stock import Stock
from opsim.memory import collector_paused
from opsim.network.choices import Option
from opsim.network.course import Course, snap
from opsim.network.model import Berth, Network
from opsim.network.paths import Path, Visit
from opsim.signalling.systems import horizon
from opsim.simulation.plans.holdings import Holdings
from opsim.simulation.plans.leg import Leg, Outline
from opsim.timetable.model import Call, Service, Timetable
from opsim.timetable.routing import Router

CACHED = 50_000


class Stage(NamedTuple):
    """A leg of one service. It runs from call `first` to call `last`.

    `block` is the number in the path of the leg's first block, and `places` has the head's x at
    each call after `first`.
    """

    leg: Leg
    block: int
    first: int
    last: int
    places: tuple[float, ...]


class Itinerary(NamedTuple):
    """One service, with the berth of each of its calls."""

    service: Service
    berths: tuple[Berth, ...]
    stages: tuple[Stage, ...]


class Duty(NamedTuple):
    """All that one physical train does, from entering the network to leaving it."""

    services: tuple[Service, ...]
    visits: tuple[Visit, ...]
    path: Path
    itineraries: tuple[Itinerary, ...]


def due(call: Call) -> float | None:
    """When a train that spends its time in hand aims to reach a call."""
    if not call.stop or call.arrival is None or call.departure is None:
        return call.reached
    return min(call.arrival, call.departure - call.min_dwell)


class Duties:
    """Makes the duties of timetables on one network. Like trains share their legs."""

    def __init__(self, network: Network, size: int = CACHED) -> None:
        self.network = network
        self._router = Router(network)
        self._horizon = lru_cache(size)(lambda stock: horizon(network, stock))
        self._leg = lru_cache(size)(self._new_leg)
        self.variant = lru_cache(size // 10)(Leg)
        """A leg as incidents have changed it."""
        self._stages = lru_cache(size)(self._new_stages)
        self._replacing = lru_cache(size // 10)(lambda path, i, by: path.replacing(network, i, by))
        self.holdings = lru_cache(size)(
            lambda path, visits, length: Holdings(network, path, visits, length)
        )

    @collector_paused()
    def of(self, timetable: Timetable) -> list[Duty]:
        return [self._duty(*routed) for routed in self._router.route_all(timetable)]

    def alone(self, service: Service) -> Duty:
        """One service as if its stock did nothing else."""
        return self._duty(*self._router.route(service))

    def rerouted(self, duty: Duty, block: int, option: Option) -> Duty:
        return self._duty(duty.services, duty.visits, self._replacing(duty.path, block, option))

    def _duty(self, services: tuple[Service, ...], visits: tuple[Visit, ...], path: Path) -> Duty:
        itineraries, first = [], 0
        for service in services:
            last = first + len(service.calls) - 1
            itineraries.append(
                Itinerary(service, *self._stages(service.stock, path, visits, first, last))
            )
            first = last
        return Duty(services, visits, path, tuple(itineraries))

    def _new_stages(
        self, stock: Stock, path: Path, visits: tuple[Visit, ...], origin: int, end: int
    ) -> tuple[tuple[Berth, ...], tuple[Stage, ...]]:
        breaks = [i for i in range(origin, end + 1) if visits[i].stop or i in (origin, end)]
        behind, ahead, depth = self._horizon(stock)
        stages = []
        for first, last in pairwise(breaks):
            point, from_rest, flying = (
                path.departures[first],
                visits[first].stop,
                not visits[last].stop,
            )
            start = path.distance(point) + stock.length / 2 * from_rest
            heads = [path.distance(each) - start for each in path.arrivals[first + 1 : last + 1]]
            heads[-1] += stock.length / 2 * (not flying)
            places = tuple(max(0.0, snap(x)) for x in heads)
            length = snap(heads[-1] + stock.length * flying)
            low, blocks, begins = path.window(
                self.network, point, start - stock.length - behind, start + length + ahead, 1, depth
            )
            turning = path.arrivals[last] != path.departures[last]
            outline = length, from_rest, flying, turning, places if flying else places[:-1]
            leg = self._leg(stock, blocks, snap(start - begins), outline)
            stages.append(Stage(leg, low, first - origin, last - origin, places))
        points = (path.departures[origin], *path.arrivals[origin + 1 : end + 1])
        return tuple(point.berth for point in points), tuple(stages)

    def _new_leg(
        self,
        stock: Stock,
        blocks: Option,
        origin: float,
        outline: tuple[float, bool, bool, bool, tuple[float, ...]],
    ) -> Leg:
        return Leg(Outline(Course(blocks, origin), *outline), stock, self.network.rules)
