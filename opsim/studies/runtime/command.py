"""`opsim runtime`."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from opsim.arguments import MassModel
from opsim.interface import options, train_options
from opsim.interface.answering import study_command


@study_command("Running the train")
def runtime(
    network: Annotated[
        Path, Argument(metavar="NETWORK", help="A network file, or a railtoolkit path.")
    ],
    stock: train_options.Stock,
    name: train_options.Name = None,
    load: train_options.Load = None,
    origin: train_options.From = None,
    destination: train_options.To = None,
    mass_model: Annotated[
        MassModel, Option(help="Spread the mass over the train, or put it at the head.")
    ] = "spread",
    stops: Annotated[
        list[str] | None,
        Option("--stop", metavar="STATION", help="Stop here on the way. Repeat it, or say all."),
    ] = None,
    dwell_s: Annotated[
        float | None, Option(metavar="S", help="Stand this long at each stop, not 30 s.")
    ] = None,
    driving: options.DrivingStyle = "timetable",
    cap_kmh: options.Cap = None,
    coast_percent: options.Coast = None,
    margin_percent: options.MarginPercent = 0.0,
    margin_min_per_100km: options.MarginPerDistance = 0.0,
) -> None:
    """Time one train alone, with no signals, and find its energy."""
