"""One direction of one line, as the placing of signals needs it: the site, and each train on it.

Here `u` is the position times the direction, so that it rises as the trains run.
"""

from collections.abc import Iterator, Sequence
from itertools import groupby
from math import inf
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from opsim.dynamics.stock import Stock
from opsim.network.corridors import CLEARANCE
from opsim.network.description import Line
from opsim.network.model import Network
from opsim.simulation.history import History, Stride
from opsim.simulation.plans.leg import Leg

Floats = NDArray[np.float64]

STEP = 10.0
"""Speeds and times are sampled this many metres apart."""

HAIR = 1e-3
BEYOND = 3000.0
"""How far past its last stop a train's permitted speed is noted."""


class Heading(NamedTuple):
    line: str
    direction: int


class Stop(NamedTuple):
    """A train stands at `u`, and asks for no block from `gate` on until it is to leave."""

    u: float
    gate: float
    departure: float


class Passage(NamedTuple):
    """One train's trip, with the head at `us[i]` at `times[i]`."""

    train: str
    stock: Stock
    us: Floats
    times: Floats
    speeds: Floats
    permitted: Floats
    braking: Floats
    stops: list[Stop]
    end: float
    """Where the head is when the trip ends."""

    def time(self, u: Floats) -> Floats:
        return np.interp(u, self.us, self.times)

    def place(self, time: Floats) -> Floats:
        """Where the head is at a time. Once the trip is over, it is past everything."""
        return np.where(time >= self.times[-1], inf, np.interp(time, self.times, self.us))


def passages(history: History, heading: Heading) -> Iterator[Passage]:
    """Each trip of a train, between turning back, that runs on the heading."""
    trip: list[list[Stride]] = []
    legs = [list(strides) for _, strides in groupby(history.strides, lambda s: (s.leg, s.step))]
    for i, strides in enumerate(legs, start=1):
        trip.append(strides)
        if i == len(legs) or strides[0].leg.turning:
            left = legs[i][0].start if i < len(legs) else history.left
            if (offset := _offset([each[0].leg for each in trip], heading)) is not None:
                yield _passage(history.service.name, trip, offset, left or 0.0)
            trip = []


def _offset(legs: Sequence[Leg], heading: Heading) -> float | None:
    """The u at which a trip begins, counted back along its way if that is on another line."""
    run = 0.0
    for leg in legs:
        for start, end, span, block in leg.course.spans:
            in_station = leg.course.blocks[block].room < inf or (
                leg.course.blocks[block].route and span is leg.course.blocks[block].spans[0]
            )
            ours = (span.line.name, span.direction) == heading
            if ours and not in_station and end > 0 and start < leg.end:
                return span.start * span.direction - start - run
        run += leg.end
    return None


def _passage(train: str, trip: list[list[Stride]], u: float, left: float) -> Passage:
    rows, stops = [], list[Stop]()
    for strides in trip:
        leg = strides[0].leg
        motion, course = leg.limits.motion, leg.course
        if leg.from_rest:
            routes = (x for x, b in zip(course.signals, course.blocks, strict=True) if b.route)
            stops.append(Stop(u, u + next((x for x in routes if x >= 0), inf), strides[0].start))
        for start, end, run, _, _ in strides:
            low, high = run.xs[0] + HAIR, run.state(end - start)[0]
            for x in [*np.arange(low, high, STEP).tolist(), high] * (high > low):
                time, speed = run.passing(x)
                rows.append(
                    (u + x, start + time, speed, motion.permitted.at(x), motion.braking.at(x))
                )
        u += leg.end
    for x in np.arange(HAIR, BEYOND, STEP).tolist():
        at = leg.end + x
        rows.append((u + x, left, 0.0, motion.permitted.at(at), motion.braking.at(at)))
    us, times, speeds, permitted, braking = np.array(rows).T
    return Passage(train, leg.stock, us, times, speeds, permitted, braking, stops, u)


class Site:
    """Where signals must stand and where they may. `bare` is the network with none listed."""

    def __init__(self, bare: Network, line: Line, direction: int, start: float, end: float) -> None:
        """Trains run from `start` to `end`."""
        heading = line.name, direction
        routes: dict[object, float] = {}
        shut: list[tuple[float, float]] = []
        for block in sorted(bare.layout.blocks, key=lambda each: each.penalty):
            for i, span in enumerate(block.spans):
                if (span.line.name, span.direction) != heading:
                    continue
                low, high = span.start * direction, span.end * direction
                if block.room < inf or (block.route and not i) or block.exit.endswith("."):
                    shut.append((low - CLEARANCE - 1, high + CLEARANCE + 1))
                if block.route and not i:
                    # Each track has its exit signal, and the straightest stands for them all.
                    routes.setdefault((block.room < inf, low if block.room < inf else high), low)
        self.routes = np.array(sorted(set(routes.values())))
        """The signals of stations and crossovers."""
        ends = [station.position * direction for station in (line.stations[0], line.stations[-1])]
        names = {
            s.name
            for other in bare.lines.values()
            if other.name != line.name
            for s in other.stations
        }
        first, last = line.stations[::direction][0], line.stations[::direction][-1]
        low = min(ends) if first.name in names else -inf
        high = max(ends) if last.name in names else inf
        self._shut = _merged([*shut, (-inf, low), (high, inf)])
        seams = [u for u in (low, high) if abs(u) < inf and not any(a < u < b for a, b in shut)]
        own = [
            post.position * direction
            for post in line.signals or ()
            if post.direction == direction and (post.absolute or post.release_speed)
        ]
        self.kept = sorted({*own, *(u for u in seams if u == low)})
        """Listed signals that stay: the user's special ones, and one where the line takes over."""
        standing = [u for u in own if self.allows(np.array([u]))[0]]
        self.fixed = np.array(sorted({*self.routes.tolist(), *seams, *standing}))
        self.start, self.end = max(start, low), min(end, high)

    def untouched(self, u: float) -> bool:
        """Whether a place is so far from every train that a signal there is left alone."""
        return not self.start - BEYOND < u < self.end + BEYOND

    def allows(self, u: Floats) -> NDArray[np.bool_]:
        return np.asarray(self.before(u) == u)

    def before(self, u: Floats) -> Floats:
        """The nearest place at or before u where a listed signal can stand."""
        low, high = self._shut[:, np.searchsorted(self._shut[0], u) - 1]
        return np.where((low < u) & (u < high), np.floor(low), u)

    def after(self, u: Floats) -> Floats:
        low, high = self._shut[:, np.searchsorted(self._shut[0], u) - 1]
        return np.where((low < u) & (u < high), np.ceil(high), u)


def _merged(stretches: list[tuple[float, float]]) -> Floats:
    merged: list[list[float]] = []
    for low, high in sorted(stretches):
        if merged and low < merged[-1][1]:
            merged[-1][1] = max(merged[-1][1], high)
        else:
            merged.append([low, high])
    return np.array(merged).T
