"""The importers. Each checks its arguments, and leaves the rest to the folder of its format."""

import datetime
from collections.abc import Iterable, Sequence
from os import PathLike
from pathlib import Path

from opsim.arguments import StrPath
from opsim.errors import Faults, InputError
from opsim.files.importing.result import ImportResult
from opsim.files.objects import optional_source
from opsim.files.values import parse_date
from opsim.interface.choosing import read_flag
from opsim.interface.railway import NetworkLike


def import_gtfs(
    feed: StrPath,
    date: str | datetime.date,
    *,
    route: str | Sequence[str] = (),
    agency: str | Sequence[str] = (),
    area: str | Sequence[float] | None = None,
    network: NetworkLike | None = None,
    tracks: int | None = None,
) -> ImportResult:
    """Read the rail trips of one service day from a zip file or a folder.

    `route` and `agency` are ids or names, and `area` is south, west, north and east in degrees.
    A network is inferred, unless `network` gives one to fit the trips to. `tracks` is 1 to make
    all of it single track, or 2 to make none of it so.
    Raises `InputError` if the feed cannot be read, or has no such trip.
    """
    from opsim.files.gtfs.importer import convert
    from opsim.files.gtfs.reader import parse_area
    from opsim.tools.importing.timing import flat_out

    faults = Faults()
    if (day := read_flag(faults, "--date", parse_date, date)) is None:
        raise InputError(faults)
    if tracks not in (None, 1, 2):
        raise InputError(f"--tracks must be 1 or 2, not {tracks!r}")
    if tracks and network is not None:
        raise InputError("--tracks has no effect with --network, which has its own tracks")
    box = None if area is None else parse_area(area)
    file = optional_source(network, "network")
    return convert(Path(feed), day, _names(route), _names(agency), box, file, tracks, flat_out)


def import_osm(
    extract: StrPath,
    gtfs: StrPath | None = None,
    date: str | datetime.date | None = None,
    *,
    route: str | Sequence[str] = (),
    agency: str | Sequence[str] = (),
    mode: str | Sequence[str] = (),
    area: str | Sequence[float] | None = None,
    heights: StrPath | None = None,
    side: str | None = None,
    all_track: bool = False,
) -> ImportResult:
    """Make a network from an OpenStreetMap extract, and put a day of a GTFS feed on it.

    `route`, `agency` and `mode` (rail, metro or tram) choose among the trips, and `area` is south,
    west, north and east in degrees. `heights` is a table of lat, lon and height_m. `side` is left
    or right: where trains keep on double track if the map does not say. `all_track` also keeps the
    track that no train needs. Raises `InputError` if a file cannot be used, or no trip fits.
    """
    from opsim.files.gtfs.reader import parse_area
    from opsim.files.osm.importer import convert
    from opsim.files.osm.trips import Choice

    if side not in (None, "left", "right"):
        raise InputError(f"--side must be left or right, not {side!r}")
    for each in _names(mode):
        if each not in ("rail", "metro", "tram"):
            raise InputError(f"--mode must be rail, metro or tram, not {each!r}")
    choice, faults = None, Faults()
    if gtfs is None:
        given = {"--date": date, "--route": route, "--agency": agency, "--mode": mode}
        if flag := next((flag for flag, value in given.items() if value), None):
            raise InputError(f"{flag} chooses the trips of a feed; give one with --gtfs")
    elif date is None:
        raise InputError("--gtfs needs --date, the service day")
    elif (day := read_flag(faults, "--date", parse_date, date)) is None:
        raise InputError(faults)
    else:
        choice = Choice(Path(gtfs), day, _names(route), _names(agency), _names(mode))
    box, table = (
        None if area is None else parse_area(area),
        None if heights is None else Path(heights),
    )
    return convert(Path(extract), choice, box, table, side, all_track)


def import_railjson(files: StrPath | Iterable[StrPath]) -> ImportResult:
    """Make a network, a stock file and a timetable from whichever of them `files` hold.

    The files are in RailJSON, in any order: one infrastructure at most, rolling stock, and train
    schedules. Raises `InputError` if they cannot be used.
    """
    from opsim.files.railjson.importer import convert

    paths = list(dict.fromkeys(_paths(files)))
    if not paths:
        raise InputError("give at least one RailJSON file")
    return convert(paths)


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
    from opsim.files.sncf.importer import convert

    if tracks not in (None, 1, 2):
        raise InputError(f"--tracks must be 1 or 2, not {tracks!r}")
    return convert(_paths(sources), _text(line), _text(origin), _text(destination), tracks)


def import_railtoolkit(files: StrPath | Iterable[StrPath]) -> ImportResult:
    """Convert one running path, any number of rolling-stock files, or both.

    With both, the timetable runs each train once over the path, alone.

    Raises `InputError` with every fault found in the files.
    """
    from opsim.files.railtoolkit.importer import convert

    return convert(_paths(files))


def _paths(files: StrPath | Iterable[StrPath]) -> list[Path]:
    return [Path(files)] if isinstance(files, str | PathLike) else [*map(Path, files)]


def _text(value: object) -> str | None:
    return None if value is None else str(value)


def _names(given: str | Sequence[str]) -> Sequence[str]:
    return [given] if isinstance(given, str) else given
