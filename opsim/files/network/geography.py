"""Where a network lies on the Earth, and whom its data is credited to."""

from dataclasses import replace
from typing import Annotated

from pydantic import BeforeValidator, Field

from opsim.errors import Place
from opsim.files.documents import Entries
from opsim.files.validation import Checker, Km, Model
from opsim.files.values import metres, parse_number, quoted
from opsim.network.description import Line, Location, Vertex
from opsim.units import KM

MAX_CREDIT = 1000


def _degrees(value: object) -> float:
    """No angle has thousands, so either decimal mark is safe."""
    if not isinstance(value, str):
        raise ValueError("must be a number of degrees")
    return parse_number(value, ".,")


def _credit(value: object) -> str:
    expected = f"must be one line of at most {MAX_CREDIT:,} characters"
    if not isinstance(value, str):
        raise ValueError(expected)
    if len(value) > MAX_CREDIT or not value.isprintable():
        raise ValueError(f"{expected}, not {quoted(value)}")
    return value


Latitude = Annotated[float, Field(ge=-90, le=90), BeforeValidator(_degrees)]
Longitude = Annotated[float, Field(ge=-180, le=180), BeforeValidator(_degrees)]
Credit = Annotated[str, BeforeValidator(_credit)]


class VertexRow(Model):
    km: Km
    lat: Latitude
    lon: Longitude


def location_of(
    checker: Checker, lat: float | None, lon: float | None, place: Place
) -> Location | None:
    """None if neither figure is given. One alone is a fault."""
    if lat is not None and lon is not None:
        return Location(lat, lon)
    # A figure that was refused has been left out of its row, and is not missing as well.
    refused = (fault.cause.startswith(("lat must", "lon must")) for fault in checker.faults)
    if (lat, lon) != (None, None) and not any(refused):
        has, lacks = ("lat", "lon") if lon is None else ("lon", "lat")
        checker.fault(place, f"{has} is given without {lacks}; give both or neither")
    return None


def read_geometry(checker: Checker, line: Entries) -> tuple[Vertex, ...]:
    rows = checker.rows(line, "geometry", VertexRow, least=2)
    checker.rising("geometry", "km", ((metres(row.km) / KM, place) for row, place in rows))
    return tuple(Vertex(metres(row.km), row.lat, row.lon) for row, _ in rows)


def share_locations(lines: tuple[Line, ...]) -> tuple[Line, ...]:
    """A station's row with no location takes that of its first row which has one."""
    stations = [station for line in lines for station in line.stations]
    known = {each.name: each.location for each in reversed(stations) if each.location}
    if not known:
        return lines
    return tuple(
        replace(
            line,
            stations=tuple(
                replace(each, location=each.location or known.get(each.name))
                for each in line.stations
            ),
        )
        for line in lines
    )
