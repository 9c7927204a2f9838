"""A train as the equation of motion sees it."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property, lru_cache
from math import inf
from typing import NamedTuple

from opsim.dynamics.adhesion import Adhesion, curtius_kniffler
from opsim.dynamics.effort import Effort, FadingEffort
from opsim.dynamics.resistance import Davis
from opsim.units import KMH, G

MAX_LENGTH = 4000.0
"""No train is longer, so track need go no further than this past the end of a line."""

NEUTRAL_SECTION = 1000.0
"""A gap in the supply that is no longer than this is one that a train coasts through."""

RESCUE_SPEEDS = 20 * KMH, 30 * KMH
"""In such a gap an engine gives all its effort up to the first, and none from the second on."""


@dataclass(frozen=True, slots=True)
class Vehicle:
    """One vehicle of a formation, as loaded. Its figures are part of those of its train."""

    name: str
    mass: float
    inertial_mass: float
    length: float
    resistance: Davis
    breakaway: float = 0.0
    effort: Effort | None = None
    adhesive_mass: float | None = None
    diesel: bool = False
    off_wire: Effort | None = None
    """What it gives where there is no wire. `effort` is what it gives elsewhere, in this train."""

    @property
    def powered(self) -> bool:
        return self.effort is not None or self.off_wire is not None


def driven_mass(vehicles: Sequence[Vehicle]) -> float | None:
    """The mass on the driven axles of those that pull, if any of them gives its own."""
    pulling = [vehicle for vehicle in vehicles if vehicle.effort is not None]
    limited = any(vehicle.adhesive_mass for vehicle in pulling)
    return sum(v.adhesive_mass or v.mass for v in pulling) if limited else None


@dataclass(frozen=True, slots=True)
class Conditions:
    """What takes away from a train's performance today. Each share is 1 when nothing does."""

    units: float = 1.0
    """The share of the traction that is not cut out, driven axles included."""
    voltage: float = 1.0
    """The line's voltage over its nominal one. Below 1 the power falls with it."""
    power: float = 1.0
    """The share of the power that the temperature and the driver's notch leave."""
    force: float = 1.0
    """The share of the starting force that the driver's notch leaves."""
    rail: float = 1.0
    """The share of the dry adhesion."""
    wind: float = 0.0
    """Head wind, in m/s."""


@dataclass(frozen=True, slots=True)
class Battery:
    capacity: float
    """In J."""
    charging: float
    """The most that it takes from the wire or a charger, in W."""
    efficiency: float = 0.9
    """The share of that which it keeps."""
    least: float = 0.0
    """The share of its capacity at which it is flat."""
    start: float = 1.0
    """The share that it holds when its train first comes onto the network."""


class Mode(NamedTuple):
    """One way in which a train drives itself."""

    effort: Effort
    drivetrain: "Drivetrain"


@dataclass(frozen=True, slots=True)
class Drivetrain:
    """Between the supply, or the fuel, and the rims."""

    diesel: bool = False
    efficiency: float = 0.85
    """From the pantograph, or from the fuel's heat, to the rims."""
    auxiliaries: float = 0.0
    """In W, at the pantograph or in fuel."""
    continuous_power: float = inf
    """At the rims."""
    electric_brake: Effort | None = None
    fade_speed: float = 0.0
    """Below this the electric brake falls in a straight line to nothing at rest."""
    regenerative: bool = False
    """Whether the electric brake feeds the supply, with `efficiency`, rather than resistors."""
    eddy_brake: float = 0.0
    """The force of an eddy-current brake, which needs no adhesion. It acts above `eddy_speed`."""
    eddy_speed: float = 0.0
    off_wire: Mode | None = None
    """The engine or the battery that an electric train uses where it has no supply."""
    battery: Battery | None = None
    on_battery: bool = False
    """Whether this is the drivetrain of a battery's `off_wire` mode."""

    @property
    def traction(self) -> str:
        if self.off_wire:
            return "battery" if self.battery else "bi-mode"
        return "diesel" if self.diesel else "electric"

    @property
    def needs_wire(self) -> bool:
        return not (self.diesel or self.off_wire)


