"""The figures that a sizing takes: their ranges, and which of them go together."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field, fields
from math import pi
from typing import Any

from opsim.arguments import out_of_range
from opsim.dynamics.resistance import Davis
from opsim.dynamics.resistance_models import from_kmh
from opsim.errors import Faults, InputError
from opsim.units import KMH, KN, MINUTE, PERMILLE, TONNE


def _figure(argument: str, least: float, most: float, unit: float = 1.0) -> Any:
    """A field that is filled from an argument of `opsim.size`, with its range and its unit."""
    return field(
        default=None, metadata={"argument": argument, "range": (least, most), "unit": unit}
    )


@dataclass(frozen=True, slots=True)
class Specification:
    """What is asked of a train, in SI units but for the three terms of its resistance.

    A result is left out if it needs what is None.
    """

    mass: float | None = _figure("mass_t", 0.1, 100_000, TONNE)
    inertia_factor: float | None = _figure("inertia_factor", 1, 3.5)
    a_n: float | None = _figure("a_n", 0, 10_000_000)
    b_n_per_kmh: float | None = _figure("b_n_per_kmh", 0, 100_000)
    c_n_per_kmh2: float | None = _figure("c_n_per_kmh2", 0, 10_000)
    acceleration: float | None = _figure("acceleration_ms2", 0.001, 10)
    force: float | None = _figure("force_kn", 0.1, 100_000, KN)
    base_speed: float | None = _figure("base_speed_kmh", 1, 1_000, KMH)
    start_gradient: float | None = _figure("start_gradient_permille", 0, 500, PERMILLE)
    radius: float | None = _figure("radius_m", 10, 1_000_000)
    kappa: float | None = _figure("kappa", 1, 2_000)
    max_speed: float | None = _figure("max_speed_kmh", 1, 1_000, KMH)
    residual: float | None = _figure("residual_ms2", 0, 10)
    gradient: float | None = _figure("gradient_permille", 0, 500, PERMILLE)
    axle_load: float | None = _figure("axle_load_t", 0.1, 100, TONNE)
    adhesion: float | None = _figure("adhesion", 0.01, 1)
    driven_axles: int | None = _figure("driven_axles", 1, 1_000)
    braking: float | None = _figure("braking_ms2", 0.01, 10)
    brake_force: float | None = _figure("brake_force_kn", 0.1, 100_000, KN)
    brake_adhesion: float | None = _figure("brake_adhesion", 0.01, 1)
    wheel: float | None = _figure("wheel_mm", 100, 3_000, 0.001)
    worn_wheel: float | None = _figure("worn_wheel_mm", 100, 3_000, 0.001)
    motor_speed: float | None = _figure("motor_rpm", 10, 100_000, 2 * pi / MINUTE)
    gear_ratio: float | None = _figure("gear_ratio", 0.1, 100)
    gear_efficiency: float | None = _figure("gear_efficiency", 0.1, 1)

    @property
    def resistance(self) -> Davis:
        return from_kmh(self.a_n or 0.0, self.b_n_per_kmh or 0.0, self.c_n_per_kmh2 or 0.0)

    @property
    def inertial_mass(self) -> float | None:
        return self.mass * self.inertia_factor if self.mass and self.inertia_factor else None


_FIELDS = {each.metadata["argument"]: each for each in fields(Specification)}

_EFFORT = "acceleration_ms2|force_kn"
_DRAG = "a_n|b_n_per_kmh|c_n_per_kmh2"
_INERTIA = "mass_t inertia_factor"
_AT_TOP_SPEED = f"max_speed_kmh {_INERTIA} {_DRAG}"
_NEEDS = {
    "mass_t": ["inertia_factor|axle_load_t"],
    "inertia_factor": ["mass_t acceleration_ms2|braking_ms2", _AT_TOP_SPEED],
    **{term: ["acceleration_ms2", _AT_TOP_SPEED] for term in _DRAG.split("|")},
    "acceleration_ms2": [_INERTIA],
    "base_speed_kmh": [_EFFORT],
    "start_gradient_permille": ["acceleration_ms2"],
    "radius_m": ["acceleration_ms2"],
    "kappa": ["radius_m"],
    "max_speed_kmh": [_AT_TOP_SPEED, "motor_rpm"],
    "residual_ms2": [_AT_TOP_SPEED],
    "gradient_permille": [_AT_TOP_SPEED],
    "axle_load_t": ["mass_t|adhesion|brake_adhesion|wheel_mm|driven_axles"],
    "adhesion": [f"axle_load_t {_EFFORT}"],
    "driven_axles": [f"{_EFFORT} axle_load_t|gear_ratio|motor_rpm"],
    "braking_ms2": [_INERTIA],
    "brake_force_kn": ["brake_adhesion"],
    "brake_adhesion": ["axle_load_t braking_ms2|brake_force_kn"],
    "wheel_mm": ["axle_load_t|gear_ratio|motor_rpm"],
    "worn_wheel_mm": ["wheel_mm"],
    "motor_rpm": ["max_speed_kmh wheel_mm worn_wheel_mm"],
    "gear_ratio": [f"wheel_mm {_EFFORT} adhesion|driven_axles", "motor_rpm"],
    "gear_efficiency": [f"gear_ratio|motor_rpm {_EFFORT} adhesion|driven_axles"],
}
"""The ways in which each figure can count. A way needs all its words; `|` parts alternatives."""

_EITHER = (("acceleration_ms2", "force_kn"), ("braking_ms2", "brake_force_kn"))


def specification(given: Mapping[str, float]) -> Specification:
    """From the figures given, by their names in `opsim.size`. Raises InputError."""
    faults = Faults()
    for name, value in given.items():
        faults += out_of_range(name, value, *_FIELDS[name].metadata["range"])
    _check_combination(given, faults)
    faults.refuse()
    figures = {
        _FIELDS[name].name: float(given[name]) * _FIELDS[name].metadata["unit"] for name in given
    }
    if (driven := given.get("driven_axles", 0)) % 1:
        raise InputError(f"--driven-axles must be a whole number, not {driven}")
    figures["driven_axles"] = int(driven) or None
    return Specification(**figures)


def _flag(name: str) -> str:
    return "--" + name.replace("_", "-")


def _check_combination(given: Collection[str], faults: Faults) -> None:
    for one, other in _EITHER:
        if one in given and other in given:
            faults.add(f"give {_flag(one)} or {_flag(other)}, not both")
    if not given:
        faults.add("nothing to size: start with --mass-t, --inertia-factor and --acceleration-ms2")
    for name in given:
        ways = [[word.split("|") for word in way.split()] for way in _NEEDS.get(name, [""])]
        lacks = ([names for names in way if not set(names) & set(given)] for way in ways)
        if lacking := min(lacks, key=len):
            wanted = ", and ".join(" or ".join(map(_flag, names)) for names in lacking)
            faults.add(f"{_flag(name)} has no effect without {wanted}")
