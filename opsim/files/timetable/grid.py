"""The planner's grid, with stations down and trains across, turned into a row for each call."""

import re
from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass, field
from itertools import pairwise

from opsim.errors import Fault, Place
from opsim.files.headings import Headings
from opsim.files.merged import Merged, without_repeats
from opsim.files.tables import REMARKS, TITLE_ROWS, Sheet, Table, tidy_column
from opsim.files.timetable.headings import COLUMNS, OF_A_TRAIN, REQUIRED, SYNONYMS
from opsim.files.timetable.times import time_reader
from opsim.files.values import folded, parse_time, quoted
from opsim.units import DAY

_MARKS = {"a": "arrival", "d": "departure", "p": "pass", "pass": "pass", "passage": "pass"}
_TIMED = ("arrival", "departure", "pass", "")
_OF_A_CALL = frozenset(COLUMNS) - {*OF_A_TRAIN, *REQUIRED}
_MARK_HEADINGS = ("a/d", "arr/dep", "arrival/departure", "arrivee/depart")
_UNREAD = REMARKS | {"km", "pk"}
_PASSES = frozenset(("|", "¦", "│", "↓", "↑", "i", "p", "pass", "passe"))
_ABSENT = re.compile(r"[-–—.…·<>]*")
_PASSING_TIME = re.compile(r"\((.+)\)|\[(.+)\]|[p|] ?(\d.+)", re.IGNORECASE)
_MARKED_NAME = re.compile(r"(.+?) \(?([^\s()]+)\)?")
_TIME_LIKE = re.compile(r"\d ?[:h.,] ?\d|^\d{3,6}$", re.IGNORECASE)

_Row = tuple[int, list[str]]


@dataclass
class _Station:
    """The rows of one station, each with what it holds."""

    name: str
    rows: list[tuple[str, int, Sequence[str]]] = field(default_factory=list)


@dataclass
class _Call:
    station: _Station
    line: int
    cells: dict[str, str]


def read_grids(
    sheets: Sequence[Sheet], stations: Collection[str], faults: list[Fault]
) -> Table | None:
    """The calls in all the grids of these sheets, or None if they hold no grid."""
    reader = _Reader(sheets, stations, faults)
    if not [sheet for sheet in sheets if reader.read(sheet)]:
        return None
    used = {column for _, cells in reader.calls for column in cells}.union(REQUIRED)
    columns = {name: [cells.get(name, "") for _, cells in reader.calls] for name in used}
    first = sheets[0]
    lines = [line for line, _ in reader.calls]
    return Table(first.file, columns, lines, first.decimal_mark, first.workbook, first.numbers)


def _passing_time(cell: str) -> str:
    """The time in a cell such as `(8h36)`, if it is one."""
    passing = _PASSING_TIME.fullmatch(cell)
    return passing[passing.lastindex or 0].strip() if passing else ""


