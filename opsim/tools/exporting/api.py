"""A saved run in the formats of other programs."""

import datetime
import re
from pathlib import Path
from typing import Any

from opsim.arguments import RUN_FILES, StrPath
from opsim.errors import Faults, InputError, suggestion
from opsim.files.gtfs.exporter import Agency, gtfs_feed
from opsim.files.objects import TableLike, optional_source
from opsim.files.output import write_file
from opsim.files.text import refusal, tidy
from opsim.files.values import parse_date, parse_name, quoted
from opsim.interface.choosing import read_flag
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
    stops are placed on a schematic. Returns what `opsim export gtfs --json` prints.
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


def _target(out: StrPath, suffix: str) -> Path:
    if Path(out).suffix.lower() != suffix:
        raise refusal(Path(out), f"the name of the file to write must end in {suffix}")
    return Path(out)
