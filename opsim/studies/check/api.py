"""Whether a timetable can run as it is written."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterable
from functools import cached_property, partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from opsim.analysis.day import Outcome
from opsim.analysis.delays import Delays
from opsim.analysis.frames import frame
from opsim.arguments import Driving, StrPath
from opsim.files.timetable.writer import timetable_table
from opsim.interface.inputs import read_day
from opsim.results.result import Origin, Result
from opsim.studies.check.fix import ROUNDS, Fix
from opsim.studies.check.fix import fix as mend
from opsim.studies.check.study import Feasibility, Row
from opsim.studies.check.words import check_headline

if TYPE_CHECKING:
    from matplotlib.figure import Figure
    from pandas import DataFrame

    from opsim.results.page import Page

_MEETING = "first second kind block line km to_km near time_s"
_MOVES = "train change station by_s reason"


def check(
    network: StrPath,
    timetable: StrPath,
    *,
    stock: StrPath | None = None,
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
        table = timetable_table(
            mended.checked.day.timetable, None if stock is None else Path(stock)
        )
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
        return self._study.summary | ({"fix": _fix_summary(self._fix)} if self._fix else {})

    @cached_property
    def conflicts(self) -> DataFrame:
        """One row for each encounter of two trains, at its worst block."""
        columns = f"{_MEETING} overlap_s retime_train retime_s retime_other_s"
        return _table(columns, self.summary["conflicts"])

    @cached_property
    def legs(self) -> DataFrame:
        """The margin of each leg between two timed rows."""
        columns = "train from to planned_s needed_s margin_s margin_percent too_fast"
        return _table(columns, self._study.leg_rows())

    @cached_property
    def buffers(self) -> DataFrame:
        """The least gap between each two successive trains, the tightest first."""
        return _table(f"{_MEETING} buffer_s", map(self._study.buffer_row, self._study.buffers))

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
        return _table("train station track length_m platform_m", self.summary["too_long"])

    @cached_property
    def blocking_times(self) -> DataFrame:
        """When each train keeps each block from others, and what that time is made of."""
        parts = "setting_s sighting_s approach_s running_s clearing_s release_s"
        columns = f"train block line km to_km claimed_s free_s {parts}"
        return frame(columns, self._study.blocking_rows())

    @cached_property
    def moves(self) -> DataFrame:
        """What the fix changed. It is empty without one."""
        return _table(_MOVES, self.summary.get("fix", {}).get("moves", ()))

    @property
    def fixed_timetable(self) -> DataFrame | None:
        """The rows of a feasible timetable, or None if none was asked for or found."""
        return self._fixed

    def _headline(self) -> str:
        return check_headline(self.summary)

    def _files(self, folder: Path) -> dict[str, Callable[[], str | DataFrame]]:
        names = ["conflicts", "legs", "buffers", "links", "too_long", "blocking_times"]
        if self._fixed is not None:
            names += ["moves", "fixed_timetable"]
        return {f"{name}.csv": partial(getattr, self, name) for name in names}

    def _charts(self) -> dict[str, Callable[[], Figure]]:
        """A train graph for each line: those with most conflicts first, then with most traffic."""
        from opsim.results.train_graph import MOST_GRAPHS
        from opsim.studies.check.charts import check_chart

        ghosts, conflicts, blocks = self._ghosts, self.summary["conflicts"], self.blocking_times
        clashes, traffic = Counter(row["line"] for row in conflicts), Counter(blocks["line"])
        lines = ghosts.network.lines
        first, *others = sorted(lines, key=lambda name: (-clashes[name], -traffic[name]))
        names = [first, *(name for name in others if traffic[name])][:MOST_GRAPHS]
        kinds = {each.name: each.category for each in ghosts.timetable.services}
        shown = ghosts.trajectories, ghosts.stops, blocks, conflicts, kinds
        return {
            f"check_{i}".removesuffix("_1"): partial(check_chart, lines[name], *shown)
            for i, name in enumerate(names, start=1)
        }

    def _page(self) -> Page:
        from opsim.studies.check.page import check_page

        tables = {
            "Conflicts": self.conflicts,
            "Moves of the fix": self.moves,
            "Legs, the least margin first": self.legs.sort_values("margin_s", kind="stable"),
            "Buffers, the tightest first": self.buffers,
            "Turnarounds, connections and short stops": self.links,
        }
        return check_page(self.summary, self._ghosts, tables)

    @cached_property
    def _ghosts(self) -> Outcome:
        day, histories = self._study.day, list(self._study.histories.values())
        return Outcome(day.network, day.timetable, histories, Delays(day.simulator))


def _fix_summary(fix: Fix) -> Row:
    checked, reason = fix.checked, None
    if checked.unfinished:
        reason = "no retiming helps a train that cannot finish"
    elif not checked.feasible:
        left = [each.train for each in checked.shortages]
        left += [hold.train for each in checked.conflicts for hold in each]
        left += [each.train for each in checked.hindrances]
        names = ", ".join(list(dict.fromkeys(left))[:5])
        reason = f"up to {ROUNDS} rounds of moves found no times that work for {names}"
    moves = [] if reason else fix.moves
    return {
        "feasible": checked.feasible,
        "reason": reason,
        "trains_moved": len({move.train for move in moves}),
        "added_s": sum(move.seconds for move in moves),
        "moves": [dict(zip(_MOVES.split(), move, strict=True)) for move in moves],
    }


def _table(columns: str, rows: Iterable[Row]) -> DataFrame:
    flat = (
        row | dict(zip(("first", "second"), row.get("trains", ()), strict=False)) for row in rows
    )
    return frame(columns, ([row[column] for column in columns.split()] for row in flat))
