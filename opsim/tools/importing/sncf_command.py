"""`opsim import sncf`."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

import opsim
from opsim.interface import options, terminal
from opsim.tools.importing import terminal as importing


def import_sncf(
    sources: Annotated[
        list[Path], Argument(metavar="SOURCE...", help="The exports, or a folder of them.")
    ],
    out: importing.Destination,
    line: Annotated[
        str | None, Option(metavar="CODE", help="The line, if the exports hold several.")
    ] = None,
    origin: Annotated[
        str | None, Option("--from", metavar="A", help="Begin at this station or km.")
    ] = None,
    destination: Annotated[
        str | None, Option("--to", metavar="B", help="End at this station or km.")
    ] = None,
    tracks: Annotated[
        int | None, Option(metavar="N", help="1 or 2, in place of what the exports suggest.")
    ] = None,
    as_json: options.AsJson = False,
) -> None:
    """Make a line from SNCF Réseau's open data."""
    with terminal.working("Reading the exports"):
        result = opsim.import_sncf(
            sources, line=line, origin=origin, destination=destination, tracks=tracks
        )
    importing.finish(result, out, as_json)
