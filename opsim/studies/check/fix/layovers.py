"""What a stock holds while it is shunted or stabled between two of its services."""

from typing import NamedTuple

from opsim.analysis.blocking import TOUCHING, Hold
from opsim.analysis.planned import PlannedDay
from opsim.simulation.plans.duty import Duty
from opsim.simulation.plans.moves import least_layover


class Layover(NamedTuple):
    """The move away keeps its distance from the arrival, and any move back from the departure."""

    least: float
    away: list[Hold]
    """Timed from the arrival."""
    standing: list[Hold]
    """Each start is timed from the arrival, and each end from the departure."""
    back: list[Hold]
    """Timed from the departure."""


def layover(day: PlannedDay, duty: Duty, service: int) -> Layover | None:
    """The one before a service, on the tracks that it has now. None if the stock is not moved."""
    if not duty.moves[service]:
        return None
    before, after = (day.histories[each.name] for each in duty.services[service - 1 : service + 1])
    came, left = before.arrivals[-1], after.departures[0]
    if came is None or left is None:
        return None
    aside = next(time for time, event, *_ in after.events if event == "shunted")
    unhurried = least_layover(duty, service) + before.service.turnaround
    least = max(least_layover(duty, service), min(left - came, unhurried))
    found, release = Layover(least, [], [], []), day.network.rules.release
    for hold in (*day.unbroken[before.service.name], *day.unbroken[after.service.name]):
        if hold.end <= came + release + TOUCHING or hold.start >= left - day.network.rules.setup:
            continue
        if hold.start >= aside:
            found.back.append(hold._replace(start=hold.start - left, end=hold.end - left))
        elif hold.end > aside + release + TOUCHING:
            found.standing.append(hold._replace(start=hold.start - came, end=hold.end - left))
        else:
            found.away.append(hold._replace(start=max(0, hold.start - came), end=hold.end - came))
    return found
