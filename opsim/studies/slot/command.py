"""`opsim slot`."""

from typing import Annotated

from typer import Option

from opsim.interface import options, timetable_options
from opsim.interface.answering import study_command


@study_command("Looking for paths", always_writes=True)
def slot(
    network: options.NetworkFile,
    timetable: options.TimetableFile,
    start: Annotated[str, Option("--from", metavar="HH:MM", help="The earliest departure.")],
    end: Annotated[str, Option("--to", metavar="HH:MM", help="The latest departure.")],
    stock: options.StockFile = None,
    like: Annotated[
        str | None, Option(metavar="TRAIN", help="Copy this train's stock, stops and times.")
    ] = None,
    train_stock: Annotated[
        str | None, Option(metavar="NAME", help="Without --like: the new train's stock.")
    ] = None,
    origin: Annotated[
        str | None, Option(metavar="STATION", help="Without --like: where it starts.")
    ] = None,
    destination: Annotated[
        str | None, Option(metavar="STATION", help="Without --like: where it ends.")
    ] = None,
    stops: Annotated[
        list[str] | None, Option("--stop", metavar="STATION", help="A stop on its way. Repeatable.")
    ] = None,
    name: Annotated[
        str | None, Option("--name", metavar="NAME", help="The new train's name (extra-1).")
    ] = None,
    max_wait_min: Annotated[
        float, Option(metavar="M", help="The most that waiting may add to its journey.")
    ] = 30,
    path: Annotated[
        int | None, Option("--path", metavar="N", help="Add this path, and not the quickest.")
    ] = None,
    driving: options.DrivingStyle = "timetable",
    dispatch: options.DispatchRule = "first-come",
    scenario: timetable_options.Works = None,
    buffer_s: timetable_options.Buffer = 0,
) -> None:
    """Find the free paths for one more train."""
