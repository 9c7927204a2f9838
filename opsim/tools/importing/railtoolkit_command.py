"""`opsim import railtoolkit`."""

from pathlib import Path
from typing import Annotated

from typer import Argument

import opsim
from opsim.interface import options, terminal
from opsim.tools.importing import terminal as importing


def import_railtoolkit(
    files: Annotated[
        list[Path],
        Argument(metavar="FILE...", help="A running path, rolling stock, or both, in any order."),
    ],
    out: importing.Destination,
    as_json: options.AsJson = False,
) -> None:
    """Convert a railtoolkit path and its trains."""
    with terminal.working("Reading the files"):
        result = opsim.import_railtoolkit(files)
    importing.finish(result, out, as_json)
