"""YAML and JSON files as plain trees that remember their lines.

Every scalar stays the text that was written: only the field that it fills knows whether
`0101`, `8:30` or `NO` is a name, a figure or a flag.
"""

import json
import re
from collections.abc import Iterator
from copy import copy
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import yaml

from opsim.errors import Fault, InputError, Place
from opsim.files.sizes import check_values
from opsim.files.sources import Given, Source
from opsim.files.tables import SUFFIXES
from opsim.files.text import MEGABYTE, decode, read_bytes, refusal, tidy
from opsim.files.values import quoted

MAX_BYTES = 20 * MEGABYTE
MAX_DEPTH = 20
MAX_VALUES = 2_000_000
MAX_ALIASED_VALUES = 200_000

_CHARACTERS_A_VALUE = 200
_LOADER = getattr(yaml, "CBaseLoader", yaml.BaseLoader)
_NOTHING = ("", "~", "null")
_STANDARD_TAG = re.compile(r"!|tag:yaml\.org,2002:(str|int|float|bool|null|map|seq)")
_SURROGATE_PAIR = re.compile(r"(?<!\\)\\ud[89ab][0-9a-f]{2}\\ud[c-f][0-9a-f]{2}", re.IGNORECASE)


class Entries(dict[str, Any]):
    """Keys and their values, with the line of each key."""

    def __init__(self, place: Place, decimal_mark: str = ".") -> None:
        super().__init__()
        self.place = place
        self.lines: dict[str, int] = {}
        self.decimal_mark = decimal_mark

    def place_of(self, key: str) -> Place:
        return Place(self.place.file, self.lines.get(key, self.place.line))


class Items(list[Any]):
    """A list, with the line of each item."""

    def __init__(self, file: str) -> None:
        super().__init__()
        self.file = file
        self.lines: list[int] = []

    def place_of(self, index: int) -> Place:
        return Place(self.file, self.lines[index])


@dataclass(frozen=True, eq=False)
class GivenDocument(Given):
    """A dict, as the tree of its file."""

    document: Entries
    folder: Path
    """Where the tables that it names are."""


def read_document(path: str | Source, faults: list[Fault]) -> Entries:
    """Read a file, adding its duplicate keys to `faults`. Raises InputError if it has no tree."""
    if isinstance(path, Given):
        assert isinstance(path, GivenDocument)
        return copy(path.document)
    text = decode(read_bytes(path, MAX_BYTES), path)
    check_values(text, MAX_VALUES, path)
    is_json = str(path).lower().endswith(".json")
    if is_json:  # the two things that JSON allows and a YAML parser may not
        text = _SURROGATE_PAIR.sub(lambda pair: json.loads(f'"{pair[0]}"'), text.replace("\t", " "))
    text = text.replace("\xa0", " ")  # comes with text pasted from a page
    try:
        root = _Builder(text, str(path), faults).document()
    except yaml.YAMLError as error:
        line, cause = _syntax_fault(error, text)
        raise refusal(path, f"not valid {'JSON' if is_json else 'YAML'}: {cause}", line) from None
    if root is None:
        raise refusal(path, "the file is empty", 1)
    if not isinstance(root, Entries):
        raise refusal(path, "expected a YAML or JSON file of keys and values", 1)
    return root


def named_tables(path: str | Path) -> list[Path]:
    """The table files that a document names; none if it is not a document."""
    if str(path).lower().endswith(SUFFIXES):
        return []
    try:
        return tables_in(read_document(path, []), Path(path).parent)
    except InputError:
        return []


def tables_in(document: Entries, folder: Path) -> list[Path]:
    """The table files that are named in a document which stands in `folder`."""
    pending: list[object] = [document]
    tables = []
    while pending:
        node = pending.pop()
        if isinstance(node, dict | list):
            pending.extend(node.values() if isinstance(node, dict) else node)
        elif isinstance(node, str) and node.lower().endswith(SUFFIXES):
            tables.append(within(folder, node))
    return tables


def within(folder: Path, name: str) -> Path:
    """The file that a document in `folder` names, with either kind of slash."""
    return folder / name.replace("\\", "/")


def beside(document: str | Path, name: str) -> Path:
    """The same, by the document's own path. For an object, that gives the working folder."""
    return within(Path(document).parent, name)


