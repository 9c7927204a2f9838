"""Reading back the tables that a run wrote."""

from collections.abc import Sequence
from pathlib import Path

from opsim.errors import Fault, Place
from opsim.files.output import as_typed
from opsim.files.tables import read_table
from opsim.files.text import raise_faults, refusal
from opsim.files.values import parse_number


def read_saved(
    folder: Path, name: str, columns: Sequence[str]
) -> list[dict[str, str | float | None]]:
    """The rows of one table. Columns that end in a unit are numbers, or None where blank."""
    path, faults = folder / name, list[Fault]()
    if not path.is_file():
        raise refusal(path, "not found; `opsim run` writes it, unless --write leaves it out")
    table = read_table(path, columns, columns, faults)
    raise_faults(faults)
    rows: list[dict[str, str | float | None]] = [{} for _ in table.lines]
    for column, cells in table.columns.items():
        for row, line, cell in zip(rows, table.lines, cells, strict=True):
            if not column.endswith("_s"):
                row[column] = as_typed(cell)
                continue
            try:
                row[column] = parse_number(cell, table.decimal_mark) if cell else None
            except ValueError as error:
                faults.append(Fault(Place(table.file, line), f"{column} {error}"))
    raise_faults(faults)
    return rows
