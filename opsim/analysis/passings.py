"""Where a train's run goes: the stations that it passes, listed or not, and the track between."""

from collections.abc import Iterator
from typing import NamedTuple

from opsim.network.model import Berth, Network
from opsim.simulation.history import History
from opsim.simulation.plans.duty import Stage


class Passing(NamedTuple):
    """A station `distance` metres into the run, and when the train leaves, passes or ends there."""

    berth: Berth
    distance: float
    time: float

    @property
    def station(self) -> str:
        return self.berth.station


def passings(network: Network, history: History) -> list[Passing]:
    """Of a train that finished its run, in detail."""
    itinerary = history.itinerary
    found = [Passing(itinerary.berths[0], 0.0, _time_at(history, 0))]
    for stage, origin, end in _laid_out(history):
        course, since = stage.leg.course, _time_at(history, stage.first)
        last = Passing(itinerary.berths[stage.last], end, _time_at(history, stage.last))
        if stage.leg.shunt:
            found += [last] * stage.arrives
            continue
        for block, signal in zip(course.blocks, course.signals, strict=True):
            for berth in sorted(network.berths_in.get(block, ()), key=lambda each: each.offset):
                x = signal + berth.offset
                new = berth.station not in (found[-1].station, last.station)
                if new and found[-1].distance < origin + x < end:
                    found.append(Passing(berth, origin + x, _head_at(history, since, max(0.0, x))))
        found.append(last)
    return found


def extents(history: History) -> dict[tuple[int, int], tuple[float, float]]:
    """By step and section, where each lies on the axis of `passings`. A direction lock lies along
    all of its block that is single line."""
    found: dict[tuple[int, int], tuple[float, float]] = {}
    for stage, origin, _ in _laid_out(history):
        here: dict[tuple[int, int], tuple[float, float]] = {}
        for start, end, span, block in stage.leg.course.spans:
            for section in span.sections + span.locks:
                key = stage.block + block, section
                here[key] = here.get(key, (origin + start,))[0], origin + end
        found = here | found
    return found


def _laid_out(history: History) -> Iterator[tuple[Stage, float, float]]:
    """Each stage, with the distances of its x = 0 and of its last station."""
    distance = 0.0
    for stage in history.itinerary.stages:
        half = stage.leg.stock.length / 2
        origin = distance + half * stage.leg.from_rest
        distance = origin + stage.places[-1] - half * (not stage.leg.flying)
        yield stage, origin, distance


def _time_at(history: History, call: int) -> float:
    times = history.departures[call], history.arrivals[call]
    last = call == len(history.arrivals) - 1
    return next(time for time in (times[::-1] if last else times) if time is not None)


def _head_at(history: History, since: float, x: float) -> float:
    """When the head comes to x of the leg that began at `since`."""
    for start, end, run, _, _ in history.strides:
        if end > since and x <= run.state(end - start)[0] + 1e-6:
            return start + run.passing(min(max(x, run.xs[0]), run.xs[-1]))[0]
    raise AssertionError("a train that finished passed every station on its way")
