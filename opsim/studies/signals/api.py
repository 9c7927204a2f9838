"""Signals for a target headway."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal

from opsim.arguments import Driving, StrPath, out_of_range
from opsim.errors import NOWHERE, Fault, InputError, Place, suggestion
from opsim.files.network.signal_lists import with_signals
from opsim.interface.inputs import read_day
from opsim.results.result import Origin, Result
from opsim.studies.signals.study import WORDS, SignalsStudy
from opsim.studies.signals.survey import Heading
from opsim.studies.slot.words import signals_figures, signals_findings, signals_headline

if TYPE_CHECKING:
    from matplotlib.figure import Figure
    from pandas import DataFrame

    from opsim.results.page import Page


def signals(
    network: StrPath,
    timetable: StrPath,
    *,
    headway_s: float,
    stock: StrPath | None = None,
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
    faults = out_of_range("headway_s", headway_s, 1, 86_400)
    try:
        inputs = read_day(network, timetable, stock, driving)
    except InputError as error:
        raise InputError([*faults, *error.faults]) from None
    description = inputs.description
    services = {each.name: each for each in inputs.day.timetable.services}
    lines = {each.name: each for each in description.lines}
    names = [trains] if isinstance(trains, str) else list(trains)
    for what, given, known in (
        ("train", names, list(services)),
        ("line", [] if line is None else [line], list(lines)),
        ("direction", [direction], [*WORDS.values(), "both"]),
    ):
        faults += [
            Fault(NOWHERE, f"unknown {what} '{name}'{suggestion(str(name), known)}")
            for name in given
            if name not in known
        ]
    asked = [each for each in lines.values() if line in (None, each.name)]
    fixed = [each for each in asked if each.signalling != "moving-block"]
    if description.layout is not None:
        cause = "signals can be placed only in a description by km, not in an explicit layout"
        faults.append(Fault(Place(str(network)), cause))
    elif asked and not fixed:
        faults.append(
            Fault(Place(str(network)), "under moving block there are no signals to place")
        )
    if faults:
        raise InputError(faults)
    ways = [way for way, word in WORDS.items() if direction in (word, "both")]
    headings = [Heading(each.name, way) for each in fixed for way in ways]
    chosen = [services[name] for name in names or services]
    study = SignalsStudy(description, inputs.day, float(headway_s), chosen, headings)
    origin = inputs.origin(
        headway_s=headway_s, trains=", ".join(names) or None, line=line, direction=direction
    )
    return SignalsResult(origin, study)


class SignalsResult(Result):
    """New signals and the headway that they give. `opsim.signals` makes it."""

    def __init__(self, origin: Origin, study: SignalsStudy) -> None:
        super().__init__(origin)
        self._study = study

    @property
    def summary(self) -> dict[str, Any]:
        """The headway, the count and what is in the way: what `opsim signals --json` prints."""
        return self._study.summary

    @property
    def directions(self) -> DataFrame:
        """The signals and the headway of each line and direction, before and after."""
        return self._study.directions

    @property
    def signals(self) -> DataFrame:
        """Each listed signal, in running order."""
        return self._study.signals

    @property
    def blocks(self) -> DataFrame:
        """The headway that each block allows, before and after."""
        return self._study.blocks

    @property
    def obstacles(self) -> DataFrame:
        """What keeps the headway above the target. It is empty if that is reached."""
        return self._study.obstacles

    def _headline(self) -> str:
        return signals_headline(self.summary)

    def _files(self, folder: Path) -> dict[str, Callable[[], str | DataFrame]]:
        study, source = self._study, self._origin.files[0]
        network = partial(
            with_signals, source, study.description.name, study.signals_by_line, folder
        )
        names = ("directions", "signals", "blocks", "obstacles")
        tables = {f"{name}.csv": partial(getattr, self, name) for name in names}
        return {"network.yaml": network, **tables}

    def _charts(self) -> dict[str, Callable[[], Figure]]:
        from opsim.studies.slot.charts import signals_chart

        lines = {line.name: line for line in self._study.description.lines}
        return {"signals": partial(signals_chart, self.summary, lines, self.blocks, self.signals)}

    def _page(self) -> Page:
        from opsim.results.page import Page

        return Page(
            f"Signals for a headway: {self._study.description.name}",
            self._headline(),
            signals_figures(self.summary),
            charts={"The headway that each block allows": self.figure()},
            findings=signals_findings(self.summary),
            tables={"Lines and directions": self.directions, "Signals": self.signals},
        )
