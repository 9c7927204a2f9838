"""`opsim signals`."""

from typing import Annotated, Literal

from typer import Option

from opsim.interface import options
from opsim.interface.answering import study_command


@study_command("Placing signals", always_writes=True)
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
) -> None:
    """Place signals to reach a headway, or say what prevents it."""
