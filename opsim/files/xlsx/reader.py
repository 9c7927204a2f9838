"""The cells of an xlsx workbook, as the text that a person would have typed.

openpyxl is not used for this. It reads merged ranges only by loading the whole workbook, and builds
a whole row, however long, before any limit can be checked.
"""

import lzma
import struct
import zipfile
import zlib
from collections.abc import Callable
from functools import cache
from pathlib import Path
from xml.parsers.expat import ExpatError

from opsim.errors import InputError
from opsim.files.text import refusal
from opsim.files.xlsx.cells import Cells, SheetReader, shared_texts, sheet_words
from opsim.files.xlsx.numbers import number_writer
from opsim.files.xlsx.package import Attributes, Package, linked, links_part
from opsim.files.xlsx.survey import Survey

_DAMAGE = (
    *(zipfile.BadZipFile, zlib.error, lzma.LZMAError, struct.error, ExpatError),
    *(EOFError, OSError, RuntimeError, ValueError, LookupError, OverflowError),
)


def read_sheets(data: bytes, path: str | Path, wanted: Callable[[str], bool]) -> dict[str, Cells]:
    """By their names: the visible sheets whose names are wanted, or all if none is."""
    try:
        return _Workbook(Package(data, path)).read(wanted)
    except InputError:
        raise
    except _DAMAGE as error:
        raise refusal(path, "the file is damaged, or is not an xlsx workbook") from error


class _Workbook:
    def __init__(self, package: Package) -> None:
        self._package, self._survey = package, Survey(package)
        self._from_1904 = False

    def read(self, wanted: Callable[[str], bool]) -> dict[str, Cells]:
        package = self._package
        main = dict(self._links("").values())["officeDocument"]
        links = self._links(main)
        sheets = self._sheets(main, links)
        sheets = {name: sheets[name] for name in filter(wanted, sheets)} or sheets
        parts = {kind: part for kind, part in links.values() if package.has(part)}
        strings = parts.get("sharedStrings")

        package.check_unpacked(*sheets.values(), *filter(None, [strings]))
        if strings:
            self._survey.texts(strings)
        for count in (self._survey.sheet, self._survey.extent):
            for name, part in sheets.items():
                count(part, sheet_words(name))

        writers = self._writers(parts["styles"]) if "styles" in parts else []
        texts = shared_texts(package, strings) if strings else []
        return {
            name: SheetReader(package, name, texts, writers).read(part)
            for name, part in sheets.items()
        }

    def _elements(self, part: str, *names: str) -> list[tuple[str, Attributes]]:
        """Those that have one of these names, in order."""
        self._package.check_unpacked(part)
        self._survey.other(part)
        found: list[tuple[str, Attributes]] = []
        self._package.parse(
            part, lambda name, given: found.append((name, given)) if name in names else None
        )
        return found

    def _links(self, part: str) -> dict[str, tuple[str, str]]:
        """The kind and the name of each part to which one refers, by the link's identifier."""
        return {
            link["Id"]: (link["Type"].rpartition("/")[2], linked(part, link["Target"]))
            for _, link in self._elements(links_part(part), "Relationship")
        }

    def _sheets(self, main: str, links: dict[str, tuple[str, str]]) -> dict[str, str]:
        """The part of each visible sheet, by its name."""
        sheets = {}
        elements = self._elements(main, "workbook", "workbookPr", "sheet")
        if elements[0][0] != "workbook":
            raise ValueError("this is another kind of document")
        for element, given in elements:
            self._from_1904 |= given.get("date1904") in ("1", "true")
            if element == "sheet" and given.get("state", "visible") == "visible":
                link = next((value for key, value in given.items() if key.endswith(":id")), "")
                kind, part = links.get(link, ("", ""))
                if kind == "worksheet":
                    sheets[given["name"]] = part
        return sheets

    def _writers(self, part: str) -> list[Callable[[float], str]]:
        """How each style shows a number."""
        own: dict[str, str] = {}
        used, section = [], ""
        sections = "numFmts", "cellStyleXfs", "cellXfs", "dxfs"
        for element, given in self._elements(part, *sections, "numFmt", "xf"):
            if element in sections:
                section = element
            elif section == "numFmts" and element == "numFmt":
                own[given["numFmtId"]] = given.get("formatCode", "")
            elif section == "cellXfs" and element == "xf":
                used.append(given.get("numFmtId", "0"))
        writer = cache(lambda identifier: number_writer(identifier, own, self._from_1904))
        return list(map(writer, used))
