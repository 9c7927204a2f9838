"""`opsim fit`."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

import opsim
from opsim.interface import options, terminal
from opsim.results import words as summary
from opsim.studies.fit import words as traction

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
    out = options.folder_for(out, figures)
    result = opsim.fit(log, mass_t=mass_t, inertia_factor=inertia_factor)
    facts, written = result.summary, result.write(out, figures=figures) if out else []
    if as_json:
        print(summary.as_json(facts), end="")
    else:
        terminal.show(traction.fit_headline(facts), traction.fit_figures(facts), written=written)
