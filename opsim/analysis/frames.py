"""DataFrames with their figures rounded by unit, so that every table reads alike."""

from collections.abc import Iterable, Mapping, Sequence
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from pandas import DataFrame

DECIMALS = {"s": 4, "km": 7, "kmh": 5, "ms2": 5, "kwh": 4, "l": 4} | dict.fromkeys(
    ("kw", "kn", "a", "m", "permille"), 3
)
"""By the unit that ends a column's name. Enough to get a piece's acceleration back from a table."""


def frame(columns: str, rows: Iterable[Sequence[object] | Mapping[str, object]]) -> "DataFrame":
    """A table with the columns named, separated by spaces. A missing figure is NaN.

    A row has its values either in the order of the columns, or by their names.
    """
    import pandas as pd

    table = pd.DataFrame(list(rows), columns=columns.split())
    for column in table.columns:
        if (decimals := DECIMALS.get(column.rpartition("_")[2])) is not None:
            table[column] = table[column].astype(float).round(decimals) + 0.0
    return table


def record(columns: str, row: Sequence[object]) -> dict[str, object]:
    """One row by column, rounded as `frame` would round it. It needs no pandas."""
    found = dict(zip(columns.split(), row, strict=True))
    for column, value in found.items():
        decimals = DECIMALS.get(column.rpartition("_")[2])
        if decimals is not None and isinstance(value, float):
            found[column] = round(value, decimals) + 0.0
    return found
