"""Whether a timetable can run as it is written."""

from __future__ import annotations

from collections.abc import Iterable
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

from opsim.analysis.frames import frame
from opsim.arguments import Dispatch, Driving
from opsim.files.objects import DocumentLike, TableLike
from opsim.files.stock.fleet import Fleet
from opsim.files.timetable.writer import timetable_table
from opsim.interface.driving import rule_name
from opsim.interface.planning import read_plan
from opsim.interface.railway import NetworkLike
from opsim.results.page import Page
from opsim.results.result import Charts, Files, Origin, Result
from opsim.simulation.control.rules import Rule
from opsim.studies.check import rows, words
from opsim.studies.check.fix.moves import Move
from opsim.studies.check.fix.repair import Fix
from opsim.studies.check.fix.repair import fix as mend
from opsim.studies.check.limits import read_freedom
from opsim.studies.check.platform_plan import PlatformPlan
from opsim.studies.check.rows import Row
from opsim.studies.check.study import Feasibility

if TYPE_CHECKING:
    from pandas import DataFrame


def check(
    network: NetworkLike,
    timetable: TableLike,
    *,
    stock: DocumentLike | None = None,
    driving: Driving = "timetable",
    fix: bool = False,
    dispatch: Dispatch | Rule = "first-come",
    scenario: DocumentLike | None = None,
    buffer_s: float = 0.0,
    keep_patterns: bool = False,
    pin: str | Iterable[str] = (),
    max_earlier_min: float = 0.0,
    max_later_min: float | None = None,
    time_limit_s: float | None = None,
) -> CheckResult:
    """Find all that keeps a timetable from running as planned, with no train hindered.

    `driving` and `dispatch` are as in `opsim.run`: they decide where trains are between their
    planned times, and which tracks they get. `scenario` has planned works and restrictions. A gap
    of less than `buffer_s` between two trains' blocking times is a finding.

    With `fix`, also make a timetable that passes, with the least change. It moves the copies of a
    pattern together with `keep_patterns`, no train or pattern in `pin`, and no time by more than
    `max_earlier_min` or `max_later_min`. `time_limit_s` ends its search by the clock.

    Raises `InputError` with every fault found in the files.
    """
    inputs = read_plan(network, timetable, stock, driving, dispatch, scenario, buffer_s)
    pins = [pin] if isinstance(pin, str) else list(map(str, pin))
    freedom = read_freedom(
        inputs, fix, keep_patterns, pins, max_earlier_min, max_later_min, time_limit_s
    )
    settings = {"buffer_s": buffer_s, "keep_patterns": keep_patterns, "pin": ", ".join(pins)}
    settings |= {"max_earlier_min": max_earlier_min, "time_limit_s": time_limit_s}
    given = {name: value or None for name, value in settings.items()}
    origin = inputs.origin(
        fix=fix, dispatch=rule_name(dispatch), **given, max_later_min=max_later_min
    )
    study = Feasibility(inputs.day, float(buffer_s))
    mended = mend(study, freedom) if fix else None
    return CheckResult(origin, study, mended, inputs.fleet, keep_patterns)


