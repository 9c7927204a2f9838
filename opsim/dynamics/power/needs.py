"""What a train with two modes needs from each source, as it runs and as it stands."""

from collections.abc import Iterator
from functools import lru_cache
from math import ceil, inf
from typing import NamedTuple

from opsim.dynamics.energy import Slice, measure, slices
from opsim.dynamics.motion import Motion, Source
from opsim.dynamics.run import Run

STEP = 1.0
"""The most that the speed changes in one need, in m/s."""

LONGEST = 2.0
"""The most seconds that one need lasts while the gradient under the train changes."""


class Need(NamedTuple):
    """A time for which the powers are taken as steady. They are in W."""

    duration: float
    source: Source
    auxiliaries: float
    traction: float = 0.0
    """From the battery."""
    regained: float = 0.0
    """What the brake offers the battery."""
    supply: float = 0.0
    """The most that the wire or a charger can give."""
    peak: float = 0.0
    """The most that traction takes from the wire."""
    voltage: float = inf


@lru_cache(maxsize=2048)
def running(motion: Motion, run: Run) -> tuple[Need, ...]:
    """From the start of a run to its end."""
    parts = (piece for part in slices(motion, run, step=STEP) for piece in _divided(part))
    return tuple(_need(motion, part) for part in parts)


def standing(motion: Motion, x: float, charger: float | None = None) -> Need:
    """With its head at x, for as long as it stays. `charger` is None between stops, and at a stop
    the power of its charger or 0. At a stop, a wire over any part of the train feeds it."""
    stock = motion.stock
    off_wire, auxiliaries = stock.off_wire, stock.drivetrain.auxiliaries
    assert off_wire
    behind = 0.0 if charger is None else stock.length
    if any(motion.track.supply.over(x - behind, x)):
        return Need(inf, "wire", auxiliaries, supply=inf, voltage=_voltage(motion, x))
    if off_wire.drivetrain.diesel:
        return Need(inf, "fuel", off_wire.drivetrain.auxiliaries)
    return Need(inf, "charger" if charger else "battery", auxiliaries, supply=charger or 0.0)


def _voltage(motion: Motion, x: float) -> float:
    return motion.track.voltage.at(x) * motion.cell_at(x).stock.conditions.voltage


def _divided(part: Slice) -> Iterator[Slice]:
    cell = part.cell
    varies = cell.source == "battery" and (
        cell.gradient_rate or cell.curve_rate or cell.tunnel_rate
    )
    count = ceil(part.duration / LONGEST) if varies else 1
    for i in range(count):
        x, speed = part.state(i / count)
        yield part._replace(x=x, speed=speed, duration=part.duration / count)


def _need(motion: Motion, part: Slice) -> Need:
    time, source = part.duration, part.cell.source
    auxiliaries = part.cell.stock.drivetrain.auxiliaries
    if source == "fuel":
        return Need(time, source, auxiliaries)
    used = measure(motion, part)
    if source == "battery":
        return Need(time, source, auxiliaries, used.drawn / time, used.recovered / time)
    auxiliaries = motion.stock.drivetrain.auxiliaries
    peak = max(0.0, used.peak_power - auxiliaries)
    return Need(time, source, auxiliaries, supply=inf, peak=peak, voltage=_voltage(motion, part.x))
