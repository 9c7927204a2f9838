"""SNCF Réseau's open data: which file is which export, and the rows of one line."""

import csv
import re
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

from opsim.errors import Fault, InputError, Place, suggestion
from opsim.files.tables import MAX_BYTES, SUFFIXES, Table, read_table
from opsim.files.text import raise_faults, refusal
from opsim.files.validation import MAX_KM
from opsim.files.values import parse_flag, parse_km, parse_name, parse_number, quoted
from opsim.units import KM

_NEEDED = {
    "stations": ("code_ligne", "libelle", "pk", "voyageurs"),
    "speeds": ("code_ligne", "v_max", "pkd", "pkf"),
    "tunnels": ("code_ligne", "libelle", "pk", "longueur"),
    "signals": ("code_ligne", "type_if", "nom_voie", "sens", "pk"),
    "blocks": ("code_ligne", "start_m", "end_m", "block_type"),
}
_KNOWN = {"obstacle", "lib_ligne"}.union(*_NEEDED.values())
_CODE = re.compile(r"([0-9]{1,3}[ .,]?[0-9]{3}|[0-9]{1,3})([.,]00?)?")
STOP_SIGNALS = ("CARRE", "S", "REP TGV")
"""The types that end a block: the carré, the sémaphore and the marker of a high-speed line."""


class Halt(NamedTuple):
    km: float
    name: str
    passengers: bool


class Zone(NamedTuple):
    """A stretch with its speed, or with the name of its tunnel or its block system."""

    km: float
    to_km: float
    kmh: float = 0.0
    name: str = ""
    gauge: str = ""


class Post(NamedTuple):
    km: float
    kind: str
    track: str
    way: str


@dataclass
class Survey:
    """What the exports say of one line, each list in rising km."""

    code: str
    files: dict[str, str]
    name: str = ""
    stations: list[Halt] = field(default_factory=list)
    speeds: list[Zone] = field(default_factory=list)
    tunnels: list[Zone] = field(default_factory=list)
    signals: list[Post] = field(default_factory=list)
    blocks: list[Zone] = field(default_factory=list)
    assumed: list[str] = field(default_factory=list)
    left_out: list[str] = field(default_factory=list)


def read_survey(sources: Iterable[Path], line: str | None) -> Survey:
    """Read files and folders of exports, known by their headings. Raises InputError."""
    left_out: list[str] = []
    tables = _exports(sources, left_out)
    code = _choose(tables, line)
    survey = Survey(code, {kind: table.file for kind, table in tables.items()}, left_out=left_out)
    faults: list[Fault] = []
    for kind, table in tables.items():
        codes = [_code(cell) for cell in table.columns["code_ligne"]]
        if others := sum(each not in (code, "") for each in codes):
            left_out.append(f"{others:,} rows of {Path(table.file).name}, which are of other lines")
        if code not in codes:
            survey.assumed.append(f"{Path(table.file).name} has no {kind} for line {code}")
        for i, each in enumerate(codes):
            place = table.place_of(i)
            if not each:
                left_out.append(f"{place}: the row has no line code")
            elif not re.search("[0-9]{3}", each):
                faults.append(Fault(place, f"CODE_LIGNE must be a line's code, not {quoted(each)}"))
            elif each == code:
                cells = {name: column[i] for name, column in table.columns.items()}
                try:
                    _add(survey, kind, _Row(cells, table.decimal_mark), place)
                except ValueError as error:
                    faults.append(Fault(place, str(error)))
    raise_faults(faults)
    for rows in (survey.stations, survey.speeds, survey.tunnels, survey.signals, survey.blocks):
        rows.sort()
    return survey


def _code(cell: str) -> str:
    """A line's code, as it was before a spreadsheet took it for a figure."""
    match = _CODE.fullmatch(cell)
    return re.sub(r"\D", "", match[1]).zfill(6) if match else cell


def _choose(tables: Mapping[str, Table], line: str | None) -> str:
    stations = tables["stations"]
    codes = {_code(cell) for cell in stations.columns["code_ligne"]} - {""}
    if line is None and len(codes) == 1:
        return codes.pop()
    if line is None:
        cause = f"this export holds {len(codes):,} lines"
        raise refusal(stations.file, cause + "; choose one with --line" * bool(codes))
    if (code := _code(line.strip())) not in codes:
        raise refusal(stations.file, f"no station on line {quoted(code)}{suggestion(code, codes)}")
    return code


