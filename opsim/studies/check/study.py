"""Whether a timetable can run as it is written, and if not, why."""

from collections.abc import Iterator
from functools import cached_property
from math import inf
from typing import Any, NamedTuple

from opsim.analysis.blocking import Hold, Overlap, blocking_times, kind_of, overlaps
from opsim.analysis.day import Day, Outcome
from opsim.analysis.summary import NOTICEABLE, unfinished
from opsim.simulation.history import History
from opsim.studies.check.allowances import Allowance, allowances
from opsim.studies.check.bookings import ended_holds
from opsim.studies.check.conflicts import Buffer, buffers, encounters, joined, span_of
from opsim.studies.check.parting import Parting
from opsim.units import KM

Row = dict[str, Any]

TIGHTEST = 10
"""The summary lists this many buffers."""


class Hindrance(NamedTuple):
    """A train that the real run holds, though no blocking times overlap: from when, for whom, and
    the most time that it loses."""

    train: str
    time: float
    other: str
    where: str
    loss: float


class Feasibility:
    """A timetable run with no train ever held by another. Each finding is made when asked for."""

    def __init__(self, day: Day) -> None:
        self.day, self.network = day, day.network
        ran = day.simulator.run_unhindered(day.duties)
        self.histories = {history.service.name: history for history in ran}
        self.holds = {name: ended_holds(day.network, h) for name, h in self.histories.items()}
        self.unfinished = [history for history in ran if history.left is None]
        self._parting = Parting(day.simulator)

    @cached_property
    def feasible(self) -> bool:
        return not (self.unfinished or self.shortages or self.conflicts or self.hindrances)

    @cached_property
    def allowances(self) -> list[Allowance]:
        return allowances(self.day.simulator, self.day.duties, self.histories)

    @cached_property
    def shortages(self) -> list[Allowance]:
        return [each for each in self.allowances if each.short]

    @cached_property
    def overlaps(self) -> list[Overlap]:
        return list(overlaps(self.network, self._all_holds(), self.day.stock_of))

    @cached_property
    def conflicts(self) -> list[Overlap]:
        return encounters(self.overlaps, self.histories)

    @cached_property
    def buffers(self) -> list[Buffer]:
        clashing = {frozenset(hold.train for hold in each) for each in self.conflicts}
        found = buffers(self.network, self._all_holds(), self.day.stock_of)
        return [each for each in found if frozenset(h.train for h in each) not in clashing]

    @cached_property
    def hindrances(self) -> list[Hindrance]:
        """A check on the finding above: the real run must hold no train either."""
        if self.conflicts or self.unfinished:
            return []
        found = []
        for real in self.day.simulator.run(self.day.duties, detail=False):
            service = real.service
            ideal = self.histories[service.name]
            pairs = zip(
                real.arrivals + real.departures, ideal.arrivals + ideal.departures, strict=True
            )
            loss = max((a - b for a, b in pairs if a is not None and b is not None), default=0.0)
            if real.counts["restrictive_aspect"] or loss > NOTICEABLE or real.left is None:
                causes = [c for c in real.causes if c.kind == "train" and c not in ideal.causes]
                time, _, other, where = causes[0] if causes else (service.start, "", "", "")
                found.append(Hindrance(service.name, time, other, where, max(0.0, loss)))
        return sorted(found, key=lambda each: (not each.other, each.time))

    @cached_property
    def outcome(self) -> Outcome:
        """The run in which no train holds another, for its tables."""
        return Outcome(self.day, list(self.histories.values()))

    def _all_holds(self) -> Iterator[Hold]:
        return (hold for each in self.holds.values() for hold in joined(self.network, each))

    @cached_property
    def summary(self) -> Row:
        legs = self.leg_rows()
        return {
            "feasible": self.feasible,
            "trains": len(self.histories),
            "legs": len(legs),
            "least_margin_s": min((row["margin_s"] for row in legs), default=None),
            "conflicts": [self._conflict(each) for each in self.conflicts],
            "too_fast": [
                {"train": each.train, "from": each.other, "to": each.station} | _figures(each)
                for each in self.shortages
                if each.kind == "leg"
            ],
            "short_stops": self._short("stop", None),
            "short_turnarounds": self._short("turnaround", "from_train"),
            "short_connections": self._short("connection", "from_train"),
            "hindered": [
                {"train": train, "by": other or None, "place": where or None}
                | {"time_s": round(time, 2), "delay_s": round(loss, 2)}
                for train, time, other, where, loss in self.hindrances
            ],
            "unfinished": unfinished(self.unfinished),
            "too_long": [row for each in self.histories.values() for row in _too_long(each)],
            "tightest_buffers": [self.buffer_row(each) for each in self.buffers[:TIGHTEST]],
        }

    def _short(self, kind: str, other: str | None) -> list[Row]:
        return [
            {"train": each.train, "station": each.station}
            | ({other: each.other} if other else {})
            | _figures(each)
            for each in self.shortages
            if each.kind == kind
        ]

    def _conflict(self, overlap: Overlap) -> Row:
        first, second = (self.histories[hold.train] for hold in overlap)
        delays = {
            overlap.second.train: self._parting.least_delay(first, second),
            overlap.first.train: self._parting.least_delay(second, first),
        }
        train, other = sorted(delays, key=lambda name: round(delays[name], 2))
        return self._meeting(*overlap) | {
            "overlap_s": max(0.01, round(overlap.duration, 2)),
            "retime_train": train,
            "retime_s": round(delays[train], 2),
            "retime_other_s": round(delays[other], 2),
        }

    def buffer_row(self, buffer: Buffer) -> Row:
        return self._meeting(*buffer) | {"buffer_s": round(buffer.seconds, 2)}

    def _meeting(self, first: Hold, second: Hold) -> Row:
        span = span_of(second)
        middle, end = (span.start + span.end) / 2, span.end
        if second.section in self.network.opposites:
            along = (span_of(h) for h in self.holds[second.train] if h.section == second.section)
            ends = (each.end for each in along if each.line is span.line)
            end = max(ends, key=lambda each: each * span.direction)
        nearest = min(span.line.stations, key=lambda each: abs(each.position - middle))
        return {
            "trains": [first.train, second.train],
            "kind": kind_of(self.network, first, second),
            "block": second.block.name,
            "line": span.line.name,
            "km": round(span.start / KM, 3),
            "to_km": round(end / KM, 3),
            "near": nearest.name,
            "time_s": round(second.start, 2),
        }

    def leg_rows(self) -> list[Row]:
        return [
            {"train": each.train, "from": each.other, "to": each.station}
            | {"planned_s": round(each.planned, 2), "needed_s": round(each.needed, 2)}
            | {"margin_s": round(-each.lack, 2) + 0.0, "too_fast": each.short}
            | {"margin_percent": round(-100 * each.lack / each.needed, 2) if each.needed else None}
            for each in self.allowances
            if each.kind == "leg"
        ]

    def blocking_rows(self) -> Iterator[tuple[object, ...]]:
        """Train, block, line, its two ends, when it is claimed and free, and the six parts."""
        for history in self.histories.values():
            for each in blocking_times(self.network, history):
                if each.free < inf:
                    line = each.block.line
                    spans = [span for span in each.block.spans if span.line is line]
                    place = line.name, spans[0].start / KM, spans[-1].end / KM
                    times = each.claimed, each.free, *each.parts.values()
                    yield each.train, each.block.name, *place, *times


def _figures(allowance: Allowance) -> Row:
    return {
        "planned_s": round(allowance.planned, 2),
        "needed_s": round(allowance.needed, 2),
        "short_by_s": round(allowance.lack, 2),
    }


def _too_long(history: History) -> Iterator[Row]:
    service, berths, _ = history.itinerary
    stops = (berth for call, berth in zip(service.calls, berths, strict=True) if call.stop)
    for station, track, length in dict.fromkeys((b.station, b.track, b.length) for b in stops):
        if service.stock.length > length + 1e-6:
            yield {"train": service.name, "station": station, "track": track} | {
                "length_m": round(service.stock.length, 2),
                "platform_m": round(length, 2),
            }
