"""Running resistance from a coast-down log."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

from opsim.arguments import StrPath, out_of_range
from opsim.errors import InputError, Place
from opsim.files.coastdown.reader import read_coastdown
from opsim.results.result import Origin, Result
from opsim.studies.fit.study import ResistanceFit, fit_resistance
from opsim.studies.fit.words import fit_headline
from opsim.units import TONNE

if TYPE_CHECKING:
    from matplotlib.figure import Figure
    from pandas import DataFrame

    from opsim.results.page import Page


def fit(log: StrPath, *, mass_t: float, inertia_factor: float) -> FitResult:
    """Fit A + B·V + C·V² to the speeds logged while a train of this mass coasted.

    Raises `InputError` with every fault in the log, or if it cannot tell the terms apart.
    """
    faults = out_of_range("mass_t", mass_t, 0.1, 100_000)
    faults += out_of_range("inertia_factor", inertia_factor, 1, 3.5)
    try:
        coasts = read_coastdown(Path(log))
    except InputError as error:
        faults += error.faults
    if faults:
        raise InputError(faults)
    found = fit_resistance(coasts, mass_t * TONNE, inertia_factor, Place(str(log)))
    settings = {"mass_t": mass_t, "inertia_factor": inertia_factor}
    return FitResult(Origin([Path(log).absolute()], settings), found)


class FitResult(Result):
    """A running resistance, and how well it fits its log. `opsim.fit` makes it."""

    def __init__(self, origin: Origin, result: ResistanceFit) -> None:
        super().__init__(origin)
        self._result = result

    def _headline(self) -> str:
        return fit_headline(self.summary)

    @property
    def summary(self) -> dict[str, Any]:
        """The terms and their margins: what `opsim fit --json` prints."""
        return self._result.summary

    @property
    def samples(self) -> DataFrame:
        """Each logged speed beside the fitted one."""
        return self._result.samples

    def _files(self, folder: Path) -> Mapping[str, Callable[[], DataFrame]]:
        return {"samples.csv": lambda: self.samples}

    def _charts(self) -> Mapping[str, Callable[[], Figure]]:
        from opsim.studies.haul.charts import fit_chart

        return {"fit": lambda: fit_chart(self.samples)}

    def _page(self) -> Page:
        from opsim.results.train_pages import fit_page

        return fit_page(self.summary, self.figure())
