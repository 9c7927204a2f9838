"""The cells of a timetable.

A day can have tens of thousands of rows but few different cells, so it is read column by column,
and what repeats is parsed once.
"""

from collections.abc import Callable, Collection, Sequence
from functools import cache, partial
from typing import TypeVar

from opsim.dynamics.formation import LOAD_CASES, load_case
from opsim.errors import Fault, Spot, suggestion
from opsim.files.tables import Table
from opsim.files.timetable.times import time_reader
from opsim.files.validation import SUGGESTIONS
from opsim.files.values import (
    folded,
    near_miss,
    on_next_day,
    parse_between,
    parse_flag,
    parse_name,
    quoted,
)
from opsim.timetable.model import DEFAULT_DWELL, MODES, Call
from opsim.units import DAY, MINUTE, clock

DEFAULT_BOARDING = 0.1
"""The seconds of dwell that one passenger adds to a whole train."""

T = TypeVar("T")


def _fill_down(trains: list[str]) -> None:
    """Merged cells leave each train named only on its first row, once they are saved as CSV."""
    if "" in trains and len(set(trains)) - 1 == len(trains) - trains.count(""):
        for row in range(1, len(trains)):
            trains[row] = trains[row] or trains[row - 1]


class Rows:
    """The columns of a timetable. Rows are known by their index."""

    def __init__(self, table: Table, faults: list[Fault]) -> None:
        self.table = table
        self.faults = faults
        self.blank = [""] * len(table.lines)
        for column in ("train", "stock", "station", "category", "track", "turns_into", "stable_at"):
            self.parse(column, cache(parse_name))
        self.parse("route", cache(parse_name))
        self.modes = self.parse("mode", cache(_mode))
        _fill_down(table.columns.get("train", []))
        for column in ("train", "station"):
            if "" in table.columns.get(column, ()):
                for row, cell in enumerate(table.columns[column]):
                    if not cell:
                        self.fault(row, f"{column} is missing; write it on every row")
        self.time = time = time_reader(table, *map(self.cells, ("arrival", "departure", "until")))
        self.stations = self.cells("station")
        self.arrivals = self.parse("arrival", time)
        self.departures = self.parse("departure", time)
        self.stops = self.parse("stop", cache(parse_flag))
        self.dwells = self.numbers("min_dwell_s", 0, DAY)
        self.loads = self.parse("load", cache(_load))
        self.kvb = self.parse("kvb", cache(parse_flag))
        self.priorities = self.parse("priority", cache(partial(_priority, table.decimal_mark)))
        self.passengers = self.numbers("passengers_per_min", 0, 10_000)
        self.boardings = self.numbers("boarding_s", 0, 60)
        self.check_needs("boarding_s", "passengers_per_min")
        self._growths = [0.0] * len(table.lines)
        for row in self.filled("passengers_per_min"):
            each = DEFAULT_BOARDING if (given := self.boardings[row]) is None else given
            self._growths[row] = (self.passengers[row] or 0.0) / MINUTE * each
        self._categories: set[str] = set()

    def fault(self, row: int, cause: str) -> None:
        self.faults.append(Fault(self.table.place_of(row), cause))

    def cells(self, column: str) -> list[str]:
        return self.table.columns.get(column, self.blank)

    def parse(self, column: str, parse: Callable[[str], T]) -> list[T | None]:
        return self.table.values(column, parse, self.faults)

    def numbers(self, column: str, least: float, most: float) -> list[float | None]:
        parse = partial(parse_between, least, most, self.table.decimal_mark)
        return self.parse(column, cache(parse))

    def filled(self, column: str) -> list[int]:
        """The rows that have something in a column."""
        return [row for row, cell in enumerate(self.table.columns.get(column, ())) if cell]

    def check_needs(self, column: str, other: str) -> None:
        for row in self.filled(column):
            if not self.cells(other)[row]:
                self.fault(row, f"{column} has no effect without {other} on the same row")

    def check_known(self, column: str, known: Collection[str], note: str = "") -> None:
        """Spell names as `known` does, and note each other once, on the first line that has it."""
        cells = self.cells(column)
        unknown = set(cells).difference(known, [""])
        if not unknown:
            return
        alike: dict[str, list[str]] = {}
        for name in sorted(set(known)):
            alike.setdefault(folded(name), []).append(name)
        meant = {name: alike.get(folded(name), []) for name in unknown}
        found: dict[str, list[int]] = {}
        for row, cell in enumerate(cells):
            if cell in unknown and len(meant[cell]) == 1:
                cells[row] = meant[cell][0]
            elif cell in unknown:
                found.setdefault(cell, []).append(row)
        for count, (name, (first, *others)) in enumerate(found.items()):
            where = _also_on([self.table.lines[row] for row in others])
            if meant[name]:
                either = " or ".join(map(quoted, meant[name]))
                self.fault(first, f"{column} {quoted(name)}{where} is ambiguous: write {either}")
                continue
            nearest = suggestion(name[:200], known) if count < SUGGESTIONS else ""
            self.fault(first, f"unknown {column} {quoted(name)}{where}{note}{nearest}")

    def check_category(
        self, category: str, known: Collection[str], train: str, rows: list[int]
    ) -> None:
        """Note, once, a category that would lose its limits by a slip of spelling."""
        if category.casefold() in known or category in self._categories:
            return
        self._categories.add(category)
        if meant := next((other for other in sorted(known) if near_miss(category, other)), None):
            self.fault(
                next((row for row in rows if self.cells("category")[row]), rows[0]),
                f"category {quoted(category)} of train {quoted(train)} has no speed limits, but "
                f"{quoted(meant)} has; spell them alike, or give {quoted(category)} its own",
            )

    def trains(self) -> dict[str, list[int]]:
        """The rows of each train."""
        trains: dict[str, list[int]] = {name: [] for name in dict.fromkeys(self.cells("train"))}
        for row, name in enumerate(self.cells("train")):
            trains[name].append(row)
        trains.pop("", None)
        return trains

    def shared(self, column: str, train: str, rows: list[int]) -> str:
        """The name that a column gives for a whole train, on any of its rows."""
        return self.setting(column, train, rows, self.cells(column)) or ""

    def setting(
        self, column: str, train: str, rows: list[int], values: Sequence[T | None]
    ) -> T | None:
        """The same for values, which may be equal though they are written otherwise."""
        if column not in self.table.columns:
            return None
        given = [row for row in rows if values[row] not in (None, "")]
        if other := next((row for row in given if values[row] != values[given[0]]), None):
            before, after = (quoted(self.cells(column)[row]) for row in (given[0], other))
            cause = f"changes its {column} from {before} to {after}"
            self.fault(other, f"train {quoted(train)} {cause}")
        return values[given[0]] if given else None

    def first(self, column: str, rows: list[int]) -> int | None:
        """The first of a train's rows that has something in a column."""
        cells = self.cells(column)
        return next((row for row in rows if cells[row]), None)

    def calls(self, train: str, rows: list[int]) -> tuple[Call, ...]:
        """The calls of a train, with its times counted from the first day's midnight."""
        self.check_start(train, rows)
        stations, arrivals, departures = self.stations, self.arrivals, self.departures
        stops, dwells, lines = self.stops, self.dwells, self.table.lines
        tracks, growths = self.cells("track"), self._growths
        calls: list[Call] = []
        previous, latest, midnight = "", 0.0, 0.0
        for row in rows:
            station, arrival, departure = stations[row], arrivals[row], departures[row]
            if station == previous and station:
                self.check_shunt(train, rows[len(calls) - 1], row)
            previous = station
            if arrival is not None:
                if midnight or arrival < latest:
                    arrival, midnight = self.date(train, row, "arrival", arrival, latest, midnight)
                latest = arrival
            if departure is not None:
                if midnight or departure < latest:
                    departure, midnight = self.date(
                        train, row, "departure", departure, latest, midnight
                    )
                latest = departure
            dwell, stop = dwells[row], stops[row] is not False
            if not stop:
                arrival = departure = self.passing_time(row, arrival, departure)
            dwell, track = DEFAULT_DWELL if dwell is None else dwell, tracks[row] or None
            calls.append(
                Call(station, arrival, departure, stop, dwell, lines[row], track, growths[row])
            )
        return tuple(calls)

    def check_shunt(self, train: str, before: int, row: int) -> None:
        """Two rows running at one station are a move from one track to another."""
        tracks, station = self.cells("track"), quoted(self.stations[row])
        if not (tracks[before] and tracks[row]) or tracks[before] == tracks[row]:
            cause = f"has two rows running at {station}; put both times on one row"
            self.fault(row, f"train {quoted(train)} {cause}, or name two tracks to shunt it")
        elif False in (self.stops[before], self.stops[row]):
            self.fault(row, f"train {quoted(train)} must stop on both tracks to shunt at {station}")

    def check_start(self, train: str, rows: list[int]) -> None:
        first = rows[0]
        if len(rows) < 2:
            self.fault(first, f"train {quoted(train)} has only one row; it needs two stations")
        timed = self.cells("arrival")[first] or self.cells("departure")[first]
        if not timed and "departure" in self.table.columns:
            self.fault(first, f"train {quoted(train)} needs a time on its first row")
        if self.passengers[first] and not self.cells("arrival")[first]:
            self.fault(first, "passengers_per_min has no effect on a first row with no arrival")

    def date(
        self, train: str, row: int, column: str, written: float, latest: float, midnight: float
    ) -> tuple[float, float]:
        """The time that is meant after `latest`, and the last midnight that the train has passed.

        A time of 24:00 or more already says which day it is on.
        """
        time = on_next_day(written + midnight if written < DAY else written, latest)
        if time < latest:
            step = f"its {column} at {clock(time)} is before its previous time, {clock(latest)}"
            self.fault(row, f"the times of train {quoted(train)} are out of order: {step}")
        return time, time - written if written < DAY else midnight

    def passing_time(
        self, row: int, arrival: float | None, departure: float | None
    ) -> float | None:
        """The one time of a row with no stop, from whichever column has it."""
        if self.dwells[row] is not None:
            self.fault(row, "min_dwell_s has no effect where stop is no")
        if self.passengers[row]:
            self.fault(row, "passengers_per_min has no effect where stop is no")
        if arrival is not None and departure is not None and arrival != departure:
            self.fault(row, "arrival and departure differ, but stop is no; give one passing time")
        return arrival if departure is None else departure


def _also_on(lines: list[int]) -> str:
    """The other lines of a file, or rows of a DataFrame, that have the same fault."""
    if not lines:
        return ""
    also = ", ".join(line.words if isinstance(line, Spot) else str(line) for line in lines[:5])
    if len(lines) > 5:
        also += f" and {len(lines) - 5} more"
    if isinstance(lines[0], Spot):
        return f" (also on {also})"
    return f" (also on line{'s' * (len(lines) > 1)} {also})"


def _priority(decimal_mark: str, text: str) -> int:
    number = parse_between(1, 99, decimal_mark, text)
    if not number.is_integer():
        raise ValueError(f"must be a whole number, not {quoted(text)}")
    return int(number)


def _mode(text: str) -> str:
    if folded(text) not in MODES:
        raise ValueError(f"must be rail, metro or tram, not {quoted(text)}")
    return folded(text)


def _load(text: str) -> str:
    name = text.upper().replace(" ", "")
    if name not in LOAD_CASES:
        raise ValueError(f"must be ELE, ELS, ELT, EL1 to EL8 or AW0 to AW4, not {quoted(text)}")
    return load_case(name)
