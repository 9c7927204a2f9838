"""What a fix changed, found by laying the two timetables side by side."""

from collections.abc import Iterator
from typing import Literal, NamedTuple

from opsim.simulation.history import History
from opsim.studies.check.allowances import Allowance
from opsim.studies.check.fix.turns import TIGHT, apart, pressed
from opsim.studies.check.study import Feasibility

Change = Literal[
    "later departure",
    "earlier departure",
    "longer leg",
    "shorter leg",
    "longer stop",
    "shorter stop",
    "added stop",
    "other track",
    "named track",
    "no planned time",
]


class Move(NamedTuple):
    """From here on the train is `by_s` later than it would be by its earlier moves alone."""

    train: str
    change: Change
    station: str
    by_s: int
    reason: str
    track: str | None = None


def moves(given: Feasibility, fixed: Feasibility) -> Iterator[Move]:
    others = f"other trains{' or works' * bool(given.works.closures)} in the way"
    short = {(each.train, each.station, each.kind == "leg"): each for each in given.shortages}
    links = (each for each in fixed.allowances if each.kind in _LINKS and each.lack > -1)
    tight = {(each.train, each.station, False): each for each in links}
    causes = tight | short
    turns = dict(_turns(fixed))
    for service in given.day.timetable.services:
        before, after = given.histories[service.name], fixed.histories[service.name]
        if after.service.calls == service.calls:
            continue
        for change, station, seconds, track in _changes(before, after):
            cause = causes.get((service.name, station, change == "longer leg"))
            if change == "earlier departure":
                cause = next((each for each in short.values() if each.train == service.name), None)
            caused = change.startswith(("later", "earlier", "longer"))
            reason = _reason(cause, fixed) if cause and caused else None
            if change == "later departure" and after.service.starts:
                # Of all that a portion waits for, the reason is what holds it longest.
                enough = cause and seconds < cause.lack + TIGHT
                reason = turns.get((service.name, True), reason if enough else None)
                if last := tight.get((service.name, station, False)):
                    reason = _reason(last, fixed)
            if change.startswith(("later", "longer")):
                reason = reason or turns.get((service.name, False))
            calls = enumerate(service.calls)
            shunts = any(service.shunts_to(i) for i, call in calls if call.station == station)
            if not reason and shunts and change.startswith("longer"):
                reason = "time to shunt"
            reason = reason or _FIXED_REASONS.get(change, others)
            yield Move(service.name, change, station, seconds, reason, track)


_LINKS = {"turnaround": "turnaround from {}", "connection": "connection from {}"}
_REASONS = _LINKS | {"leg": "planned too fast", "stop": "stop planned too short"}


_FIXED_REASONS = {
    "shorter leg": "wins time back",
    "shorter stop": "wins time back",
    "named track": "so that the signaller and the driver keep to it",
    "no planned time": "the driver would spend any time in hand, and then be late",
}


def _turns(fixed: Feasibility) -> Iterator[tuple[tuple[str, bool], str]]:
    """Why a train that splits or joins cannot leave, or arrive, any sooner."""
    for coupling, first, second in pressed(fixed):
        if second.leaves and first.leaves and not apart(coupling, first, second):
            yield second, f"must follow {first.train} off the track"
        elif not second.leaves:
            yield second, f"comes in to join after {first.train}{' has left' * first.leaves}"


def _reason(cause: Allowance, fixed: Feasibility) -> str:
    starts = fixed.histories[cause.train].service.starts
    if cause.kind == "turnaround" and starts:
        joined = len(starts.coupling.taken_by(cause.train)) > 1
        return f"time to {'couple' if joined else 'uncouple from'} {cause.other}"
    return _REASONS[cause.kind].format(cause.other)


def _changes(before: History, after: History) -> Iterator[tuple[Change, str, int, str | None]]:
    """Where a time is planned the two timetables are compared, and elsewhere the two runs."""
    old, new = before.service.calls, after.service.calls
    late, i = round(after.service.start - before.service.start), 0
    if late:
        yield "later departure" if late > 0 else "earlier departure", old[0].station, late, None
    ran_late = _behind(after.departures[0], before.departures[0])
    for j, call in enumerate(new):
        last = j == len(new) - 1
        if call.station != old[i].station or call.stop != old[i].stop:
            passed = old[i].reached if call.station == old[i].station else None
            if passed is not None and (by := round(_behind(call.arrival, passed) - late)):
                yield "longer leg" if by > 0 else "shorter leg", call.station, by, None
                late, ran_late = late + by, ran_late + by
            stood = round(_behind(call.departure, call.arrival) or call.min_dwell)
            late, ran_late = late + stood, ran_late + stood
            yield "added stop", call.station, stood, call.track
            i += call.station == old[i].station
            continue
        if call.track not in (None, old[i].track, before.itinerary.berths[i].track):
            yield "other track", call.station, 0, call.track
        elif call.track not in (None, old[i].track):
            yield "named track", call.station, 0, call.track
        if call.reached is None and old[i].reached is not None:
            yield "no planned time", call.station, 0, None
        came = _behind(after.arrivals[j], before.arrivals[i])
        left = _behind(after.departures[j], before.departures[i])
        if before.missing:
            # It ran without a portion, so its times tell nothing of the whole train's.
            came, left = ran_late, ran_late + call.min_dwell - old[i].min_dwell
        if j and (call.stop or last or None not in (call.reached, old[i].reached)):
            timed = None not in (call.reached, old[i].reached)
            if by := round(
                _behind(call.reached, old[i].reached) - late if timed else came - ran_late
            ):
                yield "longer leg" if by > 0 else "shorter leg", call.station, by, None
            late, ran_late = late + by, left
        if j and call.stop and not last:
            longer = (left - came) * (call.min_dwell != old[i].min_dwell)
            planned = _behind(call.departure, old[i].departure) - late
            if by := round(longer if call.departure is None else planned):
                yield "longer stop" if by > 0 else "shorter stop", call.station, by, None
            late += by
        i += 1


def _behind(new: float | None, old: float | None) -> float:
    return 0.0 if new is None or old is None else new - old
