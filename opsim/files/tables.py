"""Tables with headings, from CSV or xlsx, as columns of text."""

import csv
import io
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass
from itertools import compress, islice, repeat, zip_longest
from pathlib import Path
from typing import TypeVar

from opsim.errors import Fault, Place, suggestion
from opsim.files.headings import Headings
from opsim.files.merged import Merged
from opsim.files.sizes import check_csv, check_size
from opsim.files.sources import Given, Source
from opsim.files.text import MEGABYTE, as_typed, decode, preview, read_bytes, refusal, tidy
from opsim.files.values import quoted
from opsim.files.vocabulary import SHEETS

SUFFIXES = (".csv", ".tsv", ".txt", ".xlsx", ".xlsm")
MAX_BYTES = 100 * MEGABYTE
TITLE_ROWS = 50
"""The headings are looked for in this many rows at the top."""

REMARKS = frozenset(
    word + plural
    for word in ("note", "comment", "remark", "remarque", "commentaire", "observation")
    for plural in ("", "s")
)
"""The headings of columns that are for people, and are not read."""

_QUICK_BYTES = 50_000
"""A smaller file costs little to parse, whatever its shape."""

# A semicolon comes first so that a table of one column keeps its decimal commas.
_SEPARATORS = ";,\t|"

Rows = Sequence[Sequence[str]]
Columns = list[list[str]]
T = TypeVar("T")


@dataclass(frozen=True, slots=True)
class Table:
    """The tidied cells of each known column that the file has, and the line of each row."""

    file: str
    columns: dict[str, list[str]]
    lines: list[int]
    decimal_mark: str
    """The mark that cannot be a thousands separator: a comma between semicolons, else a point."""
    workbook: bool
    numbers: frozenset[str] | None = None
    """For a DataFrame, the cells that were numbers."""

    @property
    def place(self) -> Place:
        """Where a fault of the whole table is."""
        return Place(self.file, 1 if self.numbers is None else None)

    def place_of(self, row: int) -> Place:
        return Place(self.file, self.lines[row])

    def value(
        self, row: int, column: str, parse: Callable[[str], T], faults: list[Fault]
    ) -> T | None:
        """What `parse` makes of a cell. If it raises ValueError, that is added to `faults`."""
        try:
            return parse(self.columns[column][row])
        except ValueError as error:
            faults.append(Fault(self.place_of(row), f"{column} {error}"))
            return None

    def values(self, column: str, parse: Callable[[str], T], faults: list[Fault]) -> list[T | None]:
        """The values of a column, with None for the blank and the faulty."""
        if (cells := self.columns.get(column)) is None:
            return [None] * len(self.lines)
        try:
            return [parse(cell) if cell else None for cell in cells]
        except ValueError:
            rows = enumerate(cells)
            return [self.value(row, column, parse, faults) if cell else None for row, cell in rows]


@dataclass(frozen=True, slots=True)
class Sheet:
    """The cells of a CSV file or of one sheet of a workbook, as they are written."""

    file: str
    name: str
    columns: Columns
    lines: Sequence[int]
    decimal_mark: str
    workbook: bool
    numbers: frozenset[str] | None = None
    """For a DataFrame, the cells that were numbers."""
    positions: Sequence[int] = ()
    """For a workbook, the number of each column, since empty ones are left out."""
    merged: Sequence[Merged] = ()
    """Every cell of such a range holds its value."""

    @property
    def top(self) -> Rows:
        """The rows in which headings are looked for."""
        return list(islice(zip(*self.columns, strict=True), TITLE_ROWS))


@dataclass(frozen=True, eq=False)
class GivenTable(Given):
    """A DataFrame, as columns of text that begin with their headings."""

    index: Columns
    columns: Columns
    lines: Sequence[int]
    numbers: frozenset[str]

    def sheet(self, headings: Headings) -> Sheet:
        """The index counts where it has a heading that the columns lack, or begins a grid."""
        found = {headings(column[0]) for column in self.columns}.intersection(headings.known)
        absent = set(headings.known) - found
        index = [level for level in self.index if not found or headings(level[0]) in absent]
        return Sheet(self.name, "", index + self.columns, self.lines, ".", False, self.numbers)


