"""A line from SNCF Réseau's open data."""

from collections.abc import Iterable
from os import PathLike
from pathlib import Path
from typing import Any

from opsim.arguments import StrPath
from opsim.errors import InputError
from opsim.files.plain_yaml import plain_yaml
from opsim.files.sncf.network import network_of
from opsim.files.sncf.tables import read_survey
from opsim.files.validation import FORMAT
from opsim.tools.importing.result import ImportResult

_HIGH_SPEED_KMH = 220


def import_sncf(
    sources: StrPath | Iterable[StrPath],
    *,
    line: str | None = None,
    origin: str | None = None,
    destination: str | None = None,
    tracks: int | None = None,
) -> ImportResult:
    """Make a network, and a sample train each way, from SNCF Réseau's exports.

    `sources` are files, or folders of them: stations and speeds, and if at hand tunnels, signals
    and block types. `line` is the code of one line, if they hold several. `origin` and
    `destination` are stations or km, and keep the part between them. `tracks`, 1 or 2, overrides
    what the exports suggest.

    Raises `InputError` with every fault found in the files.
    """
    from pandas import DataFrame

    if tracks not in (None, 1, 2):
        raise InputError(f"--tracks must be 1 or 2, not {tracks!r}")
    paths = [Path(sources)] if isinstance(sources, str | PathLike) else [*map(Path, sources)]
    survey = read_survey(paths, _text(line))
    network = network_of(survey, _text(origin), _text(destination), tracks)
    lines = network["lines"]
    stations = {row["name"]: row["km"] for each in lines for row in each["stations"]}
    train = _sample(max(row["kmh"] for each in lines for row in each["speed_limits"]))
    rows = [
        (number, "" if i else train["name"], station, "", "" if i else start)
        for number, start, way in (("1", "06:00:00", 1), ("2", "18:00:00", -1))
        for i, station in enumerate([*stations][::way])
    ]
    survey.assumed.append(
        f"The exports have no trains: an estimated {train['name']} unit runs once each way, and "
        "calls everywhere"
    )
    files: dict[str, str | DataFrame] = {
        "network.yaml": plain_yaml(network, "From SNCF Réseau open data (ODbL). See import.txt."),
        "stock.yaml": plain_yaml({"format": FORMAT, "stock": [train]}, "An estimate, as a sample."),
        "timetable.csv": DataFrame(
            rows, columns=["train", "stock", "station", "arrival", "departure"]
        ),
    }
    figures = {
        "line": survey.code,
        "length_km": round(max(stations.values()) - min(stations.values()), 3),
        "stations": len(stations),
        "tunnels": len({row["km"] for each in lines for row in each.get("tunnels", ())}),
        "signals": sum(len(each.get("signals", ())) for each in lines),
        "trains": 2,
    }
    inputs = [Path(file).absolute() for file in survey.files.values()]
    return ImportResult(files, figures, [*dict.fromkeys(survey.assumed)], survey.left_out, inputs)


def _text(value: object) -> str | None:
    return None if value is None else str(value)


def _sample(line_kmh: float) -> dict[str, Any]:
    """A train of the kind that would use a line with this top speed."""
    name, mass, length, kmh, kn, kw, a, b, c = (
        ("high-speed", 420, 200, 320, 220, 8800, 2700, 32, 0.535)
        if line_kmh > _HIGH_SPEED_KMH
        else ("regional", 140, 72, 160, 130, 1700, 1500, 15, 0.35)
    )
    return {
        "name": name,
        "mass_t": mass,
        "length_m": length,
        "inertia_factor": 1.06,
        "max_speed_kmh": kmh,
        "max_force_kn": kn,
        "power_kw": kw,
        "resistance": {"a_n": a, "b_n_per_kmh": b, "c_n_per_kmh2": c},
        "braking_ms2": 0.7,
        "emergency_braking_ms2": 1.0,
    }
