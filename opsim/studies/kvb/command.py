"""`opsim kvb`."""

from typing import Annotated

from typer import Option

from opsim.interface.answering import study_command


@study_command("Working out the curves")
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
) -> None:
    """Give KVB's alert and emergency curves for a case."""
