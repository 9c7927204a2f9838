"""`opsim haul`."""

from typing import Annotated

from typer import Option

from opsim.interface import options, train_options
from opsim.interface.answering import study_command


@study_command("Checking the train")
def haul(
    network: options.NetworkFile,
    stock: train_options.Stock,
    name: train_options.Name = None,
    load: train_options.Load = None,
    origin: train_options.From = None,
    destination: train_options.To = None,
    speed_kmh: Annotated[
        float | None, Option(metavar="V", help="The speed to hold everywhere (40).")
    ] = None,
    acceleration_ms2: Annotated[
        float, Option(metavar="N", help="The acceleration to restart with.")
    ] = 0.02,
    coupler_kn: Annotated[float, Option(metavar="N", help="The most that a coupler takes.")] = 300,
) -> None:
    """Check that a train can work a line, and with what load."""
