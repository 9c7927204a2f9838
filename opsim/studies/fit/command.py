"""`opsim fit`."""

from functools import partial
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from opsim.interface import options
from opsim.interface.answering import answer

_LOG_HELP = "CSV or xlsx with time_s and speed_kmh, and optionally gradient_permille and run."


def fit(
    log: Annotated[Path, Argument(metavar="LOG", help=_LOG_HELP)],
    mass_t: Annotated[float, Option(metavar="N", help="The train's mass during the test.")],
    inertia_factor: Annotated[
        float, Option(metavar="N", help="Mass with rotating parts, over mass.")
    ],
    out: options.OutIfAsked = None,
    figures: options.Figures = "",
    as_json: options.AsJson = False,
) -> None:
    """Fit a running resistance to a coast-down log."""
    from opsim.studies.fit import api

    study = partial(api.fit, log, mass_t=mass_t, inertia_factor=inertia_factor)
    answer(study, "Fitting the resistance", out, figures, as_json)
