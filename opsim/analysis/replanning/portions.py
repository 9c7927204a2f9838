"""What trains that split or join mean to each other in the model: who waits for whom, and to whom
a delay is passed on."""

from collections.abc import Collection, Container, Iterator, Sequence
from math import floor, inf
from typing import NamedTuple

from opsim.analysis.replanning.free_runs import FreeRun
from opsim.analysis.replanning.journeys import Journey, Tenure
from opsim.simulation.plans.duty import Duties
from opsim.simulation.plans.sharing import zone
from opsim.timetable.model import Service

Point = tuple[int, int]
"""The start of a piece: the number of a journey in the model, and that of the piece."""


class Tie(NamedTuple):
    """The second point is from `least` to `most` seconds after the first."""

    first: Point
    second: Point
    least: int = 0
    most: int | None = None


def relate(runs: Collection[FreeRun]) -> None:
    """Tell each train that has yet to begin which of the others it is made of, and them of it."""
    arriving = {run.histories[-1].service.name: run for run in runs if run.rests is not None}
    for run in runs:
        for source in run.histories[0].sources if run.begins is not None else ():
            if brings := arriving.get(source.train):
                run.sources.append(brings)
                brings.heirs.append(run)
        run.sources.sort(key=_turn)


def _turn(source: FreeRun) -> tuple[int, float]:
    """On a free run, a portion can come to rest before one that must be in first."""
    service = source.duty.services[-1]
    earlier = service.ends.coupling.before(service.planned_name) if service.ends else []
    return len(earlier), source.rests or 0.0


def ties(journeys: Sequence[Journey], duties: Duties) -> Iterator[Tie]:
    places = {journey.run: i for i, journey in enumerate(journeys)}
    rests = {
        journey.run.duty.services[-1].planned_name: (i, journey.rest)
        for i, journey in enumerate(journeys)
        if journey.rest is not None
    }
    begins = {
        journey.run.duty.services[0].name: (i, journey.starts[1])
        for i, journey in enumerate(journeys)
        if journey.run.sources
    }
    for i, journey in enumerate(journeys):
        run, first, last = journey.run, journey.run.duty.services[0], journey.run.duty.services[-1]
        if run.sources and first.starts:
            coupling, begin = first.starts.coupling, begins[first.name]
            for source in (each for each in run.sources if each in places):
                if (rest := journeys[places[source]].rest) is not None:
                    arrival = places[source], rest
                    is_first = source is run.sources[0] and not (
                        coupling.any_order and len(run.sources) > 1
                    )
                    yield Tie((i, journey.starts[1] - 1), arrival, 0, 0 if is_first else None)
                    yield Tie(arrival, begin, floor(_coupling_time(source, run)))
            yield from (Tie(begins[e], begin) for e in coupling.ahead_of(first.name) if e in begins)
        if last.ends and (tenure := _letting_in(journey, duties)):
            coupling, name = last.ends.coupling, last.planned_name
            earlier = [rests.get(each) for each in coupling.before(name)]
            earlier += [begins.get(each) for each in coupling.displaced_by(name)]
            yield from (Tie(each, (i, tenure.first), tenure.lead) for each in earlier if each)


def deadlines(journey: Journey, duties: Duties) -> Iterator[tuple[int, float]]:
    """A piece, and the time by which it must begin, or a train leaves without this portion."""
    run, tenure = journey.run, _letting_in(journey, duties)
    for heir in run.heirs:
        service = heir.duty.services[0]
        others = [_ready(each) for each in heir.sources if each is not run]
        if tenure and others and service.join_wait is not None:
            leaves = max(service.start, *others) + service.join_wait
            yield tenure.first, leaves - run.duty.services[-1].turnaround + tenure.lead


def _letting_in(journey: Journey, duties: Duties) -> Tenure | None:
    """That with which a train takes its place among the others, if it has yet to."""
    run = journey.run
    if journey.rest is None or not (ends := run.duty.services[-1].ends):
        return None
    step = zone(duties, run.duty, ends.coupling)
    return next((each for each in journey.tenures if run.taken <= step <= each.step), None)


def passed_on(run: FreeRun, modelled: Container[FreeRun]) -> dict[Service, float]:
    """The services that are made of a train's vehicles, then or later, and are not in the model.
    Each has the time by which that train can come later without delaying its end."""
    found: dict[Service, float] = {}
    for heir in (each for each in run.heirs if each not in modelled):
        assert heir.begins is not None
        assert run.rests is not None
        idle = heir.begins - run.rests - _coupling_time(run, heir)
        margins = {
            history.service: heir.spare(heir.begins, arrived)
            + max(0.0, (history.service.calls[-1].reached or arrived) - arrived)
            for history in heir.histories
            if (arrived := history.arrivals[-1]) is not None
        }
        for service, margin in passed_on(heir, modelled).items():
            margins[service] = heir.spare(heir.begins, heir.rests or heir.begins) + margin
        for service, margin in margins.items():
            found[service] = min(found.get(service, inf), idle + margin)
    return found


def _coupling_time(source: FreeRun, heir: FreeRun) -> float:
    """From the arrival, or from now, until the new train can ask for its route."""
    assert source.rests is not None
    setup = heir.duty.itineraries[0].stages[0].leg.rules.setup
    return max(0.0, _ready(source) - setup - max(source.rests, source.now))


def _ready(source: FreeRun) -> float:
    assert source.rests is not None
    return source.rests + source.duty.services[-1].turnaround
