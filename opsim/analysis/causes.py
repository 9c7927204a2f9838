"""The tables of where each train's delay came from."""

from collections import Counter
from collections.abc import Sequence
from typing import TYPE_CHECKING

from opsim.analysis.attribution import Charge, Root
from opsim.analysis.frames import frame

if TYPE_CHECKING:
    from pandas import DataFrame

LOSS_COLUMNS = "train start_s end_s lost_s kind cause where through"
CAUSE_COLUMNS = "train kind cause lost_s"


def losses(charges: Sequence[Charge]) -> "DataFrame":
    """A row for each loss. Time made up is a negative one, so a train's rows sum to its delay."""
    return frame(
        LOSS_COLUMNS,
        (
            (
                *(each.train, each.start, each.end),
                -each.seconds if each.kind == "made up" else each.seconds,
                *(each.kind, each.name, each.where, each.through),
            )
            for each in charges
        ),
    )


def first_causes(charges: Sequence[Charge]) -> "DataFrame":
    """A row for each train and first cause, the greatest first."""
    sums: Counter[tuple[str, Root]] = Counter()
    for charge in charges:
        sums.update({(charge.train, root): seconds for root, seconds in charge.roots.items()})
    rows = sorted(sums.items(), key=lambda item: (-item[1], item[0]))
    return frame(CAUSE_COLUMNS, ((train, *root, seconds) for (train, root), seconds in rows))
