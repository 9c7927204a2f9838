"""`opsim signals`."""

from typing import Annotated, Literal

from typer import Option

import opsim
from opsim.arguments import figure_formats
from opsim.interface import options, terminal
from opsim.results import words as summary
from opsim.studies.slot import words


def signals(
    network: options.NetworkFile,
    timetable: options.TimetableFile,
    headway_s: Annotated[float, Option(metavar="S", help="The headway to reach.")],
    stock: options.StockFile = None,
    trains: Annotated[
        list[str] | None,
        Option("--train", metavar="TRAIN", help="Only for this train. Repeatable."),
    ] = None,
    line: Annotated[str | None, Option(metavar="NAME", help="Only on this line.")] = None,
    direction: Annotated[
        Literal["increasing", "decreasing", "both"], Option(help="Only this way, by the km.")
    ] = "both",
    driving: options.DrivingStyle = "timetable",
    out: options.OutFolder = options.DEFAULT_OUT,
    figures: options.Figures = "",
    as_json: options.AsJson = False,
) -> None:
    """Place signals to reach a headway, or say what prevents it."""
    figure_formats(figures)
    with terminal.working("Placing signals"):
        result = opsim.signals(
            network,
            timetable,
            headway_s=headway_s,
            stock=stock,
            trains=trains or (),
            line=line,
            direction=direction,
            driving=driving,
        )
        facts, written = result.summary, result.write(out, figures=figures)
    if as_json:
        print(summary.as_json(facts), end="")
    else:
        terminal.show(
            words.signals_headline(facts),
            {},
            words.signals_findings(facts),
            written,
            words.signals_table(facts),
        )
