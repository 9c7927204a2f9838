"""`opsim validate`."""

from pathlib import Path
from typing import Annotated

from typer import Argument

from opsim.interface import options, terminal
from opsim.results.words import Brief


def validate(
    files: Annotated[
        list[Path],
        Argument(
            metavar="FILE...", help="Networks, timetables, stock, scenarios and disturbances."
        ),
    ],
    as_json: options.AsJson = False,
) -> None:
    """Check files, alone or together, without running them."""
    from opsim.tools.validate import api

    with terminal.working("Checking the files"):
        facts = api.validate(files)
    brief = Brief("No faults found.", facts["files"], {"Not checked": facts["not_checked"]})
    terminal.say(facts, brief, [], as_json)