def _read(path: Path) -> tuple[str, Table]:
    """Raises InputError if the file is none of the exports."""
    faults: list[Fault] = []
    limit = csv.field_size_limit(MAX_BYTES)  # an official row holds the whole shape of its line
    try:
        table = read_table(path, _KNOWN, ("code_ligne",), faults)
    finally:
        csv.field_size_limit(limit)
    absent = {k: [c for c in needed if c not in table.columns] for k, needed in _NEEDED.items()}
    kind = min(absent, key=lambda each: len(absent[each]))
    if absent[kind]:
        lacks = ", ".join(absent[kind]).upper()
        raise refusal(path, f"this is not a known export; to hold {kind}, it lacks {lacks}")
    raise_faults([fault for fault in faults if not fault.cause.startswith("unknown column")])
    return kind, table


def _exports(sources: Iterable[Path], left_out: list[str]) -> dict[str, Table]:
    tables: dict[str, Table] = {}
    faults: list[Fault] = []
    unknown: list[Fault] = []
    for source in sources:
        try:
            files = sorted(source.iterdir()) if source.is_dir() else [source]
        except OSError as error:
            raise refusal(source, f"cannot be read: {error.strerror}") from None
        for file in files:
            if file != source and file.suffix.lower() not in SUFFIXES:
                left_out.append(f"{file.name}, which is not a CSV or xlsx file")
                continue
            try:
                kind, table = _read(file)
            except InputError as error:
                # A folder may hold other tables, but a damaged export must not pass for one.
                cause = error.faults[0].cause
                foreign = cause.startswith(("this is not a known", "no row of headings"))
                (unknown if foreign and file != source else faults).extend(error.faults)
                continue
            if kind in tables and tables[kind].file != table.file:
                cause = f"{tables[kind].file} holds {kind} too; name the files to use"
                faults.append(Fault(Place(table.file), cause))
            tables[kind] = table
    for kind in ("stations", "speeds"):
        if kind not in tables:
            columns = ", ".join(_NEEDED[kind]).upper()
            faults += [*unknown, Fault(Place(), f"no export of {kind}, with columns {columns}")]
            unknown = []
    raise_faults(faults)
    left_out += map(str, unknown)
    return tables


class _Row(NamedTuple):
    cells: dict[str, str]
    mark: str

    def read(self, column: str, parse: Callable[[str], float], low: float, high: float) -> float:
        try:
            if not low <= (value := parse(self.cells[column])) <= high:
                raise ValueError(f"must be from {low:,} to {high:,}, not {value:.12g}")
        except ValueError as error:
            raise ValueError(f"{column.upper()} {error}") from None
        return value

    def km(self, column: str) -> float:
        return round(self.read(column, parse_km, -MAX_KM, MAX_KM), 6)

    def number(self, column: str, low: float, high: float) -> float:
        return self.read(column, lambda text: parse_number(text, self.mark), low, high)

    def name(self, column: str) -> str:
        self.read(column, lambda text: len(parse_name(text)), 0, MAX_BYTES)
        return self.cells[column]


def _add(survey: Survey, kind: str, row: _Row, place: Place) -> None:
    cells = row.cells
    optional = ("voyageurs", "libelle") if kind == "tunnels" else ("voyageurs",)
    if blank := [c.upper() for c in _NEEDED[kind] if not cells[c] and c not in optional]:
        survey.left_out.append(f"{place}: the row has no {' or '.join(blank)}")
        return
    if kind == "stations":
        word = cells["voyageurs"]
        served = word.upper() in ("O", "") or bool(row.read("voyageurs", parse_flag, 0, 1))
        survey.stations.append(Halt(row.km("pk"), row.name("libelle"), served))
    elif kind == "speeds":
        low, high = sorted((row.km("pkd"), row.km("pkf")))
        if kmh := row.number("v_max", 0, 1000):
            survey.speeds.append(Zone(low, high, max(kmh, 1)))
        else:
            survey.left_out.append(f"{place}: a speed of 0, from km {low:g} to {high:g}")
        if cells.get("lib_ligne"):
            survey.name = row.name("lib_ligne")
    elif kind == "tunnels":
        start, length = row.km("pk"), row.number("longueur", 0, 100_000)
        end, gauge = round(start + length / KM, 6), cells.get("obstacle", "")
        survey.tunnels.append(Zone(start, end, name=cells["libelle"], gauge=gauge))
    elif kind == "signals":
        what, track, way = (cells[c].upper() for c in ("type_if", "nom_voie", "sens"))
        survey.signals.append(Post(row.km("pk"), what, track, way))
    else:
        most = MAX_KM * KM
        low, high = sorted(row.number(c, -most, most) / KM for c in ("start_m", "end_m"))
        survey.blocks.append(Zone(low, high, name=cells["block_type"]))
    for column in ("pk", "pkd", "pkf"):
        text = cells.get(column, "") if column in _NEEDED[kind] else ""
        if any(map(str.isalpha, text)):
            note = f"The lettered point {text} is km {row.km(column):.12g}"
            survey.assumed.append(f"{note}; any length that its letter adds to the line is lost")
