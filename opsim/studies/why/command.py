"""`opsim why`."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

import opsim
from opsim.interface import options
from opsim.results import words as summary


def why(
    train: Annotated[str, Argument(metavar="TRAIN", help="The train's name in the timetable.")],
    run: Annotated[
        Path, Option("--run", metavar="DIR", help="The folder that the run was written to.")
    ] = options.DEFAULT_OUT,
    as_json: options.AsJson = False,
) -> None:
    """Tell why a train of a saved run was late."""
    answer = opsim.why(train, run)
    print(summary.as_json(answer).rstrip() if as_json else "\n".join(answer["sentences"]))
