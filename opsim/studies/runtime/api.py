"""The running time of one train alone."""

from __future__ import annotations

from collections.abc import Iterable
from typing import get_args

from opsim.analysis.running_time import Working, running_time, running_time_on_path
from opsim.arguments import Driving, MassModel, check_choices, out_of_range
from opsim.errors import Faults, InputError
from opsim.files.objects import DocumentLike, source
from opsim.files.railtoolkit.reader import is_railtoolkit, read_railtoolkit_path
from opsim.files.sources import Source
from opsim.files.stock.catalogue import find_stock, stock_source
from opsim.files.text import refusal
from opsim.interface.driving import read_orders
from opsim.interface.railway import NetworkLike, load_network
from opsim.network.description import Line
from opsim.network.model import Network
from opsim.results.clocks import with_times_of_day
from opsim.results.page import Page
from opsim.results.result import Charts, Origin, StudyResult, StudyTable, settings_in
from opsim.results.words import Brief
from opsim.studies.runtime import words
from opsim.studies.runtime.study import RuntimeStudy
from opsim.timetable.model import DEFAULT_DWELL
from opsim.units import HOUR

_KEY_FIGURES = 6


def runtime(
    network: NetworkLike,
    stock: DocumentLike,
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
    settings = settings_in(locals())
    check_choices("mass model", [mass_model], get_args(MassModel))
    stops = (stops,) if isinstance(stops, str) else tuple(stops)
    faults = Faults(out_of_range("dwell_s", dwell_s, 0, 24 * HOUR))
    if dwell_s is not None and not stops:
        faults.add("--dwell-s needs --stop: the train stops nowhere on the way")
    orders = read_orders(
        driving, cap_kmh, coast_percent, margin_percent, margin_min_per_100km, faults
    )
    working = Working(stops, DEFAULT_DWELL if dwell_s is None else dwell_s, driving, orders)
    file, fleet = source(network, "network"), stock_source(stock)
    chosen = bool(stops) or (origin, destination) != (None, None)
    track = faults.attempt(_read_track, file, chosen)
    train = faults.attempt(find_stock, fleet, name, load)
    if track is None or train is None:
        raise InputError(faults)
    if isinstance(track, Line):
        alone = running_time_on_path(track, train, mass_model, working)
    else:
        alone = running_time(track, train, origin, destination, mass_model, working)
    settings |= {"stops": ", ".join(stops) or None, "dwell_s": working.dwell if stops else None}
    files = [file.absolute(), source(fleet, "stock").absolute()]
    credit = "" if isinstance(track, Line) else track.credit
    return RuntimeResult(Origin(files, settings, credit), RuntimeStudy(alone))


class RuntimeResult(StudyResult[RuntimeStudy]):
    """The run of one train alone. `opsim.runtime` makes it."""

    stations = StudyTable("A row for each station reached, with the time, speed and energy so far.")
    trajectory = StudyTable("The head against time, with constant acceleration between rows.")
    forces = StudyTable("Speed, limits, acceleration, forces, power, energy and height on the way.")

    def _brief(self) -> Brief:
        summary, figures = self.summary, words.key_figures(self.summary)
        if figures and self._study.alone.working.driving == "eco" and summary["driving"] != "eco":
            figures["Driving"] = "flat out: eco needs a margin to spend"
        return Brief(words.headline(summary), figures, table=words.station_rows(summary))

    def _charts(self) -> Charts:
        from opsim.studies.runtime.charts import run_chart

        return {
            "distance": lambda: run_chart(self.summary, self.forces, self.stations, "distance"),
            "time": lambda: run_chart(self.summary, self.forces, self.stations, "time"),
        }

    def _page(self) -> Page:
        figures = list(words.key_figures(self.summary).items())
        used = words.ENERGY_COLUMNS[self.summary["traction"]]
        columns = ["station", "km", "stop", "arrival_s", "departure_s", "speed_kmh", *used]
        return Page(
            f"Running time of {self.summary['stock']}",
            self._headline(),
            dict(figures[:_KEY_FIGURES]),
            charts=self._drawn(distance="The run"),
            more_figures={"More figures": dict(figures[_KEY_FIGURES:])},
            tables={"Stations": with_times_of_day(self.stations.filter(columns))},
        )


def _read_track(file: Source, stations_chosen: bool) -> Network | Line:
    if not is_railtoolkit(file):
        return load_network(file)
    if stations_chosen:
        cause = "a railtoolkit path has no stations to choose from: it is run from end to end"
        raise refusal(file, cause)
    return read_railtoolkit_path(file)
