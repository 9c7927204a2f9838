"""OSRD's files as a network, a timetable and trains."""

from collections.abc import Callable
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, TypeVar

import yaml
from pandas import DataFrame

from opsim.errors import Fault, InputError, Place
from opsim.files.dumping import Keys, yaml_text
from opsim.files.importing.notes import Notes
from opsim.files.importing.result import Files, ImportResult
from opsim.files.network.reader import read_network
from opsim.files.output import write_files
from opsim.files.railjson.blocks import find_ways
from opsim.files.railjson.geography import with_coordinates
from opsim.files.railjson.network import network_document
from opsim.files.railjson.plan import Plan
from opsim.files.railjson.profile import Profiles
from opsim.files.railjson.reader import Contents, read_files
from opsim.files.railjson.stations import Stations
from opsim.files.railjson.stock import stock_entries
from opsim.files.railjson.timetable import COLUMNS, place_trains, timetable_rows
from opsim.files.stock.reader import read_stock
from opsim.files.text import raise_faults, refusal
from opsim.files.timetable.reader import read_timetable
from opsim.files.validation import FORMAT
from opsim.network.build import build_network
from opsim.network.model import Network

T = TypeVar("T")


def convert(paths: list[Path]) -> ImportResult:
    notes = Notes()
    contents = read_files(paths, notes)
    made: Files = {}
    figures: dict[str, Any] = {}
    stock = _stock(contents, notes)
    if contents.infrastructures:
        made, figures = _railway(contents, notes)
    if stock:
        made["stock.yaml"] = _yaml({"format": FORMAT, "stock": list(stock.values())})
        figures["stock"] = len(stock)
    return ImportResult(made, figures, notes.assume, notes.leave_out, paths)


def _stock(contents: Contents, notes: Notes) -> dict[str, Keys]:
    entries, faults = dict[str, Keys](), list[Fault]()
    for each, path in contents.stock:
        try:
            modes = stock_entries(each, path, notes)
            _read_back("stock.yaml", _yaml({"stock": modes}), path, read_stock)
            for entry in modes:
                if entries.setdefault(entry["name"], entry) != entry:
                    raise refusal(path, f"another rolling stock is named '{entry['name']}' too")
        except InputError as error:
            faults += error.faults
    raise_faults(faults)
    if len(contents.stock) > 1:
        together = _yaml({"stock": list(entries.values())})
        _read_back("stock.yaml", together, contents.stock[-1][1], read_stock)
    return entries


def _railway(contents: Contents, notes: Notes) -> tuple[Files, dict[str, Any]]:
    infra, path = contents.infrastructures[0]
    plan = Plan(infra, path, notes)
    ways = find_ways(plan, notes)
    stations = Stations(plan, {piece.rising for way in ways for piece in way.pieces}, notes)
    stock = {each.name: each for each, _ in contents.stock}
    trains = list(place_trains(contents.trains, stations, stock, notes))
    stations.complete()
    fastest = max((each.max_speed for each, _ in contents.stock), default=0.0)
    tags = (train.schedule.speed_limit_tag or "" for train in trains)
    profiles = Profiles(infra, fastest, tags, notes)
    document = network_document(plan, ways, stations, profiles, notes)
    try:
        text, network = _network(with_coordinates(document, infra.track_sections, notes), path)
    except InputError:
        text, network = _network(document, path)
        notes.leave_out("Coordinates, with which network.yaml would be past our limits")
    made: Files = {"network.yaml": text}
    figures = {
        "tracks": len(network.lines),
        "stations": len(network.berths),
        "blocks": len(network.blocks),
    }
    if contents.trains:
        rows = list(timetable_rows(trains, network, profiles, notes))
        table = _sound_trains(DataFrame(rows, columns=list(COLUMNS)), contents.trains[0][1], notes)
        figures["trains"] = table["train"].nunique()
        if len(table):
            made["timetable.csv"] = table
    return made, figures


def _network(document: Keys, source: Path) -> tuple[str, Network]:
    text = _yaml(document)
    return text, _read_back("network.yaml", text, source, lambda f: build_network(read_network(f)))


def _sound_trains(table: DataFrame, source: Path, notes: Notes) -> DataFrame:
    """The timetable without the trains for which a run would refuse it."""
    faulty: set[str] = set()

    def check(file: Path) -> None:
        try:
            read_timetable(file, None, None)
        except InputError as error:
            for fault in error.faults:
                if (line := fault.place.line) is None or line < 2:
                    raise
                if (name := table["train"].iloc[line - 2]) not in faulty:
                    faulty.add(name)
                    cause = "Trains that a timetable cannot hold"
                    notes.leave_out(cause, f"{name} ({fault.cause})")

    while len(table):
        _read_back("timetable.csv", table, source, check)
        if not (dropped := table["train"].isin(faulty)).any():
            break
        table = table[~dropped].reset_index(drop=True)
    return table


def _read_back(name: str, data: str | DataFrame, source: Path, read: Callable[[Path], T]) -> T:
    """Read a file as a run will, so that none is written which a run would refuse."""
    with TemporaryDirectory() as folder:
        write_files(folder, {name: data})
        try:
            return read(Path(folder, name))
        except InputError as error:
            causes = (f"it cannot be written as {name}: {each.cause}" for each in error.faults)
            raise InputError(Fault(Place(str(source)), cause) for cause in causes) from None


def _yaml(document: Keys) -> str:
    """A large network is written several times faster by the dumper in C."""
    return yaml_text(document, getattr(yaml, "CSafeDumper", yaml.SafeDumper), width=200)
