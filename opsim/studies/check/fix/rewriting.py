"""From the steps that the optimiser chose to the rows of a timetable."""

from collections.abc import Container, Iterator, Sequence
from dataclasses import replace
from itertools import groupby, pairwise

from opsim.studies.check.fix.chains import SLACK, Step, up
from opsim.studies.check.fix.model import Path
from opsim.timetable.model import Call, Service, Timetable


def rewritten(
    timetable: Timetable,
    paths: Sequence[Path],
    named: Container[str],
    pinned: frozenset[str],
    patterns: bool,
) -> Timetable:
    """Without the trains that have no path. A track is written where the timetable named one, or
    where it is new to the train; for the `named` trains, wherever they can choose."""
    steps: dict[str, Path] = {}
    for path in paths:
        for run, own in groupby(path, lambda each: each[0].run):
            steps[run.service.name] = list(own)
    turned = {name for each in timetable.services for name in each.becomes}
    tracks = {name: _tracks(path, name in named, name in turned) for name, path in steps.items()}
    if patterns:
        _agree(timetable, steps, tracks)
    services = [
        each if each.name in pinned else _service(each, steps[each.name], tracks[each.name])
        for each in timetable.services
        if each.name in steps
    ]
    return Timetable(tuple(_without_missing(each, steps.keys()) for each in services))


def _tracks(path: Path, every: bool, turned: bool) -> dict[int, str | None]:
    """By row. The train that brings the stock names the track on which it turns."""
    found = {}
    for step, _ in path:
        run, (row, track) = step.run, step.stand
        call, choice = run.call(row), len(run.ways.stands(row)) > 1
        usual = step.booked and step.stand in (run.ways.usual(row), run.given(row))
        needed = choice and (every or not usual) and not (turned and row == 0)
        named = call.track if call else None
        found[row] = track if needed or (named and choice) else named
        if every and step.track != track:
            found[row] = step.track
    return found


def _agree(
    timetable: Timetable, steps: dict[str, Path], tracks: dict[str, dict[int, str | None]]
) -> None:
    """A pattern names a track only if all its copies take it."""
    copies: dict[str, list[str]] = {}
    for service in timetable.services:
        if service.pattern and service.name in steps:
            copies.setdefault(service.pattern, []).append(service.name)
    for names in copies.values():
        taken = [dict(step.stand for step, _ in steps[name]) for name in names]
        for row in {row for each in taken for row in each}:
            same = len({each.get(row) for each in taken}) == 1
            track = next(filter(None, (tracks[name].get(row) for name in names)), None)
            for name in names:
                tracks[name][row] = track if same else None


def _service(service: Service, path: Path, tracks: dict[int, str | None]) -> Service:
    run = path[0][0].run
    calls = {row: service.calls[i] for row, i in run.ways.calls.items()}
    moved = path[0][1] - round(path[0][0].planned)
    calls[0], came = _later(calls[0], moved, moved), 0.0
    for (step, start), (there, end) in pairwise(path):
        row = step.stand.row
        if step.hop:
            calls |= dict(_arrivals(step, start, there, end, calls))
            came = start + step.phase + step.hop.running
        else:
            calls[row] = _stop(step, came, there, end, calls[row])
    rows = sorted(calls.items())
    named = (
        call
        if call.track and run.keeps_track(row)
        else call._replace(track=tracks.get(row, call.track))
        for row, call in rows
    )
    return replace(service, calls=tuple(named))


def _later(call: Call, arrival: float, departure: float) -> Call:
    return call._replace(
        arrival=None if call.arrival is None else call.arrival + arrival,
        departure=None if call.departure is None else call.departure + departure,
    )


def _arrivals(
    step: Step, start: int, there: Step, end: int, calls: dict[int, Call]
) -> Iterator[tuple[int, Call]]:
    """The rows that a hop passes, and its last. An arrival that no driver can keep is left out."""
    hop, run = step.hop, step.run
    assert hop
    left, last = start + step.phase, hop.end.row
    share = (end - start) / max(1, step.duration)
    for row in range(hop.start.row + 1, last + 1):
        call = calls.get(row)
        offset = hop.planned.get(row, hop.passes.get(row) if row < last else None)
        time = None if offset is None else left + share * offset
        if row == last and not there.booked:
            arrival = None if time is None and not (call and call.reached) else float(end)
            yield row, Call(run.ways.rows[row].call.station, arrival)
        elif call is None:
            continue
        elif row == last and (run.keeps_arrival(row) or call.reached is None):
            by = end - round(there.planned)
            call = _later(call, by, by * (row == run.ways.last))
            yield row, call if row in hop.planned else _untimed(call)
        elif time is None or call.reached is None:
            yield row, _untimed(call)
        else:
            # No time on the way is earlier than those at the ends of the hop would make it.
            ends = ((step, start), (there, end))
            least = min([0, *(at - round(each.planned) for each, at in ends if each.booked)])
            by = max(up(time - call.reached), least)
            yield row, _later(call, by, by * (not call.stop))


def _untimed(call: Call) -> Call:
    return call._replace(arrival=None, departure=call.departure if call.stop else None)


def _stop(step: Step, came: float, onward: Step, leaves: int, call: Call) -> Call:
    """With no planned departure, the dwell is just what makes the train leave at its time."""
    stood = round(leaves + onward.phase - came, 2)
    if not step.booked:
        timed = call.arrival is not None
        return call._replace(departure=float(leaves)) if timed else call._replace(min_dwell=stood)
    if call.departure is not None:
        return _later(call, 0, leaves - round(onward.planned))
    least = step.run.ways.rows[step.stand.row].call.min_dwell
    if stood - least < SLACK:
        return call
    return call._replace(
        min_dwell=round(stood - (least - call.min_dwell) * (not call.connections), 2)
    )


def _without_missing(service: Service, names: Container[str]) -> Service:
    calls = tuple(
        call._replace(connections=tuple(each for each in call.connections if each.train in names))
        for call in service.calls
    )
    return service if calls == service.calls else replace(service, calls=calls)
