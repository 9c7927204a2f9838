"""What a stock file says of one vehicle, or of a train that is described as one body."""

from dataclasses import replace
from math import inf
from typing import Annotated

from pydantic import Field

from opsim.dynamics.effort import Effort, TabulatedEffort, ZonedEffort
from opsim.dynamics.formation import LOAD_CASES, PASSENGER, Car, Room
from opsim.dynamics.power.drivetrains import EFFICIENCY, FUEL_PER_ELECTRICITY, NO_HYBRIDS
from opsim.dynamics.stock import MAX_LENGTH, Battery, Drivetrain, Mode
from opsim.files.documents import Entries
from opsim.files.keys import Percent, changed, given, misspelt, pointless, section
from opsim.files.stock.resistance import read_resistance
from opsim.files.validation import Checker, Count, Flag, Model, Name, Number, Speed, Table, one_of
from opsim.units import KMH, KN, KW, KWH, TONNE

Mass = Annotated[Number, Field(ge=0.1, le=100_000)]
Length = Annotated[Number, Field(ge=1, le=MAX_LENGTH)]
InertiaFactor = Annotated[Number, Field(ge=1, le=3.5)]
Force = Annotated[Number, Field(ge=0.1, le=100_000)]
Power = Annotated[Number, Field(ge=1, le=10_000_000)]
AnySpeed = Annotated[Number, Field(ge=0, le=1000)]
Efficiency = Annotated[Number, Field(ge=0.05, le=1)]
Auxiliaries = Annotated[Number, Field(ge=0, le=100_000)]
Breakaway = Annotated[Number, Field(ge=0, le=500)]
Seats = Annotated[Count, Field(ge=0, le=10_000)]
LoadCase = Annotated[str, one_of(*LOAD_CASES)]

ZONE_KEYS = ("max_force_kn", "power_kw", "weakening_speed_kmh", "transmission_efficiency")
ROOM_KEYS = ("seats", "tip_up_seats", "standing_m2")
_POWERED_KEYS = (
    "adhesive_mass_t",
    "continuous_power_kw",
    "traction",
    "efficiency",
    "electric_brake",
    "diesel",
    "battery",
)


class EffortRow(Model):
    kmh: AnySpeed
    kn: Annotated[Number, Field(ge=0, le=100_000)]


class EffortEntry(Model):
    max_force_kn: Force | None = None
    power_kw: Power | None = None
    weakening_speed_kmh: Speed | None = None
    effort: Table[EffortRow] | None = None


class ElectricBrakeEntry(EffortEntry):
    fade_kmh: AnySpeed = 10
    regenerative: Flag | None = None


class DieselEntry(EffortEntry):
    efficiency: Efficiency = EFFICIENCY["diesel"]
    auxiliaries_kw: Auxiliaries | None = None


class BatteryEntry(EffortEntry):
    capacity_kwh: Annotated[Number, Field(ge=0.1, le=1_000_000)]
    charge_kw: Power
    charge_efficiency: Efficiency = 0.9
    least_percent: Annotated[Number, Field(ge=0, le=99)] = 0
    start_percent: Percent = 100


class EddyBrakeEntry(Model):
    force_kn: Force
    above_kmh: AnySpeed = 50


class Labelled(Model):
    name: Name
    description: Name | None = None
    source: Name | None = None
    published: list[Name] | None = None


class VehicleEntry(Labelled, EffortEntry):
    mass_t: Mass
    length_m: Length
    inertia_factor: InertiaFactor
    resistance: object
    max_speed_kmh: Speed | None = None
    breakaway_n_per_t: Breakaway = 0
    transmission_efficiency: Efficiency = 1
    adhesive_mass_t: Mass | None = None
    continuous_power_kw: Power | None = None
    traction: Annotated[str, one_of(*EFFICIENCY)] = "electric"
    efficiency: Efficiency | None = None
    auxiliaries_kw: Auxiliaries = 0
    electric_brake: object = None
    eddy_brake: object = None
    diesel: object = None
    battery: object = None
    seats: Seats = 0
    tip_up_seats: Seats = 0
    standing_m2: Annotated[Number, Field(ge=0, le=10_000)] = 0
    mass_includes: LoadCase = "ELE"
    payload_t: Annotated[Number, Field(ge=0, le=100_000)] = 0


def read_car(
    checker: Checker, node: Entries, entry: VehicleEntry | None, model: type[Model], powered: bool
) -> Car | None:
    """The vehicle of `node`, which `model` has read as `entry`. `powered` demands an effort."""
    mass, length = (entry.mass_t * TONNE, entry.length_m) if entry else (1.0, 1.0)
    resistance = read_resistance(checker, node, mass, length)
    effort = None
    if powered or given(node, "effort", *ZONE_KEYS):
        share = entry.transmission_efficiency if entry else 1.0
        effort = _effort(checker, node, entry, model, share)
    else:
        pointless(checker, node, _POWERED_KEYS, "on a vehicle with no effort")
    drivetrain = _drivetrain(checker, node, entry)
    drivetrain = _with_second_mode(checker, node, entry, effort, drivetrain)
    if entry is None or resistance is None or drivetrain is None:
        return None
    if (entry.adhesive_mass_t or 0) > entry.mass_t:
        cause = f"adhesive_mass_t is {entry.adhesive_mass_t:g}, more than mass_t, {entry.mass_t:g}"
        checker.fault(node.place_of("adhesive_mass_t"), cause)
    room = Room(entry.seats, entry.tip_up_seats, entry.standing_m2)
    if not given(node, *ROOM_KEYS):
        pointless(checker, node, ["mass_includes"], "without seats or standing_m2")
    if (aboard := room.passengers(entry.mass_includes)) * PASSENGER >= mass:
        cause = f"mass_t cannot include {aboard:,} passengers, who weigh as much or more"
        checker.fault(node.place_of("mass_includes"), cause)
    return Car(
        name=entry.name,
        mass=mass,
        inertia_factor=entry.inertia_factor,
        length=length,
        resistance=resistance,
        max_speed=(entry.max_speed_kmh or inf) * KMH,
        breakaway=entry.breakaway_n_per_t / TONNE,
        effort=effort,
        adhesive_mass=entry.adhesive_mass_t and entry.adhesive_mass_t * TONNE,
        drivetrain=drivetrain,
        room=room,
        included_load=entry.mass_includes,
        payload=entry.payload_t * TONNE,
    )


