"""Any table of a saved run, whatever its columns, with figures and flags as such."""

import csv
import io
import re
from collections.abc import Callable, Collection, Iterator
from pathlib import Path
from typing import Any

from opsim.files.text import MEGABYTE, as_typed, decode, read_bytes, refusal
from opsim.files.values import parse_flag, parse_number

MAX_BYTES = 1000 * MEGABYTE

_FIGURE = re.compile(r"(.*_)?(s|m|t|a|l|km|kmh|kw|kwh|percent)")
_FLAGS = ("stop", "arrived", "diesel")


def saved_rows(path: Path, needed: Collection[str] = ()) -> Iterator[list[Any]]:
    """The headings, then each row. A blank figure or flag is None."""
    if not path.is_file():
        raise refusal(path, "not found; `opsim run` writes it, unless --write leaves it out")
    reader = csv.reader(io.StringIO(decode(read_bytes(path, MAX_BYTES), path)))
    changed = "this is not the table as `opsim run` wrote it"
    try:
        headings = next(reader, [])
        if missing := [name for name in needed if name not in headings]:
            raise refusal(path, f"the column '{missing[0]}' is missing; {changed}", 1)
        yield headings
        readers = [_reader(name, name in needed) for name in headings]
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


def read_saved_table(path: Path, needed: Collection[str]) -> list[dict[str, Any]]:
    """The rows of a table that must have some columns."""
    headings, *rows = saved_rows(path, needed)
    return [dict(zip(headings, row, strict=True)) for row in rows]


def _reader(column: str, needed: bool) -> Callable[[str], object]:
    if column in _FLAGS:
        return lambda cell: parse_flag(cell) if cell else None
    if column == "km" and needed:
        return parse_number
    if _FIGURE.fullmatch(column):
        return lambda cell: parse_number(cell) if cell else None
    return as_typed
