"""The free paths for one more train, each proved by running it."""

from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property
from itertools import groupby, pairwise
from math import inf
from operator import attrgetter
from typing import Any, NamedTuple

import numpy as np

from opsim.analysis.day import Day
from opsim.analysis.frames import Frame, Records, frame, framed, record
from opsim.analysis.hops.regimes import Regimes
from opsim.analysis.hops.ways import Hop, Ways
from opsim.analysis.works import Works
from opsim.dynamics.roots import last_good
from opsim.errors import InputError
from opsim.network.description import Line
from opsim.simulation.history import History
from opsim.simulation.simulator import Simulator
from opsim.studies.slot.proof import Proof
from opsim.studies.slot.search import Obstacle, Search, Traffic
from opsim.timetable.model import Service, Timetable
from opsim.timetable.scenario import Scenario
from opsim.units import KM

TOLERANCE = 0.02
"""How far a run may differ from what was worked out for it, in seconds."""

_RANGES = (
    "path from_s to_s direct departure_s arrival_s journey_s extra_s added_stops waits_at slowed"
)
_OBSTACLES = "train place from_s to_s works"


class Offer(NamedTuple):
    """A path that has been run."""

    hops: list[tuple[Hop, int]]
    service: Service
    history: History


class Slot(NamedTuple):
    """A range of departure times, both included, with its best path."""

    first: int
    last: int
    best: Offer


