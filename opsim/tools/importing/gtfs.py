"""A day of a GTFS feed as a network, a timetable and trains."""

import datetime
import tempfile
from collections.abc import Sequence
from pathlib import Path

from opsim.arguments import StrPath
from opsim.errors import InputError
from opsim.files.documents import named_tables
from opsim.files.gtfs import writing
from opsim.files.gtfs.archive import Feed
from opsim.files.gtfs.calls import link_blocks, name_trains, number
from opsim.files.gtfs.distances import measure
from opsim.files.gtfs.fitting import rename, routable
from opsim.files.gtfs.inference import infer
from opsim.files.gtfs.links import WINDING
from opsim.files.gtfs.model import SHORT_DWELL, USUAL_DWELL, Notes
from opsim.files.gtfs.reading import Area, read_day
from opsim.files.gtfs.speeds import choose_stock
from opsim.files.network.reader import read_network
from opsim.files.network.writer import write_network
from opsim.files.text import decode, tidy
from opsim.network.build import build_network
from opsim.network.model import Network
from opsim.tools.importing.result import ImportResult

LONGEST_TURNAROUND = 3600


def import_gtfs(
    feed: StrPath,
    date: str | datetime.date,
    *,
    route: str | Sequence[str] = (),
    agency: str | Sequence[str] = (),
    area: str | Sequence[float] | None = None,
    network: StrPath | None = None,
) -> ImportResult:
    """Read the rail trips of one service day from a zip file or a folder.

    `route` and `agency` are ids or names, and `area` is south, west, north and east in degrees.
    A network is inferred, unless `network` names the file of one to fit the trips to.
    Raises `InputError` if the feed cannot be read, or has no such trip.
    """
    day, box, notes = _day(date), _area(area), Notes()
    source, inputs = Feed(Path(feed)), [Path(feed)]
    trips, spots, coaches = read_day(source, day, _names(route), _names(agency), box, notes)
    if network is not None:
        inputs.append(file := Path(network))
        railway = build_network(read_network(file))
        trips, spots = rename(trips, spots, railway, file, notes)
    name_trains(trips)
    link_blocks(trips, LONGEST_TURNAROUND, notes)
    if network is None:
        lines, stock = infer(trips, spots, measure(source, trips, spots), notes)
        text = writing.network_text(f"{tidy(Path(feed).absolute().stem)[:100]} on {day}", lines)
        count = len(lines)
    else:
        trips = routable(trips, railway, file, notes)
        stock = choose_stock(trips, lambda a, b: WINDING * spots[a].to(spots[b]))
        text, count = _copy(file, railway), len(railway.lines)
    trains = sorted(set(stock.values()))
    kinds = "; ".join(f"{each.name}, {each.length_m} m and {each.top_kmh} km/h" for each in trains)
    notes.assumed += [
        f"The trains are estimates, with power in hand: {kinds}.",
        f"A stop lasts at least {USUAL_DWELL} s, or its planned time if that is less, or"
        f" {SHORT_DWELL} s where the feed gives it no time.",
    ]
    files = {"network.yaml": text, "stock.yaml": writing.stock_text(trains)}
    figures = {
        "date": str(day),
        "trains": len(trips),
        "calls": sum(len(trip.calls) for trip in trips),
        "stations": len({name for trip in trips for name in trip.stations}),
        "lines": count,
        "turnarounds": sum(trip.turns_into is not None for trip in trips),
        "road_coaches": coaches,
    }
    table = writing.timetable_table(stock)
    return ImportResult(
        {**files, "timetable.csv": table}, figures, notes.assumed, notes.left_out, inputs
    )


def _names(given: str | Sequence[str]) -> Sequence[str]:
    return [given] if isinstance(given, str) else given


def _day(given: str | datetime.date) -> datetime.date:
    if isinstance(given, datetime.date):
        return datetime.date(given.year, given.month, given.day)
    try:
        return datetime.date.fromisoformat(str(given).strip())
    except ValueError:
        raise InputError(f"--date must be a date written YYYY-MM-DD, not '{given}'") from None


def _area(given: str | Sequence[float] | None) -> Area | None:
    if given is None:
        return None
    parts = given.split(",") if isinstance(given, str) else [str(part) for part in given]
    edges = [edge for part in parts if (edge := number(part)) is not None]
    if len(edges) == len(parts) == 4:
        area = Area(*edges)
        if -90 <= area.south < area.north <= 90 and -180 <= area.west < area.east <= 180:
            return area
    raise InputError(f"--area must be SOUTH,WEST,NORTH,EAST in degrees, not '{given}'")


def _copy(file: Path, railway: Network) -> str:
    """The user's network, in a file that stands alone."""
    if file.suffix.lower() != ".json" and not list(named_tables(file)):
        return decode(file.read_bytes(), file)
    with tempfile.TemporaryDirectory() as folder:
        write_network(railway, copy := Path(folder, "network.yaml"))
        return copy.read_text(encoding="utf-8")
