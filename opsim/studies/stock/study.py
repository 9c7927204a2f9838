"""What a train can do on straight track in the open: from its effort and resistance alone."""

from collections.abc import Iterator
from math import ceil
from typing import Any, NamedTuple

from opsim.dynamics.effort import peak_power
from opsim.dynamics.roots import root
from opsim.dynamics.stock import Stock
from opsim.units import KMH, KN, KW, KWH, PERMILLE, TONNE, G

GRADIENTS_PERMILLE = (0, 5, 10, 15, 20, 25, 30, 35, 40, 50, 60)


class Point(NamedTuple):
    """A train at full effort at one speed, on the level. The fields are the columns of a table."""

    speed_kmh: float
    effort_kn: float
    motors_kn: float
    adhesion_kn: float | None
    resistance_kn: float
    electric_brake_kn: float | None
    power_kw: float
    acceleration_ms2: float
    gradient_permille: float
    """The climb on which it just holds this speed."""


class Balance(NamedTuple):
    """A train on one endless climb. The fields are the columns of a table."""

    gradient_permille: float
    speed_kmh: float | None
    at_top_speed: bool
    can_start: bool


def residual(stock: Stock, speed: float) -> float:
    """Effort less running resistance, in N."""
    return stock.force(speed) - stock.resistance(speed, wind=stock.conditions.wind)


def steepest_start(stock: Stock) -> float:
    """The gradient on which the effort at rest just meets the resistance and the breakaway."""
    return (residual(stock, 0.0) - stock.breakaway) / (stock.mass * G)


def balancing_speed(stock: Stock, gradient: float) -> float | None:
    """The speed that a train settles at if it comes to a climb at top speed; None if it stalls."""

    def lack(speed: float) -> float:
        return stock.mass * G * gradient - residual(stock, speed)

    above = None
    for speed in reversed(_speeds(stock)):
        if lack(speed) <= 0:
            return speed if above is None else root(lack, speed, above, 1e-4)
        above = speed
    return None


def balances(stock: Stock) -> Iterator[Balance]:
    """The usual gradients, up to the first that stalls the train."""
    for permille in GRADIENTS_PERMILLE:
        speed = balancing_speed(stock, permille * PERMILLE)
        yield Balance(
            permille,
            None if speed is None else round(speed / KMH, 2),
            speed == stock.max_speed,
            permille * PERMILLE < steepest_start(stock),
        )
        if speed is None:
            return


def curve(stock: Stock) -> list[Point]:
    """The forces at each whole km/h, at each corner of the effort curve and at top speed."""
    return [point(stock, speed) for speed in _speeds(stock)]


def point(stock: Stock, speed: float) -> Point:
    force, left = stock.force(speed), residual(stock, speed)
    brake = stock.electric_braking(speed) / KN if stock.drivetrain.electric_brake else None
    return Point(
        speed_kmh=speed / KMH,
        effort_kn=force / KN,
        motors_kn=stock.motors(speed) / KN,
        adhesion_kn=stock.grip(speed) / KN if stock.can_slip else None,
        resistance_kn=(force - left) / KN,
        electric_brake_kn=brake,
        power_kw=force * speed / KW,
        acceleration_ms2=min(left / stock.inertial_mass, stock.max_acceleration),
        gradient_permille=left / (stock.mass * G) / PERMILLE,
    )


def outline(stock: Stock) -> dict[str, Any]:
    """The figures that tell trains apart."""
    return {
        "stock": stock.name,
        "mass_t": round(stock.mass / TONNE, 3),
        "length_m": round(stock.length, 2),
        "max_speed_kmh": round(stock.max_speed / KMH, 2),
        "power_kw": round(peak_power(stock.motors, stock.max_speed) / KW, 1),
    }


def performance(stock: Stock) -> dict[str, Any]:
    """The key figures of one train, in its conditions."""
    start, top, terms = point(stock, 0.0), point(stock, stock.max_speed), stock.resistance
    return outline(stock) | {
        "category": stock.category,
        "traction": stock.drivetrain.traction,
        "inertia_factor": round(stock.inertial_mass / stock.mass, 4),
        "resistance": {
            "a_n": round(terms.a, 2),
            "b_n_per_kmh": round(terms.b * KMH, 4),
            "c_n_per_kmh2": round(terms.c * KMH**2, 6),
        },
        "starting_force_kn": round(start.effort_kn, 3),
        "starting_acceleration_ms2": round(start.acceleration_ms2, 4),
        "residual_acceleration_ms2": round(top.acceleration_ms2, 4),
        "steepest_start_permille": round(steepest_start(stock) / PERMILLE, 2),
        "steepest_at_top_speed_permille": round(top.gradient_permille, 2),
        "curve": [
            {key: value and round(value, 4) for key, value in point(stock, speed)._asdict().items()}
            for speed in _round_speeds(stock)
        ],
        "balancing_speeds": [row._asdict() for row in balances(stock)],
        **_second_mode(stock),
    }


def _second_mode(stock: Stock) -> dict[str, Any]:
    """What a bi-mode or battery train can do off the wire."""
    if not stock.off_wire:
        return {}
    keys = "power_kw starting_force_kn steepest_start_permille curve balancing_speeds"
    figures = performance(stock.off_wire)
    found: dict[str, Any] = {"off_wire": {key: figures[key] for key in keys.split()}}
    if battery := stock.drivetrain.battery:
        found["battery"] = {
            "capacity_kwh": round(battery.capacity / KWH, 3),
            "usable_kwh": round(battery.capacity * (1 - battery.least) / KWH, 3),
            "charge_kw": round(battery.charging / KW, 3),
        }
    return found


def _round_speeds(stock: Stock) -> list[float]:
    """About ten round speeds from rest, and the top speed."""
    top = round(stock.max_speed / KMH, 6)
    step = next(step for step in (1, 2, 5, 10, 20, 50, 100) if top <= 12 * step)
    return [*(kmh * KMH for kmh in range(0, ceil(top), step)), stock.max_speed]


def _speeds(stock: Stock) -> list[float]:
    top = stock.max_speed
    inside = {*range(ceil(top / KMH)), *(round(v / KMH, 5) for v in stock.motors.corners)}
    return [*sorted(kmh * KMH for kmh in inside if kmh * KMH < top - 1e-6), top]
