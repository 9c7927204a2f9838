"""`opsim run`."""

import gc
from typing import Annotated

from typer import Option

from opsim.arguments import RUN_FILES, figure_formats, pick_files
from opsim.errors import InputError
from opsim.interface import options, terminal
from opsim.interface.answering import tell
from opsim.memory import collector_paused

_WRITE_HELP = (
    "The files to write, by stem and with commas: "
    f"{', '.join(file.partition('.')[0] for file in RUN_FILES)}; or all, or none."
)


def run(
    network: options.NetworkFile,
    timetable: options.TimetableFile,
    stock: options.StockFile = None,
    scenario: options.ScenarioFile = None,
    dispatch: options.DispatchRule = "first-come",
    priority_weights: options.PriorityWeights = None,
    driving: options.DrivingStyle = "timetable",
    cap_kmh: options.Cap = None,
    coast_percent: options.Coast = None,
    margin_percent: options.MarginPercent = 0.0,
    margin_min_per_100km: options.MarginPerDistance = 0.0,
    visa: options.Visa = False,
    out: options.OutFolder = options.DEFAULT_OUT,
    write: Annotated[str, Option(metavar="LIST", help=_WRITE_HELP)] = "all",
    figures: options.Figures = "",
    show: options.Open = False,
    as_json: options.AsJson = False,
) -> None:
    """Run a timetable, and write its tables and report."""
    from opsim.studies.run import api

    files = pick_files(RUN_FILES, write)
    figure_formats(figures)
    if show and "report.html" not in files:
        raise InputError("--open needs the report, which --write leaves out")
    with terminal.working("Running the trains"), collector_paused():
        result = api.run(
            network,
            timetable,
            stock=stock,
            scenario=scenario,
            dispatch=dispatch,
            priority_weights=priority_weights,
            driving=driving,
            cap_kmh=cap_kmh,
            coast_percent=coast_percent,
            margin_percent=margin_percent,
            margin_min_per_100km=margin_min_per_100km,
            visa=visa,
            detail=bool(files or figures),
        )
        gc.freeze()  # the day is kept to the end, so the collector need never look through it
    with terminal.working("Writing the results"):
        written = result.write(out, write, figures=figures)
    tell(result, written, as_json)
    if show:
        terminal.open_in_browser(out / "report.html")
