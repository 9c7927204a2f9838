"""The time that a driver keeps in hand where the timetable itself will send the train to another
track. The route is set too late to make up for slower points after it is known."""

from collections.abc import Iterator, Mapping, Sequence
from functools import lru_cache
from math import inf
from typing import NamedTuple

from opsim.dynamics.pace import Deadline
from opsim.network.choices import Option, track_of
from opsim.network.model import Block
from opsim.simulation.plans.driving import run_in
from opsim.simulation.plans.duty import Duties, Duty, due
from opsim.simulation.plans.leg import Leg
from opsim.simulation.plans.situation import Situation
from opsim.simulation.plans.timeline import timeline

Reserves = Mapping[str, Mapping[Block, float]]
"""By service, the seconds that it keeps until it has asked for the route of a block."""

DOUBT = 10.0
"""If two trains are to ask for a track within this many seconds, either may be the first."""


class Visit(NamedTuple):
    """A train on a station track, by its plan."""

    asks: float
    duty: int
    step: int
    leaves: float
    """When it asks for its way out."""
    free: float


def reserves(duties: Duties, day: Sequence[Duty], eco: bool) -> Reserves:
    found: dict[str, dict[Block, float]] = {}
    if any(duties.holdings(duty).choices for duty in day if _is_timed(duty)):
        for duty, step, option in _changes(duties, day):
            lap = timeline(duty).lap(step)
            if step and _is_timed(duty) and (seconds := _reserve(duties, duty, step, option, eco)):
                service = duty.services[lap.service]
                found.setdefault(service.name, {})[duty.path.blocks[step]] = seconds
    return found


def _changes(duties: Duties, day: Sequence[Duty]) -> Iterator[tuple[Duty, int, Option]]:
    """Each train that is to find its own track taken, with the step and the track that it gets."""
    last: dict[int, Visit] = {}
    for visit in sorted(each for i, duty in enumerate(day) for each in _visits(duties, i, duty)):
        duty = day[visit.duty]
        taken, *others = duties.holdings(duty).options(duty.path.blocks, visit.step)
        if _is_in_the_way(there := last.get(track_of(taken[0])), visit, duty) and there and others:
            free = (o for o in others if not _is_in_the_way(last.get(track_of(o[0])), visit, duty))
            yield duty, visit.step, (taken := next(free, others[0]))
            if visit.asks - there.asks < DOUBT:
                rival = day[there.duty]
                for option in duties.holdings(rival).options(rival.path.blocks, there.step)[1:2]:
                    yield rival, there.step, option
        if (before := last.get(track_of(taken[0]))) is None or before.free < visit.free:
            last[track_of(taken[0])] = visit


def _is_timed(duty: Duty) -> bool:
    return any(call.reached is not None for each in duty.services for call in each.calls[1:])


def _visits(duties: Duties, number: int, duty: Duty) -> Iterator[Visit]:
    blocks, times, rules = duty.path.blocks, timeline(duty), duties.network.rules
    for step, block in enumerate(blocks):
        if block.room < inf and step not in duty.path.turns:
            out = step + 1 + (step + 1 in duty.path.turns)
            yield Visit(
                times.asks(step), number, step, times.asks(out), times.clears(out) + rules.release
            )


def _is_in_the_way(there: Visit | None, visit: Visit, duty: Duty) -> bool:
    """A train that does not stop waits for its own track if the other is already leaving it."""
    if there is None or there.duty == visit.duty:
        return False
    stops = timeline(duty).lap(visit.step).end <= visit.step + 1
    return visit.asks < (there.free if stops else there.leaves)


def _reserve(duties: Duties, duty: Duty, step: int, option: Option, eco: bool) -> float:
    """What the other track adds to the leg, unless the train can make that up once it is told."""
    lap = timeline(duty).lap(step)
    leg, calls = lap.stage.leg, duty.services[lap.service].calls
    if leg.shunt:
        return 0.0
    stages = duties.rerouted(duty, step, option).itineraries[lap.service].stages
    other = next(each.leg for each in stages if each.first == lap.stage.first)
    if (more := other.flat_out.ts[-1] - leg.flat_out.ts[-1]) <= 0:
        return 0.0
    if any(due(call) is not None for call in calls[lap.stage.first + 1 : lap.stage.last]):
        return more
    deadline = lap.stage.places[-1], round(lap.arrival - lap.departure, 3)
    return more * _comes_late(leg, other, step - lap.stage.block, deadline, eco)


@lru_cache(maxsize=4096)
def _comes_late(leg: Leg, other: Leg, block: int, deadline: Deadline, eco: bool) -> bool:
    """Whether a train that spends its time on one leg is late by another, told of at a block."""
    start = 0.0 if leg.from_rest else None
    paced = run_in(Situation(leg, speed=start, deadlines=(deadline,), eco=eco))
    if not (told := leg.stopping.needed_at(block, paced)):
        return False
    time, speed = paced.passing(told)
    rest = run_in(Situation(other, x=told, speed=speed))
    return time + rest.passing(min(deadline[0], rest.xs[-1]))[0] > deadline[1]
