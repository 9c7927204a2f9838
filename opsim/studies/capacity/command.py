"""`opsim capacity`."""

from functools import partial
from typing import Annotated, Literal

from typer import Option

from opsim.interface import options, timetable_options
from opsim.interface.answering import answer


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
    from opsim.studies.capacity import api

    study = partial(
        api.capacity,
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
    answer(study, "Compressing the timetable", out, figures, as_json)
