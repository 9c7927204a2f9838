"""`opsim capacity`."""

from typing import Annotated, Literal

from typer import Option

from opsim.interface import options, timetable_options
from opsim.interface.answering import study_command


@study_command("Compressing the timetable")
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
    dispatch: options.DispatchRule = "first-come",
) -> None:
    """Measure how full each line section, throat and station track is (UIC 406)."""
