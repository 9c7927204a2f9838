"""The `waits_for` column: the trains whose passengers a train waits for."""

import re
from bisect import bisect_right
from dataclasses import replace

from opsim.files.timetable.patterns import SLACK, Roster
from opsim.files.values import quoted
from opsim.timetable.model import Call, Connection
from opsim.units import DAY

DEFAULT_TRANSFER = 120.0
DEFAULT_LONGEST_WAIT = 300.0


def connect(roster: Roster) -> None:
    """Give the calls of a roster their connections, and note each that cannot be made."""
    reader, services = roster.reader, roster.services
    transfers, waits = (reader.numbers(column, 0, DAY) for column in ("transfer_s", "max_wait_s"))
    reader.check_needs("transfer_s", "waits_for")
    reader.check_needs("max_wait_s", "waits_for")
    turned = {name for service in services.values() for name in service.becomes}
    changed: dict[str, list[Call]] = {}
    for row in reader.filled("waits_for"):
        train = reader.cells("train")[row]
        transfer = DEFAULT_TRANSFER if (given := transfers[row]) is None else given
        longest = DEFAULT_LONGEST_WAIT if (given := waits[row]) is None else given
        for feeder in _names(roster, row):
            if not roster.find(feeder, "waits_for", row) or not roster.copies(train):
                continue
            index = roster.rows[train].index(row)
            try:
                pairs = _pairs(roster, train, index, feeder, transfer, turned)
            except ValueError as error:
                reader.fault(
                    row, f"train {quoted(train)} cannot wait for {quoted(feeder)}: {error}"
                )
                continue
            for name, other in pairs:
                calls = changed.setdefault(name, list(services[name].calls))
                known = {each.train: each for each in calls[index].connections}
                known[other] = Connection(other, transfer, longest)
                calls[index] = calls[index]._replace(connections=tuple(known.values()))
    for name, calls in changed.items():
        services[name] = replace(services[name], calls=tuple(calls))


def _names(roster: Roster, row: int) -> list[str]:
    """A cell is one train's name if it can be, and otherwise a list."""
    cell = roster.reader.cells("waits_for")[row]
    if roster.knows(cell):
        return [cell]
    return [name for part in re.split("[;,|]", cell) if (name := part.strip())] or [cell]


def _pairs(
    roster: Roster, train: str, index: int, feeder: str, transfer: float, turned: set[str]
) -> list[tuple[str, str]]:
    """Each train that waits at its call `index`, with the one that it waits for.

    Raises ValueError with the reason if there is none.
    """
    services, ours, theirs = roster.services, roster.copies(train), roster.copies(feeder)
    calls = services[ours[0]].calls
    station = calls[index].station
    if not calls[index].stop:
        raise ValueError(f"it does not stop at {station}")
    if index == len(calls) - 1:
        raise ValueError(f"it ends at {station}; put waits_for on the train that leaves")
    if train == feeder:
        raise ValueError("that is the train itself")
    stops = [
        (name, i, call)
        for name in theirs
        for i, call in enumerate(services[name].calls)
        if call.station == station and call.stop
    ]
    if not stops:
        raise ValueError(f"that train does not stop at {station}")
    arrivals = [
        (call.planned_arrival, name)
        for name, i, call in stops
        if i or (call.arrival is not None and name not in turned)
    ]
    if not arrivals:
        raise ValueError(f"that train starts at {station}, so it brings no passengers there")
    if train not in roster.patterns and feeder not in roster.patterns:
        return [(train, feeder)]

    timed = sorted((time, name) for time, name in arrivals if time is not None)
    pairs = []
    for name in ours:
        leaves = services[name].calls[index].planned_departure
        if leaves is None or not timed:
            raise ValueError(f"to pick the copies of a pattern, both need a time at {station}")
        if found := bisect_right(timed, leaves - transfer + SLACK, key=lambda each: each[0]):
            pairs.append((name, timed[found - 1][1]))
    if not pairs:
        raise ValueError(
            f"that train is never planned at {station} {transfer:g} s before it leaves"
        )
    return pairs
