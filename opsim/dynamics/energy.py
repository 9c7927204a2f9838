"""The forces along a run, and the energy that they add up to."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Iterator
from math import inf, sqrt
from typing import Literal, NamedTuple

from opsim.dynamics.motion import Cell, Motion
from opsim.dynamics.run import Run
from opsim.units import G

BRIEF = 1e-3
"""A slice of fewer seconds has an acceleration that is mostly rounding, so it sets no peak."""

_GAUSS = (0.5 - 0.5 / sqrt(3), 0.5 + 0.5 / sqrt(3))

Regime = Literal["pull", "coast", "follow"]
"""At full effort; with neither traction nor brakes; or with whatever force a set speed takes."""


class Forces(NamedTuple):
    """What acts on a train at one instant, in N. Every brake's force is positive."""

    traction: float
    resistance: float
    gradient: float
    curve: float
    electric_brake: float
    eddy_brake: float
    friction_brake: float
    drawn: float
    """The power taken from the supply or the fuel for traction, in W. Auxiliaries are apart."""
    recovered: float
    """The power that the supply takes back, in W."""


class Energy(NamedTuple):
    """In J. The first seven are work at the rims, and the next two are at the supply or in fuel."""

    traction: float = 0.0
    resistance: float = 0.0
    gradient: float = 0.0
    curve: float = 0.0
    electric_brake: float = 0.0
    eddy_brake: float = 0.0
    friction_brake: float = 0.0
    drawn: float = 0.0
    recovered: float = 0.0
    fuel: float = 0.0
    """The part of `drawn` that is fuel."""
    from_battery: float = 0.0
    """The part of `drawn` that a battery gives."""
    to_battery: float = 0.0
    """The part of `recovered` that is offered to a battery."""
    overload: float = 0.0
    """The seconds spent above the continuous rating."""
    peak_power: float = 0.0
    """The most that was drawn, auxiliaries included, in W. With two modes, from the wire."""
    peak_current: float = 0.0
    """In A. Zero where no line has a voltage."""

    def plus(self, other: "Energy") -> "Energy":
        return total((self, other))


def total(parts: Iterable[Energy]) -> Energy:
    """The sums, and the greatest of each peak."""
    *sums, power, current = zip(Energy(), *parts, strict=True)
    return Energy._make([*map(sum, sums), max(power), max(current)])


class Slice(NamedTuple):
    """A part of a run, of constant acceleration and within one cell, that begins at x."""

    x: float
    speed: float
    acceleration: float
    duration: float
    cell: Cell
    regime: Regime

    def state(self, share: float) -> tuple[float, float]:
        """The place and speed after a share of the duration."""
        time = share * self.duration
        speed = max(0.0, self.speed + self.acceleration * time)
        return self.x + (self.speed + speed) * time / 2, speed


def forces(
    motion: Motion, x: float, speed: float, acceleration: float, cell: Cell | None = None
) -> Forces:
    """Braking goes to the electric brake first, then the eddy-current one, then friction."""
    cell = cell or motion.cell_at(x)
    stock = cell.stock
    drive, weight, along = stock.drivetrain, stock.mass * G, x - cell.origin
    tunnel = cell.tunnel + cell.tunnel_rate * along
    resistance = stock.resistance(speed, tunnel, stock.conditions.wind)
    gradient = weight * (cell.gradient + cell.gradient_rate * along)
    curve = weight * (cell.curve + cell.curve_rate * along)
    rim = stock.inertial_mass * acceleration + resistance + gradient + curve
    if rim >= 0:
        rim *= cell.powered
        return Forces(rim, resistance, gradient, curve, 0, 0, 0, rim * speed / drive.efficiency, 0)
    electric = recovered = 0.0
    if drive.electric_brake:
        electric = min(-rim, stock.electric_braking(speed))
        if drive.regenerative and not drive.diesel:
            electric *= cell.powered
            taken = 1.0 if drive.on_battery else motion.track.receptivity.at(x)
            recovered = electric * speed * drive.efficiency * taken
    eddy = min(-rim - electric, drive.eddy_brake) if speed > drive.eddy_speed else 0.0
    return Forces(
        0, resistance, gradient, curve, electric, eddy, -rim - electric - eddy, 0, recovered
    )


