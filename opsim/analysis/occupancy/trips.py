"""Each train's trips as the line sees them: alone, by the straight track of every station, and
with no layover. A trip ends where its train turns back."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import groupby, pairwise
from math import inf
from typing import NamedTuple

from opsim.analysis.blocking import TOUCHING
from opsim.analysis.planned import PlannedDay
from opsim.analysis.retiming import shifted
from opsim.network.choices import track_of
from opsim.network.paths import Point, Stand
from opsim.simulation.history import History
from opsim.simulation.plans.duty import Duties, Duty
from opsim.simulation.simulator import Simulator
from opsim.timetable.model import DEFAULT_DWELL, Call, Service
from opsim.timetable.routing import Router
from opsim.units import HOUR

START = 12 * HOUR
"""Every trip is run as if it began then, so that like trips are run once."""


class Trip(NamedTuple):
    """A train runs as `history` did, but `later` seconds later."""

    train: str
    history: History
    later: float


def trips(day: PlannedDay) -> Iterator[Trip]:
    """Those of the trains that can finish."""
    runs: dict[object, History] = {}
    for duty in day.duties:
        for number, service in enumerate(duty.services):
            if (planned := day.histories[service.name]).left is None:
                continue
            yield from _moves(day.simulator, duty, number, planned, runs)
            for part in _parts(day.simulator, duty, number, planned):
                model = shifted(part, START - part.start)
                if (key := (model.stock, model.calls, Router.stands((model,)))) not in runs:
                    (runs[key],) = day.simulator.alone(_straight(day.simulator.duties, model))
                ran = runs[key]
                if ran.left is None:
                    # It cannot start from the straight track, so it keeps the one that it has.
                    (ran,) = day.simulator.alone(day.simulator.duties.alone(model))
                if ran.left is not None:
                    yield Trip(service.name, ran, part.start - START)


def _moves(
    simulator: Simulator, duty: Duty, number: int, planned: History, runs: dict[object, History]
) -> Iterator[Trip]:
    """Each shunting move before a service and within it, as it is made on the planned day."""
    service, duty = planned.service, planned.duty or duty
    path, first = duty.path, duty.visit(number, 0)
    begun = (
        next(strides).start
        for (_, shunt), strides in groupby(
            planned.strides, lambda each: (each.step, each.leg.shunt)
        )
        if shunt in ("out", "along")
    )
    visits = range(duty.last_visit(number - 1) if number else 0, duty.last_visit(number))
    shunted = (each for each in visits if duty.visits[each + 1].shunted)
    for visit, time in zip(shunted, begun, strict=False):
        start, end = path.departures[visit].berth, path.arrivals[visit + 1].berth
        stock = service.stock_from(visit - first)
        if (key := (stock, start, end)) not in runs:
            calls = (
                Call(start.station, None, START, track=start.track),
                Call(end.station, track=end.track, min_dwell=0.0),
            )
            move, stand = Service(service.name, stock, calls), Stand(start.track, start.way, 0.0)
            routed = simulator.duties.router.carry_on((move,), None, (stand, None))
            (runs[key],) = simulator.alone(simulator.duties.duty(*routed))
        if runs[key].left is not None:
            yield Trip(service.name, runs[key], time - START)


def _parts(simulator: Simulator, duty: Duty, number: int, planned: History) -> Iterator[Service]:
    """Each begins and ends on the track that the whole duty is routed by."""
    service, _, stages = duty.itineraries[number]
    calls = [unlinked(planned, i) for i in range(len(service.calls))]
    cuts = {stage.last for stage in stages if stage.leg.turning}
    cuts |= {row for stage in stages if stage.leg.shunt for row in (stage.first, stage.last)}
    ends = sorted({0, len(calls) - 1, *cuts})
    service = replace(service.apart(), calls=tuple(calls))
    leaves: list[float | None] = [service.start]
    if any(calls[row].departure is None for row in ends[1:-1]):
        leaves += simulator.alone(_straight(simulator.duties, service))[0].departures[1:]
    for low, high in pairwise(ends):
        if service.shunts_to(low + 1):
            continue
        first = on_track(calls[low], duty.path.departures[duty.visit(number, low)])
        last = on_track(calls[high], duty.path.arrivals[duty.visit(number, high)])
        departure = leaves[low] if first.departure is None else first.departure
        if departure is None:
            return
        first = first._replace(arrival=None, departure=departure)
        arrival = last.planned_arrival if last.stop else last.reached
        dwell = min(last.min_dwell, DEFAULT_DWELL)
        last = last._replace(arrival=arrival, departure=None, min_dwell=dwell)
        yield service.part((first, *calls[low + 1 : high], last), not low, high == ends[-1])


def unlinked(planned: History, row: int) -> Call:
    """A stop that takes as long as boarding and connections make it, with no other train there."""
    call, came, left = planned.service.calls[row], planned.arrivals[row], planned.departures[row]
    dwell = call.min_dwell
    linked = (call.dwell_growth or call.connections) and 0 < row < len(planned.arrivals) - 1
    if linked and came is not None and left is not None and left > (call.departure or 0) + TOUCHING:
        dwell = round(left - came, 6)
    return call._replace(min_dwell=dwell, line=None, dwell_growth=0.0, connections=())


def on_track(call: Call, point: Point) -> Call:
    return call._replace(track=point.berth.track if point.berth.block.room < inf else None)


def _straight(duties: Duties, service: Service) -> Duty:
    """On its own running tracks, and through each station by the straightest way that it fits."""
    duty = duties.alone(service)
    if any(call.track for call in service.calls):
        calls = tuple(
            call if service.shunts_to(i) or service.shunts_to(i + 1) else call._replace(track=None)
            for i, call in enumerate(service.calls)
        )
        unwished = duties.alone(replace(service, calls=calls))
        duty = unwished if _running_tracks(unwished) == _running_tracks(duty) else duty
    for step, options in duties.holdings(duty).choices.items():
        best = min(options, key=lambda each: (sum(b.penalty for b in each), track_of(each[0])))
        if best is not options[0]:
            duty = duties.rerouted(duty, step, best)
    return duty


def _running_tracks(duty: Duty) -> list[tuple[int, ...]]:
    return [block.spans[-1].sections for block in duty.path.blocks if block.room == inf]
