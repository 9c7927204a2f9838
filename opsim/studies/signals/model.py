"""The signalling rules for many trial layouts at once. It only guides a search: what the search
finds is judged by the simulation.

A trial is a row of the last few signals, in running order. Its newest block begins at the last.
"""

from collections.abc import Sequence
from math import inf

import numpy as np
from numpy.typing import NDArray

from opsim.network.description import Rules
from opsim.signalling.bal import BAPR, FLASHING_GREEN, TOLERANCE
from opsim.signalling.cab import TVM
from opsim.signalling.outlook import STARTER
from opsim.signalling.system import System
from opsim.studies.signals.survey import HAIR, STEP, Floats, Passage, Site

Flags = NDArray[np.bool_]
Indices = NDArray[np.intp]


class Brakes:
    """The highest permitted speed and the weakest braking of all the trains of one stock."""

    def __init__(self, trips: Sequence[Passage]) -> None:
        self._delay = trips[0].stock.brake_delay
        self._start = min(each.us[0] for each in trips) - 2 * STEP
        us = np.arange(self._start, max(each.us[-1] for each in trips) + 3 * STEP, STEP)
        self._speeds, rates = np.zeros(len(us)), np.full(len(us), trips[0].stock.braking)
        for trip in trips:
            cells = self._cell(trip.us)
            for near in (cells - 1, cells, cells + 1):
                np.maximum.at(self._speeds, near, trip.permitted)
                np.minimum.at(rates, near, trip.braking)
        least = [rates]
        for level in range(len(us).bit_length()):
            ahead = np.minimum(np.arange(len(us)) + 2**level, len(us) - 1)
            least.append(np.minimum(least[-1], least[-1][ahead]))
        self._least = np.array(least)
        """Row k has the lowest rate in the 2^k cells from each."""

    def _cell(self, u: Floats) -> Indices:
        return np.asarray(np.clip((u - self._start) / STEP, 0, len(self._speeds) - 1), np.intp)

    def speed(self, u: Floats) -> Floats:
        return self._speeds[self._cell(u)]

    def distance(self, start: Floats, end: Floats, speed: Floats, down_to: float = 0.0) -> Floats:
        """The braking distance, at the weakest rate between two places."""
        low = self._cell(start)
        high = np.maximum(low, self._cell(end))
        level = np.log2(high - low + 1).astype(np.intp)
        rate = np.minimum(self._least[level, low], self._least[level, high + 1 - (1 << level)])
        needed = speed * self._delay + (speed * speed - down_to * down_to) / (2 * rate)
        return np.where(speed > down_to, needed, 0.0)

    def stopping(self, u: Floats, speed: Floats) -> Floats:
        return self.distance(u, u + self.distance(u, u, speed), speed)


