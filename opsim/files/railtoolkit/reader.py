"""Trains and paths in the railtoolkit schema, version 2022.05."""

from typing import Annotated

from pydantic import Field

from opsim.dynamics.effort import TabulatedEffort
from opsim.dynamics.resistance import Davis
from opsim.dynamics.stock import MAX_LENGTH, Stock
from opsim.errors import InputError, Place
from opsim.files.documents import Entries, read_document
from opsim.files.sources import Source
from opsim.files.stock.vehicles import InertiaFactor, Length, Mass
from opsim.files.text import refusal
from opsim.files.validation import (
    MAX_KM,
    Checker,
    Gradient,
    Model,
    Name,
    Number,
    Rows,
    Speed,
    one_of,
)
from opsim.network.description import Line, Station, Step
from opsim.units import KM, KMH, PERMILLE, TONNE, G

VERSION = "2022.05"
PASSENGER_BRAKING = 0.375
FREIGHT_BRAKING = 0.225

_HEAD_WIND = 15 * KMH
_REFERENCE_SPEED = 100 * KMH
_POWERED = ("traction unit", "multiple unit")

Coefficient = Annotated[Number, Field(ge=0, le=1000)]
Tonnes = Annotated[Number, Field(ge=0, le=100_000)]
Metres = Annotated[Number, Field(ge=-MAX_KM * KM, le=MAX_KM * KM)]
EffortPoint = tuple[
    Annotated[Number, Field(ge=0, le=1000)], Annotated[Number, Field(ge=0, le=100_000_000)]
]


class Labelled(Model):
    """The labels that the schema allows. They take no part in a run."""

    name: object = None
    UUID: object = None


class Vehicle(Labelled):
    id: Name
    vehicle_type: Annotated[str, one_of(*_POWERED, "passenger", "freight")]
    length: Length
    mass: Mass
    load_limit: Tonnes = 0
    mass_traction: Tonnes | None = None
    speed_limit: Speed | None = None
    a_braking: Annotated[Number, Field(ge=-10, le=-0.01)] | None = None
    rotation_mass: InertiaFactor | None = None
    base_resistance: Coefficient = 0
    rolling_resistance: Coefficient = 0
    air_resistance: Coefficient = 0
    tractive_effort: Annotated[list[EffortPoint], Field(min_length=2)] | None = None
    picture: object = None
    power_type: object = None


class Train(Labelled):
    id: Name
    formation: Annotated[list[Name], Field(min_length=1)]


class RunningPath(Labelled):
    id: Name
    characteristic_sections: Annotated[list[tuple[Metres, Speed, Gradient]], Field(min_length=2)]
    points_of_interest: object = None


class StockFile(Model):
    trains: Rows[Train]
    vehicles: Rows[Vehicle]


class PathFile(Model):
    paths: Rows[RunningPath]


def is_railtoolkit(path: str | Source) -> bool:
    """Whether a file can be read and names a railtoolkit schema."""
    try:
        schema = read_document(path, []).get("schema")
    except InputError:
        return False
    return isinstance(schema, str) and "railtoolkit" in schema


def read_railtoolkit_stock(path: str | Source) -> dict[str, Stock]:
    """The trains of a rolling-stock file, fully loaded, by their id."""
    checker, document = _open(path, "rolling-stock", StockFile)
    nodes = checker.entries(document, "vehicles", least=1)
    named = [node for node in nodes if isinstance(node.get("id"), str)]
    checker.unique("vehicle", ((node["id"], node.place) for node in named))
    ids = {node["id"] for node in named}
    read = (_vehicle(checker, node) for node in nodes)
    vehicles = {vehicle.id: vehicle for vehicle in read if vehicle is not None}

    trains: list[tuple[Train, Place]] = []
    for node in checker.entries(document, "trains", least=1):
        if (train := checker.check(Train, node)) is None:
            continue
        trains.append((train, node.place))
        place = node.place_of("formation")
        for name in dict.fromkeys(train.formation):
            checker.known("vehicle", name, ids, place)
        if all(name in vehicles for name in train.formation):
            _check_formation(checker, [vehicles[name] for name in train.formation], place)
    checker.unique("train", ((train.id, place) for train, place in trains))
    checker.finish()
    return {t.id: _stock(t.id, [vehicles[name] for name in t.formation]) for t, _ in trains}


def read_railtoolkit_path(path: str | Source) -> Line:
    """A running path as an unsignalled line from a station "start" to a station "end"."""
    checker, document = _open(path, "running-path", PathFile)
    nodes = checker.entries(document, "paths", least=1)
    if len(nodes) > 1:
        checker.fault(nodes[1].place, "a second path in one file is not supported")
    running_path = checker.check(RunningPath, nodes[0]) if nodes else None
    rows = running_path.characteristic_sections if running_path else []
    positions = [round(metres, 3) for metres, _, _ in rows]
    places = [nodes[0]["characteristic_sections"].place_of(i) for i in range(len(rows))]
    checker.rising("sections", "the position", zip(positions, places, strict=True))
    checker.finish()
    assert running_path is not None
    # A row holds up to the next, so the last one only says where the path ends.
    sections = list(zip(positions, rows, strict=True))[:-1]
    return Line(
        name=running_path.id,
        stations=(
            Station("start", positions[0], place=places[0]),
            Station("end", positions[-1], place=places[-1]),
        ),
        speed_limits=tuple(Step(at, kmh * KMH) for at, (_, kmh, _) in sections),
        gradients=tuple(Step(at, permille * PERMILLE) for at, (_, _, permille) in sections),
        signals=(),
        kvb=False,
        place=nodes[0].place,
    )


