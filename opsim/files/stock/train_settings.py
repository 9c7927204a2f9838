"""What a stock file says of a train as a whole: its brakes, its conditions and its driving."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from math import inf
from typing import Annotated

from pydantic import BeforeValidator, Field

from opsim.dynamics import adhesion, brakes
from opsim.dynamics.adhesion import RAIL
from opsim.dynamics.formation import Car, Room, form
from opsim.dynamics.stock import Conditions, Stock
from opsim.errors import suggestion
from opsim.files.documents import Entries
from opsim.files.keys import Percent, either, given, misspelt, pointless, section
from opsim.files.stock.vehicles import Labelled, LoadCase
from opsim.files.validation import Checker, Count, Flag, Model, Name, Number, Speed, one_of
from opsim.files.values import parse_number, quoted
from opsim.units import KMH

UNCOMPENSATED = {False: 0.8, True: 1.8}
"""Customary lateral accelerations at the track, without tilting and with it."""

_ADHESION: Mapping[str, adhesion.Adhesion] = {
    "curtius-kniffler": adhesion.curtius_kniffler,
    "fs-sncf": adhesion.fs_sncf,
    "nouvion": adhesion.Nouvion(),
}


def _word_or_share(words: Mapping[str, object]) -> BeforeValidator:
    def read(value: object) -> str | float:
        expected = f"must be {', '.join(words)} or a figure from 0.01 to 1"
        if not isinstance(value, str):
            raise ValueError(expected)
        if value.casefold() in words:
            return value.casefold()
        try:
            if 0.01 <= (share := parse_number(value)) <= 1:
                return share
        except ValueError:
            if (hint := suggestion(value, words)).endswith("?"):
                raise ValueError(f"cannot be {quoted(value)}{hint}") from None
        raise ValueError(f"{expected}, not {quoted(value)}")

    return BeforeValidator(read)


Deceleration = Annotated[Number, Field(ge=0.01, le=10)]
Delay = Annotated[Number, Field(ge=0, le=60)]
Celsius = Annotated[Number, Field(ge=-60, le=70)]


class StopEntry(Model):
    kmh: Speed
    distance_m: Annotated[Number, Field(ge=1, le=100_000)]


class Settings(Labelled):
    braking_ms2: Deceleration
    emergency_braking_ms2: Deceleration | None = None
    measured_stop: object = None
    brake: Annotated[str, one_of(*brakes.KVB_DELAYS)] | None = None
    kvb: Flag = True
    kvb_delay_s: Delay = 2.0
    brake_delay_s: Delay = 0
    brake_response_s: Delay = 0
    brake_build_up_s: Delay = 0
    coupled_units: Annotated[Count, Field(ge=1, le=100)] = 1
    load: LoadCase | None = None
    category: Name | None = None
    adhesion: Annotated[str | float, _word_or_share(_ADHESION)] = "curtius-kniffler"
    adhesion_at_rest: Annotated[Number, Field(ge=0.01, le=1)] | None = None
    rail: Annotated[str | float, _word_or_share(RAIL)] = "dry"
    head_wind_kmh: Annotated[Number, Field(ge=-200, le=200)] = 0
    traction_units: Annotated[Count, Field(ge=1, le=1000)] | None = None
    units_cut_out: Annotated[Count, Field(ge=0, le=1000)] = 0
    line_voltage_percent: Annotated[Number, Field(ge=10, le=130)] = 100
    ambient_c: Celsius | None = None
    derating_above_c: Celsius = 40
    derating_percent_per_c: Percent = 1
    notch_percent: Annotated[Number, Field(ge=1, le=100)] = 100
    notch_scales: Annotated[str, one_of("curve", "effort")] = "curve"
    max_acceleration_ms2: Deceleration | None = None
    max_jerk_ms3: Annotated[Number, Field(ge=0.01, le=100)] | None = None
    tilting: Flag = False
    uncompensated_ms2: Annotated[Number, Field(ge=0.01, le=2)] | None = None
    speed_cap_kmh: Speed | None = None
    coasting_percent: Annotated[Number, Field(ge=0, le=90)] = 0


def check_settings(checker: Checker, node: Entries, model: type[Model]) -> None:
    """Note the keys that are missing, or that others make pointless."""
    full = "emergency_braking_ms2", "measured_stop"
    if not given(node, *full) and not misspelt(node, model, *full):
        checker.fault(node.place, "emergency_braking_ms2 is missing")
    either(checker, node, *full)
    either(checker, node, "brake", "kvb_delay_s")
    either(checker, node, "brake_delay_s", "brake_response_s", "brake_build_up_s")
    either(checker, node, "uncompensated_ms2", "tilting")
    needs = {
        "units_cut_out": ["traction_units"],
        "ambient_c": ["derating_above_c", "derating_percent_per_c"],
        "notch_percent": ["notch_scales"],
    }
    for key, others in needs.items():
        if not given(node, key) and not misspelt(node, model, key):
            pointless(checker, node, others, f"without {key}")
    if str(node.get("adhesion")).casefold() != "nouvion":
        pointless(checker, node, ["adhesion_at_rest"], "without adhesion: nouvion")


def with_driven_axles(node: Entries, cars: Sequence[Car]) -> tuple[Car, ...]:
    """Where adhesion matters, a powered vehicle with no adhesive mass has every axle driven."""
    if not given(node, "adhesion", "rail") and not any(car.adhesive_mass for car in cars):
        return tuple(cars)
    driven = {
        car: replace(car, adhesive_mass=car.mass)
        for car in set(cars)
        if car.effort is not None and car.adhesive_mass is None
    }
    return tuple(driven.get(car, car) for car in cars)


def make_stock(checker: Checker, node: Entries, entry: Settings, cars: Sequence[Car]) -> Stock:
    """The train of these vehicles, with these settings."""
    stock = form(entry.name, cars, entry.braking_ms2, entry.load)
    if all(car.room == Room() for car in cars):
        pointless(checker, node, ["load"], "on a train with no seats or standing_m2")
    if stock.drivetrain.diesel:
        pointless(checker, node, ["line_voltage_percent"], "on a diesel train")
    delay = entry.brake_delay_s + brakes.equivalent_delay(
        entry.brake_response_s, entry.brake_build_up_s
    )
    rail = RAIL[entry.rail] if isinstance(entry.rail, str) else entry.rail
    notch = entry.notch_percent / 100
    conditions = Conditions(
        units=_units_left(checker, node, entry, cars),
        voltage=entry.line_voltage_percent / 100,
        power=_derated(entry) * (notch if entry.notch_scales == "curve" else 1.0),
        force=notch,
        rail=rail,
        wind=entry.head_wind_kmh * KMH,
    )
    return replace(
        stock,
        emergency_braking=_measured_braking(checker, node, delay) or entry.emergency_braking_ms2,
        kvb_delay=brakes.KVB_DELAYS[entry.brake](stock.length)
        if entry.brake
        else entry.kvb_delay_s,
        kvb=entry.kvb,
        brake_delay=delay,
        adhesion=_adhesion(entry),
        max_acceleration=entry.max_acceleration_ms2 or inf,
        max_jerk=entry.max_jerk_ms3 or inf,
        uncompensated=entry.uncompensated_ms2 or UNCOMPENSATED[entry.tilting],
        category=entry.category and entry.category.casefold(),
        speed_cap=(entry.speed_cap_kmh or inf) * KMH,
        coasting=entry.coasting_percent / 100,
        conditions=conditions,
    )


def _adhesion(entry: Settings) -> adhesion.Adhesion:
    if not isinstance(entry.adhesion, str):
        return adhesion.ConstantAdhesion(entry.adhesion)
    if entry.adhesion_at_rest is not None:
        return adhesion.Nouvion(entry.adhesion_at_rest)
    return _ADHESION[entry.adhesion]


def _derated(entry: Settings) -> float:
    if entry.ambient_c is None:
        return 1.0
    excess = max(0.0, entry.ambient_c - entry.derating_above_c)
    return max(0.0, 1 - excess * entry.derating_percent_per_c / 100)


def _units_left(checker: Checker, node: Entries, entry: Settings, cars: Sequence[Car]) -> float:
    units = entry.traction_units or sum(car.effort is not None for car in cars)
    if entry.units_cut_out >= units:
        cause = f"units_cut_out: {entry.units_cut_out} of {units} leaves no traction"
        hint = "" if entry.traction_units else "; say how many the train has with traction_units"
        checker.fault(node.place_of("units_cut_out"), cause + hint)
    return 1 - entry.units_cut_out / units


def _measured_braking(checker: Checker, node: Entries, delay: float) -> float | None:
    stop = section(checker, node, "measured_stop", StopEntry)
    if stop is None:
        return None
    speed, place = stop.kmh * KMH, node.place_of("measured_stop")
    if stop.distance_m <= speed * delay:
        cause = f"the train runs {speed * delay:.0f} m before its brakes act"
        checker.fault(place, f"measured_stop is too short: {cause}")
        return None
    found = brakes.deceleration_from_stop(speed, stop.distance_m, delay)
    if not 0.01 <= found <= 10:
        checker.fault(place, f"measured_stop gives {found:.3g} m/s², which is not from 0.01 to 10")
    return found
