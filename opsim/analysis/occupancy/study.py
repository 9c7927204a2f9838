"""How much of a time window the trains take on each line section, throat and station track."""

from collections import Counter
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from math import floor
from typing import Any

from opsim.analysis.blocking import TOUCHING
from opsim.analysis.day import Day
from opsim.analysis.frames import Frame, Records, frame, framed, record
from opsim.analysis.occupancy.compression import Compressor
from opsim.analysis.occupancy.line_sections import line_sections
from opsim.analysis.occupancy.passages import Passage, Place, Shape
from opsim.analysis.occupancy.platforms import Tracks, groups, stays_of
from opsim.analysis.occupancy.ranking import ranked
from opsim.analysis.occupancy.throats import throats
from opsim.analysis.occupancy.trips import trips
from opsim.analysis.planned import PlannedDay
from opsim.analysis.summary import unfinished
from opsim.units import HOUR

CEILINGS = {
    "mixed": {"peak": 75.0, "day": 60.0},
    "suburban": {"peak": 85.0, "day": 70.0},
    "high-speed": {"peak": 75.0, "day": 60.0},
}
"""The occupancies that UIC 406 advises not to pass, in percent."""
LONGEST_PEAK = 4 * HOUR

_SECTION = (
    "section kind trains compressed_s occupancy_percent over_ceiling critical_block more_trains"
    " cuts"
)
_USE = "trains occupied_s occupancy_percent over_ceiling part_of_line"
_PLATFORM = f"station track {_USE} group group_percent stabling"
_GROUP = f"group station tracks {_USE} more_trains"


@dataclass(frozen=True)
class Load:
    """A place's passages in the window, in order."""

    place: Place
    order: list[Passage]
    compressor: Compressor

    @cached_property
    def shapes(self) -> list[Shape]:
        return [each.shape for each in self.order]

    @cached_property
    def time(self) -> float:
        """When they are compressed."""
        return self.compressor.time(self.shapes)

    @cached_property
    def entries(self) -> list[float]:
        """When each enters then, from 0."""
        return self.compressor.entries(self.shapes, self.time)

    def critical_blocks(self) -> list[str | None]:
        """Where each touches the next, if nothing else keeps them apart."""
        contacts = (
            self.compressor.contact(*two) for two in pairwise(self.shapes + self.shapes[:1])
        )
        return [each and each.follower.block.name for each in contacts]