class SlotStudy:
    """Where a train called `name`, which runs like `like`, can leave from `first` to `last`."""

    def __init__(
        self,
        day: Day,
        like: Service,
        name: str,
        window: tuple[int, int],
        most: float,
        buffer: float,
    ) -> None:
        """A path may take `most` seconds longer than the train does alone. Its blocking times are
        `buffer` seconds or more from those of other trains."""
        first, last = window
        self.day, self.name, self.first, self.last, self.most = day, name, first, last, most
        self.others, self.buffer = day.simulator.run(day.duties), buffer
        self.works = Works(day.network, day.simulator.works)
        free = self._model(like, day.simulator.under(Scenario()))
        journey = (free.left or 0.0) - (free.entered or 0.0)
        regimes = Regimes(day.simulator, first, last + journey + most)
        model = self._model(like, regimes.simulator(frozenset())) if regimes.always else free
        self._ways = ways = Ways(regimes, self.works, model)
        if len(ways.direct) < len(ways.booked) - 1:
            raise InputError(f"train {like.name} cannot keep to its tracks from stop to stop")
        traffic = Traffic(day.network, self.others, self.works, buffer)
        self._search = Search(ways, traffic, first, last, most)
        self._proof = Proof(day, self.others, traffic, self.works)
        self._offers: dict[int, Offer | None] = {}
        self.withdrawn = 0
        """The ranges that were cut or dropped because their run did not bear them out."""
        self.slots = [slot for each in self._candidates() if (slot := self._proved(each))]
        self.chosen: int | None = None
        """The number, from 1, of the path to add to the timetable, if there is one."""

    def choose(self, number: int | None) -> None:
        """That path, or else the quickest, which is then run with the whole timetable. If that
        fails, so is every path."""
        self.chosen = number if number and number <= len(self.slots) else self._quickest()
        best = self.chosen and self.slots[self.chosen - 1].best
        if best and not self._proof.linked and not self._proof.run_with_all(best.service):
            self._proof.linked, self._offers, self.withdrawn = True, {}, 0
            self.slots = [slot for each in self._candidates() if (slot := self._proved(each))]
            self.choose(number)

    def _model(self, like: Service, simulator: Simulator) -> History:
        """The train alone. It has no connection, and stands as long as its boarding takes today."""
        today = next((each for each in self.others if each.service is like), None)
        calls = []
        for i, call in enumerate(like.calls):
            dwell = call.min_dwell
            if call.dwell_growth and today:
                arrival, departure = today.arrivals[i], today.departures[i]
                dwell = dwell if arrival is None or departure is None else departure - arrival
            calls.append(call._replace(min_dwell=dwell, dwell_growth=0.0, connections=()))
        service = replace(like.unlinked(), name=self.name, calls=tuple(calls))
        (history,) = simulator.alone(simulator.duties.alone(service))
        if history.left is None:
            raise InputError(f"train {like.name} cannot finish even alone: {history.reason}")
        return history

    def _candidates(self) -> Iterator[range]:
        """Each run of seconds with free paths. Those that need no change stand apart."""
        kinds = np.isfinite(self._search.durations).astype(int) + self._search.direct
        edges = [0, *(np.flatnonzero(np.diff(kinds)) + 1).tolist(), len(kinds)]
        return (range(start, end) for start, end in pairwise(edges) if kinds[start])

    def _proved(self, seconds: range) -> Slot | None:
        """Run the best path and both ends. An end that fails is drawn in until it runs."""
        durations = self._search.durations[seconds.start : seconds.stop]
        equals = np.flatnonzero(durations <= durations.min() + 1e-6)
        tries = seconds[equals[(len(equals) - 1) // 2]], seconds[0], seconds[-1]
        best = next((second for second in tries if self.offer(second)), None)
        sound = all(map(self.offer, tries))
        self.withdrawn += not sound
        if best is None or (offer := self.offer(best)) is None:
            return None
        first, last = (self.first + self._furthest(best, end) for end in tries[1:])
        return Slot(first, last, offer)

    def _furthest(self, good: int, end: int) -> int:
        return end if self.offer(end) else last_good(self.offer, good, end)

    def offer(self, second: int) -> Offer | None:
        """The path that leaves so long after `first`, if it runs to time and disturbs no train."""
        if second not in self._offers:
            hops = self._search.hops(second)
            service, (hop, departure) = self._ways.service_of(hops), hops[-1]
            history, self._offers[second] = self._proof.run(service), None
            due = departure + max(hop.running, hop.planned.get(hop.end.row, 0.0))
            if history and (history.arrivals[-1] or inf) <= due + TOLERANCE:
                self._offers[second] = Offer(hops, service, history)
        return self._offers[second]

    def _quickest(self) -> int | None:
        """The number of the path with the shortest journey, and of equals the first."""
        times = [round(self._search.durations[self._second(each)], 4) for each in self.slots]
        return times.index(min(times)) + 1 if times else None

    def _second(self, slot: Slot) -> int:
        return slot.best.hops[0][1] - self.first

    @property
    def lines(self) -> list[Line]:
        """Those on which the train calls or can wait."""
        return list(dict.fromkeys(row.berth.line for row in self._ways.rows))

    def timetable(self, number: int) -> Timetable:
        return Timetable((*self.day.timetable.services, self.slots[number - 1].best.service))

    def history(self, number: int) -> History:
        """A path in detail."""
        simulator = self.day.simulator
        return simulator.unhindered(simulator.duties.alone(self.slots[number - 1].best.service))[0]

    def _waits(self, offer: Offer) -> dict[int, float]:
        """By row, the time that it stands beyond what its model does."""
        waits: dict[int, float] = {}
        for (hop, left), (_, leaves) in pairwise(offer.hops):
            added = hop.end.row not in self._ways.booked
            waits[hop.end.row] = leaves - left - (hop.running if added else hop.onward)
        return waits

    def _ranges(self) -> Records:
        for number, (first, last, offer) in enumerate(self.slots, start=1):
            departure, arrival = float(offer.hops[0][1]), offer.history.arrivals[-1] or 0.0
            waits, journey = self._waits(offer), arrival - departure
            yield (
                *(number, float(first), float(last), bool(self._search.direct[first - self.first])),
                *(departure, arrival, journey),
                round(journey - self._search.journey, 2),
                sum(row not in self._ways.booked for row in waits),
                "; ".join(self._ways.rows[row].call.station for row in waits if waits[row]),
                any(hop.slowed for hop, _ in offer.hops),
            )

    @cached_property
    def ranges(self) -> Frame:
        return frame(_RANGES, self._ranges())

    @cached_property
    @framed("path station line km track arrival_s departure_s stop added wait_s")
    def paths(self) -> Records:
        for number, (_, _, offer) in enumerate(self.slots, start=1):
            waits, history = self._waits(offer), offer.history
            listed = (i for i, row in enumerate(self._ways.rows) if row.listed or i in waits)
            calls = zip(listed, offer.service.calls, history.itinerary.berths, strict=True)
            for i, (row, call, berth) in enumerate(calls):
                yield (
                    *(number, call.station, berth.line.name, berth.position / KM, berth.track),
                    *(history.arrivals[i], history.departures[i], call.stop),
                    *(row in waits and row not in self._ways.booked, waits.get(row, 0.0)),
                )

    @cached_property
    def _obstacles(self) -> list[tuple[str, str, float, float, bool]]:
        """Each spell of a train or a closure in the way, with the place that shuts most of it."""
        found = []
        ordered = sorted(self._search.obstacles(), key=attrgetter("hold.train", "start"))
        for train, obstacles in groupby(ordered, attrgetter("hold.train")):
            spells: list[list[Obstacle]] = []
            end = -inf
            for each in obstacles:
                if not spells or each.start > end:
                    spells.append([])
                spells[-1].append(each)
                end = max(end, each.end)
            for spell in spells:
                worst = max(spell, key=lambda o: min(o.end, self.last) - max(o.start, self.first))
                start = max(spell[0].start, float(self.first))
                end = min(max(each.end for each in spell), float(self.last))
                section, works = worst.hold.section, worst.hold.section < 0
                place = worst.hold.block.name if works else self.day.network.sections[section]
                found.append((train, place, start, end, works))
        return sorted(found, key=lambda row: (row[2], -row[3], row[0]))

    @cached_property
    def obstacles(self) -> Frame:
        return frame(_OBSTACLES, self._obstacles)

    @property
    def summary(self) -> dict[str, Any]:
        ways = self._ways
        loops = {
            row.call.station: any(map(ways.may_wait, ways.stands(i)))
            for i, row in enumerate(ways.rows)
            if 0 < i < ways.last and row.berth.block.room < inf
        }
        return {
            "train": self.name,
            "stock": ways.service.stock.name,
            "origin": ways.rows[0].call.station,
            "destination": ways.rows[-1].call.station,
            "from_s": self.first,
            "to_s": self.last,
            "max_wait_s": self.most,
            "buffer_s": self.buffer,
            "journey_s": round(self._search.journey, 4),
            "found": bool(self.slots),
            "chosen": self.chosen,
            "paths": [record(_RANGES, row) for row in self._ranges()],
            "obstacles": [record(_OBSTACLES, row) for row in self._obstacles],
            "loops": [station for station, fits in loops.items() if fits],
            "loops_too_short": [station for station, fits in loops.items() if not fits],
            "withdrawn": self.withdrawn,
            "already_hindered": sum(bool(h.counts["restrictive_aspect"]) for h in self.others),
        }
