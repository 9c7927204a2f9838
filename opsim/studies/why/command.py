"""`opsim why`."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from opsim.interface import options
from opsim.results import words


def why(
    train: Annotated[str, Argument(metavar="TRAIN", help="The train's name in the timetable.")],
    run: Annotated[
        Path, Option("--run", metavar="DIR", help="The folder that the run was written to.")
    ] = options.DEFAULT_OUT,
    as_json: options.AsJson = False,
) -> None:
    """Tell why a train of a saved run was late."""
    from opsim.studies.why import api

    answer = api.why(train, run)
    print(words.as_json(answer).rstrip() if as_json else "\n".join(answer["sentences"]))
