"""`opsim compare`."""

from functools import partial
from pathlib import Path
from typing import Annotated

from typer import Option

from opsim.interface import options, timetable_options
from opsim.interface.answering import answer


def compare(
    network: options.NetworkFile,
    timetable: options.TimetableFile,
    stock: options.StockFile = None,
    networks: Annotated[
        list[Path] | None, Option("--network", metavar="FILE", help="Another network. Repeatable.")
    ] = None,
    signalling: Annotated[
        list[str] | None, Option(metavar="LIST", help="Other systems, such as TVM430,ETCS-L2.")
    ] = None,
    kvb: Annotated[
        list[str] | None, Option(metavar="LIST", help="Other KVB settings: on, off, infill.")
    ] = None,
    other_stock: Annotated[
        list[Path] | None, Option(metavar="FILE", help="Another stock file. Repeatable.")
    ] = None,
    train_stock: Annotated[
        list[str] | None,
        Option(metavar="[OLD=]NEW", help="Another stock for all trains, or for OLD's. Repeatable."),
    ] = None,
    scenario: options.ScenarioFile = None,
    start: timetable_options.Start = None,
    end: timetable_options.End = None,
    driving: options.DrivingStyle = "timetable",
    out: options.OutIfAsked = None,
    figures: options.Figures = "",
    as_json: options.AsJson = False,
) -> None:
    """Run one timetable under other networks, signalling or trains."""
    from opsim.studies.compare import api

    study = partial(
        api.compare,
        network,
        timetable,
        stock=stock,
        networks=networks or (),
        signalling=_split(signalling),
        kvb=_split(kvb),
        stocks=other_stock or (),
        trains=train_stock or (),
        scenario=scenario,
        start=start,
        end=end,
        driving=driving,
    )
    answer(study, "Running the variants", out, figures, as_json)


def _split(lists: list[str] | None) -> list[str]:
    return [name.strip() for text in lists or () for name in text.split(",")]
