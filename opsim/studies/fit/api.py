"""Running resistance from a coast-down log."""

from __future__ import annotations

from opsim.arguments import out_of_range
from opsim.errors import Faults, InputError, Place
from opsim.files.coastdown.reader import read_coastdown
from opsim.files.objects import TableLike, source
from opsim.results.page import Page
from opsim.results.result import Charts, Origin, StudyResult, StudyTable
from opsim.studies.fit import words
from opsim.studies.fit.study import ResistanceFit, fit_resistance
from opsim.units import TONNE


def fit(log: TableLike, *, mass_t: float, inertia_factor: float) -> FitResult:
    """Fit A + B·V + C·V² to the speeds logged while a train of this mass coasted.

    Raises `InputError` with every fault in the log, or if it cannot tell the terms apart.
    """
    faults = Faults(out_of_range("mass_t", mass_t, 0.1, 100_000))
    faults += out_of_range("inertia_factor", inertia_factor, 1, 3.5)
    file = source(log, "log")
    coasts = faults.attempt(read_coastdown, file)
    if faults or coasts is None:
        raise InputError(faults)
    found = fit_resistance(coasts, mass_t * TONNE, inertia_factor, Place(str(file)))
    settings = {"mass_t": mass_t, "inertia_factor": inertia_factor}
    return FitResult(Origin([file.absolute()], settings), found)


class FitResult(StudyResult[ResistanceFit]):
    """A running resistance, and how well it fits its log. `opsim.fit` makes it."""

    samples = StudyTable("Each logged speed beside the fitted one.")

    _words = staticmethod(words.brief)

    def _charts(self) -> Charts:
        from opsim.studies.fit.charts import fit_chart

        return {"fit": lambda: fit_chart(self.samples)}

    def _page(self) -> Page:
        figures = dict(self._brief().figures)
        findings = {label: [figures.pop(label)] for label in ("Log", "For a stock file")}
        return Page(
            "Running resistance from a coast-down log",
            self._headline(),
            figures,
            charts=self._drawn(fit="The log against the fit"),
            findings=findings,
        )
