"""`opsim new`."""

import os
import shlex
from pathlib import Path
from typing import Annotated

from typer import Argument

from opsim.errors import Fault, InputError, Place
from opsim.interface import options, terminal
from opsim.results.words import Brief


def new(
    folder: Annotated[Path, Argument(metavar="DIR", help="Where to put the project.")],
    as_json: options.AsJson = False,
) -> None:
    """Start a small commented project that runs as it is."""
    from opsim.files.output import write_files
    from opsim.files.starter import starter_files

    files = starter_files()
    paths = [folder / name for name in files]
    cause = "this exists already, and is never overwritten; choose another folder"
    if taken := [path for path in paths if os.path.lexists(path)]:
        raise InputError(Fault(Place(str(path)), cause) for path in taken)
    write_files(folder, files)
    run = "opsim run network.yaml timetable.csv --stock stock.yaml"
    steps = [f"cd {shlex.quote(str(folder))}", run, f"{run} --scenario scenario.yaml"]
    brief = Brief("Started a project: two trains on a single line.", findings={"Next": steps})
    terminal.say({"files": [str(path) for path in paths]}, brief, paths, as_json)
