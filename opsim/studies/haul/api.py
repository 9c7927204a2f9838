"""Whether a train can work a line."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

from opsim.arguments import StrPath, out_of_range
from opsim.errors import InputError
from opsim.files.stock.catalogue import find_stock
from opsim.interface.railway import load_network
from opsim.results.result import Origin, Result
from opsim.studies.haul.study import HaulStudy, check_haul
from opsim.studies.haul.words import haul_headline
from opsim.units import KMH, KN

if TYPE_CHECKING:
    from matplotlib.figure import Figure
    from pandas import DataFrame

    from opsim.results.page import Page


def haul(
    network: StrPath,
    stock: StrPath,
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
    faults = [
        *out_of_range("speed_kmh", speed_kmh, 1, 1000),
        *out_of_range("acceleration_ms2", acceleration_ms2, 0, 10),
        *out_of_range("coupler_kn", coupler_kn, 1, 100_000),
    ]
    try:
        railway = load_network(network)
    except InputError as error:
        faults += error.faults
    try:
        train = find_stock(stock, name, load)
    except InputError as error:
        faults += error.faults
    if faults:
        raise InputError(faults)
    speed = None if speed_kmh is None else speed_kmh * KMH
    study = check_haul(
        railway, train, origin, destination, speed, acceleration_ms2, coupler_kn * KN
    )
    settings = {
        "name": name,
        "load": load,
        "origin": origin,
        "destination": destination,
        "speed_kmh": speed_kmh,
        "acceleration_ms2": acceleration_ms2,
        "coupler_kn": coupler_kn,
    }
    return HaulResult(Origin([Path(file).absolute() for file in (network, stock)], settings), study)


class HaulResult(Result):
    """The checks of one train on one line. `opsim.haul` makes it."""

    def __init__(self, origin: Origin, study: HaulStudy) -> None:
        super().__init__(origin)
        self._study = study

    def _headline(self) -> str:
        return haul_headline(self.summary)

    @property
    def summary(self) -> dict[str, Any]:
        """The checks and their forces: what `opsim haul --json` prints."""
        return self._study.summary

    @property
    def forces(self) -> DataFrame:
        """The effort needed against the place of the head. It is linear between rows."""
        return self._study.forces

    @property
    def couplers(self) -> DataFrame:
        """The greatest force on each coupler, from the head. A push is negative."""
        return self._study.couplers

    def _files(self, folder: Path) -> Mapping[str, Callable[[], DataFrame]]:
        return {"forces.csv": lambda: self.forces, "couplers.csv": lambda: self.couplers}

    def _charts(self) -> Mapping[str, Callable[[], Figure]]:
        from opsim.studies.haul.charts import coupler_chart, haul_chart

        heads = list(self._study.train.heads)
        charts = {"effort": lambda: haul_chart(self.summary, self.forces, heads)}
        if self.summary["couplers"]:
            charts["couplers"] = lambda: coupler_chart(self.summary, self.couplers)
        return charts

    def _page(self) -> Page:
        from opsim.results.train_pages import haul_page

        couplers = self.figure("couplers") if self.summary["couplers"] else None
        return haul_page(self.summary, self.figure(), couplers)
