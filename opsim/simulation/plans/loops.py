"""A train that is to be overtaken, or that is turned short, is planned into a loop."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

from opsim.simulation.plans.duty import Duties, Duty
from opsim.simulation.plans.timeline import timeline
from opsim.timetable.model import Call

LEAST_STOP = 60.0
"""No train can be overtaken in a shorter stop."""


class Stand(NamedTuple):
    """A long stop on the running line of a station with points."""

    duty: int
    step: int
    entered: float
    left: float


def with_loops(duties: Duties, day: Sequence[Duty]) -> list[Duty]:
    """The same duties. A train that another passes while it stands leaves it the straight way."""
    planned, stands = list(day), defaultdict[str, list[Stand]](list)
    for number, duty in enumerate(day):
        for stand in _stands(duties, number, duty):
            stands[duty.path.blocks[stand.step].signal].append(stand)
    for number, duty in enumerate(day if stands else ()):
        for step, block in enumerate(duty.path.blocks):
            if block.signal in stands and step + 1 not in duty.path.turns:
                entered, left = map(timeline(duty).at, (step, step + 1))
                for stand in stands[block.signal]:
                    if stand.duty != number and stand.entered < entered and left < stand.left:
                        planned[stand.duty] = _set_aside(duties, planned[stand.duty], stand.step)
    return planned


def with_turns_aside(duties: Duties, duty: Duty, turned: Collection[str], taken: int = 0) -> Duty:
    """The services that are named end off the running line, if it is not too late for that."""
    for number, service in enumerate(duty.services[:-1]):
        step = duty.path.arrivals[duty.last_visit(number)].block
        if service.name in turned and step >= taken:
            duty = _set_aside(duties, duty, step)
    return duty


def _set_aside(duties: Duties, duty: Duty, step: int) -> Duty:
    """A duty by a loop at one step, if there is one that suits it and it wishes for no track."""
    holdings = duties.holdings(duty)
    if step in holdings.choices and step not in holdings.wished:
        for option in holdings.choices[step]:
            if holdings.is_aside(option[0]):
                own = option[0] is duty.path.blocks[step]
                return duty if own else duties.rerouted(duty, step, option)
    return duty


def _stands(duties: Duties, number: int, duty: Duty) -> Iterator[Stand]:
    calls = (call for service in duty.services for call in service.calls[1:-1])
    if len(duty.services) == 1 and not any(map(_may_be_long, calls)):
        return
    if not (choices := duties.holdings(duty).choices):
        return
    for before, after in pairwise(timeline(duty).laps):
        if before.stage.leg.shunt:
            continue
        step = duty.path.arrivals[duty.visit(before.service, before.stage.last)].block
        earliest = before.departure + before.running
        if step in choices and after.departure - earliest > LEAST_STOP:
            yield Stand(number, step, min(earliest, timeline(duty).at(step)), after.departure)


def _may_be_long(call: Call) -> bool:
    if not call.stop or call.departure is None:
        return call.stop and call.min_dwell > LEAST_STOP
    return call.arrival is None or max(call.departure - call.arrival, call.min_dwell) > LEAST_STOP
