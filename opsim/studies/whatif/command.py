"""`opsim whatif`."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from opsim.interface import options, terminal, timetable_options
from opsim.interface.answering import tell
from opsim.results.words import Brief
from opsim.studies.whatif import words


def whatif(
    network: options.NetworkFile,
    timetable: options.TimetableFile,
    scenarios: Annotated[
        list[Path],
        Argument(metavar="SCENARIO...", help="Incidents and responses, in YAML or JSON."),
    ],
    stock: options.StockFile = None,
    dispatch: options.DispatchRule = "first-come",
    priority_weights: options.PriorityWeights = None,
    driving: options.DrivingStyle = "timetable",
    sweep: Annotated[
        str | None,
        Option(metavar="KEY=LIST", help="Vary one figure, as in duration_min=5,10,...,60."),
    ] = None,
    workers: timetable_options.Workers = None,
    scheduler: timetable_options.Scheduler = None,
    out: options.OutIfAsked = None,
    figures: options.Figures = "",
    as_json: options.AsJson = False,
) -> None:
    """Compare a day with incidents against the same day without."""
    from opsim.studies.whatif import api

    folder = options.folder_for(out, figures)
    with terminal.counting("Running the scenarios") as progress:
        result = api.whatif(
            network,
            timetable,
            scenarios,
            stock=stock,
            dispatch=dispatch,
            priority_weights=priority_weights,
            driving=driving,
            sweep=sweep,
            workers=workers,
            scheduler=scheduler,
            progress=progress,
        )
        written = result.write(folder, figures=figures) if folder else []
    tell(result, [] if sweep else written, as_json)
    if sweep and not as_json:
        terminal.show(Brief("\nSweep", table=words.sweep_table(result.summary["sweep"])), written)
