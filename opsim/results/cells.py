"""A DataFrame as people read it: headings in words with their units, and times on the clock."""

from math import isfinite
from typing import TYPE_CHECKING, NamedTuple

from opsim.results.clocks import times_of_day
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
_BLANK = "–"


class Column(NamedTuple):
    heading: str
    numeric: bool
    names_train: bool
    repeats: bool = False
    """Whether it gives in seconds the time of day that the column before it gives on the clock."""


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
    clocks = times_of_day(table)
    for name in map(str, table.columns):
        *words, unit = name.split("_")
        numeric = table[name].dtype.kind in "fiu"
        values = table[name].head(MOST_ROWS)
        shown = values.astype(object).where(values.notna(), None).tolist()
        if name in clocks:
            columns.append(Column(_capital(" ".join(words) or name), True, False))
            cells.append([_BLANK if _is_blank(value) else clock(value) for value in shown])
        if numeric and unit in _UNITS and words:
            heading = f"{' '.join(words)} ({_UNITS[unit]})"
        else:
            heading = name.replace("_", " ")
        heading = heading if name == "km" else _capital(heading)
        columns.append(Column(heading, numeric, name == "train", repeats=name in clocks))
        decimals = 3 if unit in ("km", "ms2") else 1 if unit in _UNITS else None
        cells.append([_cell(value, decimals) for value in shown])
    return Sheet(columns, list(map(list, zip(*cells, strict=True))), max(0, len(table) - MOST_ROWS))


def _capital(words: str) -> str:
    return words[:1].upper() + words[1:]


def _is_blank(value: object) -> bool:
    return value is None or (isinstance(value, float) and not isfinite(value))


def _cell(value: object, decimals: int | None) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    if _is_blank(value):
        return _BLANK
    if isinstance(value, float):
        return f"{value:z,.6g}" if decimals is None else f"{value:z,.{decimals}f}"
    return str(value)
