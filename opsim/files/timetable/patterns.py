"""Repeating patterns: the trains that a timetable's rows stand for."""

from collections.abc import Iterator
from dataclasses import replace
from math import floor

from opsim.errors import suggestion
from opsim.files.timetable.rows import Rows
from opsim.files.validation import SUGGESTIONS
from opsim.files.values import on_next_day, quoted
from opsim.timetable.model import Call, Service
from opsim.units import DAY, MINUTE, clock

MAX_TRAINS = 100_000
MAX_CALLS = 2_000_000
"""Patterns may bring a timetable up to this many trains, and this many calls."""

SLACK = 1e-6
"""Planned times that differ by less than this are equal."""


class Roster:
    """Every train by name, with each pattern replaced by its copies.

    A train with a fault of its own is left out, and what refers to it is not checked.
    """

    def __init__(self, reader: Rows, rows: dict[str, list[int]], services: list[Service]) -> None:
        self.reader = reader
        self.rows = rows
        """Of each name in the file."""
        self.services: dict[str, Service] = {}
        self.patterns: dict[str, list[str]] = {}
        """The names of each pattern's copies, in order of time."""
        self._unknown: dict[str, str] = {}
        self._periods = reader.numbers("every_min", 0.1, DAY / MINUTE)
        self._ends = reader.parse("until", reader.time)
        repeats = {name: self._repeat(name) for name in rows}
        faulty, lines = {fault.place.line for fault in reader.faults}, reader.table.lines
        counted = [
            (service, *self._count(service, repeats[service.name]))
            for service in services
            if not any(lines[row] in faulty for row in rows[service.name])
            and service.calls[0][1:3] != (None, None)
        ]
        if self._within_limits(counted):
            for service, period, count in counted:
                self._add(service, period, count)

    def copies(self, name: str) -> list[str]:
        """The trains that a name stands for."""
        return self.patterns.get(name, [name] if name in self.services else [])

    def first_row(self, train: str) -> int:
        return self.rows[self.services[train].pattern or train][0]

    def knows(self, name: str) -> bool:
        """Whether a name is a train's or a pattern's, or may be that of a faulty one's copy."""
        stem = name.rpartition("-")[0]
        unsure = stem in self.rows and not self.copies(stem)
        return name in self.rows or name in self.services or unsure

    def find(self, name: str, column: str, row: int) -> list[str]:
        """The trains that a cell names. An unknown name is a fault."""
        if not self.knows(name):
            if copies := self.patterns.get(name.rpartition("-")[0]):
                self._unknown[name] = f"; the last of its pattern is {quoted(copies[-1])}"
            elif name not in self._unknown and len(self._unknown) < SUGGESTIONS:
                self._unknown[name] = suggestion(name[:200], self.rows)
            hint = self._unknown.get(name, "")
            self.reader.fault(row, f"unknown train {quoted(name)} in {column}{hint}")
        return self.copies(name)

    def _repeat(self, name: str) -> tuple[float, float] | None:
        """The period and the end of a pattern."""
        reader, rows = self.reader, self.rows[name]
        period = reader.setting("every_min", name, rows, self._periods)
        end = reader.setting("until", name, rows, self._ends)
        for one, other in (("every_min", "until"), ("until", "every_min")):
            if (row := reader.first(one, rows)) is not None and reader.first(other, rows) is None:
                reader.fault(row, f"train {quoted(name)} has {one}, so it needs {other} too")
        return None if period is None or end is None else (period * MINUTE, end)

    def _count(self, service: Service, repeat: tuple[float, float] | None) -> tuple[float, int]:
        """The period, which is 0 for a single train, and the number of trains."""
        if repeat is None:
            return 0.0, 1
        (period, end), first = repeat, service.calls[0]
        start = first.departure if first.departure is not None else first.arrival or 0.0
        if (end := on_next_day(end, start)) < start:
            cause = f"until is {clock(end)}, before train {quoted(service.name)} starts"
            self._fault(service, "until", f"{cause} at {clock(start)}")
            return period, 0
        return period, floor((end - start + SLACK) / period) + 1

    def _within_limits(self, counted: list[tuple[Service, float, int]]) -> bool:
        trains = sum(count for _, _, count in counted)
        calls = sum(count * len(service.calls) for service, _, count in counted)
        service, _, most = max(counted, key=lambda each: each[2], default=(None, 0, 0))
        if service is None or most < 2 or (trains <= MAX_TRAINS and calls <= MAX_CALLS):
            return True
        self._fault(
            service,
            "every_min",
            f"with its patterns the timetable has {trains:,} trains and {calls:,} calls, over the "
            f"limit of {MAX_TRAINS:,} trains or {MAX_CALLS:,} calls; "
            f"{quoted(service.name)} alone makes {most:,} trains",
        )
        return False

    def _add(self, service: Service, period: float, count: int) -> None:
        if not period:
            self.services[service.name] = service
            return
        names = [f"{service.name}-{number}" for number in range(1, count + 1)]
        if taken := next((name for name in names if name in self.rows), None):
            cause = f"a copy of {quoted(service.name)} would be named {quoted(taken)}"
            self._fault(service, "every_min", f"{cause}, as another train is; rename one of them")
        elif names:
            self.patterns[service.name] = names
            for number, name in enumerate(names):
                calls = tuple(_shifted(service.calls, number * period))
                self.services[name] = replace(service, name=name, calls=calls, pattern=service.name)

    def _fault(self, service: Service, column: str, cause: str) -> None:
        self.reader.fault(self.reader.first(column, self.rows[service.name]) or 0, cause)


def _shifted(calls: tuple[Call, ...], by: float) -> Iterator[Call]:
    for call in calls:
        arrival = None if call.arrival is None else call.arrival + by
        departure = None if call.departure is None else call.departure + by
        yield Call(call.station, arrival, departure, *call[3:])
