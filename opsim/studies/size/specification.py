"""The figures that a sizing takes: their ranges, and which of them go together."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass
from math import pi

from opsim.arguments import out_of_range
from opsim.dynamics.resistance import Davis
from opsim.dynamics.resistance_models import from_kmh
from opsim.errors import NOWHERE, Fault, InputError
from opsim.units import KMH, KN, MINUTE, PERMILLE, TONNE

_RANGES = {
    "mass_t": (0.1, 100_000),
    "inertia_factor": (1, 3.5),
    "a_n": (0, 10_000_000),
    "b_n_per_kmh": (0, 100_000),
    "c_n_per_kmh2": (0, 10_000),
    "acceleration_ms2": (0.001, 10),
    "force_kn": (0.1, 100_000),
    "base_speed_kmh": (1, 1_000),
    "start_gradient_permille": (0, 500),
    "radius_m": (10, 1_000_000),
    "kappa": (1, 2_000),
    "max_speed_kmh": (1, 1_000),
    "residual_ms2": (0, 10),
    "gradient_permille": (0, 500),
    "axle_load_t": (0.1, 100),
    "adhesion": (0.01, 1),
    "driven_axles": (1, 1_000),
    "braking_ms2": (0.01, 10),
    "brake_force_kn": (0.1, 100_000),
    "brake_adhesion": (0.01, 1),
    "wheel_mm": (100, 3_000),
    "worn_wheel_mm": (100, 3_000),
    "motor_rpm": (10, 100_000),
    "gear_ratio": (0.1, 100),
    "gear_efficiency": (0.1, 1),
}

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


@dataclass(frozen=True, slots=True)
class Specification:
    """What is asked of a train, in SI units. A result is left out if it needs what is None."""

    mass: float | None
    inertia_factor: float | None
    resistance: Davis
    acceleration: float | None
    force: float | None
    base_speed: float | None
    start_gradient: float | None
    radius: float | None
    kappa: float | None
    max_speed: float | None
    residual: float | None
    gradient: float | None
    axle_load: float | None
    adhesion: float | None
    driven_axles: int | None
    braking: float | None
    brake_force: float | None
    brake_adhesion: float | None
    wheel: float | None
    worn_wheel: float | None
    motor_speed: float | None
    gear_ratio: float | None
    gear_efficiency: float | None

    @property
    def inertial_mass(self) -> float | None:
        return self.mass * self.inertia_factor if self.mass and self.inertia_factor else None


def specification(given: Mapping[str, float]) -> Specification:
    """From the figures given, by their names in `opsim.size`. Raises InputError."""

    def si(name: str, unit: float = 1.0) -> float | None:
        return float(given[name]) * unit if name in given else None

    faults = [fault for name in given for fault in out_of_range(name, given[name], *_RANGES[name])]
    if faults := faults + _combination_faults(given):
        raise InputError(faults)
    if (driven := given.get("driven_axles", 0)) % 1:
        raise InputError(f"--driven-axles must be a whole number, not {driven}")
    return Specification(
        mass=si("mass_t", TONNE),
        inertia_factor=si("inertia_factor"),
        resistance=from_kmh(*(given.get(term, 0.0) for term in _DRAG.split("|"))),
        acceleration=si("acceleration_ms2"),
        force=si("force_kn", KN),
        base_speed=si("base_speed_kmh", KMH),
        start_gradient=si("start_gradient_permille", PERMILLE),
        radius=si("radius_m"),
        kappa=si("kappa"),
        max_speed=si("max_speed_kmh", KMH),
        residual=si("residual_ms2"),
        gradient=si("gradient_permille", PERMILLE),
        axle_load=si("axle_load_t", TONNE),
        adhesion=si("adhesion"),
        driven_axles=int(driven) or None,
        braking=si("braking_ms2"),
        brake_force=si("brake_force_kn", KN),
        brake_adhesion=si("brake_adhesion"),
        wheel=si("wheel_mm", 0.001),
        worn_wheel=si("worn_wheel_mm", 0.001),
        motor_speed=si("motor_rpm", 2 * pi / MINUTE),
        gear_ratio=si("gear_ratio"),
        gear_efficiency=si("gear_efficiency"),
    )


def _flag(name: str) -> str:
    return "--" + name.replace("_", "-")


def _combination_faults(given: Collection[str]) -> list[Fault]:
    causes = [
        f"give {_flag(one)} or {_flag(other)}, not both"
        for one, other in _EITHER
        if one in given and other in given
    ]
    if not given:
        causes.append(
            "nothing to size: start with --mass-t, --inertia-factor and --acceleration-ms2"
        )
    for name in given:
        ways = [[word.split("|") for word in way.split()] for way in _NEEDS.get(name, [""])]
        lacks = ([names for names in way if not set(names) & set(given)] for way in ways)
        if lacking := min(lacks, key=len):
            wanted = ", and ".join(" or ".join(map(_flag, names)) for names in lacking)
            causes.append(f"{_flag(name)} has no effect without {wanted}")
    return [Fault(NOWHERE, cause) for cause in causes]
