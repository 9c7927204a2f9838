"""Whether a timetable can run as it is written."""

from __future__ import annotations

from collections.abc import Iterable
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

from opsim.analysis.frames import frame
from opsim.arguments import Driving
from opsim.files.objects import DocumentLike, TableLike
from opsim.files.timetable.writer import timetable_table
from opsim.interface.inputs import read_day
from opsim.interface.railway import NetworkLike
from opsim.results.page import Page
from opsim.results.result import Charts, Files, Origin, Result
from opsim.studies.check import words
from opsim.studies.check.fix import MOVES, Fix
from opsim.studies.check.fix import fix as mend
from opsim.studies.check.study import Feasibility, Row

if TYPE_CHECKING:
    from pandas import DataFrame


def check(
    network: NetworkLike,
    timetable: TableLike,
    *,
    stock: DocumentLike | None = None,
    driving: Driving = "timetable",
    fix: bool = False,
) -> CheckResult:
    """Find all that keeps a timetable from running as planned, with no train hindered.

    With `fix`, also make one that does, by later departures, longer stops and longer legs.
    `driving` is as in `opsim.run`: it decides where trains are between their planned times.

    Raises `InputError` with every fault found in the files.
    """
    inputs = read_day(network, timetable, stock, driving)
    study = Feasibility(inputs.day)
    mended = mend(study) if fix else None
    table = None
    if mended and mended.checked.feasible:
        table = timetable_table(mended.checked.day.timetable, inputs.fleet)
    return CheckResult(inputs.origin(fix=fix), study, mended, table)


class CheckResult(Result):
    """What a check found in the timetable as it was given. `opsim.check` makes it."""

    def __init__(
        self, origin: Origin, study: Feasibility, fix: Fix | None, fixed: DataFrame | None
    ) -> None:
        super().__init__(origin)
        self._study, self._fix, self._fixed = study, fix, fixed

    @cached_property
    def summary(self) -> dict[str, Any]:
        """The verdict, `feasible`, and the findings: what `opsim check --json` prints."""
        return self._study.summary | ({"fix": self._fix.summary} if self._fix else {})

    @cached_property
    def conflicts(self) -> DataFrame:
        """One row for each encounter of two trains, at its worst block."""
        columns = "overlap_s retime_train retime_s retime_other_s"
        return _meetings(columns, self.summary["conflicts"])

    @cached_property
    def legs(self) -> DataFrame:
        """The margin of each leg between two timed rows."""
        columns = "train from to planned_s needed_s margin_s margin_percent too_fast"
        return frame(columns, self._study.leg_rows())

    @cached_property
    def buffers(self) -> DataFrame:
        """The least gap between each two successive trains, the tightest first."""
        return _meetings("buffer_s", map(self._study.buffer_row, self._study.buffers))

    @cached_property
    def links(self) -> DataFrame:
        """The margin of each turnaround and connection, and each stop that is too short."""
        rows = (
            (a.kind, a.train, a.station, a.other or None, a.planned, a.needed, -a.lack, a.short)
            for a in self._study.allowances
            if a.kind != "leg"
        )
        return frame("kind train station from_train planned_s needed_s margin_s too_short", rows)

    @cached_property
    def too_long(self) -> DataFrame:
        """Each stop at a platform that is shorter than the train."""
        return frame("train station track length_m platform_m", self.summary["too_long"])

    @cached_property
    def blocking_times(self) -> DataFrame:
        """When each train keeps each block from others, and what that time is made of."""
        parts = "setting_s sighting_s approach_s running_s clearing_s release_s"
        columns = f"train block line km to_km claimed_s free_s {parts}"
        return frame(columns, self._study.blocking_rows())

    @cached_property
    def moves(self) -> DataFrame:
        """What the fix changed. It is empty without one."""
        return frame(MOVES, self.summary.get("fix", {}).get("moves", ()))

    @property
    def fixed_timetable(self) -> DataFrame | None:
        """The rows of a feasible timetable, or None if none was asked for or found."""
        return self._fixed

    _words = staticmethod(words.brief)

    def _files(self, folder: Path) -> Files:
        names = ["conflicts", "legs", "buffers", "links", "too_long", "blocking_times"]
        if self._fixed is not None:
            names += ["moves", "fixed_timetable"]
        return self._csv(*names)

    def _charts(self) -> Charts:
        from opsim.studies.check.charts import check_charts

        return check_charts(self._study.outcome, self.blocking_times, self.summary["conflicts"])

    def _page(self) -> Page:
        from opsim.studies.check.page import check_page

        tables = {
            "Conflicts": self.conflicts,
            "Moves of the fix": self.moves,
            "Legs, the least margin first": self.legs.sort_values("margin_s", kind="stable"),
            "Buffers, the tightest first": self.buffers,
            "Turnarounds, connections and short stops": self.links,
        }
        return check_page(self.summary, self._study.outcome, tables)


def _meetings(columns: str, rows: Iterable[Row]) -> DataFrame:
    """A table of where two trains meet, with some more columns."""
    flat = (row | {"first": row["trains"][0], "second": row["trains"][1]} for row in rows)
    return frame(f"first second kind block line km to_km near time_s {columns}", flat)
