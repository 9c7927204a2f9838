"""DataFrames with their figures rounded by unit, so that every table reads alike."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from functools import wraps
from typing import TYPE_CHECKING, ParamSpec, TypeAlias

if TYPE_CHECKING:
    from pandas import DataFrame

P = ParamSpec("P")
Frame: TypeAlias = "DataFrame"
"""For annotations. Importing pandas is slow, so that waits until a table is made."""
Row = Sequence[object] | Mapping[str, object]
"""Its values are either in the order of the columns, or by their names."""
Records = Iterator[Sequence[object]]

DECIMALS = {"s": 4, "km": 7, "kmh": 5, "ms2": 5, "kwh": 4, "l": 4} | dict.fromkeys(
    ("kw", "kn", "a", "m", "permille"), 3
)
"""By the unit that ends a column's name. Enough to get a piece's acceleration back from a table."""


def frame(columns: str, rows: Iterable[Row]) -> Frame:
    """A table with the columns named, separated by spaces. A missing figure is NaN."""
    import pandas as pd

    table = pd.DataFrame(list(rows), columns=columns.split())
    for column in table.columns:
        if (decimals := DECIMALS.get(column.rpartition("_")[2])) is not None:
            table[column] = table[column].astype(float).round(decimals) + 0.0
    return table


def framed(columns: str) -> Callable[[Callable[P, Iterable[Row]]], Callable[P, Frame]]:
    """Turn a function that yields rows into one that returns their `frame`."""

    def turn(rows: Callable[P, Iterable[Row]]) -> Callable[P, Frame]:
        @wraps(rows)
        def table(*arguments: P.args, **options: P.kwargs) -> Frame:
            return frame(columns, rows(*arguments, **options))

        return table

    return turn


def record(columns: str, row: Sequence[object]) -> dict[str, object]:
    """One row by column, rounded as `frame` would round it. It needs no pandas."""
    found = dict(zip(columns.split(), row, strict=True))
    for column, value in found.items():
        decimals = DECIMALS.get(column.rpartition("_")[2])
        if decimals is not None and isinstance(value, float):
            found[column] = round(value, decimals) + 0.0
    return found