class CheckResult(Result):
    """What a check found in the timetable as it was given. `opsim.check` makes it."""

    def __init__(
        self,
        origin: Origin,
        study: Feasibility,
        fix: Fix | None,
        fleet: Fleet,
        patterns: bool = False,
    ) -> None:
        super().__init__(origin)
        self._study, self._fix, self._fleet = study, fix, fleet
        self._plan, self._patterns = PlatformPlan(study), patterns

    @cached_property
    def summary(self) -> dict[str, Any]:
        """The verdict, `feasible`, and the findings: what `opsim check --json` prints."""
        fix = {"fix": self._fix.summary} if self._fix else {}
        return self._study.summary | {"platform_plan": self._plan.summary} | fix

    @cached_property
    def conflicts(self) -> DataFrame:
        """One row for each encounter of two trains, at its worst block."""
        columns = "overlap_s retime_train retime_s retime_other_s retime_proved"
        return _meetings(columns, self.summary["conflicts"])

    @cached_property
    def in_works(self) -> DataFrame:
        """Each train that needs track while planned works have closed it."""
        columns = "train works block line km to_km near time_s overlap_s later_s earlier_s"
        return frame(columns, self.summary["in_works"])

    @cached_property
    def platform_plan(self) -> DataFrame:
        """Each train on each station track, with a track proposed where none is named."""
        columns = "station track train leaves_as arrival_s departure_s claimed_s free_s"
        return frame(f"{columns} source run_track", self._plan.rows())

    @cached_property
    def platformed_timetable(self) -> DataFrame | None:
        """The timetable with the tracks of the platform plan, or None if it leaves none open."""
        return timetable_table(self._plan.timetable, self._fleet) if self._plan.tracks else None

    @cached_property
    def legs(self) -> DataFrame:
        """The margin of each leg between two timed rows."""
        columns = "train from to planned_s needed_s margin_s margin_percent too_fast"
        return frame(columns, rows.legs(self._study.allowances))

    @cached_property
    def buffers(self) -> DataFrame:
        """The least gap between each two successive trains, the tightest first."""
        return _meetings("buffer_s", map(self._study.buffer_row, self._study.buffers))

    @cached_property
    def links(self) -> DataFrame:
        """The margin of each turnaround and connection, and each stop that is too short."""
        links = (
            (a.kind, a.train, a.station, a.other or None, a.planned, a.needed, -a.lack, a.short)
            for a in self._study.allowances
            if a.kind != "leg"
        )
        return frame("kind train station from_train planned_s needed_s margin_s too_short", links)

    @cached_property
    def too_long(self) -> DataFrame:
        """Each stop at a platform that is shorter than the train."""
        return frame("train station track length_m platform_m", self.summary["too_long"])

    @cached_property
    def blocking_times(self) -> DataFrame:
        """When each train keeps each block from others, and what that time is made of."""
        parts = "setting_s sighting_s approach_s running_s clearing_s release_s"
        columns = f"train block line km to_km claimed_s free_s {parts}"
        return frame(columns, rows.blocking(self._study.planned))

    @cached_property
    def moves(self) -> DataFrame:
        """What the fix changed. It is empty without one."""
        return frame(" ".join(Move._fields), self.summary.get("fix", {}).get("moves", ()))

    @cached_property
    def fixed_timetable(self) -> DataFrame | None:
        """The rows of a feasible timetable, or None if none was asked for or found."""
        if self._fix and self._fix.checked:
            return timetable_table(self._fix.checked.day.timetable, self._fleet, self._patterns)
        return None

    _words = staticmethod(words.brief)

    def _files(self, folder: Path) -> Files:
        names = ["conflicts", "legs", "buffers", "links", "too_long", "blocking_times"]
        names += ["in_works"] * bool(self._study.works.closures)
        names += ["platform_plan", "platformed_timetable"] * bool(self._plan.tracks)
        if self.fixed_timetable is not None:
            names += ["moves", "fixed_timetable"]
        return self._csv(*names)

    def _charts(self) -> Charts:
        from opsim.studies.check.charts import check_charts

        charts = check_charts(self._study.outcome, self.blocking_times, self.summary)
        return charts | self._track_charts()

    def _track_charts(self) -> Charts:
        from opsim.studies.check.track_charts import track_charts

        charts = track_charts("tracks", self._study, "as trains would get them")
        if better := self._plan.better:
            charts |= track_charts("platform_plan", better, "under the proposed plan")
        return charts

    def _page(self) -> Page:
        from opsim.studies.check.page import check_page

        tables = {
            "Conflicts": self.conflicts,
            "Trains in the works": self.in_works,
            "Moves of the fix": self.moves,
            "Legs, the least margin first": self.legs.sort_values("margin_s", kind="stable"),
            "Buffers, the tightest first": self.buffers,
            "Turnarounds, connections and short stops": self.links,
            "Platform plan": self.platform_plan,
        }
        headings = {"tracks": "Station tracks", "platform_plan": "The proposed platform plan"}
        return check_page(self.summary, self._study.outcome, self._drawn(**headings), tables)


def _meetings(columns: str, found: Iterable[Row]) -> DataFrame:
    """A table of where two trains meet, with some more columns."""
    flat = (row | {"first": row["trains"][0], "second": row["trains"][1]} for row in found)
    return frame(f"first second kind block line km to_km near time_s {columns}", flat)
