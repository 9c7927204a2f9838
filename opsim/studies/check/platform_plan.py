"""The platform plan of a check. Tracks other than the signaller's are proposed only if the day has
been checked with them, and has fewer findings or keeps more of the tracks that it names."""

from collections.abc import Iterator
from functools import cached_property

from opsim.analysis.planned import Stay
from opsim.errors import InputError
from opsim.studies.check.platforming import is_open, propose, wish, with_tracks
from opsim.studies.check.rows import Row
from opsim.studies.check.study import Feasibility
from opsim.timetable.model import Timetable


class PlatformPlan:
    def __init__(self, study: Feasibility) -> None:
        self._study, day = study, study.planned
        self.tracks = {stay: stay.platform.track for stay in day.stays if is_open(day, stay)}
        """For each stay whose track is left open."""
        self.better: Feasibility | None = None
        """The check of the plan, if that has fewer findings than the timetable as it is given."""
        self._changed = 0
        near = {study.meeting(*each)["near"] for each in (*study.conflicts, *study.short_buffers)}
        near |= {row["station"] for row in study.other_tracks}
        changes = propose(day, near, study.buffer)
        if changes or any(each.track for each in study.hindrances):
            self._try(self.tracks | changes, len(changes))

    def _try(self, tracks: dict[Stay, str], changed: int) -> None:
        try:
            checked = self._study.again(with_tracks(self._study.day.timetable, tracks))
        except InputError:
            return
        after, before = ((_findings(e), len(e.other_tracks)) for e in (checked, self._study))
        if after < before:
            self.tracks, self.better, self._changed = tracks, checked, changed

    @cached_property
    def timetable(self) -> Timetable:
        return with_tracks(self._study.day.timetable, self.tracks)

    @property
    def summary(self) -> Row:
        findings = _findings(self.better) if self.better else None
        return {"proposed": len(self.tracks), "changed": self._changed, "findings": findings}

    def rows(self) -> Iterator[tuple[object, ...]]:
        """Station by station, in order of time. The times are those of the day as it is given."""
        day = self._study.planned
        order = {station: i for i, station in enumerate(day.network.berths)}
        for stay in sorted(day.stays, key=lambda each: order[each.platform.station]):
            platform, hold, _, arrival, departure = stay
            named, trains = wish(day, stay), stay.trains
            source = "timetable" if named else "proposed" if stay in self.tracks else "route"
            track = named or self.tracks.get(stay, platform.track)
            names = trains[0], trains[-1] if len(trains) > 1 else None
            times = arrival, departure, hold.start, hold.end
            yield platform.station, track, *names, *times, source, platform.track


def _findings(study: Feasibility) -> int:
    return study.faults + len(study.hindrances)
