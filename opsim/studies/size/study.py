"""Sizing a train: every figure that follows from a specification."""

from math import pi
from typing import Any

from opsim.dynamics import sizing
from opsim.dynamics.curves import MAIN_LINE, Desdouits
from opsim.errors import InputError
from opsim.studies.size.specification import Specification
from opsim.units import KMH, KN, KW, MINUTE, TONNE, G

RESIDUAL = 0.05
"""The acceleration that a train keeps at top speed, unless another is asked for."""


class Sizing:
    """Its summary has the figures, and under `problems` what the specification cannot meet."""

    def __init__(self, spec: Specification) -> None:
        self.spec = spec
        self.figures: dict[str, float] = {}
        self.problems: list[str] = []
        force = self._effort()
        self._power(force)
        driven, load = self._axles(force)
        self._wheels(force, driven, load)
        rounded = {key: round(value, 6) for key, value in self.figures.items()}
        self.summary: dict[str, Any] = rounded | {"problems": self.problems}

    def _effort(self) -> float | None:
        spec, force = self.spec, self.spec.force
        if spec.acceleration is not None and spec.mass and spec.inertial_mass:
            curves = MAIN_LINE if spec.kappa is None else Desdouits(spec.kappa)
            parts = {
                "inertia_kn": spec.inertial_mass * spec.acceleration,
                "resistance_kn": sizing.mean_resistance(spec.resistance, spec.base_speed or 0.0),
                "gradient_kn": spec.mass * G * (spec.start_gradient or 0.0),
                "curve_kn": spec.mass * G * curves(spec.radius) if spec.radius else 0.0,
            }
            self.figures |= {key: part / KN for key, part in parts.items()}
            force = sum(parts.values())
        if force is not None:
            self.figures["force_kn"] = force / KN
        return force

    def _power(self, force: float | None) -> None:
        spec, figures = self.spec, self.figures
        power = 0.0
        if force and spec.base_speed:
            power = force * spec.base_speed
            figures["base_speed_power_kw"] = power / KW
        top, mass, inertia = spec.max_speed, spec.mass, spec.inertial_mass
        if top and mass and inertia and (drag := spec.resistance(top)):
            needed = drag + inertia * (RESIDUAL if spec.residual is None else spec.residual)
            figures["max_speed_power_kw"] = needed * top / KW
            power = max(power, needed * top)
            if force and force < needed:
                self.problems.append(
                    f"top speed takes {needed / KN:,.1f} kN, more than the starting effort"
                )
            left = min(power / top, force or needed) - drag - mass * G * (spec.gradient or 0.0)
            figures["max_speed_acceleration_ms2"] = left / inertia
            if left < -1e-6 and spec.gradient:
                self.problems.append("the train cannot hold its top speed on the gradient")
        if power:
            figures["power_kw"] = power / KW

    def _axles(self, force: float | None) -> tuple[int | None, float | None]:
        """The driven axles, and the load on each."""
        spec, figures = self.spec, self.figures
        load, axles, driven = spec.axle_load, None, spec.driven_axles
        if load and spec.mass:
            figures["axles"] = axles = sizing.axles_to_carry(spec.mass, load)
            load = spec.mass / axles
        if load:
            figures["axle_load_t"] = load / TONNE
        if force and load and spec.adhesion:
            least = sizing.axles_to_grip(force, spec.adhesion, load)
            if driven and force > spec.adhesion * driven * load * G:
                self.problems.append(f"{driven} driven axles would slip: the effort takes {least}")
            driven = driven or least
        if driven:
            figures["driven_axles"] = driven
        if force and load and driven:
            figures["adhesion_needed"] = force / (driven * load * G)
        brake = spec.brake_force
        if spec.braking and spec.inertial_mass:
            brake = spec.braking * spec.inertial_mass
        if brake:
            figures["brake_force_kn"] = brake / KN
        if brake and load and spec.brake_adhesion:
            figures["braked_axles"] = sizing.axles_to_grip(brake, spec.brake_adhesion, load)
        for kind in ("driven", "braked"):
            if axles and (wanted := figures.get(f"{kind}_axles", 0)) > axles:
                self.problems.append(f"it needs {wanted} {kind} axles, and has only {axles} axles")
        return driven, load

    def _wheels(self, force: float | None, driven: int | None, load: float | None) -> None:
        spec, figures = self.spec, self.figures
        if not spec.wheel:
            return
        worn, ratio = spec.worn_wheel or spec.wheel, spec.gear_ratio
        if worn > spec.wheel:
            raise InputError("a worn wheel cannot be larger than a new one")
        if load:
            figures["wheel_load_kn_per_m"] = sizing.wheel_load(load, worn) / KN
            if sizing.wheel_load(load, worn) >= sizing.WHEEL_LOAD_LIMIT:
                self.problems.append(
                    "the wheels are too small: their load over their diameter must stay under"
                    f" {sizing.WHEEL_LOAD_LIMIT / KN:g} kN/m"
                )
        if spec.motor_speed and spec.max_speed:
            top = sizing.top_gear_ratio(worn, spec.motor_speed, spec.max_speed)
            figures["max_gear_ratio"] = top
            if ratio and ratio > top:
                rpm = spec.motor_speed * ratio / top * MINUTE / (2 * pi)
                self.problems.append(
                    f"on worn wheels the motors would turn at {rpm:,.0f} rpm"
                    f" at {spec.max_speed / KMH:g} km/h"
                )
            ratio = ratio or top
        if ratio:
            figures["gear_ratio"] = ratio
        if ratio and force and driven:
            efficiency = spec.gear_efficiency or sizing.GEAR_EFFICIENCY
            figures["motor_torque_nm"] = sizing.motor_torque(
                force, driven, (spec.wheel + worn) / 2, ratio, efficiency
            )
