"""A line from SNCF Réseau's open data."""

from pathlib import Path

from pandas import DataFrame

from opsim.files.dumping import Keys
from opsim.files.importing.result import Files, ImportResult
from opsim.files.importing.writing import TIMETABLE_COLUMNS, plain_yaml, resistance_keys
from opsim.files.sncf.network import network_of
from opsim.files.sncf.reader import read_survey

_HIGH_SPEED_KMH = 220


def convert(
    paths: list[Path],
    line: str | None,
    origin: str | None,
    destination: str | None,
    tracks: int | None,
) -> ImportResult:
    survey = read_survey(paths, line)
    network = network_of(survey, origin, destination, tracks)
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
    files: Files = {
        "network.yaml": plain_yaml(network, "From SNCF Réseau open data (ODbL). See import.txt."),
        "stock.yaml": plain_yaml({"stock": [train]}, "An estimate, as a sample."),
        "timetable.csv": DataFrame(rows, columns=TIMETABLE_COLUMNS),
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
    return ImportResult(files, figures, dict.fromkeys(survey.assumed), survey.left_out, inputs)


def _sample(line_kmh: float) -> Keys:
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
        "resistance": resistance_keys(a, b, c),
        "braking_ms2": 0.7,
        "emergency_braking_ms2": 1.0,
    }