def _syntax_fault(error: yaml.YAMLError, text: str) -> tuple[int, str]:
    if not isinstance(error, yaml.MarkedYAMLError) or error.problem_mark is None:
        control = re.search("[\x00-\x08\x0b-\x1f\x7f-\x9f\ufffe\uffff]", text)
        return text.count("\n", 0, control.start() if control else 0) + 1, "a control character"
    lines = text.rstrip("\n").split("\n")
    line = min(error.problem_mark.line + 1, len(lines))
    if re.match(r" *\t", lines[line - 1]):
        return line, "a tab in the indentation; use spaces"
    cause = str(error.problem)
    if error.context_mark is not None and error.context_mark.line + 1 < line:
        cause += f" ({error.context} that begins on line {error.context_mark.line + 1})"
    return line, cause


class _Builder:
    """Builds the tree from the parser's events, so that a limit stops it at once."""

    def __init__(self, text: str, file: str, faults: list[Fault]) -> None:
        self.events: Iterator[Any] = yaml.parse(text, _LOADER)
        self.file = file
        self.faults = faults
        self.anchors: dict[str, tuple[object, int]] = {}
        self.values = 0
        self.weight = 0
        """The values so far, with those that aliases repeat, and a long text counted as many."""
        self.aliased = 0

    def document(self) -> object:
        root = None
        for event in self.events:
            if isinstance(event, yaml.DocumentStartEvent):
                node = self.node(next(self.events), 0)
                if root is None:
                    root = node
                elif node is not None:
                    raise self.refusal(event, "a second document begins here; keep one to a file")
        return root

    def refusal(self, event: Any, cause: str) -> InputError:
        return refusal(self.file, cause, event.start_mark.line + 1)

    def node(self, event: Any, depth: int) -> object:
        if isinstance(event, yaml.AliasEvent):
            return self.alias(event)
        before = self.weight
        self.weight += 1
        self.values += 1
        if self.values > MAX_VALUES:
            raise self.refusal(event, f"more than the limit of {MAX_VALUES:,} values")
        if depth > MAX_DEPTH:
            raise self.refusal(event, f"nested deeper than the limit of {MAX_DEPTH} levels")
        if event.tag and not _STANDARD_TAG.fullmatch(event.tag):
            raise self.refusal(event, f"the tag {quoted(event.tag)} is not supported")
        node: object
        if isinstance(event, yaml.ScalarEvent):
            node = None if not event.style and event.value in _NOTHING else tidy(event.value)
        elif isinstance(event, yaml.SequenceStartEvent):
            node = self.items(depth + 1)
        else:
            node = self.entries(event.start_mark.line + 1, depth + 1)
        if isinstance(node, str):
            self.weight += len(node) // _CHARACTERS_A_VALUE
        if event.anchor:
            self.anchors[event.anchor] = node, self.weight - before
        return node

    def alias(self, event: Any) -> object:
        if event.anchor not in self.anchors:
            raise self.refusal(event, f"the alias *{event.anchor} has no complete anchor above it")
        node, size = self.anchors[event.anchor]
        self.weight += size
        self.aliased += size
        if self.aliased > MAX_ALIASED_VALUES:
            cause = f"aliases repeat more than the limit of {MAX_ALIASED_VALUES:,} values"
            raise self.refusal(event, cause)
        return node

    def items(self, depth: int) -> Items:
        items = Items(self.file)
        while not isinstance(event := next(self.events), yaml.SequenceEndEvent):
            items.lines.append(event.start_mark.line + 1)
            items.append(self.node(event, depth))
        return items

    def entries(self, line: int, depth: int) -> Entries:
        entries = Entries(Place(self.file, line))
        while not isinstance(event := next(self.events), yaml.MappingEndEvent):
            key, line = self.node(event, depth), event.start_mark.line + 1
            if not isinstance(key, str):
                raise self.refusal(event, "a key must be a word")
            value = self.node(next(self.events), depth)
            if key in entries:
                cause = f"the key {quoted(key)} is given twice (first on line {entries.lines[key]})"
                self.faults.append(Fault(Place(self.file, line), cause))
            else:
                entries[key], entries.lines[key] = value, line
        if "<<" in entries:
            self.merge(entries)
        return entries

    def merge(self, entries: Entries) -> None:
        """Apply `<<: *other`: the other's keys fill in those that are not given."""
        merged = entries.pop("<<")
        for other in merged if isinstance(merged, Items) else [merged]:
            if not isinstance(other, Entries):
                raise refusal(self.file, "<< must be given keys and values", entries.lines["<<"])
            for key, value in other.items():
                if key not in entries:
                    entries[key], entries.lines[key] = value, other.lines[key]
