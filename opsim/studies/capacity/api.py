"""How full each line section and station throat is, by UIC 406."""

from __future__ import annotations

from collections.abc import Callable
from functools import cached_property, partial
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal

from opsim.analysis.occupancy import CEILINGS, Capacity
from opsim.arguments import Driving, StrPath, check_choices
from opsim.interface.choosing import pick_trains, read_window
from opsim.interface.inputs import read_day
from opsim.network.model import Network
from opsim.results.result import Origin, Result
from opsim.studies.capacity.hourly import hourly
from opsim.studies.capacity.words import capacity_figures, capacity_headline, unfinished

if TYPE_CHECKING:
    from matplotlib.figure import Figure
    from pandas import DataFrame

    from opsim.results.page import Page


def capacity(
    network: StrPath,
    timetable: StrPath,
    *,
    stock: StrPath | None = None,
    start: str | None = None,
    end: str | None = None,
    line_kind: Literal["mixed", "suburban", "high-speed"] = "mixed",
    period: Literal["peak", "day"] | None = None,
    like: str | None = None,
    driving: Driving = "timetable",
) -> CapacityResult:
    """Compress the trains that enter each place from `start` until `end`, such as "07:00".

    With no window, the whole timetable is taken. `line_kind` and `period` choose the advised
    ceiling; a window of up to 4 h is a peak. `like` names a train, to count how many more fit.

    Raises `InputError` with every fault found.
    """
    check_choices("kind of line", [line_kind], CEILINGS)
    check_choices("period", [] if period is None else [period], CEILINGS[line_kind])
    window = read_window(start, end)
    inputs = read_day(network, timetable, stock, driving)
    (model,) = pick_trains(inputs.day.timetable, like=like)
    study = Capacity(inputs.day, *window, line_kind, period, model.name if model else None)
    origin = inputs.origin(start=start, end=end, line_kind=line_kind, period=period, like=like)
    return CapacityResult(origin, inputs.day.network, study)


class CapacityResult(Result):
    """The occupancy of a network in one time window. `opsim.capacity` makes it."""

    def __init__(self, origin: Origin, network: Network, study: Capacity) -> None:
        super().__init__(origin)
        self._network, self._study = network, study

    @property
    def summary(self) -> dict[str, Any]:
        """The busiest section, and every place: what `opsim capacity --json` prints."""
        return self._study.summary

    @property
    def sections(self) -> DataFrame:
        """One row for each line section and throat, the busiest first."""
        return self._study.sections

    @property
    def sequence(self) -> DataFrame:
        """Each place's trains in order, with the minimum headway to the next."""
        return self._study.sequence

    @cached_property
    def hours(self) -> DataFrame:
        """Each place's occupancy in each hour of the window, compressed alone."""
        return hourly(self._network, self._study)

    def _headline(self) -> str:
        return capacity_headline(self.summary)

    def _files(self, folder: Path) -> dict[str, Callable[[], str | DataFrame]]:
        names = ("sections", "sequence", "hours")
        return {f"{name}.csv": partial(getattr, self, name) for name in names}

    def _charts(self) -> dict[str, Callable[[], Figure]]:
        from opsim.studies.capacity.charts import hours_chart, occupancy_chart

        charts: dict[str, Callable[[], Figure]] = {}
        if self.summary["sections"]:
            charts["capacity"] = partial(occupancy_chart, self.summary)
            charts["hours"] = lambda: hours_chart(self.summary, self.hours)
        return charts

    def _page(self) -> Page:
        from opsim.results.page import Page

        summary, charts = self.summary, self._charts()
        figures = {"Highest occupancy of a section": f"{summary['occupancy_percent']:.1f} %"}
        figures |= capacity_figures(summary)
        figures.pop("Listed", None)
        sections = self.sections.astype({"more_trains": float})
        headings = {"hours": "Occupancy by place and hour", "capacity": "Over the whole window"}
        return Page(
            f"Capacity: {self._network.name}",
            self._headline(),
            figures,
            charts={text: charts[name]() for name, text in headings.items() if name in charts},
            findings=unfinished(summary),
            tables={"Sections and throats": sections.dropna(axis="columns", how="all")},
        )
