"""Reading back the tables that a run wrote.

A spreadsheet may have saved them again, with another separator and decimal mark. `read_saved` takes
a table whose columns are known. `saved_rows` takes any, row by row, since it may have millions.
"""

import csv
import io
import json
import re
from collections.abc import Callable, Collection, Iterator, Sequence
from functools import partial
from pathlib import Path
from typing import Any

from opsim.errors import Fault, InputError
from opsim.files.headings import Headings
from opsim.files.tables import decimal_mark, find_separator, read_table
from opsim.files.text import MEGABYTE, as_typed, decode, raise_faults, read_bytes, refusal
from opsim.files.values import parse_flag, parse_number

MAX_BYTES = 1000 * MEGABYTE

SavedRow = dict[str, Any]

_FIGURE = re.compile(r"(.*_)?(s|m|t|a|l|km|kmh|kw|kwh|percent)|place")
_FLAGS = ("stop", "arrived", "diesel")


def read_saved(
    folder: Path, name: str, columns: Sequence[str], optional: Sequence[str] = ()
) -> list[dict[str, str | float | None]]:
    """The rows of one table. Columns that end in a unit are numbers, or None where blank."""
    path, faults = folder / name, list[Fault]()
    check_present(path)
    table = read_table(path, (*columns, *optional), columns, faults)
    raise_faults(faults)
    figure = partial(parse_number, decimal_marks=table.decimal_mark)
    values = {
        column: table.values(column, figure, faults) if column.endswith("_s") else cells
        for column, cells in table.columns.items()
    }
    raise_faults(faults)
    return [{column: values[column][row] for column in values} for row in range(len(table.lines))]


def cancellation(folder: Path, train: str) -> str | None:
    """Why a train was cancelled, if the folder has a summary that says so."""
    try:
        listed = _summary(folder)["cancelled"]
        return next((str(each["reason"]) for each in listed if each["train"] == train), None)
    except (InputError, ValueError, LookupError, TypeError):
        return None


def couplings(folder: Path) -> list[dict[str, Any]]:
    """The trains that were formed by a split or a join, if the folder has a summary."""
    try:
        return [
            {"train": str(each["train"])}
            | {key: [str(name) for name in each[key]] for key in ("formed_of", "without")}
            for each in _summary(folder)["couplings"]
        ]
    except (InputError, ValueError, LookupError, TypeError):
        return []


def summary_value(folder: Path, key: str) -> Any:
    """None if the folder has no summary with this key."""
    try:
        return _summary(folder)[key]
    except (InputError, ValueError, LookupError, TypeError):
        return None


def _summary(folder: Path) -> Any:
    path = folder / "summary.json"
    return json.loads(decode(read_bytes(path, MAX_BYTES), path))


def saved_rows(path: Path, needed: Collection[str] = ()) -> Iterator[list[Any]]:
    """The headings, then each row. A blank figure or flag is None."""
    check_present(path)
    text = decode(read_bytes(path, MAX_BYTES), path)
    separator = find_separator(text, Headings(needed))
    figure = partial(parse_number, decimal_marks=decimal_mark(separator))
    reader = csv.reader(io.StringIO(text), delimiter=separator)
    changed = "this is not the table as `opsim run` wrote it"
    try:
        headings = next(reader, [])
        if missing := [name for name in needed if name not in headings]:
            raise refusal(path, f"the column '{missing[0]}' is missing; {changed}", 1)
        yield headings
        readers = [_reader(name, name in needed, figure) for name in headings]
        for row in filter(None, reader):
            if len(row) != len(headings):
                cause = f"{len(row)} cells under {len(headings)} headings; {changed}"
                raise refusal(path, cause, reader.line_num)
            values = []
            for name, read, cell in zip(headings, readers, row, strict=True):
                try:
                    values.append(read(cell))
                except ValueError as error:
                    raise refusal(path, f"{name} {error}", reader.line_num) from None
            yield values
    except csv.Error:
        raise refusal(path, changed, reader.line_num) from None


def saved_table(path: Path, needed: Collection[str]) -> list[SavedRow]:
    headings, *rows = saved_rows(path, needed)
    return [dict(zip(headings, row, strict=True)) for row in rows]


def check_present(path: Path) -> None:
    if not path.is_file():
        raise refusal(path, "not found; `opsim run` writes it, unless --write leaves it out")


def _reader(column: str, needed: bool, figure: Callable[[str], float]) -> Callable[[str], object]:
    if column in _FLAGS:
        return lambda cell: parse_flag(cell) if cell else None
    if column == "km" and needed:
        return figure
    if _FIGURE.fullmatch(column):
        return lambda cell: figure(cell) if cell else None
    return as_typed