def read_table(
    path: str | Source,
    known: Collection[str],
    required: Collection[str],
    faults: list[Fault],
    sheet: str = "",
    synonyms: Mapping[str, str] | None = None,
) -> Table:
    """Read a table, adding what is wrong with its shape to `faults`.

    Raises InputError if no table is found. In a workbook, a sheet named `sheet` is preferred.
    Synonyms are used only if there is no sound table without them, since a title above the
    headings, or a sheet of raw data, may use the same words.
    """
    headings, called = Headings(known, synonyms), Headings(SHEETS.values(), SHEETS)
    sheets = load_sheets(path, headings, [sheet] if sheet else [])
    free = [each for each in sheets if called(each.name) == sheet or not called.knows(each.name)]
    if synonyms and (table := _sound_table(free, Headings(known), required)):
        return table
    named = [each for each in sheets if called(each.name) == sheet]
    chosen = choose_sheet(named or sheets, headings, required, sheet)
    return as_table(chosen, headings, required, faults)


def _sound_table(
    sheets: Sequence[Sheet], headings: Headings, required: Collection[str]
) -> Table | None:
    """The table of the one sheet that has the headings, if nothing is wrong with its shape."""
    fitting = _fitting(sheets, headings, required)
    if len(fitting) != 1:
        return None
    faults: list[Fault] = []
    table = as_table(fitting[0], headings, required, faults)
    return None if faults else table


def _fitting(sheets: Sequence[Sheet], headings: Headings, required: Collection[str]) -> list[Sheet]:
    return [sheet for sheet in sheets if headings.find(sheet.top)[0] >= len(required)]


def load_sheets(
    path: str | Source, headings: Headings, wanted: Collection[str] = ()
) -> list[Sheet]:
    """A CSV file's one sheet, or a workbook's: the one with a `wanted` name, or else all."""
    if isinstance(path, Given):
        assert isinstance(path, GivenTable)
        return [path.sheet(headings)]
    data, file = read_bytes(path, MAX_BYTES), str(path)
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise refusal(path, "this is an old or password-protected workbook; save it as xlsx or CSV")
    if not data.startswith(b"PK\x03\x04"):
        if len(data) > _QUICK_BYTES:
            check_csv(data, find_separator(preview(data), headings), path)
        text = decode(data, path)
        separator = find_separator(text, headings)
        grid, lines = _split(text, separator, path)
        mark = decimal_mark(separator) if len(grid) > 1 else "."
        return [Sheet(file, "", grid, lines, mark, workbook=False)]

    from opsim.files.xlsx.reader import read_sheets

    sheets = read_sheets(data, path, Headings(wanted).knows)
    return [
        Sheet(file, name, columns, rows, ".", workbook=True, positions=positions, merged=merged)
        for name, (columns, rows, positions, merged) in sheets.items()
    ] or [Sheet(file, "", [], [], ".", workbook=True)]


def choose_sheet(
    sheets: Sequence[Sheet], headings: Headings, required: Collection[str], wanted: str
) -> Sheet:
    """The sheet that has the headings. Raises InputError if several do."""
    if len(sheets) == 1:
        return sheets[0]
    if len(fitting := _fitting(sheets, headings, required)) > 1:
        names = ", ".join(quoted(sheet.name) for sheet in fitting)
        cause = f"several sheets could hold the table ({names}); name the right one '{wanted}'"
        raise refusal(sheets[0].file, cause)
    return max(sheets, key=lambda sheet: headings.find(sheet.top)[0])


def as_table(
    sheet: Sheet, meaning: Headings, required: Collection[str], faults: list[Fault]
) -> Table:
    """The columns under a sheet's headings. Raises InputError if it has none."""
    path, grid, lines, known = sheet.file, sheet.columns, sheet.lines, meaning.known
    rows = sheet.top
    score, top = meaning.find(rows)
    if not score:
        expected = f"expected the columns {', '.join(required)}"
        if sheet.numbers is not None:
            raise refusal(path, f"no column is known; {expected}")
        found = "no row of headings was found" if any(map(any, rows)) else "the file is empty"
        raise refusal(path, f"{found}; {expected}", 1)
    cells, body_lines = _body([tidy_column(column[top:]) for column in grid], lines[top:])

    file, place = str(path), Place(str(path), lines[top])
    columns: dict[str, list[str]] = {}
    headings = [meaning(cell) for cell in rows[top]]
    absent = [name for name in known if name not in headings]
    hints = []
    numbers = sheet.positions or range(1, len(grid) + 1)
    for number, written, heading, column in zip(numbers, rows[top], headings, cells, strict=True):
        if not heading:
            faults.extend(
                Fault(Place(file, line), f"{quoted(cell)} is in column {number}, with no heading")
                for line, cell in zip(body_lines, column, strict=True)
                if cell
            )
        elif heading in columns:
            # A heading that is merged across columns stands over each of them.
            if not sheet.workbook or (any(column) and column != columns[heading]):
                faults.append(Fault(place, f"the column '{heading}' appears twice"))
        elif heading in known:
            columns[heading] = column
        elif heading not in REMARKS:
            hints.append(suggestion(heading, absent if suggests(heading, absent) else known))
            faults.append(Fault(place, f"unknown column {quoted(tidy(written))}{hints[-1]}"))
    faults.extend(
        Fault(place, f"the column '{name}' is missing")
        for name in required
        if name in absent and not any(f"'{name}'" in hint for hint in hints)
    )
    if body_lines and cells[0][-1].casefold() in ("total", "totals", "sum", "somme"):
        faults.append(Fault(Place(file, body_lines[-1]), "this is a row of totals; remove it"))
    return Table(file, columns, body_lines, sheet.decimal_mark, sheet.workbook, sheet.numbers)


