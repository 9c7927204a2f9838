"""`opsim headway`."""

from typing import Annotated

from typer import Option

from opsim.interface import options
from opsim.interface.answering import study_command


@study_command("Working out the headways")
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
    dispatch: options.DispatchRule = "first-come",
) -> None:
    """Find how closely one train can follow another, and why."""
