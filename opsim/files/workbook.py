"""The cells of an xlsx workbook, as the text that a person would have typed."""

import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import closing
from datetime import datetime, time, timedelta
from pathlib import Path
from typing import Any

import openpyxl

from opsim.errors import InputError
from opsim.files.text import MEGABYTE, refusal
from opsim.files.values import time_text

MAX_UNPACKED_BYTES = 300 * MEGABYTE


def read_sheets(data: bytes, path: str | Path, max_cells: int) -> dict[str, list[list[str]]]:
    """The rows of every visible sheet, by its name."""
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            if sum(member.file_size for member in archive.infolist()) > MAX_UNPACKED_BYTES:
                limit = MAX_UNPACKED_BYTES // MEGABYTE
                raise refusal(path, f"the workbook unpacks to more than the limit of {limit} MB")
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles and extensions, which are not read
            return _read(data, path, max_cells)
    except InputError:
        raise
    except Exception as error:  # openpyxl passes on whatever zip, XML or its own code raises
        raise refusal(path, "the file is damaged, or is not an xlsx workbook") from error


def _read(data: bytes, path: str | Path, max_cells: int) -> dict[str, list[list[str]]]:
    sheets: dict[str, list[list[str]]] = {}
    formulas: set[tuple[str, int, int]] = set()
    count = 0
    for name, row in _rows(data, results=False):
        count += len(row) + 1
        if count > max_cells:
            raise refusal(path, f"the workbook has more than the limit of {max_cells:,} cells")
        texts = [_text(cell) for cell in row]
        while texts and not texts[-1]:
            texts.pop()
        sheets.setdefault(name, []).append(texts)
        formulas.update((name, cell.row, cell.column) for cell in row if cell.data_type == "f")
    if formulas:
        for name, row in _rows(data, results=True):
            for cell in row:
                if (name, getattr(cell, "row", 0), getattr(cell, "column", 0)) not in formulas:
                    continue
                if cell.value is None and cell.data_type == "n":
                    cause = (
                        f"the formula in cell {cell.coordinate} of '{name}' has no saved result; "
                        "open the workbook in a spreadsheet and save it"
                    )
                    raise refusal(path, cause, cell.row)
                sheets[name][cell.row - 1][cell.column - 1] = _text(cell)
    return sheets


def _rows(data: bytes, results: bool) -> Iterator[tuple[str, tuple[Any, ...]]]:
    """Each row of cells with its sheet's name: formulas as written, or else their `results`."""
    book: Any = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=results)
    with closing(book):
        for sheet in book.worksheets:
            if sheet.sheet_state == "visible":
                sheet.reset_dimensions()  # some programs state a wrong size
                for row in sheet.iter_rows():
                    yield sheet.title, row


def _text(cell: Any) -> str:
    value = cell.value
    if value is None:
        return ""
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, int | float):
        if value == int(value) and re.fullmatch("0+", cell.number_format or ""):
            return str(int(value)).zfill(len(cell.number_format))
        return f"{value:.15g}"
    if isinstance(value, time):
        value = datetime.combine(datetime.min, value) - datetime.min
    elif isinstance(value, datetime) and value.year <= 1904:
        # A time past 24:00 in a clock format comes as a date just after the workbook's epoch.
        value -= datetime(1904, 1, 1) if value.year == 1904 else datetime(1899, 12, 31)
    if isinstance(value, timedelta):
        return time_text(round(value.total_seconds(), 3))
    return str(value)
