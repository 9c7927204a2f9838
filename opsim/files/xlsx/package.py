"""The parts of an xlsx file, which is a zip file of XML."""

import io
import posixpath
import zipfile
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import NoReturn
from xml.parsers import expat

from opsim.errors import InputError
from opsim.files.text import MEGABYTE, refusal

MAX_PARTS = 20_000
MAX_UNPACKED_BYTES = 300 * MEGABYTE
_PIECE = 120_000
"""Pieces this small stay in the processor's cache, which makes counting them faster."""

Attributes = dict[str, str]


class _LocalNames(dict[str, str]):
    """Some programs write `x:row` for `row`."""

    def __missing__(self, name: str) -> str:
        return self.setdefault(name, name.rpartition(":")[2])


class Package:
    def __init__(self, data: bytes, path: str | Path) -> None:
        self.path = path
        if data.count(b"PK\x01\x02") > MAX_PARTS:  # how each entry of a zip's list begins
            raise self.too_many(MAX_PARTS, "parts")
        self._zip = zipfile.ZipFile(io.BytesIO(data))
        self._members = {
            each.filename.replace("\\", "/").lower(): each for each in self._zip.infolist()
        }

    def has(self, part: str) -> bool:
        return part.lower() in self._members

    def too_many(self, limit: int, things: str) -> InputError:
        return refusal(self.path, f"the workbook has more than the limit of {limit:,} {things}")

    def check_unpacked(self, *parts: str) -> None:
        """Refuse parts that are too large together."""
        if sum(self._members[part.lower()].file_size for part in parts) > MAX_UNPACKED_BYTES:
            limit = MAX_UNPACKED_BYTES // MEGABYTE
            raise refusal(self.path, f"the workbook unpacks to more than the limit of {limit} MB")

    def pieces(self, part: str) -> Iterator[bytes]:
        with self._zip.open(self._members[part.lower()]) as file:
            while piece := file.read(_PIECE):
                yield piece

    def parse(
        self,
        part: str,
        start: Callable[[str, Attributes], object],
        end: Callable[[str], object] = len,
        text: Callable[[str], object] = len,
    ) -> None:
        """Call `start` and `end` with the name of each element, and `text` with what it holds."""
        names, parser = _LocalNames(), expat.ParserCreate()
        parser.buffer_text = True
        parser.StartDoctypeDeclHandler = _no_doctype
        parser.StartElementHandler = lambda name, attributes: start(names[name], attributes)
        parser.EndElementHandler = lambda name: end(names[name])
        parser.CharacterDataHandler = text
        for piece in self.pieces(part):
            parser.Parse(piece)
        parser.Parse(b"", True)


def links_part(part: str) -> str:
    """The part that lists those to which `part` refers."""
    folder, name = posixpath.split(part)
    return posixpath.join(folder, "_rels", f"{name}.rels")


def linked(part: str, target: str) -> str:
    """The full name of a part to which `part` refers."""
    return posixpath.normpath(posixpath.join(posixpath.dirname(part), target)).lstrip("/")


def _no_doctype(*_: object) -> NoReturn:
    raise ValueError("no spreadsheet writes a DOCTYPE, and its entities could expand without end")
