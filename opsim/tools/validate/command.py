"""`opsim validate`."""

from pathlib import Path
from typing import Annotated

from typer import Argument

import opsim
from opsim.interface import options, terminal
from opsim.results import words as summary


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
    with terminal.working("Checking the files"):
        facts = opsim.validate(files)
    if as_json:
        print(summary.as_json(facts), end="")
    else:
        lists = {"Not checked": facts["not_checked"]} if facts["not_checked"] else {}
        terminal.show("No faults found.", facts["files"], lists)
