"""`opsim headway`."""

from typing import Annotated

from typer import Option

import opsim
from opsim.interface import options, terminal
from opsim.results import words as summary
from opsim.studies.capacity import words


def headway(
    network: options.NetworkFile,
    timetable: options.TimetableFile,
    stock: options.StockFile = None,
    leader: Annotated[
        str | None, Option(metavar="TRAIN", help="The train in front (each kind in turn).")
    ] = None,
    follower: Annotated[
        str | None, Option(metavar="TRAIN", help="The train behind (each kind in turn).")
    ] = None,
    driving: options.DrivingStyle = "timetable",
    out: options.OutIfAsked = None,
    figures: options.Figures = "",
    as_json: options.AsJson = False,
) -> None:
    """Find how closely one train can follow another, and why."""
    folder = options.folder_for(out, figures)
    with terminal.working("Working out the headways"):
        result = opsim.headway(
            network, timetable, stock=stock, leader=leader, follower=follower, driving=driving
        )
        facts, written = result.summary, result.write(folder, figures=figures) if folder else []
    if as_json:
        print(summary.as_json(facts), end="")
    else:
        terminal.show(
            words.headway_headline(facts),
            words.headway_figures(facts),
            words.headway_lists(facts),
            written,
            words.headway_table(facts),
        )
