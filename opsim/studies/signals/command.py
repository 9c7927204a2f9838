"""`opsim signals`."""

from functools import partial
from typing import Annotated, Literal

from typer import Option

from opsim.interface import options
from opsim.interface.answering import answer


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
    from opsim.studies.signals import api

    study = partial(
        api.signals,
        network,
        timetable,
        headway_s=headway_s,
        stock=stock,
        trains=trains or (),
        line=line,
        direction=direction,
        driving=driving,
    )
    answer(study, "Placing signals", out, figures, as_json)
