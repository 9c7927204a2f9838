"""How closely one train can follow another."""

from __future__ import annotations

from pathlib import Path

from opsim.arguments import Dispatch, Driving
from opsim.files.objects import DocumentLike, TableLike
from opsim.interface.choosing import pick_trains
from opsim.interface.driving import rule_name
from opsim.interface.planning import read_plan
from opsim.interface.railway import NetworkLike
from opsim.results.page import Page
from opsim.results.result import Charts, Files, StudyResult, StudyTable
from opsim.results.words import unmeasured
from opsim.simulation.control.rules import Rule
from opsim.studies.headway import words
from opsim.studies.headway.study import Headways

_SHOWN = ("leader", "follower", "headway_s", "station", "critical_block", "note")


def headway(
    network: NetworkLike,
    timetable: TableLike,
    *,
    stock: DocumentLike | None = None,
    leader: str | None = None,
    follower: str | None = None,
    driving: Driving = "timetable",
    dispatch: Dispatch | Rule = "first-come",
) -> HeadwayResult:
    """The minimum headway of two trains of a timetable, which may be the same one.

    Where `leader` or `follower` is not given, every kind of train takes that place in turn.
    `dispatch` is as in `opsim.run`: it has a say in which station tracks the two get.

    Raises `InputError` with every fault found, and for two named trains that share no track.
    """
    inputs = read_plan(network, timetable, stock, driving, dispatch)
    trains = pick_trains(inputs.day.timetable, leader=leader, follower=follower)
    origin = inputs.origin(leader=leader, follower=follower, dispatch=rule_name(dispatch))
    return HeadwayResult(origin, Headways(inputs.day, *trains))


class HeadwayResult(StudyResult[Headways]):
    """The headways of one pair of trains, or of several. `opsim.headway` makes it.

    Its summary has the longest headway of a train that follows another, and every pair.
    """

    pairs = StudyTable("A row for each pair that shares track, with its critical block and parts.")
    matrix = StudyTable("Seconds by leader and follower. NaN if the one does not follow the other.")
    meetings = StudyTable("Where trains cross or oppose, and the least time between them there.")
    kinds = StudyTable("The kinds of train, each named by its first. Empty if both were named.")
    stairs = StudyTable("The blocking times of the pair with the longest headway, at that headway.")

    _words = staticmethod(words.brief)

    def _files(self, folder: Path) -> Files:
        files = self._csv("pairs", "stairs", *["meetings"] * bool(len(self.meetings)))
        if len(self.pairs) and not self._study.single:
            files |= self._csv("kinds")
            files["matrix.csv"] = lambda: self.matrix.reset_index(allow_duplicates=True)
        return files

    def _charts(self) -> Charts:
        from opsim.studies.headway.charts import matrix_chart, stairs_chart

        charts: Charts = {}
        if len(self.pairs):
            charts["stairs"] = lambda: stairs_chart(self.summary, self.stairs, self._study.stations)
            if not self._study.single and self.summary["move"] == "following":
                charts["matrix"] = lambda: matrix_chart(self.matrix)
        return charts

    def _page(self) -> Page:
        summary, figures = self.summary, words.key_figures(self.summary)
        parts = {label: figures.pop(label) for label in words.PARTS.values() if label in figures}
        if summary["move"] == "following":
            figures = {"Minimum headway": f"{summary['headway_s']:.1f} s"} | figures
        headings = {"stairs": "Blocking times at that headway", "matrix": "Every pair that follows"}
        charts = self._drawn(**headings)
        if charts:
            charts[headings["stairs"]].suptitle("")  # which is the page's headline
        following = self.pairs[self.pairs["move"] == "following"]
        return Page(
            f"Headway: {self._study.network.name}",
            self._headline(),
            figures,
            charts=charts,
            findings=unmeasured(summary),
            more_figures={"What the headway is made of": parts},
            tables={
                "Following trains": following.filter(_SHOWN).dropna(axis="columns", how="all"),
                words.MEETINGS: self.meetings.dropna(axis="columns", how="all"),
                words.KINDS: self.kinds,
            },
        )
