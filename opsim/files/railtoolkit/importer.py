"""Our own files from a railtoolkit path and its trains."""

from math import ceil
from pathlib import Path

from pandas import DataFrame

from opsim.dynamics.stock import Stock
from opsim.errors import Fault, InputError, Place
from opsim.files.documents import Entries, read_document
from opsim.files.importing.result import Files, ImportResult
from opsim.files.importing.writing import TIMETABLE_COLUMNS, plain_yaml
from opsim.files.railtoolkit.conversion import ends, network_keys, stock_keys
from opsim.files.railtoolkit.reader import read_railtoolkit_path, read_railtoolkit_stock
from opsim.files.text import raise_faults
from opsim.files.values import quoted
from opsim.network.description import Line
from opsim.units import HOUR, KM, KMH, PERMILLE, clock

_SLOW = 20 * KMH
"""Trains start so far apart that one at this speed would be out of the way."""
_STEEP = 40 * PERMILLE
"""The steepest gradient that stock is made for, when it comes with no path."""
_UNUSED = ("points_of_interest", "power_type", "picture", "UUID", "name")


def convert(paths: list[Path]) -> ImportResult:
    line, trains, left_out = _read(paths)
    made: Files = {}
    figures: dict[str, object] = {"trains": len(trains)}
    fleet, assumed = [*trains.values()], []
    if line:
        length = line.stations[-1].position - line.stations[0].position
        network = network_keys(line, fleet)
        made["network.yaml"] = plain_yaml(network, "From a railtoolkit running path.")
        figures |= {"path": line.name, "length_km": round(length / KM, 3)}
        assumed.append("The path is double track, with no signals or KVB")
        assumed.append(
            "Each train's start and end stand half its length before the path's, so that its "
            "head runs the path exactly"
            if fleet
            else "A train stops with its middle, not its head, at the ends of the path: for "
            "railtoolkit's running times, import the stock with it"
        )
    if trains:
        slope = max(abs(step.value) for step in line.gradients) if line else _STEEP
        document = {"stock": [stock_keys(each, slope) for each in fleet]}
        made["stock.yaml"] = plain_yaml(document, "From railtoolkit rolling stock, fully loaded.")
        assumed += [
            "Each train is fully loaded, and is one body with the sum of its vehicles' figures",
            "With no a_braking, passenger trains brake at 0.375 m/s² and freight at 0.225",
            f"Emergency braking is enough to keep the service rate down {slope / PERMILLE:g} ‰",
            "Traction is electric, and there is no KVB",
        ]
    if line and trains:
        hours = ceil(length / _SLOW / HOUR)
        rows = [
            row
            for i, (name, stock) in enumerate(trains.items())
            for row in (
                (name, name, ends(stock, fleet)[0], "", clock((8 + i * hours) * HOUR)),
                (name, "", ends(stock, fleet)[1], "", ""),
            )
        ]
        made["timetable.csv"] = DataFrame(rows, columns=TIMETABLE_COLUMNS)
        assumed.append(f"Trains run flat out, {hours} h apart from 08:00")
    return ImportResult(made, figures, assumed, left_out, [path.absolute() for path in paths])


def _read(paths: list[Path]) -> tuple[Line | None, dict[str, Stock], list[str]]:
    line = None
    trains: dict[str, Stock] = {}
    left_out: list[str] = []
    faults = [] if paths else [Fault(Place(), "give a running path, rolling stock or both")]
    for path in paths:
        place = Place(str(path))
        try:
            document = read_document(path, [])
            if "running-path" in str(document.get("schema")) or "paths" in document:
                if line:
                    faults.append(Fault(place, "this is a second path; import one at a time"))
                line = read_railtoolkit_path(path)
            else:
                for name, stock in read_railtoolkit_stock(path).items():
                    if name in trains:
                        faults.append(Fault(place, f"train {quoted(name)} is in another file too"))
                    trains[name] = stock
            left_out += [f"{path.name}: {what}" for what in _unused(document)]
        except InputError as error:
            faults += error.faults
    raise_faults(faults)
    return line, trains, left_out


def _unused(document: Entries) -> list[str]:
    """What a sound file holds that ours do not."""
    nodes = [node for key in ("paths", "trains", "vehicles") for node in document.get(key) or ()]
    keys = [key for key in _UNUSED if any(node.get(key) for node in nodes)]
    used = {name for train in document.get("trains") or () for name in train["formation"]}
    spare = [node["id"] for node in document.get("vehicles") or () if node["id"] not in used]
    return [f"the keys {', '.join(keys)}"] * bool(keys) + [
        f"vehicle {quoted(name)}, which is in no train" for name in spare
    ]
