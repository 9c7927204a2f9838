"""`opsim haul`."""

from typing import Annotated

from typer import Option

import opsim
from opsim.interface import options, terminal, train_options
from opsim.results import words as summary
from opsim.studies.haul import words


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
    out: options.OutIfAsked = None,
    figures: options.Figures = "",
    as_json: options.AsJson = False,
) -> None:
    """Check that a train can work a line, and with what load."""
    out = options.folder_for(out, figures)
    with terminal.working("Checking the train"):
        result = opsim.haul(
            network,
            stock,
            name=name,
            load=load,
            origin=origin,
            destination=destination,
            speed_kmh=speed_kmh,
            acceleration_ms2=acceleration_ms2,
            coupler_kn=coupler_kn,
        )
        facts, written = result.summary, result.write(out, figures=figures) if out else []
    if as_json:
        print(summary.as_json(facts), end="")
    else:
        terminal.show(
            words.haul_headline(facts),
            words.haul_figures(facts),
            words.haul_findings(facts),
            written,
        )
