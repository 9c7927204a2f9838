"""Whether a train can work a line."""

from __future__ import annotations

from opsim.arguments import out_of_range
from opsim.errors import Faults, InputError
from opsim.files.objects import DocumentLike, source
from opsim.files.stock.catalogue import find_stock, stock_source
from opsim.interface.railway import NetworkLike, load_network
from opsim.results.page import Page
from opsim.results.result import Charts, Origin, StudyResult, StudyTable, settings_in
from opsim.studies.haul import words
from opsim.studies.haul.study import HaulStudy, check_haul
from opsim.units import KMH, KN


def haul(
    network: NetworkLike,
    stock: DocumentLike,
    *,
    name: str | None = None,
    load: str | None = None,
    origin: str | None = None,
    destination: str | None = None,
    speed_kmh: float | None = None,
    acceleration_ms2: float = 0.02,
    coupler_kn: float = 300.0,
) -> HaulResult:
    """Check that a train can hold a speed and restart everywhere, and that its couplers bear it.

    `stock` is a file or a built-in name, and `name` picks the train from a file that holds several.
    `origin` and `destination` are stations, and default to the ends of the line. `speed_kmh`
    defaults to 40, or less if the train or the line never reaches that. `load` is a passenger
    load case, such as `"EL6"`.

    Raises `InputError` with every fault found.
    """
    settings = settings_in(locals())
    faults = Faults(out_of_range("speed_kmh", speed_kmh, 1, 1000))
    faults += out_of_range("acceleration_ms2", acceleration_ms2, 0, 10)
    faults += out_of_range("coupler_kn", coupler_kn, 1, 100_000)
    file, fleet = source(network, "network"), stock_source(stock)
    railway = faults.attempt(load_network, file)
    train = faults.attempt(find_stock, fleet, name, load)
    if faults or railway is None or train is None:
        raise InputError(faults)
    speed = None if speed_kmh is None else speed_kmh * KMH
    study = check_haul(
        railway, train, origin, destination, speed, acceleration_ms2, coupler_kn * KN
    )
    files = [file.absolute(), source(fleet, "stock").absolute()]
    return HaulResult(Origin(files, settings, railway.credit), study)


class HaulResult(StudyResult[HaulStudy]):
    """The checks of one train on one line. `opsim.haul` makes it."""

    forces = StudyTable("The effort needed against the place of the head, linear between rows.")
    couplers = StudyTable("The greatest force on each coupler, from the head. A push is negative.")

    _words = staticmethod(words.brief)

    def _charts(self) -> Charts:
        from opsim.studies.haul.charts import coupler_chart, haul_chart

        heads = list(self._study.train.heads)
        charts = {
            "effort": lambda: haul_chart(self.summary, self.forces, heads, self._study.available)
        }
        if self.summary["couplers"]:
            charts["couplers"] = lambda: coupler_chart(self.summary, self.couplers)
        return charts

    def _page(self) -> Page:
        headings = {"effort": "Effort along the line", "couplers": "Greatest force on each coupler"}
        return Page(
            f"Haulage check of {self.summary['stock']}",
            self._headline(),
            words.key_figures(self.summary),
            charts=self._drawn(**headings),
            findings=words.findings(self.summary),
            tables={"At the worst places": words.effort_rows(self.summary)},
        )
