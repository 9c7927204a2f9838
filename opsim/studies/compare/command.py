"""`opsim compare`."""

from pathlib import Path
from typing import Annotated

from typer import Option

import opsim
from opsim.interface import options, terminal, timetable_options
from opsim.results import words as summary
from opsim.studies.capacity import words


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
    folder = options.folder_for(out, figures)
    with terminal.working("Running the variants"):
        result = opsim.compare(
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
        facts, written = result.summary, result.write(folder, figures=figures) if folder else []
    if as_json:
        print(summary.as_json(facts), end="")
    else:
        headline, table = words.compare_headline(facts), words.compare_table(facts)
        terminal.show(headline, {}, words.unfinished(facts), written, table)


def _split(lists: list[str] | None) -> list[str]:
    return [name.strip() for text in lists or () for name in text.split(",")]
