"""How much of a time window the trains take on each line section and in each throat."""

from collections import Counter
from functools import cached_property
from itertools import pairwise
from math import floor
from typing import Any, NamedTuple

from opsim.analysis.blocking import TOUCHING
from opsim.analysis.compression import Compressor
from opsim.analysis.day import Day
from opsim.analysis.frames import Frame, Records, frame, framed, record
from opsim.analysis.line_sections import Passage, Place, line_sections, throats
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


class Load(NamedTuple):
    """A place's passages in the window, in order, and their time when compressed."""

    place: Place
    order: list[Passage]
    compressor: Compressor
    time: float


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
        self.histories = day.simulator.run_unhindered(day.duties)
        running = [each for each in self.histories if each.left is not None]
        places = [*line_sections(network, running), *throats(network, running)]
        times = [each.time + TOUCHING for place in places for each in place.passages]
        self.start = HOUR * floor(min(times, default=0.0) / HOUR) if start is None else start
        if end is None:
            end = HOUR * (floor(max([self.start, *times]) / HOUR) + 1)
        elif start is None and self.start >= end:
            self.start = end - HOUR
        self.end, self.line_kind, self.like = end, line_kind, like
        self.period = period or ("peak" if end - self.start <= LONGEST_PEAK else "day")
        self.ceiling = CEILINGS[line_kind][self.period]
        self.loads: list[Load] = []
        """In the order of the network."""
        for place in places:
            inside = (each for each in place.passages if self.start <= each.time + TOUCHING < end)
            order = sorted(inside, key=lambda each: (each.time, each.train))
            compressor = Compressor(network, parallel=place.kind == "throat")
            self.loads.append(Load(place, order, compressor, compressor.time(order)))
        self._busiest = sorted(self.loads, key=lambda load: (-round(load.time, 3), load.place.name))

    @cached_property
    def _rows(self) -> list[tuple[object, ...]]:
        rows: list[tuple[object, ...]] = []
        window = self.end - self.start
        for place, order, compressor, time in self._busiest:
            percent, allowed = round(100 * time / window, 3), window * self.ceiling / 100
            extra = [each for each in place.passages if each.train == self.like]
            more = compressor.room(order, extra, allowed) if extra else None
            blocks = Counter(
                contact.follower.block.name
                for pair in pairwise([*order, *order[:1]])
                if place.kind != "throat" and (contact := compressor.contact(*pair))
            )
            block = max(blocks, key=blocks.__getitem__, default=None)
            figures = len(order), time, percent, percent > self.ceiling
            rows.append((place.name, place.kind, *figures, block, more, place.cuts))
        return rows

    @cached_property
    def summary(self) -> dict[str, Any]:
        rows: list[dict[str, Any]] = [record(_SECTION, row) for row in self._rows]
        line = next((row for row in rows if row["kind"] != "throat" and row["trains"]), {})
        used = (row for row in rows if row["more_trains"] is not None)
        tightest = min(used, key=lambda row: row["more_trains"], default={})
        return {
            "occupancy_percent": line.get("occupancy_percent", 0.0),
            "busiest_section": line.get("section"),
            "from_s": self.start,
            "to_s": self.end,
            "line_kind": self.line_kind,
            "period": self.period,
            "ceiling_percent": self.ceiling,
            "over_ceiling": [row["section"] for row in rows if row["over_ceiling"]],
            "like": self.like,
            "more_trains": tightest.get("more_trains"),
            "limited_by": tightest.get("section"),
            "sections": rows,
            "unfinished": unfinished(self.histories),
        }

    @cached_property
    def sections(self) -> Frame:
        return frame(_SECTION, self._rows).astype({"more_trains": "Int64"})

    @cached_property
    @framed("section train enter_s follower headway_s critical_block")
    def sequence(self) -> Records:
        for place, order, compressor, _ in self._busiest:
            for first, second in pairwise([*order, *order[:1]]):
                contact = compressor.contact(first, second)
                headway = contact.shift + second.time - first.time if contact else None
                block = contact.follower.block.name if contact else None
                yield place.name, first.train, first.time, second.train, headway, block
