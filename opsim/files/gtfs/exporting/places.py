"""Where the stops of an exported feed are."""

import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import partial
from math import cos, radians

from opsim.errors import Fault, Place
from opsim.files.gtfs.stations import without_platform, words
from opsim.files.headings import synonyms_of
from opsim.files.saved_run.reader import SavedRow
from opsim.files.sources import Source
from opsim.files.tables import Table, read_table
from opsim.files.text import raise_faults
from opsim.files.values import folded, parse_between, quoted
from opsim.network.description import Location
from opsim.network.geography import distance

_KM_PER_DEGREE = 111.195
_AT_SEA = 30.0, -40.0
"""Where a schematic is drawn: in the open Atlantic, so that nobody takes it for a map."""
_PLACE_COLUMNS = ("station", "lat", "lon")
_PLACE_WORDS = {
    **dict.fromkeys(("name", "stop_name", "gare"), "station"),
    **dict.fromkeys(("latitude", "stop_lat"), "lat"),
    **dict.fromkeys(("longitude", "stop_lon"), "lon"),
}
_OTHER_PLACE_WORDS = synonyms_of(
    {
        "station": "nom, libellé, gares, nom de la gare, nom gare, station name",
        "lat": "latitude °, latitude wgs84",
        "lon": "long, lng, longitude °, longitude wgs84",
    }
)
_SAME_PLACE = 600.0
"""Stops within this many metres of each other may stand for one station."""
_QUALIFIER = re.compile(r" \([^()]*\)$")
"""What an import adds to tell two stations of one name apart, such as a mode or a number."""


def schematic(calls: Sequence[SavedRow]) -> dict[str, Location]:
    """Each line runs east with its km, 100 m north of the one before."""
    lines = {name: i for i, name in enumerate(dict.fromkeys(call["line"] for call in calls))}
    places: dict[str, Location] = {}
    for call in calls:
        north = _AT_SEA[0] + 0.1 * lines[call["line"]] / _KM_PER_DEGREE
        east = _AT_SEA[1] + call["km"] / (_KM_PER_DEGREE * cos(radians(north)))
        places.setdefault(call["station"], Location(north, (east + 180) % 360 - 180))
    return places


def read_places(
    path: Source, stations: Iterable[str], known: Mapping[str, Location]
) -> dict[str, Location]:
    """The row of each station. What is `known` chooses between rows, and stands in for none."""
    table, faults = _table(path), list[Fault]()
    spellings: Sequence[Callable[[str], object]] = (
        str,
        folded,
        lambda name: words(without_platform(name)),
    )
    indexes: list[dict[object, list[int]]] = [{} for _ in spellings]
    for row, name in enumerate(table.columns["station"]):
        for spell, index in zip(spellings, indexes, strict=True):
            index.setdefault(spell(name), []).append(row)

    def rows_of(name: str) -> list[int]:
        found = (index.get(spell(name)) for spell, index in zip(spellings, indexes, strict=True))
        return next(filter(None, found), [])

    places = {}
    for name in stations:
        own = rows_of(name)
        rows = own or rows_of(_QUALIFIER.sub("", name))
        # A feed may leave the position of some of a station's rows blank.
        rows = [row for row in rows if table.columns["lat"][row]] or rows[:1]
        read = (_location(table, row, faults if row == rows[0] else []) for row in rows)
        found = [place for place in read if place]
        if name in known:
            places[name] = min(found, key=partial(distance, known[name]), default=known[name])
        elif not rows:
            faults.append(Fault(Place(table.file), f"station {quoted(name)} is not listed"))
        elif not own and any(distance(found[0], other) > _SAME_PLACE for other in found):
            cause = f"station {quoted(name)} could be any of several stops that are far apart"
            faults.append(Fault(table.place_of(rows[0]), f"{cause}; add a row with its full name"))
        elif found:
            places[name] = found[0]
    raise_faults(faults)
    return places


def _location(table: Table, row: int, faults: list[Fault]) -> Location | None:
    north = table.value(row, "lat", partial(parse_between, -90, 90, ".,"), faults)
    east = table.value(row, "lon", partial(parse_between, -180, 180, ".,"), faults)
    return None if north is None or east is None else Location(north, east)


def _table(path: Source) -> Table:
    # Other columns are allowed, so a word such as "Nom" counts only where no surer one is found.
    for headings in (_PLACE_WORDS, _PLACE_WORDS | _OTHER_PLACE_WORDS):
        faults: list[Fault] = []
        table = read_table(path, _PLACE_COLUMNS, _PLACE_COLUMNS, faults, "stations", headings)
        if len(table.columns) == len(_PLACE_COLUMNS):
            break
    # All three columns are required, so another cannot be a misspelt one that is lost.
    if len(table.columns) == len(_PLACE_COLUMNS):
        faults = [fault for fault in faults if not fault.cause.startswith("unknown column")]
    raise_faults(faults)
    return table
