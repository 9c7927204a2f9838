"""Ways of driving that are settled before any train runs: caps, coasting and margins."""

from dataclasses import dataclass, replace
from math import inf

from opsim.dynamics.stock import Stock
from opsim.simulation.plans.duty import Itinerary, due
from opsim.simulation.plans.flat_out import flat_out
from opsim.timetable.model import Timetable


@dataclass(frozen=True, slots=True)
class Orders:
    """What every driver is told. With None, each train keeps its own cap and coasting."""

    cap: float | None = None
    coasting: float | None = None
    margin_share: float = 0.0
    """Of the flat-out running time."""
    margin_pace: float = 0.0
    """In seconds a metre."""

    @property
    def has_margin(self) -> bool:
        return bool(self.margin_share or self.margin_pace)

    def margin(self, time: float, distance: float) -> float:
        """The seconds to add to a flat-out run."""
        return self.margin_share * time + self.margin_pace * distance

    def given_to(self, stock: Stock) -> Stock:
        if self.cap is None and self.coasting is None:
            return stock
        coasting = stock.coasting if self.coasting is None else self.coasting
        return replace(stock, speed_cap=min(stock.speed_cap, self.cap or inf), coasting=coasting)

    def given_to_all(self, timetable: Timetable) -> Timetable:
        """Trains of one stock still share it, and so their runs."""
        services = timetable.services
        stocks = {
            stock: self.given_to(stock) for stock in {s for each in services for s in each.stocks}
        }
        return Timetable(tuple(each.restocked(stocks.__getitem__) for each in services))


NO_ORDERS = Orders()


def with_margins(itinerary: Itinerary, orders: Orders) -> Itinerary:
    """Plan an arrival at each stop that has none, and at the last row.

    The timetable's own times stand: where they leave too little room, the margin shrinks to fit.
    """
    service = itinerary.service
    calls = list(service.calls)
    left, needed, margin = service.start, 0.0, 0.0
    untimed: list[tuple[int, float, float]] = []

    def settle(share: float, latest: float = inf) -> None:
        for index, least, extra in untimed:
            arrival = min(left + least + share * extra, max(left, latest))
            calls[index] = calls[index]._replace(arrival=arrival)
        untimed.clear()

    for index, running in enumerate(flat_out(itinerary.stages), start=1):
        call = calls[index]
        needed += running.time
        margin += orders.margin(running.time, running.distance)
        dwell = call.min_dwell if call.stop else 0.0
        if call.reached is None and (call.stop or index == len(calls) - 1):
            untimed.append((index, needed, margin))
        latest = due(call)
        if latest is None and call.departure is not None:
            latest = call.departure - dwell
        if latest is None:
            needed += dwell
            continue
        settle(min(1.0, max(0.0, latest - left - needed) / margin) if margin else 0.0, latest)
        left = latest + dwell if call.departure is None else call.departure
        needed = margin = 0.0
    settle(1.0)
    return itinerary._replace(service=replace(service, calls=tuple(calls)))
