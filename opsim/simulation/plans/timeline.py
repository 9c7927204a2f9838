"""Roughly when a train is where if it keeps its plan. Control makes its estimates from this."""

from bisect import bisect_right
from functools import lru_cache
from math import inf
from typing import NamedTuple

from opsim.simulation.plans.duty import Duty, Stage, due
from opsim.simulation.plans.moves import sets_off


class Lap(NamedTuple):
    """One stage of a duty, with its times."""

    service: int
    stage: Stage
    end: int
    """The first step whose block the head does not enter on it."""
    departure: float
    running: float
    """The time that it takes flat out."""
    arrival: float
    spare: float
    """All the time that the train has had in hand before it leaves on this stage."""


class Timeline:
    """The train runs flat out, or evenly more slowly if it has time in hand."""

    def __init__(self, duty: Duty) -> None:
        self.laps: list[Lap] = []
        ready, arrival, spare = -inf, -inf, 0.0
        for number, (service, _, stages) in enumerate(duty.itineraries):
            moves = duty.moves[number]
            for i, stage in enumerate(moves, start=-len(moves)):
                leaves = sets_off(duty, number, i, arrival)
                if i > -len(moves):
                    spare += leaves - arrival - stage.leg.rules.change_ends
                arrival = self._add(number, stage, leaves, None, spare).arrival
                ready = max(ready, arrival + service.calls[0].min_dwell)
            leaves = arrival = max(service.start, ready)
            spare += leaves - ready if number else 0.0
            for stage in stages:
                call = service.calls[stage.last]
                lap = self._add(
                    number, stage, leaves, None if stage.leg.shunt else due(call), spare
                )
                arrival = lap.arrival
                spare += arrival - leaves - lap.running
                if not stage.arrives:
                    leaves = arrival + stage.leg.rules.change_ends
                elif stage is not stages[-1]:
                    leaves = max(arrival + call.min_dwell, call.departure or -inf)
                    spare += leaves - arrival - call.min_dwell
            ready = arrival + service.turnaround
        self._gone = arrival + call.min_dwell * call.stop
        self._ends = [lap.end for lap in self.laps]

    def _add(
        self, service: int, stage: Stage, leaves: float, aim: float | None, spare: float
    ) -> Lap:
        running = _time_to(stage, stage.places[-1])
        end = stage.block + stage.leg.outlook.next_signal(stage.leg.end)
        arrival = max(leaves + running, aim or -inf)
        self.laps.append(Lap(service, stage, end, leaves, running, arrival, spare))
        return self.laps[-1]

    def lap(self, step: int) -> Lap:
        """The one on which the train first needs the block of a step."""
        return self.laps[min(bisect_right(self._ends, step), len(self.laps) - 1)]

    def at(self, step: int) -> float:
        """When the head comes to the block of a step, or leaves a stop that is in that block."""
        lap = self.lap(step)
        return lap.departure + _share(lap, step) * (lap.arrival - lap.departure)

    def asks(self, step: int) -> float:
        """When it asks for the block of a step. After its last step, when it leaves the line."""
        lap = self.lap(step)
        leg, block = lap.stage.leg, step - lap.stage.block
        if step >= lap.end:
            return self._gone
        needed = leg.stopping.needed_at(max(0, block), leg.flat_out)
        return _when(lap, needed or 0.0) - leg.rules.setup

    def clears(self, step: int) -> float:
        """When its tail comes to the block of a step."""
        lap = self.lap(step)
        if step >= lap.end:
            return self._gone
        leg = lap.stage.leg
        return _when(lap, leg.outlook.signals[max(0, step - lap.stage.block)] + leg.stock.length)

    def spare(self, step: int, paced: bool = True) -> float:
        """All the time in hand that the train has spent by a step. A delay shrinks by as much as
        this grows. A train that is not `paced` spends its time only at stops."""
        lap = self.lap(step)
        return lap.spare + paced * _share(lap, step) * (lap.arrival - lap.departure - lap.running)

    def margin(self, step: int, paced: bool) -> float:
        """The time in hand from a step to the end of its service."""
        service = self.lap(step).service
        last = self.laps[bisect_right(self.laps, service, key=lambda lap: lap.service) - 1]
        return last.spare + last.arrival - last.departure - last.running - self.spare(step, paced)


def _share(lap: Lap, step: int) -> float:
    """How much of a stage's running time is behind a train that comes to a step."""
    if step >= lap.end or not lap.running:
        return 1.0
    x = lap.stage.leg.outlook.signals[max(0, step - lap.stage.block)]
    return _time_to(lap.stage, max(0.0, x)) / lap.running


def _when(lap: Lap, x: float) -> float:
    """When the head is at x. Time in hand is spent at full speed, and not in starting or stopping,
    so it is shared out by distance."""
    spare, length = lap.arrival - lap.departure - lap.running, lap.stage.places[-1]
    x = min(max(0.0, x), length)
    return lap.departure + _time_to(lap.stage, x) + (spare * x / length if length else 0.0)


def _time_to(stage: Stage, x: float) -> float:
    run = stage.leg.flat_out
    return run.passing(min(x, run.xs[-1]))[0]


timeline = lru_cache(maxsize=8192)(Timeline)
