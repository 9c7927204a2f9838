"""From vehicles and their passengers to the train that the equation of motion sees."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from math import floor, inf
from typing import Any

from opsim.dynamics.effort import Effort
from opsim.dynamics.power.drivetrains import combined
from opsim.dynamics.resistance import Davis
from opsim.dynamics.stock import Conditions, Drivetrain, Mode, Stock, Vehicle, driven_mass

PASSENGER = 75.0
"""The mass of one person, in kg (EN 13452-1)."""

_ALIASES = {"AW0": "ELE", "AW1": "ELS", "AW2": "EL4", "AW3": "EL6", "AW4": "EL8"}
LOAD_CASES = ("ELE", "ELS", "ELT", *(f"EL{x}" for x in range(1, 9)), *_ALIASES)


def load_case(name: str) -> str:
    """The EN 13452-1 name of one of `LOAD_CASES`."""
    return _ALIASES.get(name, name)


@dataclass(frozen=True, slots=True)
class Room:
    """The room for passengers in a vehicle."""

    seats: int = 0
    tip_up_seats: int = 0
    standing_area: float = 0.0

    def passengers(self, load: str) -> int:
        """ELE: none. ELS: fixed seats. ELT: tip-up seats too. ELx: fixed seats and x per m²."""
        kind = load_case(load).removeprefix("EL")
        if kind.isdigit():
            return self.seats + floor(int(kind) * self.standing_area + 1e-9)
        return {"E": 0, "S": self.seats, "T": self.seats + self.tip_up_seats}[kind]


@dataclass(frozen=True, slots=True, eq=False)
class Car:
    """A kind of vehicle, or a whole unit, before a load case is chosen."""

    name: str
    mass: float
    """The mass that `inertia_factor` and `adhesive_mass` go with."""
    inertia_factor: float
    length: float
    resistance: Callable[[float], Davis]
    """From the loaded mass."""
    max_speed: float = inf
    breakaway: float = 0.0
    """In N for each kg."""
    effort: Effort | None = None
    adhesive_mass: float | None = None
    drivetrain: Drivetrain = field(default_factory=Drivetrain)
    room: Room = field(default_factory=Room)
    included_load: str = "ELE"
    """The load case that `mass` already holds."""
    payload: float = 0.0

    def loaded(self, load: str | None = None) -> Vehicle:
        """A load adds no rotating mass, and is spread over driven and other axles alike."""
        aboard = self.room.passengers(self.included_load)
        boarding = 0 if load is None else self.room.passengers(load) - aboard
        added = self.payload + boarding * PASSENGER
        mass = self.mass + added
        return Vehicle(
            name=self.name,
            mass=mass,
            inertial_mass=self.mass * self.inertia_factor + added,
            length=self.length,
            resistance=self.resistance(mass),
            breakaway=self.breakaway * mass,
            effort=self.effort,
            adhesive_mass=self.adhesive_mass and self.adhesive_mass * (mass / self.mass),
            diesel=self.drivetrain.diesel,
            off_wire=_off_wire(self.drivetrain, self.effort),
        )


def form(name: str, cars: Sequence[Car], braking: float, load: str | None = None) -> Stock:
    """The train made of `cars`, from the head. One at least has an effort and a top speed."""
    max_speed = min(car.max_speed for car in cars)
    effort, drivetrain = combined([(car.drivetrain, car.effort) for car in cars], max_speed)
    return Stock(
        name=name,
        length=sum(car.length for car in cars),
        max_speed=max_speed,
        effort=effort,
        braking=braking,
        drivetrain=drivetrain,
        **_weighed(cars, load),
    )


def coupled(name: str, stocks: Sequence[Stock]) -> Stock:
    """The train made of several trains, from the head. It is driven as the first one is.

    Their full brakes add up as forces. The weakest service brake and every lowest cap hold for all.
    Raises InputError if one has a battery and another a diesel engine.
    """
    first = stocks[0]
    if len(stocks) == 1:
        return replace(first, name=name)
    if any(stock.conditions != first.conditions for stock in stocks):
        stocks = [_as_it_is_today(stock) for stock in stocks]
    max_speed, mass = min(s.max_speed for s in stocks), sum(s.mass for s in stocks)
    effort, drivetrain = combined([(s.drivetrain, s.effort) for s in stocks], max_speed)
    pulling = [stock for stock in stocks if stock.drivetrain.diesel == drivetrain.diesel]
    vehicles = [vehicle for stock in stocks for vehicle in stock.vehicles or [_body(stock)]]
    full = sum((s.emergency_braking or s.braking) * s.mass for s in stocks) / mass
    driven = sum(stock.adhesive_mass or _powered_mass(stock) for stock in pulling)
    return replace(
        first,
        name=name,
        length=sum(stock.length for stock in stocks),
        max_speed=max_speed,
        effort=effort,
        braking=min(stock.braking for stock in stocks),
        emergency_braking=full if any(stock.emergency_braking for stock in stocks) else None,
        kvb_delay=max(stock.kvb_delay for stock in stocks),
        brake_delay=max(stock.brake_delay for stock in stocks),
        adhesive_mass=driven if any(stock.adhesive_mass for stock in pulling) else None,
        max_acceleration=min(stock.max_acceleration for stock in stocks),
        max_jerk=min(stock.max_jerk for stock in stocks),
        uncompensated=min(stock.uncompensated for stock in stocks),
        conditions=replace(stocks[0].conditions, rail=min(s.conditions.rail for s in stocks)),
        drivetrain=drivetrain,
        units=tuple(unit for s in stocks for unit in s.units or [(s.name, s.length)]),
        **summed(_under_the_wire(vehicles)),
    )


def _as_it_is_today(stock: Stock) -> Stock:
    """The train with what its own motors have lost written into its figures."""
    now, drive = stock.conditions, stock.drivetrain
    brake = drive.electric_brake and drive.electric_brake.scaled(now.units, now.units)
    rating = drive.continuous_power * now.units
    if stock.off_wire:
        other = _as_it_is_today(stock.off_wire)
        drive = replace(drive, off_wire=Mode(other.effort, other.drivetrain))
    return replace(
        stock,
        effort=stock.motors,
        adhesive_mass=stock.adhesive_mass and stock.adhesive_mass * now.units,
        drivetrain=replace(drive, electric_brake=brake, continuous_power=rating),
        conditions=Conditions(rail=now.rail, wind=now.wind),
    )


def _powered_mass(stock: Stock) -> float:
    return sum(vehicle.mass for vehicle in stock.vehicles if vehicle.effort) or stock.mass


def _body(stock: Stock) -> Vehicle:
    """A train that was described as one body, as a vehicle."""
    return Vehicle(
        stock.name,
        stock.mass,
        stock.inertial_mass,
        stock.length,
        stock.resistance,
        stock.breakaway,
        stock.effort,
        stock.adhesive_mass,
        stock.drivetrain.diesel,
        _off_wire(stock.drivetrain, stock.effort),
    )


def _off_wire(drive: Drivetrain, effort: Effort | None) -> Effort | None:
    if drive.off_wire:
        return drive.off_wire.effort
    return effort if drive.diesel else None


def _under_the_wire(vehicles: Sequence[Vehicle]) -> Sequence[Vehicle]:
    """Beside electric traction, diesel vehicles are hauled wherever there is a wire."""
    if all(vehicle.diesel for vehicle in vehicles if vehicle.effort):
        return vehicles
    return [replace(vehicle, effort=None) if vehicle.diesel else vehicle for vehicle in vehicles]


def with_load(stock: Stock, cars: Sequence[Car], load: str) -> Stock:
    """A train that was formed of `cars`, under another load case."""
    figures = _weighed(cars, load)
    if not stock.vehicles:
        del figures["vehicles"]
    return replace(stock, **figures)


def _weighed(cars: Sequence[Car], load: str | None) -> dict[str, Any]:
    """The fields of a `Stock` that depend on its load."""
    kinds = {car: car.loaded(load) for car in set(cars)}
    vehicles = _under_the_wire([kinds[car] for car in cars])
    return summed(vehicles) | {"adhesive_mass": driven_mass(vehicles)}


def summed(vehicles: Sequence[Vehicle]) -> dict[str, Any]:
    """The fields of a `Stock` that are sums over its vehicles, but for its length."""
    return {
        "mass": sum(vehicle.mass for vehicle in vehicles),
        "inertial_mass": sum(vehicle.inertial_mass for vehicle in vehicles),
        "resistance": sum((vehicle.resistance for vehicle in vehicles), Davis(0, 0, 0)),
        "breakaway": sum(vehicle.breakaway for vehicle in vehicles),
        "vehicles": tuple(vehicles),
    }
