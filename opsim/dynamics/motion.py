"""The equation of motion of one train on one track."""

from bisect import bisect_right
from dataclasses import dataclass
from itertools import pairwise
from math import inf
from typing import Literal

from opsim.dynamics.stock import NEUTRAL_SECTION, Stock
from opsim.dynamics.track import Steps, Track, held_to_tail
from opsim.units import G

LEAST_BRAKING = 0.005
"""A deceleration below this does not count as holding the train."""

Source = Literal["wire", "fuel", "battery", "charger"]


@dataclass(slots=True)
class Cell:
    """A stretch of head positions over which what the train feels changes linearly.

    Each quantity is its value at `origin` and its change for each metre.
    """

    origin: float
    gradient: float
    gradient_rate: float
    curve: float
    curve_rate: float
    tunnel: float
    tunnel_rate: float
    powered: float
    """1, or 0 where the head of an electric train is in a section with no power."""
    stock: Stock
    """The train with the voltage and the state of the rail that are at its head, in its mode."""
    source: Source = "wire"
    """What feeds the auxiliaries of a train with two modes."""


Lack = Literal["effort", "supply", "brakes"]


@dataclass(frozen=True, slots=True)
class Shortfall:
    """A place where the train lacks the force to go on, or to hold back."""

    x: float
    gradient: float
    needed: float
    available: float
    lack: Lack


class Motion:
    """What a train can do at each place: `cells[i]` holds from `edges[i]` to `edges[i + 1]`.

    With `spread`, gradients, curves and tunnels are averaged over the train's length;
    without it they are taken at its head.
    """

    def __init__(self, stock: Stock, track: Track, spread: bool = True) -> None:
        self.stock = stock
        self.track = track
        self.permitted = held_to_tail(track.limits, stock.length, stock.max_speed)
        self.edges, self.cells = _cells(stock, track, stock.length if spread else 0.0)
        self.steepest = Steps(
            (
                start,
                cell.gradient + min(0.0, cell.gradient_rate and cell.gradient_rate * (end - start)),
            )
            for start, end, cell in zip(self.edges, self.edges[1:], self.cells, strict=False)
        )
        """The most falling gradient that the train feels in each cell."""
        self.level_braking = self.permitted.combine(
            track.rail, lambda speed, rail: stock.under(rail=rail).full_braking(speed)
        )
        """Full braking before the gradient, with the adhesion that the permitted speed leaves."""
        self.full_braking = self.level_braking.combine(self.steepest, lambda b, i: b + G * i)
        self.braking = Steps(
            (x, max(LEAST_BRAKING, min(stock.braking, full))) for x, full in self.full_braking
        )
        """The deceleration that the driver uses."""

    def cell_at(self, x: float) -> Cell:
        return self.cells[bisect_right(self.edges, x) - 1]

    def drag(self, cell: Cell, x: float, speed: float) -> float:
        """The running resistance with the gradient and the curves, in N."""
        stock, along = cell.stock, x - cell.origin
        tunnel = cell.tunnel + cell.tunnel_rate * along
        slope = cell.gradient + cell.curve + (cell.gradient_rate + cell.curve_rate) * along
        return stock.resistance.at(speed, tunnel, stock.conditions.wind) + stock.mass * G * slope

    def acceleration(self, cell: Cell, x: float, speed: float) -> float:
        """The acceleration at full effort."""
        stock = cell.stock
        found = (
            stock.force(speed) * cell.powered - self.drag(cell, x, speed)
        ) / stock.inertial_mass
        return found if found < stock.max_acceleration else stock.max_acceleration

    def coasting(self, cell: Cell, x: float, speed: float) -> float:
        """The acceleration with neither traction nor brakes."""
        return min(
            -self.drag(cell, x, speed) / self.stock.inertial_mass, self.stock.max_acceleration
        )

    def gradient_at(self, x: float) -> float:
        cell = self.cell_at(x)
        return cell.gradient + cell.gradient_rate * (x - cell.origin)

    def start(self, x: float) -> Shortfall:
        """The force that a train needs to start at x, and the force that it has."""
        cell = self.cell_at(x)
        stock = cell.stock
        needed = self.drag(cell, x, 0.0) + stock.breakaway
        kind: Lack = "effort" if cell.powered else "supply"
        return Shortfall(x, self.gradient_at(x), needed, stock.force(0.0) * cell.powered, kind)

    def runaway(self, start: float, end: float) -> Shortfall | None:
        """The first descent between two places that is steeper than the brakes can hold."""
        mass = self.stock.mass
        for x, _, full in self.full_braking.pieces(start, end):
            if full < LEAST_BRAKING:
                gradient = self.steepest.at(x)
                pull = -mass * G * gradient
                return Shortfall(x, gradient, pull, pull + mass * full, "brakes")
        return None


def _cells(stock: Stock, track: Track, length: float) -> tuple[list[float], list[Cell]]:
    spread, rail = (track.gradient, track.curve, track.tunnel), track.rail
    supply = Steps.constant(1.0) if stock.drivetrain.diesel else track.supply
    changes = {x + shift for steps in spread for x in steps.xs[1:] for shift in (0.0, length)}
    edges = [-inf, *sorted({round(x, 6) for x in (*changes, *supply.xs[1:], *rail.xs[1:])}), inf]
    cells = []
    for start, end in pairwise(edges):
        origin = start if start > -inf else min(end, 0.0) - 1.0
        inside = origin + min(1.0, (end - origin) / 2)
        gradient, curve, tunnel = [_felt(steps, origin, inside, length) for steps in spread]
        voltage = supply.at(inside)
        local = stock.under(voltage=voltage or 1.0, rail=rail.at(inside))
        cell = Cell(origin, *gradient, *curve, *tunnel, float(voltage > 0), local)
        if not voltage and local.off_wire:
            cell.powered, cell.stock = 1.0, local.off_wire
            if local.in_neutral_section and is_neutral(supply, inside):
                cell.stock = local.in_neutral_section
            else:
                cell.source = "fuel" if cell.stock.drivetrain.diesel else "battery"
        cells.append(cell)
    return edges, cells


def is_neutral(supply: Steps, x: float) -> bool:
    """Whether the gap at x is a short one, other than that in which the train sets off."""
    i = bisect_right(supply.xs, x)
    start, end = supply.xs[i - 1], supply.xs[i] if i < len(supply.xs) else inf
    return end - start <= NEUTRAL_SECTION + 1e-6 and not start <= 0 < end


def _felt(steps: Steps, origin: float, inside: float, length: float) -> tuple[float, float]:
    """The mean over a train with its head at `origin`, and its change for each metre."""
    if not length:
        return steps.at(inside), 0.0
    rate = (steps.at(inside) - steps.at(inside - length)) / length
    return steps.mean(origin - length, origin), rate
