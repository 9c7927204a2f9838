"""How closely one train can follow another."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from opsim.arguments import Driving, StrPath
from opsim.interface.choosing import pick_trains
from opsim.interface.inputs import read_day
from opsim.network.model import Network
from opsim.results.result import Origin, Result
from opsim.studies.capacity.words import PARTS, headway_figures, headway_headline, unfinished
from opsim.studies.headway.study import Headways

if TYPE_CHECKING:
    from matplotlib.figure import Figure
    from pandas import DataFrame

    from opsim.results.page import Page

_SHOWN = ("leader", "follower", "headway_s", "station", "critical_block", "opposing")


def headway(
    network: StrPath,
    timetable: StrPath,
    *,
    stock: StrPath | None = None,
    leader: str | None = None,
    follower: str | None = None,
    driving: Driving = "timetable",
) -> HeadwayResult:
    """The minimum headway of two trains of a timetable, which may be the same one.

    Where `leader` or `follower` is not given, every kind of train takes that place in turn.

    Raises `InputError` with every fault found, and for two named trains that share no track.
    """
    inputs = read_day(network, timetable, stock, driving)
    trains = pick_trains(inputs.day.timetable, leader=leader, follower=follower)
    origin = inputs.origin(leader=leader, follower=follower)
    return HeadwayResult(origin, inputs.day.network, Headways(inputs.day, *trains))


class HeadwayResult(Result):
    """The headways of one pair of trains, or of several. `opsim.headway` makes it."""

    def __init__(self, origin: Origin, network: Network, study: Headways) -> None:
        super().__init__(origin)
        self._network, self._study = network, study

    @property
    def summary(self) -> dict[str, Any]:
        """The longest headway, and every pair: what `opsim headway --json` prints."""
        return self._study.summary

    @property
    def pairs(self) -> DataFrame:
        """One row for each pair that shares track, with its critical block and the parts."""
        return self._study.pairs

    @property
    def matrix(self) -> DataFrame:
        """Seconds, with a row for each leader and a column for each follower. NaN if none."""
        return self._study.matrix

    @property
    def kinds(self) -> DataFrame:
        """The kinds of train, each named by its first. Empty when both trains were named."""
        return self._study.kinds

    @property
    def stairs(self) -> DataFrame:
        """The blocking times of the pair with the longest headway, run at that headway."""
        return self._study.stairs

    def _headline(self) -> str:
        return headway_headline(self.summary)

    def _files(self, folder: Path) -> dict[str, Callable[[], str | DataFrame]]:
        files: dict[str, Callable[[], str | DataFrame]] = {
            "pairs.csv": lambda: self.pairs,
            "stairs.csv": lambda: self.stairs,
        }
        if len(self.pairs) and not self._study.single:
            files["kinds.csv"] = lambda: self.kinds
            files["matrix.csv"] = lambda: self.matrix.reset_index(allow_duplicates=True)
        return files

    def _charts(self) -> dict[str, Callable[[], Figure]]:
        from opsim.studies.capacity.charts import matrix_chart, stairs_chart

        charts: dict[str, Callable[[], Figure]] = {}
        if len(self.pairs):
            charts["stairs"] = partial(
                stairs_chart, self.summary, self.stairs, self._study.stations
            )
        if len(self.pairs) and not self._study.single:
            charts["matrix"] = partial(matrix_chart, self.matrix)
        return charts

    def _page(self) -> Page:
        from opsim.results.page import Page

        summary, figures = self.summary, headway_figures(self.summary)
        parts = {label: figures.pop(label) for label in PARTS.values() if label in figures}
        if parts:
            figures = {"Minimum headway": f"{summary['headway_s']:.1f} s"} | figures
        headings = {"stairs": "Blocking times at that headway", "matrix": "Every pair"}
        charts = {headings[name]: draw() for name, draw in self._charts().items()}
        if charts:
            charts[headings["stairs"]].suptitle("")  # which is the page's headline
        return Page(
            f"Headway: {self._network.name}",
            self._headline(),
            figures,
            charts=charts,
            findings=unfinished(summary),
            more_figures={"What the headway is made of": parts},
            tables={
                "Pairs": self.pairs.filter(_SHOWN),
                "Kinds, each named by its first train": self.kinds,
            },
        )