def _open(path: str | Source, kind: str, model: type[Model]) -> tuple[Checker, Entries]:
    checker = Checker()
    document = read_document(path, checker.faults)
    schema, version = document.pop("schema", None), document.pop("schema_version", None)
    if not isinstance(schema, str) or kind not in schema:
        cause = f"expected a railtoolkit {kind} file, but schema does not name one"
        raise refusal(path, cause, document.place_of("schema").line)
    if version != VERSION:
        cause = f"schema_version must be {VERSION}; other versions are not supported"
        raise refusal(path, cause, document.place_of("schema_version").line)
    checker.check(model, document)
    return checker, document


def _vehicle(checker: Checker, node: Entries) -> Vehicle | None:
    """A vehicle, or None if anything is wrong with it."""
    before = len(checker.faults)
    vehicle = checker.check(Vehicle, node)
    if vehicle is None:
        return None
    if (vehicle.mass_traction or 0) > vehicle.mass:
        checker.fault(node.place_of("mass_traction"), "mass_traction must be at most mass")
    points = enumerate(vehicle.tractive_effort or ())
    speeds = ((kmh, node["tractive_effort"].place_of(i)) for i, (kmh, _) in points)
    checker.rising("tractive_effort", "the speed", speeds)
    return vehicle if len(checker.faults) == before else None


def _check_formation(checker: Checker, formation: list[Vehicle], place: Place) -> None:
    if not any(vehicle.tractive_effort for vehicle in formation):
        checker.fault(place, "no vehicle of the formation has a tractive_effort")
    if not any(vehicle.speed_limit for vehicle in formation):
        checker.fault(place, "no vehicle of the formation has a speed_limit")
    if sum(vehicle.length for vehicle in formation) > MAX_LENGTH:
        checker.fault(place, f"the formation is longer than the limit of {MAX_LENGTH:.0f} m")


def _stock(name: str, formation: list[Vehicle]) -> Stock:
    mass = sum(vehicle.mass + vehicle.load_limit for vehicle in formation) * TONNE
    empty = sum(vehicle.mass for vehicle in formation)
    inertia_factor = sum(vehicle.mass * _inertia_factor(vehicle) for vehicle in formation) / empty
    carries_people = any(v.vehicle_type in ("passenger", "multiple unit") for v in formation)
    terms = [_resistance(vehicle) for vehicle in formation]
    return Stock(
        name=name,
        mass=mass,
        inertial_mass=mass * inertia_factor,
        length=sum(vehicle.length for vehicle in formation),
        max_speed=min(v.speed_limit for v in formation if v.speed_limit) * KMH,
        effort=_effort(formation),
        resistance=Davis(*(sum(getattr(davis, term) for davis in terms) for term in "abc")),
        braking=min(
            (-vehicle.a_braking for vehicle in formation if vehicle.a_braking),
            default=PASSENGER_BRAKING if carries_people else FREIGHT_BRAKING,
        ),
    )


def _inertia_factor(vehicle: Vehicle) -> float:
    return vehicle.rotation_mass or (1.09 if vehicle.vehicle_type in _POWERED else 1.06)


def _effort(formation: list[Vehicle]) -> TabulatedEffort:
    """The sum of the vehicles' efforts, at every speed that one of them lists."""
    curves = [
        TabulatedEffort(tuple(kmh * KMH for kmh, _ in table), tuple(force for _, force in table))
        for vehicle in formation
        if (table := vehicle.tractive_effort)
    ]
    speeds = tuple(sorted({speed for curve in curves for speed in curve.speeds}))
    return TabulatedEffort(speeds, tuple(sum(curve(v) for curve in curves) for v in speeds))


def _resistance(vehicle: Vehicle) -> Davis:
    """A vehicle's resistance, from its coefficients in ‰ of its weight."""
    per_tonne = TONNE * G * PERMILLE
    base, rolling = vehicle.base_resistance, vehicle.rolling_resistance
    if vehicle.vehicle_type in _POWERED:
        mass, wind, linear = vehicle.mass, _HEAD_WIND, 0.0
        driven = mass if vehicle.mass_traction is None else vehicle.mass_traction
        constant = base * driven + rolling * (mass - driven)
    else:
        mass = vehicle.mass + vehicle.load_limit
        constant = base * mass
        coach = vehicle.vehicle_type == "passenger"
        wind, linear = (_HEAD_WIND, rolling * mass / _REFERENCE_SPEED) if coach else (0.0, 0.0)
    air = vehicle.air_resistance * mass / _REFERENCE_SPEED**2  # times (v + wind)²
    return Davis(
        per_tonne * (constant + air * wind**2),
        per_tonne * (linear + 2 * air * wind),
        per_tonne * air,
    )