def slices(
    motion: Motion, run: Run, end: float = inf, step: float = 4.0, cuts: Iterable[float] = ()
) -> Iterator[Slice]:
    """A run up to `end`, cut at `cuts`, wherever a force changes its law, and every `step` m/s."""
    track, drive = motion.track, motion.stock.drivetrain
    edges = sorted({*motion.edges, *track.voltage.xs, *track.receptivity.xs, *cuts})
    corners = {*motion.stock.corners, drive.fade_speed, drive.eddy_speed}
    if drive.off_wire:
        corners.add(drive.off_wire.drivetrain.fade_speed)
    speeds = sorted({-inf, inf, *corners})
    for x0, x1, v0, v1 in run.pieces(-inf, end):
        a = (v1 * v1 - v0 * v0) / (2 * (x1 - x0))
        regime = _regime(motion, x0, x1, v0, v1, a)
        i = bisect_right(edges, x0)
        x, v = x0, v0
        while x < x1:
            to, reached = x1, v1
            if a and regime != "coast":
                if a > 0:
                    bound = min(v + step, speeds[bisect_right(speeds, v + 1e-3)])
                else:
                    bound = max(v - step, speeds[bisect_left(speeds, v - 1e-3) - 1])
                if abs(v1 - v) > abs(bound - v) + 1e-3:
                    to, reached = x + (bound * bound - v * v) / (2 * a), bound
            if edges[i] <= to:
                to, i = edges[i], i + 1
                reached = sqrt(max(0.0, v0 * v0 + 2 * a * (to - x0)))
            if to > x and v + reached:
                yield Slice(x, v, a, 2 * (to - x) / (v + reached), motion.cell_at(x), regime)
            x, v = to, reached


def _regime(motion: Motion, x0: float, x1: float, v0: float, v1: float, a: float) -> Regime:
    """A piece that is pulled or coasted has the mean of an acceleration that varies a little."""
    if abs(v1 - v0) < 1e-9:
        return "follow"
    first, last = motion.cell_at(x0), motion.cells[bisect_left(motion.edges, x1) - 1]
    slack = 0.02 * abs(a) + 5e-4

    def fits(start: float, end: float) -> bool:
        low, high = sorted((start, end))
        return low - slack <= a <= high + slack and high - low <= 10 * slack

    if fits(motion.coasting(first, x0, v0), motion.coasting(last, x1, v1)):
        return "coast" if a < motion.stock.max_acceleration - slack else "follow"
    if fits(motion.acceleration(first, x0, v0), motion.acceleration(last, x1, v1)):
        return "pull"
    return "follow"


def instant(motion: Motion, part: Slice, share: float) -> tuple[float, Forces]:
    """The acceleration and the forces after a share of a slice, from the law of its regime.

    The slice's own acceleration is a mean, and would make a steady power look like a saw.
    """
    x, speed = part.state(min(max(share, 1e-9), 1 - 1e-9))
    a = part.acceleration
    if part.regime == "coast":
        a = motion.coasting(part.cell, x, speed)
    elif part.regime == "pull":
        a = motion.acceleration(part.cell, x, speed)
    else:
        a = min(a, motion.acceleration(part.cell, x, speed))
    return a, forces(motion, x, speed, a, part.cell)


def measure(motion: Motion, part: Slice) -> Energy:
    """The energy of one slice, by two-point Gauss quadrature in time."""
    stock, half = part.cell.stock, part.duration / 2
    drive = stock.drivetrain
    (x0, v0), (x1, v1) = part.state(_GAUSS[0]), part.state(_GAUSS[1])
    early = forces(motion, x0, v0, part.acceleration, part.cell)
    late = forces(motion, x1, v1, part.acceleration, part.cell)
    work = [(f0 * v0 + f1 * v1) * half for f0, f1 in zip(early[:7], late, strict=False)]
    work += [(early.drawn + late.drawn) * half, (early.recovered + late.recovered) * half]
    overload = drawn = 0.0
    if part.regime == "coast":
        # The mean acceleration is too high at one end and too low at the other. That is neither
        # traction nor braking, so only what is left of the two is kept.
        left = work[0] - sum(work[4:7])
        work[0] = max(0.0, left)
        work[4:] = 0.0, 0.0, max(0.0, -left), work[0] / drive.efficiency, 0.0
    elif work[0] and part.duration > BRIEF:
        low, drawn = sorted(instant(motion, part, share)[1].drawn for share in (0, 1))
        rating = drive.continuous_power * stock.conditions.units / drive.efficiency
        if drawn > rating * (1 + 1e-9):
            overload = part.duration * (1 if low >= rating else (drawn - rating) / (drawn - low))
    drawn += drive.auxiliaries
    if drive.on_battery or (drive.diesel and motion.stock.off_wire):
        drawn = 0.0
    work += work[7] * drive.diesel, work[7] * drive.on_battery, work[8] * drive.on_battery
    voltage = motion.track.voltage.at(part.x) * stock.conditions.voltage
    current = 0.0 if drive.diesel or not part.cell.powered else drawn / voltage
    return Energy._make([*work, overload, drawn, current])


def energy(motion: Motion, run: Run, end: float = inf) -> Energy:
    """The energy of a run up to `end`."""
    return total(measure(motion, part) for part in slices(motion, run, end))
