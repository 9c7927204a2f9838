"""Which stock works what, when standing orders turn or cancel trains.

A stock's work is a list of parts of services. An order cuts that list, and the rest of it is left
with no stock. The stock that is freed then takes the next departure from where it stands that has
no stock either, with all the work that follows from it. What nobody takes does not run.
"""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from heapq import heappop, heappush
from itertools import count
from math import inf
from typing import NamedTuple

from opsim.simulation.control.picture import Picture
from opsim.timetable.amendments import Amender
from opsim.timetable.model import Service
from opsim.timetable.responses import StandingOrder

Spell = tuple[Service, ...]
"""The services that a stock works between coming onto the network and leaving it."""


class Part(NamedTuple):
    """The rows of a service from `first` to `last`."""

    service: Service
    first: int
    last: int
    fetched: bool = False
    """Whether its stock comes onto the network for it."""
    loose: bool = False
    """Whether the work that should follow it has gone to other stock."""


class Freed(NamedTuple):
    """A stock that can leave a station from a time on."""

    ready: float
    serial: int
    train: int
    station: str
    stock: str
    came: object
    """The way that it faces, if it stands there to turn back. With None, it is off the network."""
    order: StandingOrder


Trapped = Callable[[int], tuple[int, float] | None]
"""For a train that a closure will hold: its first visit beyond that, and when the closure ends."""


