"""Whether a timetable can run as it is written, and if not, why."""

from collections.abc import Iterator
from functools import cached_property
from typing import NamedTuple

from opsim.analysis.blocking import TOUCHING, Hold, Overlap
from opsim.analysis.conflicts import Buffer, buffers
from opsim.analysis.day import Day, Outcome
from opsim.analysis.planned import PlannedDay
from opsim.analysis.summary import NOTICEABLE, flat_batteries, unfinished
from opsim.analysis.works import Intrusion, Works
from opsim.simulation.history import History
from opsim.studies.check import rows
from opsim.studies.check.allowances import Allowance, allowances
from opsim.studies.check.parting import Parting
from opsim.studies.check.rows import Row
from opsim.timetable.model import Timetable

TIGHTEST = 10
"""The summary lists this many buffers."""


class Hindrance(NamedTuple):
    """A train that loses time, though it has enough and no blocking times overlap: from when, for
    whom, and the most time that it loses. `track` is the one that it is sent to, if that is why."""

    train: str
    time: float
    other: str
    where: str
    loss: float
    track: str | None = None


class Feasibility:
    """A timetable run with no train ever held by another. Each finding is made when asked for.

    `buffer` is the least gap that blocking times must leave.
    """

    def __init__(self, day: Day, buffer: float = 0.0) -> None:
        self.day, self.network, self.buffer = day, day.network, buffer
        self.planned = PlannedDay(day.simulator, day.duties)
        self.histories, self.works = self.planned.histories, Works(day.network, day.simulator.works)
        self.unfinished = [each for each in self.histories.values() if each.left is None]
        self.flat = flat_batteries(self.histories.values())

    def again(self, timetable: Timetable) -> "Feasibility":
        """The same check of another timetable. Raises `InputError` if a train has no path."""
        return Feasibility(Day(self.network, timetable, simulator=self.day.simulator), self.buffer)

    @cached_property
    def feasible(self) -> bool:
        return not (self.faults or self.hindrances)

    @cached_property
    def faults(self) -> int:
        """How many findings there are, other than trains that lose time for no fault."""
        trains = len(self.unfinished) + len(self.flat) + len(self.shortages) + len(self.intrusions)
        return trains + len(self.conflicts) + len(self.short_buffers)

    @property
    def conflicts(self) -> list[Overlap]:
        return self.planned.conflicts

    @cached_property
    def allowances(self) -> list[Allowance]:
        return allowances(self.planned)

    @cached_property
    def shortages(self) -> list[Allowance]:
        return [each for each in self.allowances if each.short]

    @cached_property
    def intrusions(self) -> list[Intrusion]:
        found = (each for ran in self.histories.values() for each in self.works.intrusions(ran))
        return sorted(found, key=lambda each: each.start)

    @cached_property
    def buffers(self) -> list[Buffer]:
        planned = self.planned
        clashing = {frozenset(hold.train for hold in each) for each in planned.overlaps}
        found = buffers(self.network, planned.all_holds(), planned.stock_of)
        return [each for each in found if frozenset(h.train for h in each) not in clashing]

    @cached_property
    def short_buffers(self) -> list[Buffer]:
        found = self.buffers if self.buffer else ()
        return [each for each in found if each.seconds < self.buffer - 10 * TOUCHING]

    @cached_property
    def hindrances(self) -> list[Hindrance]:
        """Those that are sent to a slower track too late to make up for it. If there is no other
        finding, the day is really run, and must hold no train either."""
        clashing = {hold.train for each in self.conflicts for hold in each}
        found = [
            Hindrance(each.train, sent.time, sent.by, sent.station, each.lost, sent.track)
            for each in self.allowances
            if (sent := each.diversion) and each.lost > NOTICEABLE and not each.short
            if not {each.train, sent.by} <= clashing
        ]
        if not (found or self.faults):
            found = list(self._held())
        return sorted(found, key=lambda each: (not each.other, each.time))

    def _held(self) -> Iterator[Hindrance]:
        for real in self.day.simulator.run(self.day.duties, detail=False):
            service = real.service
            ideal = self.histories[service.name]
            pairs = zip(
                real.arrivals + real.departures, ideal.arrivals + ideal.departures, strict=True
            )
            losses = [a - b for a, b in pairs if a is not None and b is not None]
            loss = max([0.0, *_lateness(real), *losses])
            if real.counts["restrictive_aspect"] or loss > NOTICEABLE or real.left is None:
                causes = [c for c in real.causes if c.kind == "train" and c not in ideal.causes]
                causes += [c for c in real.causes if c.kind == "incident"]
                time, _, other, where = causes[0] if causes else (service.start, "", "", "")
                yield Hindrance(service.name, time, other, where, loss)

    @cached_property
    def other_tracks(self) -> list[Row]:
        """Each call that does not get the track that it names."""
        return [row for each in self.histories.values() for row in rows.other_track(each)]

    @cached_property
    def outcome(self) -> Outcome:
        """The run in which no train holds another, for its tables."""
        return Outcome(self.day, list(self.histories.values()))

    @cached_property
    def summary(self) -> Row:
        legs, parting = rows.legs(self.allowances), Parting(self.planned)
        return {
            "feasible": self.feasible,
            "trains": len(self.histories),
            "legs": len(legs),
            "least_margin_s": min((row["margin_s"] for row in legs), default=None),
            "conflicts": [self._conflict(each, parting) for each in self.conflicts],
            "in_works": [rows.in_works(e, self.histories[e.hold.train]) for e in self.intrusions],
            "too_fast": [rows.too_fast(each) for each in self.shortages if each.kind == "leg"],
            "short_stops": self._short("stop", None),
            "short_turnarounds": self._short("turnaround", "from_train"),
            "short_connections": self._short("connection", "from_train"),
            "buffer_s": self.buffer,
            "short_buffers": list(map(self.buffer_row, self.short_buffers)),
            "hindered": [
                {"train": train, "by": other or None, "place": where or None, "track": track}
                | {"time_s": round(time, 2), "delay_s": round(loss, 2)}
                for train, time, other, where, loss, track in self.hindrances
            ],
            "unfinished": unfinished(self.unfinished),
            **({"flat_batteries": self.flat} if self.flat else {}),
            "too_long": [row for each in self.histories.values() for row in rows.too_long(each)],
            "other_track": self.other_tracks,
            "tightest_buffers": [self.buffer_row(each) for each in self.buffers[:TIGHTEST]],
        }

    def _short(self, kind: str, other: str | None) -> list[Row]:
        return [
            {"train": each.train, "station": each.station}
            | ({other: each.other} if other else {})
            | rows.figures(each)
            for each in self.shortages
            if each.kind == kind
        ]

    def _conflict(self, overlap: Overlap, parting: Parting) -> Row:
        retiming = parting.retiming(overlap)
        return self.meeting(*overlap) | {
            "overlap_s": max(0.01, round(overlap.duration, 2)),
            "retime_train": retiming.train,
            "retime_s": round(retiming.seconds, 2),
            "retime_other_s": round(retiming.other_seconds, 2),
            "retime_proved": retiming.proved,
        }

    def buffer_row(self, buffer: Buffer) -> Row:
        return self.meeting(*buffer) | {"buffer_s": round(buffer.seconds, 2)}

    def meeting(self, first: Hold, second: Hold) -> Row:
        return rows.meeting(self.planned, first, second)


def _lateness(history: History) -> Iterator[float]:
    """At each planned time, but for leaving the last row."""
    calls, start = history.service.calls, history.service.start
    planned = [None, *(call.reached for call in calls[1:])]
    planned += [start, *(call.departure for call in calls[1:-1])]
    times = zip(history.arrivals + history.departures[:-1], planned, strict=True)
    return (time - due for time, due in times if time is not None and due is not None)
