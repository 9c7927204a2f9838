"""`opsim capacity`."""

from typing import Annotated, Literal

from typer import Option

import opsim
from opsim.interface import options, terminal, timetable_options
from opsim.results import words as summary
from opsim.studies.capacity import words


def capacity(
    network: options.NetworkFile,
    timetable: options.TimetableFile,
    stock: options.StockFile = None,
    start: timetable_options.Start = None,
    end: timetable_options.End = None,
    line_kind: Annotated[
        Literal["mixed", "suburban", "high-speed"], Option(help="It sets the advised ceiling.")
    ] = "mixed",
    period: Annotated[
        Literal["peak", "day"] | None, Option(help="So does this (peak, for up to 4 h).")
    ] = None,
    like: Annotated[
        str | None, Option(metavar="TRAIN", help="Count how many more trains like this one fit.")
    ] = None,
    driving: options.DrivingStyle = "timetable",
    out: options.OutIfAsked = None,
    figures: options.Figures = "",
    as_json: options.AsJson = False,
) -> None:
    """Measure how full each line section and throat is (UIC 406)."""
    folder = options.folder_for(out, figures)
    with terminal.working("Compressing the timetable"):
        result = opsim.capacity(
            network,
            timetable,
            stock=stock,
            start=start,
            end=end,
            line_kind=line_kind,
            period=period,
            like=like,
            driving=driving,
        )
        facts, written = result.summary, result.write(folder, figures=figures) if folder else []
    if as_json:
        print(summary.as_json(facts), end="")
    else:
        terminal.show(
            words.capacity_headline(facts),
            words.capacity_figures(facts),
            words.unfinished(facts),
            written,
            words.capacity_table(facts),
        )
