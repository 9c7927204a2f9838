"""`opsim check`."""

from functools import partial
from typing import Annotated

from typer import Exit, Option

from opsim.interface import options, timetable_options
from opsim.interface.answering import answer

INFEASIBLE = 1


def check(
    network: options.NetworkFile,
    timetable: options.TimetableFile,
    stock: options.StockFile = None,
    driving: options.DrivingStyle = "timetable",
    dispatch: options.DispatchRule = "first-come",
    scenario: timetable_options.Works = None,
    buffer_s: timetable_options.Buffer = 0,
    fix: Annotated[
        bool, Option("--fix", help="Write a feasible timetable, to --out or reports/latest.")
    ] = False,
    out: options.OutIfAsked = None,
    figures: options.Figures = "",
    as_json: options.AsJson = False,
) -> None:
    """Find the conflicts in a timetable, and the times that it cannot keep."""
    from opsim.studies.check import api

    study = partial(
        api.check,
        network,
        timetable,
        stock=stock,
        driving=driving,
        fix=fix,
        dispatch=dispatch,
        scenario=scenario,
        buffer_s=buffer_s,
    )
    folder = options.folder_for(out, figures, needed=fix)
    result = answer(study, "Checking the timetable", folder, figures, as_json)
    if not result.summary["feasible"]:
        raise Exit(INFEASIBLE)
