"""Python values and DataFrames as the text that a file would hold."""

import json
import sys
from collections.abc import Iterator
from datetime import date, datetime, time, timedelta
from decimal import Decimal
from numbers import Integral, Real
from os import PathLike
from typing import TYPE_CHECKING, Any, TypeGuard

from opsim.errors import Fault, Place, Spot
from opsim.files.sizes import check_size
from opsim.files.tables import GivenTable
from opsim.files.text import raise_faults, refusal
from opsim.files.values import Numeral, time_text

if TYPE_CHECKING:
    from pandas import DataFrame, Index, Series


def is_frame(value: object) -> "TypeGuard[DataFrame]":
    """There can be no DataFrame before pandas is imported, so this never imports it."""
    return "pandas" in sys.modules and isinstance(value, sys.modules["pandas"].DataFrame)


def as_text(value: Any) -> str | None:
    """One value as it would be typed, or None for a blank. Raises ValueError for any other type."""
    if isinstance(value, str):
        return str.__str__(value)
    kind = getattr(getattr(value, "dtype", None), "kind", "")  # of a NumPy scalar
    if value is None or type(value).__name__ == "NAType":
        return None
    if isinstance(value, Real | Decimal | date) and value != value:  # NaN and NaT
        return None
    if isinstance(value, bool) or kind == "b":
        return "true" if value else "false"
    if kind in ("m", "M"):
        return as_text(value.astype(f"{kind}8[us]").item())
    if isinstance(value, Integral):
        return Numeral(int(value))
    if isinstance(value, Real | Decimal):
        # pandas turns train 101 into 101.0 if its column has a blank.
        return Numeral(str(value if kind else float(value)).removesuffix(".0"))
    if isinstance(value, time):
        value = datetime.combine(date.min, value, tzinfo=None) - datetime.min
    if isinstance(value, timedelta):
        return time_text(value.total_seconds())
    if isinstance(value, date | PathLike):
        return str(value)
    raise ValueError(f"must be text, a number, true or false, or a time, not {type_name(value)}")


def type_name(value: object) -> str:
    """As in "not a set"."""
    name = type(value).__name__
    return "None" if value is None else f"{'an' if name[0] in 'aeiouAEIOU' else 'a'} {name}"


def row_names(frame: "DataFrame") -> Iterator[str]:
    """Each row by its own label, and by its position too if other rows have that label."""
    shared = frame.index.duplicated(keep=False)
    for position, label in enumerate(frame.index.tolist()):
        parts = label if isinstance(label, tuple) else [label]
        shown = ", ".join(f"'{part}'" if isinstance(part, str) else str(part) for part in parts)
        name = f"row ({shown})" if len(parts) > 1 else f"row {shown}"
        yield f"{name} at position {position}" if shared[position] else name


def given_table(frame: "DataFrame", name: str) -> GivenTable:
    """Raises InputError if a cell holds what no file could."""
    if frame.columns.nlevels > 1:
        raise refusal(name, "the columns have several levels; give each column one heading")
    check_size(*frame.shape, name)
    levels = [frame.index.get_level_values(i) for i in range(frame.index.nlevels)]
    series: list[Index[Any] | Series[Any]] = [*levels, *(column for _, column in frame.items())]
    lines = [Spot(-1, "the headings"), *map(Spot, range(len(frame)), row_names(frame))]
    values = [[each.name, *each.array] for each in series]
    _count_from_first_midnight(values[len(levels) :])

    faults: list[Fault] = []
    columns = [_cells(column, name, lines, faults) for column in values[len(levels) :]]
    raise_faults(faults)
    # An index of row numbers is only labels, and so may be one of any other type.
    index = [
        _cells(column, name, lines, [])
        for level, column in zip(levels, values, strict=False)
        if level.name is not None or level.dtype.kind not in "iuf"
    ]
    cells = [cell for column in index + columns for cell in column]
    numbers = {cell for cell in cells if isinstance(cell, Numeral)}
    numbers -= {cell for cell in cells if not isinstance(cell, Numeral)}
    content = json.dumps([index, columns, sorted(numbers)]).encode()
    return GivenTable(name, content, (), index, columns, lines, frozenset(numbers))


def _count_from_first_midnight(columns: list[list[Any]]) -> None:
    """Turn each date with a time into the time since the midnight that begins the earliest."""
    dated = [
        (column, row, value.replace(tzinfo=None))
        for column in columns
        for row, value in enumerate(column)
        if isinstance(value, datetime) and value == value
    ]
    if dated:
        midnight = datetime.combine(min(value for _, _, value in dated).date(), time.min)
        for column, row, value in dated:
            column[row] = value - midnight


def _cells(column: list[Any], name: str, lines: list[Spot], faults: list[Fault]) -> list[str]:
    """The text of a heading and of the values under it."""
    cells = []
    for line, value in zip(lines, column, strict=True):
        try:
            cells.append(as_text(value) or "")
        except ValueError as error:
            faults.append(Fault(Place(name, line), f"{column[0]} {error}"))
            cells.append("")
    if cells[0].startswith("Unnamed: "):  # what pandas calls a column with no heading
        cells[0] = ""
    return cells
