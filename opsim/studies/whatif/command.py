"""`opsim whatif`."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

import opsim
from opsim.interface import options, terminal, timetable_options
from opsim.results import words as summary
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
    folder = options.folder_for(out, figures)
    with terminal.counting("Running the scenarios") as progress:
        result = opsim.whatif(
            network,
            timetable,
            scenarios,
            stock=stock,
            dispatch=dispatch,
            driving=driving,
            sweep=sweep,
            workers=workers,
            scheduler=scheduler,
            progress=progress,
        )
        facts, written = result.summary, result.write(folder, figures=figures) if folder else []
    if as_json:
        print(summary.as_json(facts), end="")
        return
    headline, findings = words.whatif_headline(facts), words.whatif_findings(facts)
    terminal.show(headline, {}, findings, [] if sweep else written, words.whatif_table(facts))
    if sweep:
        terminal.show("\nSweep", {}, {}, written, words.sweep_table(facts["sweep"]))
