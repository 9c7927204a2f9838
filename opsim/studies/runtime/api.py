"""The running time of one train alone."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any, get_args

from opsim.arguments import (
    Driving,
    MassModel,
    StrPath,
    check_choices,
    out_of_range,
)
from opsim.errors import NOWHERE, Fault, InputError, Place
from opsim.files.railtoolkit.reader import is_railtoolkit, read_railtoolkit_path
from opsim.files.stock.catalogue import find_stock
from opsim.interface.driving import read_orders
from opsim.interface.railway import load_network
from opsim.network.description import Line
from opsim.results.result import Origin, Result
from opsim.results.words import runtime_headline
from opsim.studies.runtime.study import RunningTime, Working, running_time, running_time_on_path
from opsim.timetable.model import DEFAULT_DWELL
from opsim.units import HOUR

if TYPE_CHECKING:
    from matplotlib.figure import Figure
    from pandas import DataFrame

    from opsim.results.page import Page


def runtime(
    network: StrPath,
    stock: StrPath,
    *,
    name: str | None = None,
    load: str | None = None,
    origin: str | None = None,
    destination: str | None = None,
    mass_model: MassModel = "spread",
    stops: str | Iterable[str] = (),
    dwell_s: float | None = None,
    driving: Driving = "timetable",
    cap_kmh: float | None = None,
    coast_percent: float | None = None,
    margin_percent: float = 0.0,
    margin_min_per_100km: float = 0.0,
) -> RuntimeResult:
    """Run one train alone, from rest to rest, with no signals: by default flat out and non-stop.

    `stock` is a file or the name of a built-in train, and either file may be in the railtoolkit
    schema. `name` picks the train from a stock file that holds several, and `load` is a passenger
    load case such as `"EL4"`. `origin` and `destination` are stations, and default to the ends of
    the line. `mass_model` spreads the train's mass over its length or puts it all at the head. The
    train stands `dwell_s` (30 by default) at each of `stops`, which are stations or `"all"`.

    It goes no faster than `cap_kmh`, and coasts off `coast_percent` of its speed before it brakes.
    `margin_percent` and `margin_min_per_100km` add up to the spare time of each leg, which
    `driving="timetable"` spends at a capped speed, `"eco"` spends so as to use the least energy,
    and `"flat-out"` does not spend.

    Raises `InputError` with every fault found in the files.
    """
    check_choices("mass model", [mass_model], get_args(MassModel))
    stops = (stops,) if isinstance(stops, str) else tuple(stops)
    wrong = out_of_range("dwell_s", dwell_s, 0, 24 * HOUR)
    if dwell_s is not None and not stops:
        wrong.append(Fault(NOWHERE, "--dwell-s needs --stop: the train stops nowhere on the way"))
    orders = read_orders(
        driving, cap_kmh, coast_percent, margin_percent, margin_min_per_100km, wrong
    )
    working = Working(stops, DEFAULT_DWELL if dwell_s is None else dwell_s, driving, orders)
    faults: list[Fault] = []
    try:
        file, chosen = Path(network), bool(stops) or (origin, destination) != (None, None)
        track = _path(file, chosen) if is_railtoolkit(file) else load_network(file)
    except InputError as error:
        faults += error.faults
    try:
        train = find_stock(stock, name, load)
    except InputError as error:
        faults += error.faults
    if faults:
        raise InputError(faults)
    if isinstance(track, Line):
        result = running_time_on_path(track, train, mass_model, working)
    else:
        result = running_time(track, train, origin, destination, mass_model, working)
    settings = {
        "name": name,
        "load": load,
        "origin": origin,
        "destination": destination,
        "mass_model": mass_model,
        "stops": ", ".join(stops) or None,
        "dwell_s": working.dwell if stops else None,
        "driving": driving,
        "cap_kmh": cap_kmh,
        "coast_percent": coast_percent,
        "margin_percent": margin_percent,
        "margin_min_per_100km": margin_min_per_100km,
    }
    return RuntimeResult(Origin([file.absolute(), Path(stock).absolute()], settings), result)


class RuntimeResult(Result):
    """The run of one train alone. `opsim.runtime` makes it."""

    def __init__(self, origin: Origin, result: RunningTime) -> None:
        super().__init__(origin)
        self._result = result

    def _headline(self) -> str:
        return runtime_headline(self.summary)

    @property
    def summary(self) -> dict[str, Any]:
        """The key figures: what `opsim runtime --json` prints."""
        return self._result.summary

    @property
    def trajectory(self) -> DataFrame:
        """The head of the train against time, with constant acceleration between rows."""
        return self._result.trajectory

    @property
    def stations(self) -> DataFrame:
        """A row for each station reached, with the time, the speed and the energy so far."""
        return self._result.stations

    @property
    def forces(self) -> DataFrame:
        """Speed, limits, acceleration, forces, power, energy and height along the run."""
        return self._result.forces

    def _files(self, folder: Path) -> Mapping[str, Callable[[], DataFrame]]:
        return {
            "stations.csv": lambda: self.stations,
            "trajectory.csv": lambda: self.trajectory,
            "forces.csv": lambda: self.forces,
        }

    def _charts(self) -> Mapping[str, Callable[[], Figure]]:
        from opsim.studies.runtime.charts import run_chart

        return {
            "distance": lambda: run_chart(self.summary, self.forces, self.stations, "distance"),
            "time": lambda: run_chart(self.summary, self.forces, self.stations, "time"),
        }

    def _page(self) -> Page:
        from opsim.results.train_pages import runtime_page

        return runtime_page(self.summary, self.figure(), self.stations)


def _path(file: Path, stations_chosen: bool) -> Line:
    if stations_chosen:
        cause = "a railtoolkit path has no stations to choose from: it is run from end to end"
        raise InputError([Fault(Place(str(file)), cause)])
    return read_railtoolkit_path(file)