class Rostering:
    """One round of decisions. They are made on the amender, which must be a copy."""

    def __init__(
        self, picture: Picture, amender: Amender, spells: Callable[[int], Sequence[Spell]]
    ) -> None:
        self._picture, self._amender, self._spells = picture, amender, spells
        self._work: dict[int, list[Part]] = {}
        self._before: list[Service] = []
        self._uncovered: list[list[Part]] = []
        self._freed: list[Freed] = []
        self._serials = count()
        self._turns: list[StandingOrder] = []
        self._cancelled: dict[str, StandingOrder] = {}
        self._cause: dict[str, StandingOrder] = {}
        self._turned: dict[tuple[str, int], StandingOrder] = {}
        self._trapped: dict[int, tuple[int, float]] = {}

    def put_in_force(self, orders: Sequence[StandingOrder], trapped: Trapped) -> None:
        """Apply orders to every train that is expected to meet them while they last."""
        trains = [train for train in self._picture.travellers if self._spells(train)]
        for order in orders:
            for train in trains if order.action == "skip" else ():
                self.skip(train, order, only_present=False)
        self._turns = [order for order in orders if order.action == "turn"]
        for order in orders:
            if order.action == "cancel":
                due = [each for train in trains for each in self._to_cancel(train, order)]
                counts = Counter[object]()
                for service in sorted(due, key=lambda each: (each.start, each.name)):
                    way = service.calls[0].station, self._way(service, 0)
                    if counts[way] % order.one_in == 0:
                        self._cancelled[service.name] = order
                    counts[way] += 1
        for train in trains if self._turns else ():
            if found := trapped(train):
                self._trapped[train] = found
        for train in trains:
            self._cut_next(train, self._present(train)[0])

    def skip(self, train: int, order: StandingOrder, only_present: bool) -> None:
        index, row = self._present(train)
        services = [service for spell in self._spells(train) for service in spell]
        for i, service in enumerate(services[index : index + 1 if only_present else None], index):
            service, late = self._amender.services[service.name], self._delay(train, i)
            path = self._picture.duties.alone(service).path
            rows = [
                each
                for each in self._rows(order, service, row + 1 if i == index else 1, late)
                if path.arrivals[each] == path.departures[each]
                and not (service.shunts_to(each) or service.shunts_to(each + 1))
                and each not in dict(service.changes)
            ]
            if rows:
                self._amender.skip(service.name, rows, order)

    def turn(self, train: int, order: StandingOrder) -> None:
        """Turn the service that a train works now, if it has yet to leave the order's station."""
        index, row = self._present(train)
        self._turn(train, index, row, [order])

    def cancel(self, train: int, order: StandingOrder) -> None:
        """Cancel what is left of the service that a train works now."""
        index, row = self._present(train)
        part = self._parts(train)[index]
        if not self._applies(order, part.service, 0):
            return
        if row:
            self._cut(train, index, row, order, stays=False)
        else:
            self._cancel(train, index, order)

    def conclude(self) -> dict[int, list[Spell]]:
        """Give each freed stock its next work, and amend the services. Returns the new spells."""
        while self._freed:
            self._take_next(heappop(self._freed))
        spans: dict[str, list[Part]] = {service.name: [] for service in self._before}
        for parts in self._work.values():
            for part in parts:
                spans[part.service.name].append(part)
        names: dict[tuple[str, int], str] = {}
        for name, parts in spans.items():
            parts.sort(key=lambda part: part.first)
            rows = [range(part.first, part.last + 1) for part in parts]
            made = [name]
            if rows != [range(len(self._amender.services[name].calls))]:
                made = [each.name for each in self._amender.divide(name, rows, self._cause[name])]
            for part, new in zip(parts, made, strict=False):
                names[name, part.first] = new
                if order := self._turned.get((name, part.last)):
                    self._amender.end_aside(new, order.track)
        self._amender.timetable()
        return {train: self._as_spells(parts, names) for train, parts in self._work.items()}

    def _as_spells(self, parts: list[Part], names: dict[tuple[str, int], str]) -> list[Spell]:
        """The first is the present one, which may have nothing left in it."""
        spells: list[Spell] = [()]
        for part in parts:
            service = self._amender.services[names[part.service.name, part.first]]
            spells += [()] * part.fetched
            spells[-1] += (service,)
        return spells

    def _parts(self, train: int) -> list[Part]:
        if train not in self._work:
            services = self._amender.services
            self._work[train] = [
                Part(services[each.name], 0, len(each.calls) - 1, bool(number) and not i)
                for number, spell in enumerate(self._spells(train))
                for i, each in enumerate(spell)
            ]
            self._before += [part.service for part in self._work[train]]
        return self._work[train]

    def _present(self, train: int) -> tuple[int, int]:
        """Which of its services a train works, and the first row at which that could end."""
        report, spell = self._picture.panel.reports[train], self._spells(train)[0]
        index = next((i for i, each in enumerate(spell) if each.name == report.service.name), None)
        if index is None:
            return len(spell), 0
        return index, report.stage.first if report.at_stop else report.stage.last

    def _delay(self, train: int, index: int) -> float:
        return self._picture.lateness(train) if index == self._present(train)[0] else 0.0

    def _arrival(self, service: Service, row: int) -> float:
        call = service.calls[row]
        if call.planned_arrival is not None:
            return call.planned_arrival
        return (self._amender.leaves(service.name, row) or inf) - call.min_dwell

    def _way(self, service: Service, row: int) -> tuple[object, int]:
        return self._picture.duties.alone(service).itineraries[0].berths[row].way

    def _applies(self, order: StandingOrder, service: Service, row: int) -> bool:
        named = service.planned_name in order.trains
        return named and (order.direction is None or order.direction == self._way(service, row)[1])

    def _rows(
        self, order: StandingOrder, service: Service, first: int, late: float
    ) -> Iterator[int]:
        """The stops at an order's stations that a service will come to while the order lasts."""
        for row, call in enumerate(service.calls[first:-1], start=first):
            there = call.stop and call.station in order.stations
            concerned = there and self._applies(order, service, row)
            if concerned and self._arrival(service, row) + late < order.end:
                yield row

    def _to_cancel(self, train: int, order: StandingOrder) -> Iterator[Service]:
        index, row = self._present(train)
        for part in self._parts(train)[index + bool(row) :]:
            if part.service.start < order.end and self._applies(order, part.service, 0):
                yield part.service

    def _cut_next(self, train: int, since: int) -> None:
        """Carry out the first order that concerns a train's work from one part on."""
        parts, (present, row) = self._parts(train), self._present(train)
        for index in range(since, len(parts)):
            if order := self._cancelled.get(parts[index].service.name):
                return self._cancel(train, index, order)
            if self._turn(train, index, row if index == present else 0, self._turns):
                return None
        if parts and (last := parts[-1]).loose:
            parts[-1] = last._replace(loose=False)
            self._free(train, len(parts) - 1, self._cause[last.service.name], stays=False)
        return None

    def _turn(self, train: int, index: int, row: int, orders: Iterable[StandingOrder]) -> bool:
        part, late = self._parts(train)[index], self._delay(train, index)
        found = [
            (each, number, order)
            for number, order in enumerate(orders)
            for each in self._rows(order, part.service, max(row, part.first + 1), late)
            if each < part.last
        ]
        if found:
            row, _, order = min(found)
            self._turned[part.service.name, row] = order
            self._cut(train, index, row, order, stays=True)
        return bool(found)

    def _cut(self, train: int, index: int, row: int, order: StandingOrder, stays: bool) -> None:
        parts = self._parts(train)
        part, rest = parts[index], parts[index + 1 :]
        parts[index:] = [part._replace(last=row, loose=False)]
        if order.spare_stock and rest:
            self._cause[part.service.name] = order
            return self._go_on(train, rest, fetched=True)
        self._uncover([part._replace(first=row), *rest], order)
        return self._free(train, index, order, stays)

    def _cancel(self, train: int, index: int, order: StandingOrder) -> None:
        parts = self._parts(train)
        (service, row, *_), rest = parts[index], parts[index + 1 :]
        self._cause[service.name] = order
        del parts[index:]
        if order.spare_stock and rest:
            return self._go_on(train, rest, fetched=True)
        self._uncover(rest, order)
        if service.starts and not row:
            return None  # its vehicles are still those of other trains
        ready = max(self._picture.panel.clock.now, self._arrival(service, row) if row else 0.0)
        if parts and index > self._present(train)[0]:
            ready = max(ready, self._ready(train, index - 1))
        place = service.calls[row].station, service.stock_from(row - 1).name, None
        return heappush(self._freed, Freed(ready, next(self._serials), train, *place, order))

    def _uncover(self, parts: list[Part], order: StandingOrder) -> None:
        self._cause |= {part.service.name: order for part in parts}
        self._uncovered.append(parts)

    def _ready(self, train: int, index: int) -> float:
        service, _, row, *_ = self._parts(train)[index]
        arrival = self._arrival(service, row) + self._delay(train, index)
        if train in self._trapped and index >= self._present(train)[0]:
            visit, until = self._trapped[train]
            arrival = max(arrival, until) if self._visit(train, index, row) >= visit else arrival
        return max(arrival, self._picture.panel.clock.now) + service.turnaround

    def _visit(self, train: int, index: int, row: int) -> int:
        parts = self._parts(train)
        return sum(part.last - part.first for part in parts[:index]) + row - parts[index].first

    def _free(self, train: int, index: int, order: StandingOrder, stays: bool) -> None:
        service, _, row, *_ = self._parts(train)[index]
        if service.portions and row == len(service.calls) - 1:
            return  # its vehicles go on in other trains
        came = self._way(service, row) if stays else None
        place = service.calls[row].station, service.stock_from(row - 1).name, came
        ready = self._ready(train, index)
        if train in self._trapped and self._visit(train, index, row) < self._trapped[train][0]:
            del self._trapped[train]
        heappush(self._freed, Freed(ready, next(self._serials), train, *place, order))

    def _go_on(self, train: int, more: list[Part], fetched: bool) -> None:
        parts = self._parts(train)
        since = len(parts)
        parts += [more[0]._replace(fetched=fetched), *more[1:]]
        self._cut_next(train, since)

    def _take_next(self, freed: Freed) -> None:
        """The first departure that a stock can make, and that no other stock can."""
        offers = [
            (*found, 0, number)
            for number, parts in enumerate(self._uncovered)
            if (found := next(self._departures(freed, parts), None))
        ]
        for train, (visit, until) in self._trapped.items() if freed.came else ():
            for time, index, row in self._departures(freed, self._parts(train)):
                if (
                    train != freed.train
                    and time < until
                    and self._visit(train, index, row) >= visit
                ):
                    offers.append((time, index, row, 1, train))
                    break
        if not offers:
            return
        _, index, row, has_stock, number = min(offers)
        parts = self._parts(number) if has_stock else self._uncovered[number]
        part, taken = parts[index], [parts[index]._replace(first=row), *parts[index + 1 :]]
        self._cause.setdefault(part.service.name, freed.order)
        parts[index:] = [part._replace(last=row)] if row > part.first else []
        was_freed = has_stock and any(each.train == number for each in self._freed)
        if was_freed:  # it will no longer get to where it was to turn
            self._freed = sorted(each for each in self._freed if each.train != number)
            taken[-1] = taken[-1]._replace(loose=True)
        if parts:
            self._cause.setdefault(parts[-1].service.name, freed.order)
            parts[-1] = parts[-1]._replace(loose=not has_stock)
        if has_stock and parts:
            self._free(number, len(parts) - 1, freed.order, stays=False)
        self._go_on(freed.train, taken, fetched=freed.came is None)

    def _departures(self, freed: Freed, parts: list[Part]) -> Iterator[tuple[float, int, int]]:
        for index, (service, first, last, *_) in enumerate(parts):
            if service.name not in self._cancelled:
                for row in range(first or bool(service.starts), last):
                    here = service.calls[row].stop and service.calls[row].station == freed.station
                    if here and service.stock_from(row).name == freed.stock:
                        time = self._amender.leaves(service.name, row)
                        back = self._way(service, row) != freed.came
                        if back and time is not None and time >= freed.ready - 1e-6:
                            yield time, index, row
