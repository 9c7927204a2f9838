"""What a public function is given: a path, or an object in place of a file.

An object is copied at once into the text that its file would hold. From there it goes through the
same reader as the file, so every check applies, and changing it later changes no result.
"""

import json
from collections.abc import Iterable, Mapping
from contextlib import suppress
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeAlias, Union

from opsim.arguments import StrPath
from opsim.errors import Fault, InputError, Place, Spot
from opsim.files import documents
from opsim.files.documents import Entries, GivenDocument, Items, named_tables, tables_in
from opsim.files.frames import as_text, given_table, is_frame, row_names, type_name
from opsim.files.sources import Checked, Given, Source
from opsim.files.text import raise_faults, refusal, tidy
from opsim.files.values import Numeral

if TYPE_CHECKING:
    from pandas import DataFrame

DocumentLike: TypeAlias = StrPath | Mapping[str, Any]
"""A YAML or JSON file, or a dict in its form."""
TableLike: TypeAlias = Union[StrPath, "DataFrame"]
"""A CSV or xlsx file, or a DataFrame with its columns."""

_FORMS = {
    "network": ("a Railway", "a dict"),
    "timetable": ("a DataFrame",),
    "stock": ("a dict",),
    "scenario": ("a dict",),
    "disturbances": ("a dict",),
    "log": ("a DataFrame",),
    "coordinates": ("a DataFrame",),
    "input": ("a Railway", "a DataFrame", "a dict"),
}
"""What can stand in for each kind of file."""


def source(value: object, kind: str, number: int | None = None) -> Source:
    """A path, or a copy of the object. `number` tells one of several from the others.

    Raises InputError if `value` cannot stand for this kind of file.
    """
    name, forms = kind if number is None else f"{kind} {number}", _FORMS[kind]
    if isinstance(value, Given):
        return value
    if isinstance(value, str | PathLike):
        return Path(value)
    if isinstance(value, Checked) and "a Railway" in forms:
        return value._as_given(name)
    if isinstance(value, Mapping) and "a dict" in forms:
        copier = Copier(name)
        document = copier.entries(value, "")
        raise_faults(copier.faults)
        return given_document(document, name)
    if is_frame(value) and "a DataFrame" in forms:
        return given_table(value, name)
    cause = f"{name} must be the path of a file, or {' or '.join(forms)}, not {type_name(value)}"
    if kind == "network" and hasattr(value, "nodes"):
        cause += "; opsim.Railway.from_graph makes a railway of a graph"
    raise InputError(cause)


def optional_source(value: object, kind: str) -> Source | None:
    """The same, for a file that may be left out."""
    return None if value is None else source(value, kind)


def sources(values: object, kind: str) -> list[Source]:
    """The same, for one file or object or for several."""
    single = isinstance(values, str | bytes | Mapping) or is_frame(values)
    if single or not isinstance(values, Iterable) or hasattr(values, "nodes"):
        values = [values]
    assert isinstance(values, Iterable)
    return [source(value, kind, number) for number, value in enumerate(values, 1)]


def given_document(document: Entries, name: str, file: Path | None = None) -> GivenDocument:
    """Its tables are found from the folder of its `file`, or else from the working folder."""
    folder = Path.cwd() if file is None else file.absolute().parent
    tables = tables_in(document, folder)
    content = json.dumps(document).encode() + b"".join(map(checksum, tables))
    files = tables if file is None else [file.absolute(), *tables]
    return GivenDocument(name, content, tuple(files), document, folder)


def checksum(file: Source) -> bytes:
    """The SHA-256 of a file or object. A file that cannot be read counts as empty."""
    from hashlib import file_digest, sha256

    if isinstance(file, Given):
        return sha256(file.content).digest()
    with suppress(OSError, ValueError):
        if file.is_file():
            with file.open("rb") as stream:
                return file_digest(stream, "sha256").digest()
    return sha256().digest()


def files_behind(file: Source) -> list[Path]:
    """The files that are read for an input: itself, and the tables that it names."""
    if isinstance(file, Given):
        return list(file.files)
    return [file, *named_tables(file)] if file.is_file() else [file]


class Copier:
    """Makes of dicts and lists the tree that their file would give, with key paths for lines."""

    def __init__(self, name: str) -> None:
        self.faults: list[Fault] = []
        self._name = name
        self._count = 0

    def place(self, path: str) -> Place:
        """Places are in the order in which they are asked for."""
        self._count += 1
        return Place(self._name, Spot(self._count, path) if path else None)

    def entries(self, mapping: Mapping[Any, object], path: str, depth: int = 0) -> Entries:
        entries = Entries(self.place(path))
        for given, value in mapping.items():
            key = self._scalar(given, entries.place, "a key")
            if key is None or key in entries:
                cause = f"the key {given!r} is {'not a word' if key is None else 'given twice'}"
                self.faults.append(Fault(entries.place, cause))
                continue
            place = self.place(f"{path}.{key}" if path else key)
            entries[key], entries.lines[key] = self._node(value, place, depth + 1), place.line or 0
        return entries

    def _node(self, value: Any, place: Place, depth: int) -> object:
        if depth > documents.MAX_DEPTH:
            cause = f"nested deeper than the limit of {documents.MAX_DEPTH} levels"
            raise refusal(self._name, cause, place.line)
        if isinstance(value, Mapping):
            return self.entries(value, place.where, depth)
        if is_frame(value):
            named = [name for name in value.index.names if name and name not in value.columns]
            rows = (value.reset_index(named) if named else value).to_dict("records")
            paths = (f"{place.where}[{row}]" for row in row_names(value))
            return self._items(zip(paths, rows, strict=True), depth)
        if isinstance(value, list | tuple | range) or getattr(value, "ndim", 0) > 0:
            return self._items(((f"{place.where}[{i}]", v) for i, v in enumerate(value)), depth)
        return self._scalar(value, place, "this")

    def _items(self, values: Iterable[tuple[str, object]], depth: int) -> Items:
        items = Items(self._name)
        for path, value in values:
            place = self.place(path)
            items.lines.append(place.line or 0)
            items.append(self._node(value, place, depth + 1))
        return items

    def _scalar(self, value: object, place: Place, subject: str) -> str | None:
        try:
            text = as_text(value)
        except ValueError as error:
            self.faults.append(Fault(place, f"{subject} {error}"))
            return ""
        return text if text is None or isinstance(text, Numeral) else tidy(text)
