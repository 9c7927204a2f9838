"""The tables of a saved run as one workbook."""

import io
import json
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import closing
from math import isfinite
from pathlib import Path
from typing import Any

from openpyxl import Workbook, load_workbook
from openpyxl.cell import WriteOnlyCell
from openpyxl.cell.cell import ILLEGAL_CHARACTERS_RE
from openpyxl.styles import Font
from openpyxl.utils import get_column_letter

from opsim.files.documents import MAX_BYTES, MAX_VALUES
from opsim.files.saved_run.reader import saved_rows
from opsim.files.sizes import check_values
from opsim.files.text import decode, read_bytes, refusal
from opsim.units import DAY, clock

SHEET_ROWS = 1_048_575
"""What a sheet holds under its headings. A longer table goes on in further sheets."""


class _Clock(float):
    """Seconds from the first day's midnight, to be shown as a time."""


def workbook(
    files: Sequence[Path], is_time_of_day: Callable[[str], bool]
) -> tuple[bytes, dict[str, int]]:
    """A workbook with a sheet for each file, and the number of rows in each sheet.

    `is_time_of_day` says, by its name, whether a column or key is also given on the clock.
    """
    book, data = Workbook(write_only=True), io.BytesIO()
    counts: dict[str, int] = {}
    try:
        for file in files:
            rows = (_summary if file.suffix == ".json" else _table)(file, is_time_of_day)
            headings, name, part = next(rows), file.stem, 1
            sheet, counts[name] = _sheet(book, name, headings), 0
            for row in rows:
                if counts[name] == SHEET_ROWS:
                    part += 1
                    name = f"{file.stem} {part}"
                    sheet, counts[name] = _sheet(book, name, headings), 0
                sheet.append([_cell(sheet, value) for value in row])
                counts[name] += 1
    finally:
        if book.worksheets:
            book.save(data)  # also after a fault, as only this closes the sheets' temporary files
    return data.getvalue(), counts


def holds_only(file: Path, tables: Sequence[str]) -> bool:
    """Whether a file is a workbook whose sheets are all named after `tables`."""
    try:
        with closing(load_workbook(file, read_only=True)) as book:
            return all(name.partition(" ")[0] in tables for name in book.sheetnames)
    except Exception:  # openpyxl passes on whatever zip, XML or its own code raises
        return False


def _sheet(book: Workbook, name: str, headings: list[str]) -> Any:
    sheet: Any = book.create_sheet(name)
    sheet.freeze_panes = "A2"
    for number, heading in enumerate(headings, 1):
        width = 32 if heading == "key" else max(14, len(heading) + 3)
        sheet.column_dimensions[get_column_letter(number)].width = width
    cells = [_text(sheet, heading) for heading in headings]
    for cell in cells:
        cell.font = Font(bold=True)
    sheet.append(cells)
    return sheet


def _cell(sheet: Any, value: object) -> object:
    if isinstance(value, _Clock):
        return _time(sheet, value)
    if not isinstance(value, str):
        return value
    return _text(sheet, value) if value else None


def _time(sheet: Any, seconds: float) -> Any:
    if seconds < 0:  # a spreadsheet shows a negative time as ####
        return _text(sheet, clock(seconds))
    cell = WriteOnlyCell(sheet, seconds / DAY)
    cell.number_format = "[hh]:mm:ss"
    return cell


def _text(sheet: Any, text: str) -> Any:
    """A cell that is text, even if it looks like a formula or an error value."""
    cell = WriteOnlyCell(sheet, ILLEGAL_CHARACTERS_RE.sub("?", text))
    cell.data_type = "s"
    if text.startswith(("=", "+", "-", "@")):
        cell.quotePrefix = True  # so that it stays text when someone edits it
    return cell


def _clock_name(name: str) -> str:
    return f"{name.removesuffix('_s')}_clock"


def _on_clock(value: object) -> _Clock | None:
    return _Clock(value) if isinstance(value, int | float) and isfinite(value) else None


def _table(file: Path, is_time_of_day: Callable[[str], bool]) -> Iterator[list[Any]]:
    """The clock times come last, so that each column has the same letter as in the CSV file."""
    rows = saved_rows(file)
    headings = next(rows)
    times = [i for i, name in enumerate(headings) if is_time_of_day(name)]
    yield [*headings, *(_clock_name(headings[i]) for i in times)]
    for row in rows:
        yield [*row, *(_on_clock(row[i]) for i in times)]


def _summary(file: Path, is_time_of_day: Callable[[str], bool]) -> Iterator[list[Any]]:
    text = decode(read_bytes(file, MAX_BYTES), file)
    check_values(text, MAX_VALUES, file)
    try:
        rows = list(_flat("", json.loads(text)))
    except (ValueError, RecursionError):
        raise refusal(file, "this is not the summary as `opsim run` wrote it") from None
    yield ["key", "value"]
    for key, value in rows:
        yield [key, value]
        if is_time_of_day(key.rpartition(".")[2]):
            yield [_clock_name(key), _on_clock(value)]


def _flat(key: str, value: object) -> Iterator[list[Any]]:
    if not isinstance(value, dict | list):
        yield [key, value]
        return
    items: Iterable[tuple[object, object]]
    items = value.items() if isinstance(value, dict) else enumerate(value, 1)
    for name, each in items:
        yield from _flat(f"{key}.{name}" if key else str(name), each)
