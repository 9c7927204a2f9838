"""`opsim check`."""

from typing import Annotated

from typer import Exit, Option

import opsim
from opsim.interface import options, terminal
from opsim.results import words as summary
from opsim.studies.check import words

INFEASIBLE = 1


def check(
    network: options.NetworkFile,
    timetable: options.TimetableFile,
    stock: options.StockFile = None,
    driving: options.DrivingStyle = "timetable",
    fix: Annotated[
        bool, Option("--fix", help="Write a feasible timetable, to --out or reports/latest.")
    ] = False,
    out: options.OutIfAsked = None,
    figures: options.Figures = "",
    as_json: options.AsJson = False,
) -> None:
    """Find the conflicts in a timetable, and the times that it cannot keep."""
    folder = options.folder_for(out, figures, needed=fix)
    with terminal.working("Checking the timetable"):
        result = opsim.check(network, timetable, stock=stock, driving=driving, fix=fix)
        facts, written = result.summary, result.write(folder, figures=figures) if folder else []
    if as_json:
        print(summary.as_json(facts), end="")
    else:
        terminal.show(
            words.check_headline(facts),
            words.check_figures(facts),
            words.check_findings(facts),
            written,
        )
    if not facts["feasible"]:
        raise Exit(INFEASIBLE)
