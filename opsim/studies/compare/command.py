"""`opsim compare`."""

from pathlib import Path
from typing import Annotated

from typer import Option

from opsim.interface import options, timetable_options
from opsim.interface.answering import study_command


def _split(lists: list[str] | None) -> list[str]:
    return [name.strip() for text in lists or () for name in text.split(",")]


@study_command("Running the variants")
def compare(
    network: options.NetworkFile,
    timetable: options.TimetableFile,
    stock: options.StockFile = None,
    networks: Annotated[
        list[Path] | None, Option("--network", metavar="FILE", help="Another network. Repeatable.")
    ] = None,
    signalling: Annotated[
        list[str] | None,
        Option(callback=_split, metavar="LIST", help="Other systems, such as TVM430,ETCS-L2."),
    ] = None,
    kvb: Annotated[
        list[str] | None,
        Option(callback=_split, metavar="LIST", help="Other KVB settings: on, off, infill."),
    ] = None,
    stocks: Annotated[
        list[Path] | None,
        Option("--other-stock", metavar="FILE", help="Another stock file. Repeatable."),
    ] = None,
    trains: Annotated[
        list[str] | None,
        Option(
            "--train-stock",
            metavar="[OLD=]NEW",
            help="Another stock for all trains, or for OLD's. Repeatable.",
        ),
    ] = None,
    scenario: options.ScenarioFile = None,
    start: timetable_options.Start = None,
    end: timetable_options.End = None,
    driving: options.DrivingStyle = "timetable",
    dispatch: options.DispatchRule = "first-come",
    priority_weights: options.PriorityWeights = None,
) -> None:
    """Run one timetable under other networks, signalling or trains."""
