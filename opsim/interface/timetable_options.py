"""Options that the studies of a timetable share."""

from pathlib import Path
from typing import Annotated

from typer import Option

Start = Annotated[
    str | None,
    Option("--from", metavar="HH:MM", help="The window's start (the first train's hour)."),
]
End = Annotated[
    str | None, Option("--to", metavar="HH:MM", help="Its end (the hour after the last train's).")
]
Works = Annotated[
    Path | None,
    Option("--scenario", metavar="FILE", help="Planned works and restrictions, in YAML or JSON."),
]
Buffer = Annotated[
    float, Option("--buffer-s", metavar="S", help="The least gap between two blocking times.")
]
Workers = Annotated[
    int | None,
    Option("--workers", metavar="N", help="Local processes. By default, one for each core."),
]
Scheduler = Annotated[
    str | None,
    Option("--scheduler", metavar="ADDRESS", help="Run on this Dask scheduler's workers."),
]
