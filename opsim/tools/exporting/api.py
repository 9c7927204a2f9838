"""A saved run in the formats of other programs."""

import datetime
import re
from pathlib import Path
from typing import Any

from opsim.arguments import RUN_FILES, StrPath
from opsim.errors import Faults, suggestion
from opsim.files.gtfs.exporter import Agency, gtfs_feed
from opsim.files.objects import TableLike, optional_source
from opsim.files.output import write_files
from opsim.files.text import refusal, tidy
from opsim.files.values import parse_name, quoted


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

    faults, day = Faults(), datetime.date.today()
    if isinstance(date, datetime.date):
        day = datetime.date(date.year, date.month, date.day)
    elif date is not None:
        try:
            day = datetime.date.fromisoformat(date)
        except ValueError:
            faults.add(f"--date must be a day such as 2026-03-02, not {quoted(date)}")
    zones = available_timezones()  # empty on a system with no list of them
    if timezone != "UTC" and zones and timezone not in zones:
        faults.add(f"unknown --timezone {quoted(timezone)}{suggestion(timezone, zones)}")
    if not re.fullmatch(r"https?://[!-~]+", url):
        faults.add(f"--url must be an address such as https://example.com, not {quoted(url)}")
    try:
        agency = parse_name(tidy(agency))
    except ValueError as error:
        faults.add(f"--agency {error}")
    faults.refuse()
    file, places = _target(out, ".zip"), optional_source(coordinates, "coordinates")
    data, facts = gtfs_feed(Path(run), day, Agency(agency, url, timezone), places)
    write_files(file.parent, {file.name: data}, [places] if places else [])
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
    data, sheets = workbook(files)
    write_files(file.parent, {file.name: data}, files)
    return {"sheets": sheets, "file": str(file)}


def _target(out: StrPath, suffix: str) -> Path:
    if Path(out).suffix.lower() != suffix:
        raise refusal(Path(out), f"the name of the file to write must end in {suffix}")
    return Path(out)
