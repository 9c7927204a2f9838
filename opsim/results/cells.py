"""A DataFrame as people read it: headings in words with their units, and times on the clock."""

from math import isfinite
from typing import TYPE_CHECKING, NamedTuple

from opsim.results.words import Rows
from opsim.units import clock

if TYPE_CHECKING:
    from pandas import DataFrame

MOST_ROWS = 1000
"""A page shows no more of a table. The CSV file beside it has the rest."""

_UNITS = {
    **{"s": "s", "min": "min", "m": "m", "km": "km", "kmh": "km/h", "ms2": "m/s²", "t": "t"},
    **{"kn": "kN", "kw": "kW", "kwh": "kWh", "l": "l", "a": "A", "percent": "%", "permille": "‰"},
}
_CLOCKS = ("time", "arrival", "departure", "claimed", "free", "enter", "leave", "start", "end")


class Column(NamedTuple):
    heading: str
    numeric: bool
    names_train: bool


class Sheet(NamedTuple):
    columns: list[Column]
    rows: list[list[str]]
    left_out: int


def sheet(table: "DataFrame | Rows") -> Sheet:
    from pandas import DataFrame

    if not isinstance(table, DataFrame):
        names, *rows = table or [[]]
        table = DataFrame(rows, columns=list(names))
    columns, cells = [], []
    for name in map(str, table.columns):
        *words, unit = name.split("_")
        numeric = table[name].dtype.kind in "fiu"
        on_clock = numeric and unit == "s" and bool(words) and words[-1] in _CLOCKS
        if on_clock:
            heading = " ".join(words)
        elif numeric and unit in _UNITS and words:
            heading = f"{' '.join(words)} ({_UNITS[unit]})"
        else:
            heading = name.replace("_", " ")
        columns.append(
            Column(
                heading if name == "km" else heading[:1].upper() + heading[1:],
                numeric,
                name == "train",
            )
        )
        decimals = 3 if unit in ("km", "ms2") else 1 if unit in _UNITS else None
        cells.append(
            [_cell(value, on_clock, decimals) for value in table[name].head(MOST_ROWS).tolist()]
        )
    return Sheet(columns, list(map(list, zip(*cells, strict=True))), max(0, len(table) - MOST_ROWS))


def _cell(value: object, on_clock: bool, decimals: int | None) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    if value is None or (isinstance(value, float) and not isfinite(value)):
        return "–"
    if isinstance(value, int | float) and on_clock:
        return clock(value)
    if isinstance(value, float):
        return f"{value:z,.6g}" if decimals is None else f"{value:z,.{decimals}f}"
    return str(value)
