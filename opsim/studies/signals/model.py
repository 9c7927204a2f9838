"""What a signalling system makes of many trial layouts at once. It only guides a search: what the
search finds is judged by the simulation.

A trial is a row of the last few signals, in running order. Its newest block begins at the last.
"""

from collections.abc import Sequence
from math import inf

import numpy as np
from numpy.typing import NDArray

from opsim.dynamics.ceiling import UNBOUNDED
from opsim.network.description import Rules
from opsim.signalling.outlook import STARTER
from opsim.signalling.protection import distance
from opsim.signalling.system import TOLERANCE, Each, Notice, Speeds, System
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

    def distance(self, start: Floats, end: Floats, speed: Each, down_to: Each = 0.0) -> Floats:
        """The braking distance, at the weakest rate between two places."""
        low = self._cell(start)
        high = np.maximum(low, self._cell(end))
        level = np.log2(high - low + 1).astype(np.intp)
        rate = np.minimum(self._least[level, low], self._least[level, high + 1 - (1 << level)])
        needed = distance(speed, down_to, self._delay, rate)
        return np.where(speed > down_to, needed, 0.0)

    def stopping(self, u: Floats, speed: Floats) -> Floats:
        return self.distance(u, u + self.distance(u, u, speed), speed)


class Trials:
    """The `Approach` of many layouts, a row of signals for each."""

    choose = staticmethod(np.where)

    def __init__(self, signals: Floats, system: System, brakes: Brakes, rules: Rules) -> None:
        self._signals, self._brakes = signals, brakes
        self._rows, self._distant = np.arange(len(signals)), system.distant(rules)

    def place(self, signal: Each) -> Each:
        return self._signals[self._rows, signal]

    def repeats(self, signal: Each) -> Each:
        return self._distant == inf or self.place(signal) - self.place(signal - 1) <= self._distant

    def warning(self, signal: Each, block: int, speeds: Speeds) -> Each:
        return np.maximum(self.place(signal - 1), self.place(signal) - self._distant)

    def speed(self, signal: Each, top: float = inf) -> Each:
        return np.minimum(self._brakes.speed(self.place(signal)), top)

    def lack(self, speed: Floats, first: Each, last: Each) -> Each:
        start, end = self.place(first), self.place(last)
        return self._brakes.distance(start, end, speed) - (end - start)

    def any(self, condition: Flags) -> bool:
        return bool(condition.any())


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

    def braking_distance(self, u: Floats) -> Floats:
        """The longest that a block from u need be."""
        top = self.system.stops_from
        found = [each.stopping(u, np.minimum(each.speed(u), top)) for each in self.brakes.values()]
        return np.asarray(np.max(found, axis=0))

    def judge(self, trials: Floats, headway: float, margin: float) -> tuple[Flags, Floats]:
        """Whether every train has `margin` times its room to brake for the newest signal, and
        the furthest that the next can stand."""
        sound, reach = np.ones(len(trials), dtype=bool), np.full(len(trials), inf)
        buffered, last = self.system.buffered, trials[:, -1]
        for stock, brakes in self.brakes.items():
            notice = self._notice(brakes, trials)
            if notice.x is not None:
                sound &= self._has_room(brakes, trials, notice, margin)
            earlier = self._notice(brakes, trials[:, :-1]).x if buffered else None
            for i, trip in enumerate(self.chosen):
                if trip.stock is stock:
                    free = self._furthest(i, notice.x, last, headway)
                    reach = np.minimum(reach, free - self.system.overlap(self.rules))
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

    def _notice(self, brakes: Brakes, trials: Floats) -> Notice:
        """How a train is told of the newest block."""
        return self.system.notice(
            Trials(trials, self.system, brakes, self.rules), trials.shape[1] - 1
        )

    def _has_room(self, brakes: Brakes, trials: Floats, notice: Notice, margin: float) -> Flags:
        """Whether a train that is told of the newest block at full speed can stop before it."""
        told, signal = np.asarray(notice.x), trials[:, -1]
        speed = brakes.speed(told)
        room: Flags = margin * brakes.distance(told, signal, speed) <= signal - told + TOLERANCE
        for at, step in notice.speeds:
            slowed = brakes.distance(told, at, speed, step) <= at - told + TOLERANCE
            stops = self.system.cab or margin * brakes.distance(at, signal, step) <= signal - at
            room &= (step == UNBOUNDED) | (slowed & stops)
        if not self.system.cab:
            # No layout gives more room between signals that cannot move, or after a distant signal.
            fixed = np.isin(trials[:, -3:], self.site.fixed)
            room |= fixed.all(axis=1) | (told > trials[:, -2])
            room |= fixed[:, 1:].all(axis=1) & (told > trials[:, -3])
        return room
