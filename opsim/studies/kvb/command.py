"""`opsim kvb`."""

from typing import Annotated

from typer import Option

import opsim
from opsim.interface import options, terminal
from opsim.results import words as summary
from opsim.studies.kvb import words


def kvb(
    speed_kmh: Annotated[float, Option(metavar="V", help="The train's speed.")],
    braking_ms2: Annotated[float, Option(metavar="N", help="Its emergency braking, on the level.")],
    gradient_permille: Annotated[float, Option(metavar="N", help="Uphill is positive.")] = 0,
    target_kmh: Annotated[
        float, Option(metavar="V", help="The speed to come down to; 0 is a closed signal.")
    ] = 0,
    distance_m: Annotated[
        float | None, Option(metavar="N", help="Give the verdict this far from the target.")
    ] = None,
    delay_s: Annotated[float, Option(metavar="S", help="The brake's delay.")] = 2,
    out: options.OutIfAsked = None,
    figures: options.Figures = "",
    as_json: options.AsJson = False,
) -> None:
    """Give KVB's alert and emergency curves for a case."""
    out = options.folder_for(out, figures)
    result = opsim.kvb(
        speed_kmh=speed_kmh,
        braking_ms2=braking_ms2,
        gradient_permille=gradient_permille,
        target_kmh=target_kmh,
        distance_m=distance_m,
        delay_s=delay_s,
    )
    facts, written = result.summary, result.write(out, figures=figures) if out else []
    if as_json:
        print(summary.as_json(facts), end="")
    else:
        terminal.show(
            words.kvb_headline(facts),
            words.kvb_figures(facts),
            written=written,
            table=words.kvb_table(facts),
        )
