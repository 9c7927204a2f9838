"""What a fix may do, and what it learns when a timetable that it made fails its check."""

from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, field
from math import ceil

from opsim.analysis.summary import NOTICEABLE
from opsim.studies.check.study import Feasibility
from opsim.timetable.model import Timetable


@dataclass(frozen=True)
class Freedom:
    """No time moves more than `earlier` or `later` seconds, and the `pinned` trains not at all."""

    earlier: int = 0
    later: int | None = None
    pinned: frozenset[str] = frozenset()
    as_patterns: Callable[[Timetable], Timetable] | None = None
    """To keep patterns: what a timetable is once it is written with them and read again."""
    seconds: float | None = None
    """A limit on the search by the clock, in place of the usual limit on its work."""

    @property
    def is_boundless(self) -> bool:
        """Whether any train may be made later by any time."""
        return self.later is None and not self.pinned and not self.as_patterns


@dataclass
class Lessons:
    """The optimiser knows each train's runs alone. These mend what that misses."""

    clearance: Counter[tuple[str, int]] = field(default_factory=Counter)
    """By train and section, the seconds that it is taken to hold that for longer."""
    more: Counter[tuple[str, str, bool]] = field(default_factory=Counter)
    """By train, station and whether it is for the leg there or the stop, the seconds it lacked."""
    rivals: set[tuple[int, str, str]] = field(default_factory=set)
    """A direction of a single line, a train that takes it, and one that takes the other. Most such
    pairs are kept apart by the track itself."""
    named: set[str] = field(default_factory=set)
    """The trains that name all their tracks, since the signaller chose others for them."""
    tracks: dict[tuple[str, str], set[str]] = field(default_factory=dict)
    """By train and station, the only tracks that it may stop on. A pattern cannot name a track
    for each of its copies, and a pinned train none at all, so the signaller chooses for them."""

    def note_tracks(self, check: Feasibility, freedom: Freedom) -> bool:
        """Keep trains that cannot name tracks to those that they got. True if that is news."""
        known, self.tracks = self.tracks, {}
        for name, ran in check.histories.items():
            bound = name in freedom.pinned or (freedom.as_patterns and ran.service.pattern)
            for berth in ran.itinerary.berths if bound else ():
                self.tracks.setdefault((name, berth.station), set()).add(berth.track)
        return self.tracks != known

    def note_rivals(self, check: Feasibility) -> None:
        for first, second in (*check.planned.overlaps, *check.short_buffers):
            if first.section != second.section:
                self.rivals.add((first.section, first.train, second.train))

    def learn(self, check: Feasibility) -> None:
        known = set(self.rivals)
        self.note_rivals(check)
        lacking = Counter[tuple[str, int]]()
        for first, second in (*check.planned.overlaps, *check.short_buffers):
            if first.section == second.section or known == self.rivals:
                seconds = ceil(min(first.end, second.end) + check.buffer - second.start)
                lacking |= Counter({(first.train, first.section): seconds})
        for found in check.intrusions:
            lacking[found.hold.train, found.hold.section] = ceil(min(found.duration, 60))
        self.clearance += lacking
        for each in check.allowances:
            if each.short or each.lost > NOTICEABLE:
                seconds = ceil(each.lack if each.short else each.lost)
                self.more[each.train, each.station, each.kind == "leg"] += seconds
