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
    keep_patterns: Annotated[
        bool, Option("--keep-patterns", help="The fix moves all copies of a pattern together.")
    ] = False,
    pin: Annotated[
        list[str] | None,
        Option(metavar="TRAIN", help="A train or pattern that the fix leaves alone. Repeatable."),
    ] = None,
    max_earlier_min: Annotated[
        float, Option(metavar="M", help="The most that the fix may move a time earlier.")
    ] = 0,
    max_later_min: Annotated[
        float | None, Option(metavar="M", help="The most that it may move one later (no limit).")
    ] = None,
    time_limit_s: Annotated[
        float | None, Option(metavar="S", help="Search for this long, and not for a set amount.")
    ] = None,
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
        keep_patterns=keep_patterns,
        pin=pin or (),
        max_earlier_min=max_earlier_min,
        max_later_min=max_later_min,
        time_limit_s=time_limit_s,
    )
    folder = options.folder_for(out, figures, needed=fix)
    result = answer(
        study, f"{'Fixing' if fix else 'Checking'} the timetable", folder, figures, as_json
    )
    if not result.summary["feasible"]:
        raise Exit(INFEASIBLE)
