"""The time that a timetable allows for each leg, stop, turnaround and connection, and the time
that each needs. The histories are those of a run in which no train is held by another."""

from collections.abc import Iterator, Mapping
from math import inf
from typing import Literal, NamedTuple

from opsim.analysis.planned import PlannedDay
from opsim.analysis.summary import NOTICEABLE
from opsim.network.choices import wrong_line
from opsim.simulation.history import History
from opsim.simulation.plans.duty import Duty
from opsim.simulation.plans.moves import least_layover


class Diversion(NamedTuple):
    """At `time` a train is sent to another track, since a train or a closure has its own."""

    station: str
    track: str
    by: str
    time: float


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
    kept: bool = False
    """Whether the train keeps its time at the end, or its connection."""
    lost: float = 0.0
    """How late the train ends a leg that it began on time."""
    diversion: Diversion | None = None
    wrong_line: bool = False

    @property
    def lack(self) -> float:
        return self.needed - self.planned

    @property
    def short(self) -> bool:
        """A lack is no fault if the train makes up for it by coming early."""
        return self.lack > NOTICEABLE and not self.kept


def allowances(day: PlannedDay) -> list[Allowance]:
    flat_out, histories = day.simulator.driven("flat-out"), day.histories
    found: list[Allowance] = []
    for duty in day.duties:
        ran = [histories[service.name] for service in duty.services]
        # A train that finds its usual track taken runs over the points to another, more slowly.
        fastest = {h.service.name: h for h in flat_out.run_unhindered([ran[0].duty or duty])}
        for before, history in zip([None, *ran], ran, strict=False):
            sources = [before] if before else _sources(history, histories)
            found += [each for source in sources for each in _turnaround(source, history)]
            found += () if sources else _origin(history)
            found += _legs(day, duty, history, fastest[history.service.name])
            found += _connections(history, histories)
    return found


def _legs(day: PlannedDay, duty: Duty, history: History, fastest: History) -> Iterator[Allowance]:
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
        # Boarding or a connection at a stop on the way costs time that a lone train saves.
        stood = sum(_stood(history, j) - _stood(fastest, j) for j in range(origin + 1, i))
        needed, late = ended - began + max(0.0, stood), came - reached
        punctual, kept = went <= left + NOTICEABLE, late <= NOTICEABLE
        times = reached - left, needed, kept, late * punctual
        diversion = None if kept else _diversion(day, duty, history, went, came)
        held = (each.block for each in history.lockings if went <= each.claimed <= came)
        wrong = not kept and not wrong_line(day.network).isdisjoint(held)
        yield Allowance(
            "leg", name, i, call.station, calls[origin].station, *times, diversion, wrong
        )
        gone = history.departures[i]
        if call.stop and call.departure is not None and gone is not None and not last:
            # A train that can arrive early makes up that way for a stop that is planned too short.
            ready = min(reached, left + needed) + dwell
            waited = any(c.kind == "connection" and came <= c.time <= gone for c in history.causes)
            if punctual and not waited:
                ready = max(ready, gone - max(0.0, late))
            if min(ready, gone) > call.departure + NOTICEABLE:
                planned = call.departure - reached
                yield Allowance("stop", name, i, call.station, "", planned, ready - reached)
        origin, left = i, reached + dwell if call.departure is None else call.departure


def _stood(history: History, call: int) -> float:
    came, left = history.arrivals[call], history.departures[call]
    return 0.0 if came is None or left is None else left - came


def _diversion(
    day: PlannedDay, duty: Duty, history: History, start: float, end: float
) -> Diversion | None:
    """The first station track that a train is sent to between two times, instead of its own."""
    for cause in history.causes:
        if start - day.network.rules.setup <= cause.time <= end and cause.kind != "turnaround":
            blocks = (each.block for each in history.lockings if each.claimed == cause.time)
            for block in (each for each in blocks if each not in duty.path.blocks):
                for berth in day.network.berths_in.get(block, ()):
                    return Diversion(berth.station, berth.track, cause.name, cause.time)
    return None


def _origin(history: History) -> Iterator[Allowance]:
    """A first row with an arrival is a stop like any other."""
    service, came, gone = history.service, history.arrivals[0], history.departures[0]
    if came is not None and gone is not None and gone > service.start + NOTICEABLE:
        call = service.calls[0]
        needed = call.min_dwell if call.connections else gone - came
        planned = service.start - came
        if needed > planned + NOTICEABLE:
            yield Allowance("stop", service.name, 0, call.station, "", planned, needed)


def _leaving(history: History, call: int) -> float | None:
    stops = history.service.calls[call].stop
    return history.departures[call] if stops else history.arrivals[call]


def arrival(history: History, call: int) -> float | None:
    """As planned, or as run where the plan is silent."""
    planned = history.service.calls[call].arrival
    return history.arrivals[call] if planned is None else planned


def _sources(history: History, histories: Mapping[str, History]) -> list[History]:
    """The trains that one is planned to be split or joined from."""
    starts, name = history.service.starts, history.service.name
    names = [each.arriving for each in starts.coupling.taken_by(name)] if starts else []
    return [histories[each] for each in names if each in histories]


def _turnaround(before: History, history: History) -> Iterator[Allowance]:
    if (came := arrival(before, -1)) is not None:
        first, service = before.service, history.service
        where = service.name, 0, service.calls[0].station, first.name
        needed, duty = first.turnaround, history.duty
        if duty and first.turns_into == service.name:
            needed = least_layover(duty, duty.number_of(service))
        kept = (before.arrivals[-1] or inf) + needed <= service.start + NOTICEABLE
        yield Allowance("turnaround", *where, service.start - came, needed, kept)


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
                waited = (history.departures[i] or inf) > leaves + NOTICEABLE
                kept = not waited and (call.station, name) not in history.missed
                where = service.name, i, call.station, name
                yield Allowance("connection", *where, leaves - came, transfer, kept)
