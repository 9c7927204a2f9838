"""`opsim headway`."""

from functools import partial
from typing import Annotated

from typer import Option

from opsim.interface import options
from opsim.interface.answering import answer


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
    from opsim.studies.headway import api

    study = partial(
        api.headway,
        network,
        timetable,
        stock=stock,
        leader=leader,
        follower=follower,
        driving=driving,
    )
    answer(study, "Working out the headways", out, figures, as_json)
