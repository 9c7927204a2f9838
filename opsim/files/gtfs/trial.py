"""Trying trains on a network, just as a run would read and route them."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import islice, permutations, product

from opsim.errors import InputError
from opsim.files.gtfs import conversion
from opsim.files.gtfs.coupling import Link, exchanges
from opsim.files.gtfs.model import Mode, Trip, groups
from opsim.files.importing.notes import Notes
from opsim.files.objects import source
from opsim.files.stock.reader import read_stock
from opsim.files.timetable.reader import read_timetable
from opsim.network.model import Network
from opsim.timetable.amendments import Times
from opsim.timetable.berthing import berthed
from opsim.timetable.model import Service, Timetable
from opsim.timetable.routing import Routed, Router

MOST_ORDERS = 24

Timer = Callable[[Network], Callable[[Service], tuple[Times, Times]]]
"""For a network, what gives the arrivals and departures of a train that runs flat out and alone."""


class Trial:
    def __init__(self, network: Network, timer: Timer) -> None:
        self._network, self._router, self._alone = network, Router(network), timer(network)
        self._times: dict[object, list[float]] = {}

    def _read(self, stock: Mapping[Trip, Mode]) -> Timetable:
        keys = conversion.stock_keys(sorted(set(stock.values())), conversion.multiples(stock))
        table = source(conversion.timetable_table(stock), "timetable")
        return read_timetable(table, read_stock(source(keys, "stock")), self._network.berths)

    def clock(self, trip: Trip, train: Mode) -> Sequence[float]:
        """The least time of each leg, for the train alone."""
        key = train, trip.units, *((call.station, call.stop) for call in trip.calls)
        if key not in self._times:
            alone = replace(trip, name="trial", turns_into=None, portions=())
            come, go = self._alone(self._read({alone: train}).services[0])
            self._times[key] = [
                max(1.0, (come[i + 1] or 0.0) - ((go if call.stop else come)[i] or 0.0))
                for i, call in enumerate(trip.calls[:-1])
            ]
        return self._times[key]

    def order_portions(self, trips: list[Trip], notes: Notes) -> None:
        """List portions so that each can leave when it is to. Undo what cannot be worked."""
        every = exchanges([(trip, each) for trip in trips for each in trip.portions])
        for links in every:
            arriving = list(dict.fromkeys(before for before, _ in links))
            orders = product(*(islice(permutations(t.portions), MOST_ORDERS) for t in arriving))
            waits = {}
            for order in islice(orders, MOST_ORDERS):
                try:
                    waits[order] = self._wait(dict(zip(arriving, order, strict=True)))
                except InputError:
                    continue
                if not waits[order]:
                    break
            best = min(waits, key=waits.__getitem__, default=[()] * len(arriving))
            for trip, portions in zip(arriving, best, strict=True):
                trip.portions = portions
        # Whether trains can both split and join at one stop also depends on how they came there.
        mixed = {trip for links in every if _is_mixed(links) for trip, _ in links}
        for family in groups((trip, each) for trip in trips for each in trip.becomes):
            if not mixed.isdisjoint(family):
                try:
                    berthed(self._read({t: t.mode for t in family}), self._router, _arrival)
                except InputError:
                    for trip in mixed.intersection(family):
                        trip.portions = ()
        done = [_named(links) for links in every if links[0][0].portions]
        undone = [_named(links) for links in every if not links[0][0].portions]
        notes.assume.count(
            "Splits and joins, of linked trips or of trips that share their times", done, shown=4
        )
        notes.leave_out.count(
            "Splits and joins that cannot be worked, where each train has stock of its own", undone
        )

    def _wait(self, order: dict[Trip, tuple[Trip, ...]]) -> float:
        """For how long portions are kept in by others. Raises InputError if it cannot work."""
        leaving = {
            each: replace(each, turns_into=None, portions=())
            for portions in order.values()
            for each in portions
        }
        arriving = [
            replace(trip, portions=tuple(map(leaving.__getitem__, portions)))
            for trip, portions in order.items()
        ]
        timetable = self._read({trip: trip.mode for trip in (*arriving, *leaving.values())})
        return sum(_waits(berthed(timetable, self._router, _arrival)))


def _is_mixed(links: list[Link]) -> bool:
    return all(len(set(side)) > 1 for side in zip(*links, strict=True))


def _arrival(routed: Routed) -> float:
    return routed[0][-1].calls[-1].reached or 0.0


def _waits(timetable: Timetable) -> Iterator[float]:
    starts = {service.name: service.start for service in timetable.services}
    for service in timetable.services:
        for other in service.starts.coupling.ahead_of(service.name) if service.starts else ():
            yield max(0.0, starts[other] - service.start)


def _named(links: list[Link]) -> str:
    arriving, leaving = (
        " and ".join(dict.fromkeys(trip.name for trip in side)) for side in zip(*links, strict=True)
    )
    return f"{arriving} into {leaving} at {links[0][1].calls[0].station}"
