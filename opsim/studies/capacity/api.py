"""How full each line section, throat and station track is, by UIC 406."""

from __future__ import annotations

from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Literal

from opsim.analysis.occupancy.study import CEILINGS, Capacity
from opsim.arguments import Dispatch, Driving, check_choices
from opsim.files.objects import DocumentLike, TableLike
from opsim.interface.choosing import pick_trains, read_window
from opsim.interface.driving import rule_name
from opsim.interface.planning import read_plan
from opsim.interface.railway import NetworkLike
from opsim.results.page import Page
from opsim.results.result import Charts, Files, StudyResult, StudyTable
from opsim.simulation.control.rules import Rule
from opsim.studies.capacity import words
from opsim.studies.capacity.hourly import hourly

if TYPE_CHECKING:
    from pandas import DataFrame


def capacity(
    network: NetworkLike,
    timetable: TableLike,
    *,
    stock: DocumentLike | None = None,
    start: str | None = None,
    end: str | None = None,
    line_kind: Literal["mixed", "suburban", "high-speed"] = "mixed",
    period: Literal["peak", "day"] | None = None,
    like: str | None = None,
    driving: Driving = "timetable",
    dispatch: Dispatch | Rule = "first-come",
) -> CapacityResult:
    """Compress the trains that enter each place from `start` until `end`, such as "07:00".

    With no window, the whole timetable is taken. `line_kind` and `period` choose the advised
    ceiling; a window of up to 4 h is a peak. `like` names a train, to count how many more fit.
    `dispatch` is as in `opsim.run`: it has a say in which station tracks trains get.

    Raises `InputError` with every fault found.
    """
    check_choices("kind of line", [line_kind], CEILINGS)
    check_choices("period", [] if period is None else [period], CEILINGS[line_kind])
    window = read_window(start, end)
    inputs = read_plan(network, timetable, stock, driving, dispatch)
    (model,) = pick_trains(inputs.day.timetable, like=like)
    study = Capacity(inputs.day, *window, line_kind, period, model.name if model else None)
    origin = inputs.origin(
        start=start,
        end=end,
        line_kind=line_kind,
        period=period,
        like=like,
        dispatch=rule_name(dispatch),
    )
    return CapacityResult(origin, study)


class CapacityResult(StudyResult[Capacity]):
    """The occupancy of a network in one time window. `opsim.capacity` makes it.

    Its summary has the tightest place, the busiest line section, and every place.
    """

    sections = StudyTable("A row for each line section and throat, the busiest first.")
    platforms = StudyTable("A row for each track of each station, used or not.")
    platform_groups = StudyTable("A row for each set of tracks that can stand in for each other.")
    sequence = StudyTable("Each place's trains in order, with the headway to the next, compressed.")

    @cached_property
    def hours(self) -> DataFrame:
        """Each place's occupancy in each hour of the window, compressed alone."""
        return hourly(self._study)

    _words = staticmethod(words.brief)

    def _files(self, folder: Path) -> Files:
        return self._csv("sections", "platforms", "platform_groups", "sequence", "hours")

    def _charts(self) -> Charts:
        from opsim.studies.capacity.charts import hours_chart, occupancy_chart
        from opsim.studies.capacity.stairway import stairway_charts

        if not self.summary["sections"]:
            return {}
        return {
            "capacity": lambda: occupancy_chart(self.summary),
            "hours": lambda: hours_chart(self.summary, self.hours),
        } | stairway_charts(self._study)

    def _page(self) -> Page:
        brief, highest = self._brief(), f"{self.summary['occupancy_percent']:.1f} %"
        figures = {"Highest occupancy of a section": highest, **brief.figures}
        figures.pop("Listed", None)
        figures.pop("Busiest line section", None)
        sections, groups = (
            table.astype({"more_trains": float}).dropna(axis="columns", how="all")
            for table in (self.sections, self.platform_groups)
        )
        headings = {"hours": "Occupancy by place and hour", "capacity": "Over the whole window"}
        return Page(
            f"Capacity: {self._study.network.name}",
            brief.headline,
            figures,
            charts=self._drawn(**headings, stairway="The busiest line section, compressed"),
            findings=brief.findings,
            tables={
                "Sections and throats": sections,
                "Station tracks": self.platforms,
                "Groups of station tracks": groups,
            },
        )