class Capacity:
    """A window that is left open takes in the whole timetable, in whole hours."""

    def __init__(
        self,
        day: Day,
        start: float | None = None,
        end: float | None = None,
        line_kind: str = "mixed",
        period: str | None = None,
        like: str | None = None,
    ) -> None:
        self.network = network = day.network
        self.planned = PlannedDay(day.simulator, day.duties)
        places = [*line_sections(network, list(trips(self.planned))), *throats(self.planned)]
        times = [each.time + TOUCHING for place in places for each in place.passages]
        self.start = HOUR * floor(min(times, default=0.0) / HOUR) if start is None else start
        if end is None:
            end = HOUR * (floor(max([self.start, *times]) / HOUR) + 1)
        elif start is None and self.start >= end:
            self.start = end - HOUR
        self.end, self.line_kind, self.like = end, line_kind, like
        self.period = period or ("peak" if end - self.start <= LONGEST_PEAK else "day")
        self.ceiling = CEILINGS[line_kind][self.period]
        self.groups = list(groups(self.planned))
        self.loads = [
            Load(
                place,
                [each for each in place.passages if self.start <= each.time + TOUCHING < end],
                Compressor(network, dict.fromkeys(each.shape for each in place.passages)),
            )
            for place in places
        ]
        self.busiest = sorted(self.loads, key=lambda load: (-round(load.time, 3), load.place.name))

    @cached_property
    def _rows(self) -> list[tuple[object, ...]]:
        rows: list[tuple[object, ...]] = []
        window = self.end - self.start
        for load in self.busiest:
            place, allowed = load.place, window * self.ceiling / 100
            percent = round(100 * load.time / window, 3)
            extra = [each.shape for each in place.passages if each.train == self.like]
            more = load.compressor.room(load.shapes, extra, allowed) if extra else None
            blocks = Counter(filter(None, load.critical_blocks() * (place.kind != "throat")))
            block = max(blocks, key=blocks.__getitem__, default=None)
            figures = len(load.order), load.time, percent, percent > self.ceiling
            rows.append((place.name, place.kind, *figures, block, more, place.cuts))
        return rows

    def _use(self, tracks: Tracks) -> tuple[object, ...]:
        window = self.start, self.end
        percent = tracks.percent(*window)
        busy = tracks.trains(*window), float(tracks.busy(*window))
        return *busy, percent, percent > self.ceiling and not tracks.stabling, not tracks.apart

    @cached_property
    def _platforms(self) -> list[tuple[object, ...]]:
        return [
            (each.station, each.listed, *self._use(each), whole.name, percent, each.stabling)
            for whole, tracks in self.groups
            for percent in [whole.percent(self.start, self.end)]
            for each in tracks
        ]

    @cached_property
    def _groups(self) -> list[tuple[object, ...]]:
        stays = stays_of(self.planned, self.like) if self.like else {}
        rows: list[tuple[object, ...]] = []
        for whole, _ in self.groups:
            here = [stays[p.section] for p in whole.platforms if p.section in stays and whole.apart]
            usable = whole.only({section for _, tracks in here for section in tracks})
            window = sum(seconds for seconds, _ in here), self.start, self.end, self.ceiling
            more = min(whole.room(*window), usable.room(*window)) if here else None
            rows.append((whole.name, whole.station, whole.listed, *self._use(whole), more))
        return rows

    @cached_property
    def summary(self) -> dict[str, Any]:
        rows: list[dict[str, Any]] = [record(_SECTION, row) for row in self._rows]
        tracks: list[dict[str, Any]] = [record(_PLATFORM, row) for row in self._platforms]
        wholes: list[dict[str, Any]] = [record(_GROUP, row) for row in self._groups]
        line = next((row for row in rows if row["kind"] != "throat" and row["trains"]), {})
        room = [(row["more_trains"], row["section"]) for row in rows]
        room += [(row["more_trains"], row["group"]) for row in wholes]
        more = min((e for e in room if e[0] is not None), key=lambda e: e[0], default=(None, None))
        places = {"sections": rows, "platforms": tracks, "platform_groups": wholes}
        top = next((each for each in ranked(places) if each.trains), None)
        return {
            "occupancy_percent": line.get("occupancy_percent", 0.0),
            "busiest_section": line.get("section"),
            "tightest_place": top and top.name,
            "tightest_kind": top and top.kind,
            "tightest_percent": top.percent if top else 0.0,
            "from_s": self.start,
            "to_s": self.end,
            "line_kind": self.line_kind,
            "period": self.period,
            "ceiling_percent": self.ceiling,
            "over_ceiling": [row["section"] for row in rows if row["over_ceiling"]],
            "like": self.like,
            "more_trains": more[0],
            "limited_by": more[1],
            **places,
            "unfinished": unfinished(self.planned.histories.values()),
        }

    @cached_property
    def sections(self) -> Frame:
        return frame(_SECTION, self._rows).astype({"more_trains": "Int64"})

    @cached_property
    def platforms(self) -> Frame:
        return frame(_PLATFORM, self._platforms)

    @cached_property
    def platform_groups(self) -> Frame:
        return frame(_GROUP, self._groups).astype({"more_trains": "Int64"})

    @cached_property
    @framed("section train enter_s follower headway_s critical_block compressed_enter_s")
    def sequence(self) -> Records:
        for load in self.busiest:
            order, times = (
                load.order,
                load.entries + [each + load.time for each in load.entries[:1]],
            )
            for i, block in enumerate(load.critical_blocks()):
                first, second = order[i], order[(i + 1) % len(order)]
                link = second.train, times[i + 1] - times[i], block
                yield load.place.name, first.train, first.time, *link, self.start + times[i]
