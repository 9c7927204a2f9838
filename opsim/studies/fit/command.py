"""`opsim fit`."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from opsim.interface.answering import study_command

_LOG_HELP = "CSV or xlsx with time_s and speed_kmh, and optionally gradient_permille and run."


@study_command("Fitting the resistance")
def fit(
    log: Annotated[Path, Argument(metavar="LOG", help=_LOG_HELP)],
    mass_t: Annotated[float, Option(metavar="N", help="The train's mass during the test.")],
    inertia_factor: Annotated[
        float, Option(metavar="N", help="Mass with rotating parts, over mass.")
    ],
) -> None:
    """Fit a running resistance to a coast-down log."""
