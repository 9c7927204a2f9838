"""A saved run in the formats of other programs."""

import datetime
import re
from pathlib import Path
from typing import Any

from opsim.arguments import RUN_FILES, StrPath
from opsim.errors import Faults, InputError, suggestion
from opsim.files.geojson.reader import MAP_FILE, has_map, read_map
from opsim.files.geojson.writer import geojson
from opsim.files.gtfs.exporter import Agency, gtfs_feed
from opsim.files.objects import TableLike, optional_source, source
from opsim.files.output import write_file
from opsim.files.sources import Source
from opsim.files.text import refusal, tidy
from opsim.files.values import parse_date, parse_name, quoted
from opsim.interface.choosing import read_flag
from opsim.interface.railway import NetworkLike, load_network
from opsim.network.geography import geography_of
from opsim.results.clocks import is_time_of_day


def export_gtfs(
    run: StrPath,
    out: StrPath,
    *,
    date: str | datetime.date | None = None,
    coordinates: TableLike | None = None,
    timezone: str = "UTC",
    agency: str = "opsim",
    url: str = "https://example.com",
) -> dict[str, Any]:
    """Write the simulated times in a run's folder as a GTFS zip, running on `date` (today).

    `coordinates` is a table of `station`, `lat` and `lon`, or a feed's `stops.txt`. Without it the
    stops are where the network puts them, or else on a schematic.
    Returns what `opsim export gtfs --json` prints.
    Raises `InputError` if the folder lacks the tables, or an argument is faulty.
    """
    from zoneinfo import available_timezones

    faults = Faults()
    day = read_flag(faults, "--date", parse_date, datetime.date.today() if date is None else date)
    zones = available_timezones()  # empty on a system with no list of them
    if timezone != "UTC" and zones and timezone not in zones:
        faults.add(f"unknown --timezone {quoted(timezone)}{suggestion(timezone, zones)}")
    if not re.fullmatch(r"https?://[!-~]+", url):
        faults.add(f"--url must be an address such as https://example.com, not {quoted(url)}")
    name = read_flag(faults, "--agency", parse_name, tidy(agency))
    if faults or day is None or name is None:
        raise InputError(faults)
    file, places = _target(out, ".zip"), optional_source(coordinates, "coordinates")
    data, facts = gtfs_feed(Path(run), day, Agency(name, url, timezone), places)
    write_file(file, data, [places] if places else [])
    return facts | {"file": str(file)}


def export_geojson(run_or_network: NetworkLike, out: StrPath) -> dict[str, Any]:
    """Write the lines and stations of a network as GeoJSON. Given the folder of a run in place of
    a network, also write that run's traffic from each station to the next.

    Returns the `file`, and the numbers of `lines`, `stations` and `traffic` features.
    Raises `InputError` if the network has no coordinates.
    """
    file, given = _target(out, ".geojson", ".json"), source(run_or_network, "network")
    unplaced = "has no coordinates; give its stations lat and lon, or its lines a geometry"
    if isinstance(given, Path) and given.is_dir():
        if (given / "summary.json").is_file() and not has_map(given):
            raise refusal(given, f"the network of this run {unplaced}")
        text, geography, counts = read_map(given)
        traffic = counts["traffic"]
        inputs: list[Source] = [given / MAP_FILE, given / "summary.json"]
    else:
        network = load_network(given)
        geography = geography_of(network.lines.values())
        if not (geography.stations or geography.shapes):
            raise refusal(given, f"the network {unplaced}")
        text, traffic, inputs = geojson(network, geography), 0, [given]
    write_file(file, text, inputs)
    found = {"lines": len(geography.shapes), "stations": len(geography.stations)}
    return found | {"traffic": traffic, "file": str(file)}


def export_xlsx(run: StrPath, out: StrPath) -> dict[str, Any]:
    """Write the summary and every table in a run's folder as one workbook.

    Returns the `file`, and the number of rows in each of its `sheets`.
    Raises `InputError` if the folder has none of them, or `out` is a workbook with other sheets.
    """
    from opsim.files.xlsx.exporter import holds_only, workbook

    file = _target(out, ".xlsx")
    names = [name for name in RUN_FILES if name.endswith((".csv", ".json"))]
    files = [path for name in names if (path := Path(run, name)).is_file()]
    if not files:
        raise refusal(
            Path(run), "no tables of a run are here; give the folder that `opsim run` wrote"
        )
    # The folder does not say what the run read, and that may well have been a workbook.
    if file.is_file() and not holds_only(file, [Path(name).stem for name in names]):
        raise refusal(
            file, "this is not an earlier export and may be an input; choose another name"
        )
    data, sheets = workbook(files, is_time_of_day)
    write_file(file, data, files)
    return {"sheets": sheets, "file": str(file)}


def _target(out: StrPath, *suffixes: str) -> Path:
    if Path(out).suffix.lower() not in suffixes:
        raise refusal(
            Path(out), f"the name of the file to write must end in {' or '.join(suffixes)}"
        )
    return Path(out)
