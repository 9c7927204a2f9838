"""`opsim kvb`."""

from functools import partial
from typing import Annotated

from typer import Option

from opsim.interface import options
from opsim.interface.answering import answer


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
    from opsim.studies.kvb import api

    study = partial(
        api.kvb,
        speed_kmh=speed_kmh,
        braking_ms2=braking_ms2,
        gradient_permille=gradient_permille,
        target_kmh=target_kmh,
        distance_m=distance_m,
        delay_s=delay_s,
    )
    answer(study, "Working out the curves", out, figures, as_json)