class Model:
    """`chosen` trains must keep the headway, and `everyone` must have room to brake."""

    def __init__(
        self,
        site: Site,
        system: System,
        rules: Rules,
        line_speeds: tuple[Floats, Floats],
        chosen: Sequence[Passage],
        everyone: Sequence[Passage],
    ) -> None:
        """`line_speeds` has each u at which the line's limit changes, and the limit before it."""
        self.site, self.system, self.rules, self.chosen = site, system, rules, chosen
        self._line_speeds = line_speeds
        self.depth = system.depth + 1
        """How many signals a trial remembers."""
        stocks = dict.fromkeys(each.stock for each in everyone)
        self.brakes = {s: Brakes([each for each in everyone if each.stock is s]) for s in stocks}
        self._stops_at = [
            np.maximum.accumulate(each.us + self.brakes[each.stock].stopping(each.us, each.speeds))
            for each in chosen
        ]
        self._steps = system._steps if isinstance(system, TVM) else [FLASHING_GREEN]

    def braking_distance(self, u: Floats) -> Floats:
        """The longest that a block from u need be."""
        top = inf if self.system.cab else FLASHING_GREEN
        found = [each.stopping(u, np.minimum(each.speed(u), top)) for each in self.brakes.values()]
        return np.asarray(np.max(found, axis=0))

    def judge(self, trials: Floats, headway: float, margin: float) -> tuple[Flags, Floats]:
        """Whether every train has `margin` times its room to brake for the newest signal, and
        the furthest that the next can stand."""
        sound, reach = np.ones(len(trials), dtype=bool), np.full(len(trials), inf)
        buffered, last = isinstance(self.system, TVM), trials[:, -1]
        for stock, brakes in self.brakes.items():
            told, room = self._notice(brakes, trials, margin)
            sound &= room
            earlier = self._notice(brakes, trials[:, :-1], margin)[0] if buffered else told
            for i, trip in enumerate(self.chosen):
                if trip.stock is stock:
                    free = self._furthest(i, told, last, headway)
                    reach = np.minimum(reach, free - self.rules.overlap)
                    if buffered:
                        # The block before is free only once this one is empty, up to any points.
                        free = self._furthest(i, earlier, trials[:, -2], headway)
                        route = np.isin(last, self.site.routes)
                        reach = np.minimum(reach, np.where(route, inf, free))
        return sound, reach

    def _furthest(self, train: int, told: Floats | None, signal: Floats, headway: float) -> Floats:
        """Where the tail is, a headway after a block was claimed and less the release time."""
        trip = self.chosen[train]
        freed = self.claim(train, told, signal) + headway - self.rules.release
        return trip.place(freed) - trip.stock.length

    def claim(self, train: int, told: Floats | None, signal: Floats) -> Floats:
        """When a chosen train claims the block at a signal, of which it is told at a place."""
        trip, rules = self.chosen[train], self.rules
        if told is None:
            time = np.interp(signal, self._stops_at[train], trip.times)
        elif self.system.cab:
            time = trip.time(told)
        else:
            edges, limits = self._line_speeds
            time = trip.time(told - rules.sighting * limits[np.searchsorted(edges, told)])
        time = time - rules.setup * np.isin(signal, self.site.routes)
        for u, gate, departure in trip.stops:
            asked = departure - rules.setup
            if gate < inf:
                if told is not None and gate - u <= STARTER:
                    time = np.where(told <= gate + HAIR, np.minimum(time, asked), time)
                time = np.where(signal >= gate - HAIR, np.maximum(time, asked), time)
        return time

    def _notice(self, brakes: Brakes, trials: Floats, margin: float) -> tuple[Floats | None, Flags]:
        """Where a train is told of the newest block, and whether it can then stop at full speed."""
        count, width = trials.shape
        if self.system.depth == 1:
            return None, np.ones(count, dtype=bool)
        rows, signal = np.arange(count), trials[:, -1]
        first, marks = np.full(count, width - 2), []
        if not self.system.cab:
            before = trials[:, -2]
            speed = np.minimum(brakes.speed(before), FLASHING_GREEN)
            first -= brakes.distance(before, signal, speed) - (signal - before) > TOLERANCE
        stepping = np.ones(count, dtype=bool)
        for step in self._steps:
            at = trials[rows, first]
            stepping = stepping & (brakes.speed(at) > step + 1e-9)
            marks.append((stepping, at, step))
            first -= stepping
        for _ in range(self.system.depth - 2 if self.system.cab else 0):
            at = trials[rows, first]
            short = brakes.distance(at, signal, brakes.speed(at)) > signal - at
            first -= short & (first > width - self.system.depth)
        told = trials[rows, first]
        speed = brakes.speed(told)
        room = margin * brakes.distance(told, signal, speed) <= signal - told + TOLERANCE
        for applies, at, step in marks:
            slowed = brakes.distance(told, at, speed, step) <= at - told + TOLERANCE
            stops = margin * brakes.distance(at, signal, np.full(count, step)) <= signal - at
            room &= ~applies | (slowed & (stops | self.system.cab))
        if not self.system.cab:
            # Between signals that cannot move, no layout gives more room.
            room |= np.isin(trials[:, -3:], self.site.fixed).all(axis=1)
        if isinstance(self.system, BAPR):
            distant = signal - trials[:, -2] > self.rules.distant
            told, room = np.where(distant, signal - self.rules.distant, told), room | distant
        return told, room