def suggests(name: str, known: Iterable[str]) -> bool:
    """Whether `name` is near enough to one of `known` to be a misspelling of it."""
    return suggestion(name, known).endswith("?")


def find_separator(text: str, headings: Headings) -> str:
    """The one that gives a CSV text the most known headings, and then the most columns."""
    top = [line[:2000] for line in text.split("\n", TITLE_ROWS)[:TITLE_ROWS]]

    def score(separator: str) -> tuple[int, int]:
        rows = [next(csv.reader([s], delimiter=separator, skipinitialspace=True), []) for s in top]
        found, row = headings.find(rows)
        return found, len(rows[row])

    return max(_SEPARATORS, key=score)


def decimal_mark(separator: str) -> str:
    """A spreadsheet puts semicolons between cells where the comma is the decimal mark."""
    return "," if separator == ";" else "."


def _transpose(rows: Rows, path: str | Path) -> Columns:
    check_size(len(rows), max(map(len, rows), default=0), path)
    return [list(column) for column in zip_longest(*rows, fillvalue="")]


def _split(text: str, separator: str, path: str | Path) -> tuple[Columns, Sequence[int]]:
    """The columns of a CSV text, and the line on which each row begins."""
    text = text.rstrip("\n")
    count = text.count("\n") + 1
    width = text.count(separator) // count + 1
    check_size(count, width, path)
    if '"' not in text and set(map(str.count, text.split("\n"), repeat(separator))) == {width - 1}:
        # A plain rectangle is cut into columns directly, several times faster than row by row.
        cells = text.replace("\n", separator).split(separator)
        return [cells[i::width] for i in range(width)], range(1, count + 1)
    reader = csv.reader(io.StringIO(text + "\n"), delimiter=separator, skipinitialspace=True)
    rows, starts = [], [1]
    unclosed = "a quotation mark is not closed"
    try:
        for row in reader:
            if reader.line_num > starts[-1] and any("\n" in c and separator in c for c in row):
                raise refusal(path, unclosed, starts[-1])
            rows.append(tuple(row))
            starts.append(reader.line_num + 1)
    except csv.Error:
        raise refusal(path, f"{unclosed}, or a cell is far too long", starts[-1]) from None
    return _transpose(rows, path), starts[:-1]


def _cell(text: str) -> str:
    text = tidy(text)
    # ="0101" is how a CSV file stops a spreadsheet from dropping the zero.
    return text[2:-1].strip() if text.startswith('="') and text.endswith('"') else as_typed(text)


def tidy_column(column: list[str]) -> list[str]:
    """Cells without stray spaces, or the marks that protect them from a spreadsheet."""
    joined = "".join(column)
    if joined.isascii() and joined.isprintable() and not any(c in joined for c in " ='"):
        return column
    tidied = {cell: _cell(cell) for cell in set(column)}
    return [tidied[cell] for cell in column]


def _body(columns: Columns, lines: Sequence[int]) -> tuple[Columns, list[int]]:
    """The cells under the headings that begin `columns`, and the lines of their rows.

    Blank rows, comments and repeats of the headings are left out.
    """
    headings = [column[0] for column in columns]
    suspects = {cell for cell in set(columns[0]) if cell.startswith("# ")} | {"", headings[0]}
    keep = [cell not in suspects for cell in columns[0]]
    for i in [i for i, kept in enumerate(keep) if not kept]:
        row = [column[i] for column in columns]
        keep[i] = any(row) and row != headings and not row[0].startswith("# ")
    return [list(compress(column, keep)) for column in columns], list(compress(lines, keep))