@dataclass(frozen=True, eq=False)
class Stock:
    """A kind of train, in SI units. Trains of the same `Stock` object share their runs."""

    name: str
    mass: float
    inertial_mass: float
    """The mass with its rotating parts: ζ·m."""
    length: float
    max_speed: float
    effort: Effort
    """What the motors can give, before `conditions` and adhesion."""
    resistance: Davis
    braking: float
    """The service deceleration."""
    emergency_braking: float | None = None
    """Full braking on the level, and KVB's γ. With None, no gradient limits the service brake."""
    kvb_delay: float = 2.0
    kvb: bool = True
    """Whether KVB supervises it, on lines that have KVB."""
    adhesive_mass: float | None = None
    """The mass on driven axles. With None, dry rail does not limit the train."""
    adhesion: Adhesion = curtius_kniffler
    breakaway: float = 0.0
    """The extra force to start from rest."""
    max_acceleration: float = inf
    max_jerk: float = inf
    brake_delay: float = 0.0
    """From ordering the service brake to its acting."""
    uncompensated: float = 0.8
    """The lateral acceleration that it may keep in a curve."""
    category: str | None = None
    """Which of a line's tables of limits it obeys."""
    speed_cap: float = inf
    """A speed that its driver chooses not to exceed."""
    speed_share: float = 1.0
    """The share of every limit that its driver keeps to."""
    coasting: float = 0.0
    """The share of its speed that its driver lets it lose by coasting before each braking."""
    conditions: Conditions = field(default_factory=Conditions)
    drivetrain: Drivetrain = field(default_factory=Drivetrain)
    vehicles: tuple[Vehicle, ...] = ()
    """From the head, if it was described as a formation."""
    units: tuple[tuple[str, float], ...] = ()
    """The name and length of each unit that it is coupled of, from the head. Empty if it is one."""

    @cached_property
    def motors(self) -> Effort:
        """What the motors give in today's conditions."""
        now, drive = self.conditions, self.drivetrain
        voltage = 1.0 if drive.diesel or drive.on_battery else min(1.0, now.voltage)
        force, power = now.units * now.force, now.units * now.power * voltage
        if not force or not power:
            return self.effort.scaled(1e-300, 1e-300)
        return self.effort if force == power == 1 else self.effort.scaled(force, power)

    @cached_property
    def off_wire(self) -> "Stock | None":
        """A train with two modes as it is where there is no supply."""
        if not (mode := self.drivetrain.off_wire):
            return None
        vehicles = tuple(replace(each, effort=each.off_wire) for each in self.vehicles)
        same = all(each.effort and each.off_wire for each in self.vehicles if each.powered)
        return replace(
            self,
            effort=mode.effort,
            drivetrain=mode.drivetrain,
            vehicles=vehicles,
            adhesive_mass=self.adhesive_mass if same else driven_mass(vehicles),
        )

    @cached_property
    def in_neutral_section(self) -> "Stock | None":
        """A bi-mode train, which starts its engine there only so as not to be stranded."""
        if not self.off_wire or not self.off_wire.drivetrain.diesel:
            return None
        return replace(self.off_wire, effort=FadingEffort(self.off_wire.effort, *RESCUE_SPEEDS))

    @property
    def gradual(self) -> bool:
        """Whether a cap on jerk or a brake's delay makes its run depend on what it did before."""
        return self.max_jerk < inf or bool(self.brake_delay)

    @cached_property
    def can_slip(self) -> bool:
        """Whether adhesion limits it. With no adhesive mass given, only a poor rail does."""
        return self.adhesive_mass is not None or self.conditions.rail != 1

    @cached_property
    def corners(self) -> tuple[float, ...]:
        """The speeds at which its effort changes its law, in either mode."""
        if other := self.in_neutral_section or self.off_wire:
            return tuple(sorted({*self.motors.corners, *other.corners}))
        return self.motors.corners

    @cached_property
    def force(self) -> Callable[[float], float]:
        """The greatest force at the rims against speed: the motors', within adhesion."""
        return self._force_within_adhesion if self.can_slip else self.motors.__call__

    def _force_within_adhesion(self, speed: float) -> float:
        return min(self.motors(speed), self.grip(speed))

    def under(self, **shares: float) -> "Stock":
        """The train with some of its conditions no better than these. Equal calls share one."""
        worse = {k: v for k, v in shares.items() if v < getattr(self.conditions, k)}
        return _variant(self, replace(self.conditions, **worse)) if worse else self

    def grip(self, speed: float) -> float:
        """The force that the driven axles can pass to the rail."""
        now = self.conditions
        return self.adhesion(speed) * now.rail * (self.adhesive_mass or self.mass) * now.units * G

    def electric_braking(self, speed: float) -> float:
        """The greatest force of the electric brake, within adhesion. It is 0 if there is none."""
        drive = self.drivetrain
        if drive.electric_brake is None:
            return 0.0
        fade = min(1.0, speed / drive.fade_speed) if drive.fade_speed else 1.0
        force = drive.electric_brake(speed) * fade * self.conditions.units
        return min(force, self.grip(speed)) if self.can_slip else force

    def full_braking(self, speed: float) -> float:
        """What the brakes and the rail give on the level, all through a stop from this speed."""
        brakes = self.emergency_braking or inf
        if not self.can_slip:
            return brakes
        drive, rail = self.drivetrain, self.conditions.rail * G
        slow = min(speed, drive.eddy_speed) if drive.eddy_brake else speed
        eddy = drive.eddy_brake / self.mass
        return min(brakes, self.adhesion(slow) * rail, self.adhesion(speed) * rail + eddy)


@lru_cache(maxsize=4096)
def _variant(stock: Stock, conditions: Conditions) -> Stock:
    return replace(stock, conditions=conditions)