class _Reader:
    def __init__(
        self, sheets: Sequence[Sheet], stations: Collection[str], faults: list[Fault]
    ) -> None:
        self.faults = faults
        self.stations = set(map(folded, stations))
        self.heading = Headings(COLUMNS, SYNONYMS)
        self.calls: list[tuple[int, dict[str, str]]] = []
        self.trains: set[str] = set()
        self.file = sheets[0].file if sheets else ""
        self.time: Callable[[str], float] = parse_time
        self.positions: Sequence[int] = ()
        self.lines: Sequence[int] = ()
        self.merged: dict[int, list[Merged]] = {}
        """The ranges that begin on each line."""

    def fault(self, line: int, cause: str) -> None:
        self.faults.append(Fault(Place(self.file, line), cause))

    def read(self, sheet: Sheet) -> bool:
        """Read the grids of a sheet, one under another. False if it has none."""
        columns = [tidy_column(column) for column in without_repeats(sheet.columns, sheet.merged)]
        rows: list[_Row] = [
            (line, list(cells))
            for line, cells in zip(sheet.lines, zip(*columns, strict=True), strict=False)
            if any(cells) and not cells[0].startswith("# ")
        ]
        tops = self._tops(rows)
        if not tops or tops[0] >= TITLE_ROWS:
            return False
        under = (cell for _, cells in rows[tops[0] + 1 :] for cell in cells)
        if not any(_TIME_LIKE.search(cell) or cell in (sheet.numbers or ()) for cell in under):
            return False
        for line, cells in rows[: tops[0]]:
            if sum(map(bool, cells)) > 1 and self._labelled(cells, OF_A_TRAIN):
                self.fault(line, "this row must be under the row that names the trains")
        self.time = time_reader(sheet, self._timed(rows, tops))
        self.positions = sheet.positions or range(1, len(columns) + 1)
        self.lines, self.merged = sheet.lines, {}
        for each in sheet.merged:
            self.merged.setdefault(sheet.lines[each.rows[0]], []).append(each)
        for top, end in pairwise([*tops, len(rows)]):
            body = rows[top + 1 : end]
            if end < len(rows) and body and not any(body[-1][1][1:]):
                body.pop()  # the title of the next grid
            self._grid(rows[top], body)
        return True

    def _timed(self, rows: list[_Row], tops: list[int]) -> list[str]:
        """The cells that should be times, by which to tell how the sheet writes them."""
        others = {"train", "station", *OF_A_TRAIN, *_OF_A_CALL, *REMARKS}
        found: set[str] = set()
        for top, end in pairwise([*tops, len(rows)]):
            header = rows[top][1]
            trains = range(self._first_train(header), len(header))
            read = [i for i in trains if folded(header[i]) not in _UNREAD]
            for _, cells in rows[top + 1 : end]:
                if not self._labelled(cells, others):
                    found.update(cells[i] for i in read)
        return [_passing_time(cell) or cell for cell in found]

    def _labelled(self, cells: Sequence[str], labels: Collection[str]) -> bool:
        return any(self.heading(cell) in labels for cell in cells[:3] if cell)

    def _tops(self, rows: list[_Row]) -> list[int]:
        """The rows that name trains: by their label, or else by an empty corner above the stock."""
        for label in ("train", "station"):
            tops = [
                i
                for i, (_, cells) in enumerate(rows)
                if self._labelled(cells, [label]) and self._first_train(cells)
            ]
            if tops:
                return tops
        if not any(self._labelled(cells, ["stock"]) for _, cells in rows):
            return []
        return [
            i
            for i, ((_, cells), (_, under)) in enumerate(pairwise(rows))
            if not cells[0]
            and under[0]
            and (not i or self._labelled(under, OF_A_TRAIN))
            and self._first_train(cells)
        ]

    def _first_train(self, header: Sequence[str]) -> int:
        """The first column that names a train, or 0."""
        labels = {"", *COLUMNS, *_MARK_HEADINGS, *_UNREAD}
        names = (i for i, c in enumerate(header) if self.heading(c) not in labels)
        return next((i for i in names if folded(header[i]) not in labels), 0)

    def _mark(self, cell: str) -> str:
        """What a row holds, if this cell says so."""
        name = _MARKS.get(folded(cell)) or self.heading(cell)
        return name if name in _TIMED or name in _OF_A_CALL else ""

    def _grid(self, top: _Row, body: list[_Row]) -> None:
        line, header = top
        first = self._first_train(header)
        self._spread(body, {i for i in range(first, len(header)) if header[i]})
        heads = [header, *(cells for _, cells in body if self._labelled(cells, ["station"]))]
        labels = [i for i in range(first) if all(folded(h[i]) not in _UNREAD for h in heads)]
        settings, stations = self._body(body, labels, first)
        for column in range(first, len(header)):
            if not (name := header[column]):
                for at, cells in body:
                    if cell := cells[column]:
                        where = f"in column {self.positions[column]}"
                        self.fault(at, f"{quoted(cell)} is {where}, under no train")
            elif name in self.trains:
                self.fault(line, f"train {quoted(name)} heads two columns")
            elif folded(name) not in _UNREAD:
                self.trains.add(name)
                calls = self._calls(name, column, stations)
                if not calls:
                    self.fault(line, f"train {quoted(name)} has no times")
                    continue
                calls[0].cells |= {key: row[column] for key, row in settings.items() if row[column]}
                self.calls += [
                    (call.line, call.cells | {"train": name, "station": call.station.name})
                    for call in calls
                ]

    def _spread(self, body: list[_Row], trains: Collection[int]) -> None:
        """A train's merged cell holds for each train that it covers. A label holds only down."""
        rows = dict(body)
        for line, cells in body:
            for each in self.merged.get(line, ()):
                start = each.across[0]
                across = [i for i in each.across if i in trains] if start in trains else [start]
                for covered in filter(None, (rows.get(self.lines[i]) for i in each.rows)):
                    for i in across:
                        covered[i] = cells[start]

    def _body(
        self, body: list[_Row], labels: list[int], first: int
    ) -> tuple[dict[str, Sequence[str]], list[_Station]]:
        settings: dict[str, Sequence[str]] = {}
        stations: list[_Station] = []
        for line, cells in body:
            name, mark = self._label(line, [cells[i] for i in labels if cells[i]])
            key = "" if folded(name) in self.stations else self.heading(name)
            if key in OF_A_TRAIN:
                if settings.setdefault(key, cells) is not cells:
                    self.fault(line, f"the row '{key}' appears twice")
            elif key in REMARKS or (key == "station" and not any(cells[first:])):
                continue
            elif name and (not stations or folded(name) != folded(stations[-1].name)):
                stations.append(_Station(name, [(mark, line, cells)]))
            elif stations:
                stations[-1].rows.append((mark, line, cells))
            elif any(cells[first:]):
                self.fault(line, "this row names no station")
        for station in stations:
            self._mark_pair(station)
        return settings, stations

    def _label(self, line: int, words: list[str]) -> tuple[str, str]:
        """The name that begins a row, and what the row holds. Either may be empty."""
        mark = ""
        if words and (len(words) > 1 or folded(words[0]) not in self.stations):
            if mark := self._mark(words[-1]):
                words = words[:-1]
            elif len(words) > 1 and (mark := self._mark(words[0])):
                words = words[1:]
            elif (both := _MARKED_NAME.fullmatch(words[0])) and (mark := self._mark(both[2])):
                words = [both[1], *words[1:]]
        if len(words) > 1:
            self.fault(line, f"{quoted(words[1])} is not arr, dep or pass, and is under no train")
        return (words[0] if words else ""), mark

    def _mark_pair(self, station: _Station) -> None:
        """Two rows with no marks are the arrival, then the departure."""
        timed = [i for i, row in enumerate(station.rows) if row[0] in _TIMED]
        if [station.rows[i][0] for i in timed] == ["", ""]:
            for i, mark in zip(timed, ("arrival", "departure"), strict=True):
                station.rows[i] = (mark, *station.rows[i][1:])

    def _calls(self, train: str, column: int, stations: list[_Station]) -> list[_Call]:
        calls = [call for station in stations if (call := self._call(train, column, station))]
        timed = [i for i, call in enumerate(calls) if call.cells.keys() & _TIMED]
        if not timed:
            return []
        calls = calls[timed[0] : timed[-1] + 1]
        times = [seconds[0] for call in calls if (seconds := self._seconds(call))]
        down = sum((b - a) % DAY for a, b in pairwise(times))
        upwards = sum((a - b) % DAY for a, b in pairwise(times)) < down
        if upwards:
            calls.reverse()
        for call in calls:
            cells, seconds = call.cells, self._seconds(call)
            if upwards and len(seconds) == 2 and (seconds[1] - seconds[0]) % DAY > DAY / 2:
                cells["arrival"], cells["departure"] = cells["departure"], cells["arrival"]
        for call, wanted, other in (
            (calls[0], "departure", "arrival"),
            (calls[-1], "arrival", "departure"),
        ):
            one_row = sum(row[0] in _TIMED for row in call.station.rows) == 1
            if (upwards or one_row) and wanted not in call.cells and other in call.cells:
                call.cells[wanted] = call.cells.pop(other)
        return calls

    def _call(self, train: str, column: int, station: _Station) -> _Call | None:
        call, passes = None, False
        for mark, line, row in station.rows:
            if _ABSENT.fullmatch(cell := row[column]):
                continue
            call = call or _Call(station, line, {})
            if mark in _TIMED and cell.casefold() in _PASSES:
                passes = True
                continue
            if mark in _TIMED and (passing := _passing_time(cell)):
                cell, passes = passing, True
            passes = passes or mark == "pass"
            key = "departure" if mark in ("", "pass") else mark
            if call.cells.setdefault(key, cell) != cell:
                where = f"train {quoted(train)} at {quoted(station.name)}"
                self.fault(line, f"the {key} of {where} is given twice")
        if call and passes:
            call.cells["stop"] = "no"
        return call

    def _seconds(self, call: _Call) -> list[float]:
        """The times of a call. A faulty one is reported later, with the other cells."""
        try:
            return [self.time(call.cells[k]) for k in ("arrival", "departure") if k in call.cells]
        except ValueError:
            return []
