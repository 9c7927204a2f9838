"""The cells of one sheet, as columns of text."""

import re
from bisect import bisect_left, bisect_right
from collections.abc import Callable, Sequence
from functools import lru_cache
from typing import NamedTuple

from opsim.files import sizes
from opsim.files.merged import Merged
from opsim.files.text import refusal
from opsim.files.values import quoted
from opsim.files.xlsx.numbers import iso_moment, plain_number
from opsim.files.xlsx.package import Attributes, Package

MAX_CHARACTERS = 100_000_000
"""One long text may be shown in very many cells, at no cost in the file."""

_ESCAPE = re.compile("_x(00[0-9A-Fa-f]{2})_")
_RANGE = re.compile(r"([A-Z]*)(\d*):([A-Z]*)(\d*)")


class Cells(NamedTuple):
    """Rows and columns that hold nothing are left out, so each has its number."""

    columns: list[list[str]]
    lines: list[int]
    positions: list[int]
    merged: list[Merged]


class _Text:
    """Gathers the text of a cell, without the reading that Japanese text carries in `rPh`."""

    def __init__(self) -> None:
        self._parts: list[str] = []
        self._open = self._in_reading = False

    def start(self, name: str) -> None:
        self._open = name in ("v", "t") and not self._in_reading
        self._in_reading |= name == "rPh"

    def end(self, name: str) -> None:
        self._open = False
        self._in_reading &= name != "rPh"

    def add(self, text: str) -> None:
        if self._open:
            self._parts.append(text)

    def take(self) -> str:
        text = "".join(self._parts)
        self._parts.clear()
        return _ESCAPE.sub(lambda code: chr(int(code[1], 16)), text) if "_x" in text else text


def shared_texts(package: Package, part: str) -> list[str]:
    """The texts to which cells refer by number."""
    texts: list[str] = []
    text = _Text()
    package.parse(
        part,
        lambda name, _: text.start(name),
        lambda name: texts.append(text.take()) if name == "si" else text.end(name),
        text.add,
    )
    return texts


class SheetReader:
    """Reads one sheet. `writers` turns a number into text, for each style of the workbook."""

    def __init__(
        self,
        package: Package,
        name: str,
        texts: Sequence[str],
        writers: Sequence[Callable[[float], str]],
    ) -> None:
        self._package, self._name, self._texts, self._writers = package, name, texts, writers
        self._columns: dict[int, list[str]] = {}
        self._lines: list[int] = []
        self._merged: list[str] = []
        self._text = _Text()
        self._cell: Attributes = {}
        self._row = self._column = self._width = self._characters = 0
        self._has_formula = False
        self._number = lru_cache(100_000)(self._written)

    def read(self, part: str) -> Cells:
        self._package.parse(part, self._start, self._end, self._text.add)
        positions = sorted(self._columns)
        columns = [self._columns[position] for position in positions]
        for column in columns:
            column += [""] * (len(self._lines) - len(column))
        return Cells(columns, self._lines, positions, self._unmerge(columns, positions))

    def _start(self, name: str, attributes: Attributes) -> None:
        if name == "c":
            self._cell, self._has_formula = attributes, False
        elif name == "row":
            self._row, self._column = int(float(attributes.get("r", self._row + 1))), 0
        elif name == "f":
            self._has_formula = True
        elif name == "mergeCell":
            self._merged.append(attributes["ref"])
        else:
            self._text.start(name)

    def _end(self, name: str) -> None:
        if name != "c":
            self._text.end(name)
            return
        letters = self._cell.get("r", "").rstrip("0123456789")
        self._column = _column_number(letters) if letters else self._column + 1
        if text := self._value(self._text.take(), self._cell.get("t", "n")):
            self._store(text)

    def _value(self, saved: str, kind: str) -> str:
        if not saved and self._has_formula and kind == "n":
            cell = f"{self._cell.get('r', self._column)} of {quoted(self._name)}"
            cause = f"the formula in cell {cell} has no saved result"
            advice = "open the workbook in a spreadsheet and save it"
            raise refusal(self._package.path, f"{cause}; {advice}", self._row)
        if not saved:
            return ""
        if kind == "n":
            return self._number(saved, self._cell.get("s") or "0")
        if kind == "d":
            return iso_moment(saved)
        if kind == "s":
            return self._texts[int(saved)]
        return str(saved != "0").lower() if kind == "b" else saved

    def _written(self, saved: str, style: str) -> str:
        known = 0 <= int(style) < len(self._writers)
        return (self._writers[int(style)] if known else plain_number)(float(saved))

    def _store(self, text: str) -> None:
        lines = self._lines
        new_row = not lines or self._row != lines[-1]
        if new_row or self._column > self._width:
            self._width = max(self._width, self._column)
            sizes.check_size(self._row, self._width, self._package.path, sheet_words(self._name))
        if new_row:
            if lines and self._row < lines[-1]:
                raise ValueError("the rows are out of order")
            lines.append(self._row)
        column = self._columns.setdefault(self._column, [])
        if len(column) == len(lines) - 1:
            column.append(text)
        else:
            column += [""] * (len(lines) - len(column))
            column[-1] = text
        self._count(len(text))

    def _count(self, characters: int) -> None:
        self._characters += characters
        if self._characters > MAX_CHARACTERS:
            raise self._package.too_many(MAX_CHARACTERS, "characters in a sheet")

    def _unmerge(self, columns: list[list[str]], positions: list[int]) -> list[Merged]:
        """Each cell of a merged range gets the value that the range shows, that of its first.

        A range across the whole of a table is a title, and is left blank.
        """
        lines, ranges, covered = self._lines, [], 0
        for found in filter(None, map(_RANGE.fullmatch, self._merged)):
            top, left = int(found[2] or 1), _column_number(found[1] or "A")
            rows = _between(lines, top, int(found[4] or sizes.MAX_ROWS))
            across = _between(positions, left, _column_number(found[3] or "ZZZ"))
            covered += len(rows) * len(across)
            if covered > sizes.MAX_CELLS:
                raise self._package.too_many(sizes.MAX_CELLS, "merged cells")
            if rows and across:
                has_value = (lines[rows[0]], positions[across[0]]) == (top, left)
                shown = has_value and not len(across) == len(columns) > 1
                ranges.append((Merged(rows, across), columns[across[0]][rows[0]] if shown else ""))
        for each, value in ranges:
            self._count(len(value) * len(each.rows) * len(each.across))
            each.fill(columns, value)
        return [each for each, value in ranges if value]


def sheet_words(name: str) -> str:
    """How a refusal names a sheet."""
    return f"the sheet {quoted(name)}"


@lru_cache(sizes.MAX_COLUMNS)
def _column_number(letters: str) -> int:
    """A is 1, and AA is 27."""
    if not re.fullmatch("[A-Z]{1,6}", letters):
        raise ValueError("this is not the name of a column")
    return sum((ord(letter) - ord("A") + 1) * 26**i for i, letter in enumerate(reversed(letters)))


def _between(numbers: Sequence[int], low: int, high: int) -> range:
    return range(bisect_left(numbers, low), bisect_right(numbers, high))
