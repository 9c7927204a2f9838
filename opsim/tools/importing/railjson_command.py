"""`opsim import railjson`."""

from pathlib import Path
from typing import Annotated

from typer import Argument

from opsim.interface import options, terminal
from opsim.tools.importing import terminal as importing


def import_railjson(
    files: Annotated[
        list[Path],
        Argument(metavar="FILE...", help="Infrastructure, rolling stock and train schedules."),
    ],
    out: importing.Destination,
    as_json: options.AsJson = False,
) -> None:
    """Import OSRD's infrastructure, rolling stock and timetables."""
    with terminal.working("Importing"):
        from opsim.tools.importing.railjson import import_railjson as convert

        result = convert(files)
    importing.finish(result, out, as_json)