def _drivetrain(checker: Checker, node: Entries, entry: VehicleEntry | None) -> Drivetrain | None:
    brake = section(checker, node, "electric_brake", ElectricBrakeEntry)
    eddy = section(checker, node, "eddy_brake", EddyBrakeEntry)
    curve = _effort(checker, node["electric_brake"], brake, ElectricBrakeEntry) if brake else None
    if entry is None:
        return None
    diesel = entry.traction == "diesel"
    if diesel and brake and brake.regenerative:
        cause = "a diesel has no supply to feed; give its electric_brake regenerative: false"
        checker.fault(node.place_of("electric_brake"), cause)
    return Drivetrain(
        diesel=diesel,
        efficiency=entry.efficiency or EFFICIENCY[entry.traction],
        auxiliaries=entry.auxiliaries_kw * KW,
        continuous_power=(entry.continuous_power_kw or inf) * KW * entry.transmission_efficiency,
        electric_brake=curve,
        fade_speed=brake.fade_kmh * KMH if brake else 0.0,
        regenerative=brake is not None and not diesel and brake.regenerative is not False,
        eddy_brake=eddy.force_kn * KN if eddy else 0.0,
        eddy_speed=eddy.above_kmh * KMH if eddy else 0.0,
    )


def _with_second_mode(
    checker: Checker,
    node: Entries,
    entry: VehicleEntry | None,
    effort: Effort | None,
    drive: Drivetrain | None,
) -> Drivetrain | None:
    """With the engine or the battery that an electric vehicle uses where there is no wire."""
    engine = section(checker, node, "diesel", DieselEntry)
    stored = section(checker, node, "battery", BatteryEntry)
    if len(given(node, "diesel", "battery")) > 1:
        checker.fault(node.place_of("battery"), NO_HYBRIDS)
    second = engine or stored
    if not (second and entry and effort and drive):
        return drive
    if drive.diesel:
        why = "with traction: diesel; it is the second mode of an electric vehicle"
        pointless(checker, node, ["diesel", "battery"], why)
        return drive
    keys = node["diesel" if engine else "battery"]
    if engine or given(keys, "effort", *ZONE_KEYS):
        if not given(keys, "effort", "max_force_kn"):
            force = effort(0.0) / KN
            second = second.model_copy(update={"max_force_kn": force})
            keys = changed(keys, {**keys, "max_force_kn": force})
        effort = _effort(checker, keys, second, type(second), entry.transmission_efficiency)
    if effort is None:
        return None
    if engine:
        fuel = drive.auxiliaries * FUEL_PER_ELECTRICITY
        other = replace(
            drive,
            diesel=True,
            efficiency=engine.efficiency,
            auxiliaries=fuel if engine.auxiliaries_kw is None else engine.auxiliaries_kw * KW,
            regenerative=False,
        )
        return replace(drive, off_wire=Mode(effort, other))
    assert stored
    if stored.start_percent < stored.least_percent:
        cause = f"start_percent is below least_percent, {stored.least_percent:g}"
        checker.fault(keys.place_of("start_percent"), cause)
    battery = Battery(
        stored.capacity_kwh * KWH,
        stored.charge_kw * KW,
        stored.charge_efficiency,
        stored.least_percent / 100,
        stored.start_percent / 100,
    )
    return replace(drive, off_wire=Mode(effort, replace(drive, on_battery=True)), battery=battery)


def _effort(
    checker: Checker,
    node: Entries,
    entry: EffortEntry | None,
    model: type[Model],
    share: float = 1.0,
) -> Effort | None:
    """An effort curve, with `share` of its `power_kw` reaching the rims."""
    if given(node, "effort"):
        pointless(checker, node, ZONE_KEYS, "beside an effort table; keep one of the two")
        return _effort_table(checker, node, starts=model is not ElectricBrakeEntry)
    for key in ("max_force_kn", "power_kw"):
        if not given(node, key) and not misspelt(node, model, key, "effort"):
            cause = f"{key} is missing: give max_force_kn and power_kw, or an effort table"
            checker.fault(node.place, cause)
    if entry is None or entry.max_force_kn is None or entry.power_kw is None:
        return None
    force, power = entry.max_force_kn * KN, entry.power_kw * KW * share
    weakening = (entry.weakening_speed_kmh or inf) * KMH
    if weakening < power / force * (1 - 1e-9):
        full = f"{power / force / KMH:.1f} km/h, where full power is reached"
        cause = f"weakening_speed_kmh must not be under {full}"
        checker.fault(node.place_of("weakening_speed_kmh"), cause)
    return ZonedEffort(force, power, weakening)


def _effort_table(checker: Checker, node: Entries, starts: bool) -> Effort:
    rows = checker.rows(node, "effort", EffortRow, least=2)
    checker.rising("effort", "kmh", ((row.kmh, place) for row, place in rows))
    if starts and rows and rows[0].value.kn == 0:
        checker.fault(rows[0].place, "kn must be above 0 at the first speed, or nothing moves")
    return TabulatedEffort(
        tuple(row.kmh * KMH for row, _ in rows), tuple(row.kn * KN for row, _ in rows)
    )
