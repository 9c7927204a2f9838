"""Signals for a target headway."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial
from pathlib import Path
from typing import Literal

from opsim.arguments import Driving, check_choices, out_of_range
from opsim.errors import Faults, InputError, Place
from opsim.files.network.signal_lists import with_signals
from opsim.files.objects import DocumentLike, TableLike
from opsim.interface.inputs import read_day
from opsim.interface.railway import NetworkLike
from opsim.network.model import ExplicitDescription
from opsim.results.page import Page
from opsim.results.result import Charts, Files, StudyResult, StudyTable
from opsim.studies.signals import words
from opsim.studies.signals.study import WORDS, SignalsStudy
from opsim.studies.signals.survey import Heading


def signals(
    network: NetworkLike,
    timetable: TableLike,
    *,
    headway_s: float,
    stock: DocumentLike | None = None,
    trains: Sequence[str] = (),
    line: str | None = None,
    direction: Literal["increasing", "decreasing", "both"] = "both",
    driving: Driving = "timetable",
) -> SignalsResult:
    """Place few signals so that each train can follow a train like itself at `headway_s`.

    `trains`, `line` and `direction` narrow the study, which is otherwise of every train wherever
    it runs. No train of the timetable is slowed, whether it is chosen or not.

    Raises `InputError` with every fault found.
    """
    faults = Faults(out_of_range("headway_s", headway_s, 1, 86_400))
    if (inputs := faults.attempt(read_day, network, timetable, stock, driving)) is None:
        raise InputError(faults)
    description = inputs.description
    services = inputs.day.timetable.by_name()
    lines = {each.name: each for each in description.lines}
    names = [trains] if isinstance(trains, str) else list(trains)
    faults.attempt(check_choices, "train", names, services)
    faults.attempt(check_choices, "line", [] if line is None else [line], lines)
    faults.attempt(check_choices, "direction", [direction], [*WORDS.values(), "both"])
    asked = [each for each in lines.values() if line in (None, each.name)]
    fixed = [each for each in asked if each.signalling != "moving-block"]
    place = Place(str(inputs.files.network))
    if isinstance(description, ExplicitDescription):
        cause = "signals can be placed only in a description by km, not in an explicit layout"
        faults.add(cause, place)
    elif asked and not fixed:
        faults.add("under moving block there are no signals to place", place)
    faults.refuse()
    ways = [way for way, word in WORDS.items() if direction in (word, "both")]
    headings = [Heading(each.name, way) for each in fixed for way in ways]
    chosen = [services[name] for name in names] or list(inputs.day.timetable.services)
    study = SignalsStudy(description, inputs.day, float(headway_s), chosen, headings)
    origin = inputs.origin(
        headway_s=headway_s, trains=", ".join(names) or None, line=line, direction=direction
    )
    return SignalsResult(origin, study)


class SignalsResult(StudyResult[SignalsStudy]):
    """New signals and the headway that they give. `opsim.signals` makes it.

    Its summary has the headway, the count of signals and what is in the way.
    """

    directions = StudyTable("The signals and headway of each line and direction, before and after.")
    signals = StudyTable("Each listed signal, in running order.")
    blocks = StudyTable("The headway that each block allows, before and after.")
    obstacles = StudyTable("What keeps the headway above the target. Empty if that is reached.")

    _words = staticmethod(words.brief)

    def _files(self, folder: Path) -> Files:
        study, source = self._study, self._origin.files[0]
        network = partial(
            with_signals, source, study.description.name, study.signals_by_line, folder
        )
        return {"network.yaml": network} | super()._files(folder)

    def _charts(self) -> Charts:
        from opsim.studies.signals.charts import signals_chart

        lines = {line.name: line for line in self._study.description.lines}
        return {"signals": partial(signals_chart, self.summary, lines, self.blocks, self.signals)}

    def _page(self) -> Page:
        return Page(
            f"Signals for a headway: {self._study.description.name}",
            self._headline(),
            words.key_figures(self.summary),
            charts=self._drawn(signals="The headway that each block allows"),
            findings=self._brief().findings,
            tables={"Lines and directions": self.directions, "Signals": self.signals},
        )
