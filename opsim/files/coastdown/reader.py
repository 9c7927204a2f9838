"""The coast-down log: a table of speeds against time."""

from functools import partial
from itertools import pairwise

import numpy as np

from opsim.dynamics.coastdown import Coast
from opsim.errors import Fault
from opsim.files.sources import Source
from opsim.files.tables import Table, read_table
from opsim.files.text import raise_faults, refusal
from opsim.files.values import parse_between, quoted
from opsim.files.vocabulary import column_synonyms
from opsim.units import KMH, PERMILLE

REQUIRED = ("time_s", "speed_kmh")
LEAST_SAMPLES = 10
MAX_SAMPLES = 200_000

_RANGES = {"time_s": (-1e10, 1e10), "speed_kmh": (0, 1000), "gradient_permille": (-500, 500)}


def read_coastdown(path: str | Source) -> list[Coast]:
    """The runs of a log, each up to where it comes to rest. Raises InputError with all faults."""
    faults: list[Fault] = []
    columns = (*_RANGES, "run")
    table = read_table(path, columns, REQUIRED, faults, "log", column_synonyms(columns))
    if len(table.lines) > MAX_SAMPLES:
        raise refusal(path, f"the log has more than the limit of {MAX_SAMPLES:,} rows")
    if not table.lines:
        faults.append(Fault(table.place, "the log has no rows"))
    times, speeds, gradients = (np.array(_figures(table, name, faults)) for name in _RANGES)
    runs: dict[str, list[int]] = {}
    name = "1"
    for row, cell in enumerate(table.columns.get("run", [""] * len(table.lines))):
        name = cell or name
        runs.setdefault(name, []).append(row)
    coasts = []
    for name, rows in runs.items():
        for before, row in pairwise(rows):
            if times[row] <= times[before]:
                cause = (
                    "time_s must rise from row to row; tell several runs apart in a column 'run'"
                )
                faults.append(Fault(table.place_of(row), cause))
        first = table.place_of(rows[0])
        while rows and speeds[rows[-1]] == 0:
            rows.pop()
        if len(rows) < LEAST_SAMPLES:
            what = f"run {quoted(name)}" if len(runs) > 1 else "the log"
            cause = f"{what} needs {LEAST_SAMPLES} rows or more in motion, and has {len(rows)}"
            faults.append(Fault(first, cause))
        coasts.append(Coast(name, times[rows], speeds[rows] * KMH, gradients[rows] * PERMILLE))
    raise_faults(faults)
    return coasts


def _figures(table: Table, column: str, faults: list[Fault]) -> list[float]:
    """A column, with NaN for each faulty cell. Without a gradient column the track is level."""
    if column not in table.columns:
        return [np.nan if column in REQUIRED else 0.0] * len(table.lines)
    # A speed or a gradient is never in the thousands, so neither mark can be a separator.
    marks = table.decimal_mark if column == "time_s" else ".,"
    blanks = (row for row, cell in enumerate(table.columns[column]) if not cell)
    faults += (Fault(table.place_of(row), f"{column} is missing") for row in blanks)
    figures = table.values(column, partial(parse_between, *_RANGES[column], marks), faults)
    return [np.nan if figure is None else figure for figure in figures]
