"""The time that a timetable allows for each leg, stop, turnaround and connection, and the time
that each needs. The histories are those of a run in which no train is held by another."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Literal, NamedTuple

from opsim.analysis.summary import NOTICEABLE
from opsim.simulation.history import History
from opsim.simulation.plans.duty import Duty
from opsim.simulation.simulator import Simulator
from opsim.timetable.model import Service


class Allowance(NamedTuple):
    """Time before a train's arrival at its call `call`, for a leg, or else before its departure.

    `other` is the station at which a leg begins, or the train that this one waits for.
    """

    kind: Literal["leg", "stop", "turnaround", "connection"]
    train: str
    call: int
    station: str
    other: str
    planned: float
    needed: float

    @property
    def lack(self) -> float:
        return self.needed - self.planned

    @property
    def short(self) -> bool:
        return self.lack > NOTICEABLE


def allowances(
    simulator: Simulator, duties: Sequence[Duty], histories: Mapping[str, History]
) -> list[Allowance]:
    flat_out = replace(simulator, driving="flat-out")
    found: list[Allowance] = []
    for duty in duties:
        ran = [histories[service.name] for service in duty.services]
        # A train that finds its usual track taken runs over the points to another, more slowly.
        fastest = {h.service.name: h for h in flat_out.alone(ran[0].duty or duty, detail=False)}
        for before, history in zip([None, *ran], ran, strict=False):
            if before is not None:
                found += _turnaround(before, history.service)
            found += _legs(history, fastest[history.service.name])
            found += _connections(history, histories)
    return found


def _legs(history: History, fastest: History) -> Iterator[Allowance]:
    """From each timed row to the next, and each stop too short for the train to leave on time."""
    service = history.service
    name, calls = service.name, service.calls
    origin, left = 0, service.start
    for i, call in enumerate(calls[1:], start=1):
        last = i == len(calls) - 1
        dwell = call.min_dwell if call.stop else 0.0
        reached = call.reached
        if reached is None and call.departure is not None:
            reached = call.departure - dwell
        if reached is None:
            continue
        began, ended = _leaving(fastest, origin), fastest.arrivals[i]
        went, came = _leaving(history, origin), history.arrivals[i]
        if began is None or ended is None or went is None or came is None:
            return
        needed = ended - began
        punctual = went <= left + NOTICEABLE
        if punctual and came > reached + NOTICEABLE:
            # Boarding, a connection or a loop on the way costs time that a lone train saves.
            needed = max(needed, came - left)
        yield Allowance("leg", name, i, call.station, calls[origin].station, reached - left, needed)
        if call.stop and call.departure is not None and not last:
            # A train that can arrive early makes up that way for a stop that is planned too short.
            ready = min(reached, left + needed) + dwell
            if punctual and not call.connections and (gone := history.departures[i]) is not None:
                ready = max(ready, gone - max(0.0, came - reached))
            if ready > call.departure + NOTICEABLE:
                planned = call.departure - reached
                yield Allowance("stop", name, i, call.station, "", planned, ready - reached)
        origin, left = i, reached + dwell if call.departure is None else call.departure


def _leaving(history: History, call: int) -> float | None:
    stops = history.service.calls[call].stop
    return history.departures[call] if stops else history.arrivals[call]


def arrival(history: History, call: int) -> float | None:
    """As planned, or as run where the plan is silent."""
    planned = history.service.calls[call].arrival
    return history.arrivals[call] if planned is None else planned


def _turnaround(before: History, service: Service) -> Iterator[Allowance]:
    if (came := arrival(before, -1)) is not None:
        first, station = before.service, service.calls[0].station
        planned = service.start - came
        yield Allowance(
            "turnaround", service.name, 0, station, first.name, planned, first.turnaround
        )


def _connections(history: History, histories: Mapping[str, History]) -> Iterator[Allowance]:
    """A train with no planned departure waits for its feeder, for as long as it may."""
    service = history.service
    for i, call in enumerate(service.calls):
        leaves = call.departure if i else service.start
        leaves = history.departures[i] if leaves is None else leaves
        for name, transfer, _ in call.connections:
            if leaves is None or name not in histories:
                continue
            rows = enumerate(histories[name].service.calls)
            times = (
                arrival(histories[name], j) for j, c in rows if c.station == call.station and c.stop
            )
            if known := [time for time in times if time is not None]:
                in_time = (time for time in known if time <= leaves - transfer + NOTICEABLE)
                came = max(in_time, default=min(known))
                yield Allowance(
                    "connection", service.name, i, call.station, name, leaves - came, transfer
                )
