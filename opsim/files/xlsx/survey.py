"""Counting the XML tags of a workbook, to refuse a huge one in far less time than reading takes."""

import re
from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from opsim.files import sizes
from opsim.files.text import MEGABYTE
from opsim.files.xlsx.package import Package

MAX_SHEETS = 1000
MAX_TEXTS = 2_000_000
MAX_OTHER_TAGS = 1_000_000
"""For styles, merged ranges and all else that is not a row, a cell or a text."""
TAGS_EACH = 12
"""What one row, cell or text may use before its tags count among the others."""

_PREFIX = re.compile(rb"<(\w+:)(?:workbook|worksheet|sst)\b")
_ROW_NUMBER = re.compile(rb'<c r="[A-Z]+(\d{1,12})"')

Bytes = NDArray[np.uint8]
Places = NDArray[np.intp]


class _Tags:
    """The tags in a piece of XML."""

    def __init__(self, piece: bytes) -> None:
        self.piece = piece
        self.data: Bytes = np.frombuffer(piece + bytes(12), np.uint8)
        self._opens = self._after(0) == ord("<")

    def _after(self, offset: int) -> Bytes:
        return self.data[offset : offset + len(self.piece)]

    def _named(self, name: bytes) -> NDArray[np.bool_]:
        found: NDArray[np.bool_] = self._opens & (self._after(len(name) + 1) < ord("A"))
        for offset, letter in enumerate(name, 1):
            found &= self._after(offset) == letter
        return found

    def count(self, name: bytes = b"") -> int:
        """Of the elements of this name, or of all tags. It is far faster than finding them."""
        return int(np.count_nonzero(self._named(name) if name else self._opens))

    def starts(self, name: bytes) -> Places:
        return np.flatnonzero(self._named(name))

    def filled_cells(self) -> Places:
        """Where those start whose next tag is a value or a text."""
        tags = np.flatnonzero(self._opens)
        initials = self._after(1).take(tags)
        holds = (initials[1:] == ord("v")) | (initials[1:] == ord("i"))
        cells = tags[:-1].compress(holds & (initials[:-1] == ord("c")))
        return cells.compress(self._after(2).take(cells) < ord("A"))

    def last_column(self, starts: Places) -> int:
        """The greatest that the cells at `starts` state, as in `<c r="AB12">`."""
        going = (self.data[starts + 3] == ord("r")) & (self.data[starts + 4] == ord("="))
        columns = np.zeros(len(starts), np.intp)
        for i in (6, 7, 8):
            letters = self.data[starts + i].astype(np.intp) - ord("A") + 1
            going &= (letters >= 1) & (letters <= 26)
            columns = np.where(going, 26 * columns + letters, columns)
        return int(columns.max(initial=0))

    def last_row(self, starts: Places) -> int:
        stated = len(starts) and _ROW_NUMBER.match(self.piece, int(starts[-1]))
        return int(stated[1]) if stated else 0


class Survey:
    """Each method counts one more part, and raises InputError as soon as a limit is passed."""

    def __init__(self, package: Package) -> None:
        self._package = package
        self._others = self._cells = self._area = 0

    def other(self, part: str) -> None:
        sheets = 0
        for tags in self._tags(part):
            sheets += tags.count(b"sheet")
            if sheets > MAX_SHEETS:
                raise self._package.too_many(MAX_SHEETS, "sheets")
            self._count_others(tags, 0)

    def texts(self, part: str) -> None:
        count = 0
        for tags in self._tags(part):
            count += (more := tags.count(b"si"))
            self._count_others(tags, more)
            if count > MAX_TEXTS:
                raise self._package.too_many(MAX_TEXTS, "different texts")

    def sheet(self, part: str, what: str) -> None:
        """Its rows and cells, blank or not. `what` names the sheet in a refusal."""
        rows = in_one_row = 0
        for tags in self._tags(part):
            new_rows, new_cells = tags.count(b"row"), tags.count(b"c")
            rows += new_rows
            in_one_row = 0 if new_rows else in_one_row + new_cells
            sizes.check_size(rows, 0, self._package.path, what)
            sizes.check_size(0, in_one_row, self._package.path, what)
            self._cells += new_cells
            if self._cells > sizes.MAX_CELLS:
                raise self._package.too_many(sizes.MAX_CELLS, "cells")
            self._count_others(tags, new_rows + new_cells)

    def extent(self, part: str, what: str) -> None:
        """How far the values of a sheet reach. A cell that is only formatted does not count."""
        rows = last_row = width = 0
        for tags in self._tags(part):
            filled = tags.filled_cells()
            ends = np.append(filled.searchsorted(tags.starts(b"row")), len(filled))
            lengths = np.diff(ends, prepend=0)
            rows += int(np.count_nonzero(lengths[1:]))
            last_row = max(last_row, rows, tags.last_row(filled))
            width = max(width, int(lengths.max()), tags.last_column(filled[ends[lengths > 0] - 1]))
            sizes.check_size(last_row, width, self._package.path, what)
        self._area += rows * width
        if self._area > sizes.MAX_CELLS:
            raise self._package.too_many(sizes.MAX_CELLS, "cells")

    def _count_others(self, tags: _Tags, items: int) -> None:
        self._others += max(0, tags.count() - TAGS_EACH * items)
        if self._others > MAX_OTHER_TAGS:
            things = "XML tags for styles, merged ranges and the like"
            raise self._package.too_many(MAX_OTHER_TAGS, things)

    def _tags(self, part: str) -> Iterator[_Tags]:
        """In pieces that are cut before a tag."""
        rest, prefix = b"", None
        for number, piece in enumerate(self._package.pieces(part)):
            if not number:
                prefix = _PREFIX.search(piece, 0, 1000)
            whole, bracket, last = (rest + piece).rpartition(b"<")
            rest = bracket + last
            if len(rest) > MEGABYTE:
                raise self._package.too_many(MEGABYTE, "characters in one cell")
            yield _Tags(whole.replace(b"<" + prefix[1], b"<") if prefix else whole)
