"""Arguments and options that mean the same in every command."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from opsim.arguments import Dispatch, Driving, figure_formats

DEFAULT_OUT = Path("reports", "latest")

NetworkFile = Annotated[Path, Argument(metavar="NETWORK", help="The network, in YAML or JSON.")]
TimetableFile = Annotated[
    Path, Argument(metavar="TIMETABLE", help="The timetable, in CSV or xlsx.")
]
StockFile = Annotated[
    Path | None, Option("--stock", metavar="FILE", help="The rolling stock, in YAML or JSON.")
]
ScenarioFile = Annotated[
    Path | None, Option("--scenario", metavar="FILE", help="The incidents, in YAML or JSON.")
]
Visa = Annotated[
    bool, Option("--visa", help="Drivers are down to 30 km/h 200 m before a closed signal.")
]
DrivingStyle = Annotated[
    Driving,
    Option("--driving", help="Spend spare time at a capped speed, never, or on saving energy."),
]
DispatchRule = Annotated[
    Dispatch, Option("--dispatch", help="Which train goes first where two want the same track.")
]
PriorityWeights = Annotated[
    str | None,
    Option(
        "--priority-weights",
        metavar="LIST",
        help="For --dispatch optimised: what each priority's delay counts for, as in 1=4,3=0.5.",
    ),
]
Figures = Annotated[
    str, Option("--figures", metavar="LIST", help="Also write the figures, as any of png,svg,pdf.")
]
Open = Annotated[bool, Option("--open", help="Open the report in a browser.")]
Cap = Annotated[float | None, Option("--cap-kmh", metavar="V", help="Drive no faster than this.")]
Coast = Annotated[
    float | None,
    Option("--coast-percent", metavar="P", help="Coast off this share of the speed, then brake."),
]
MarginPercent = Annotated[
    float, Option("--margin-percent", metavar="P", help="Plan this much over the flat-out time.")
]
MarginPerDistance = Annotated[
    float, Option("--margin-min-per-100km", metavar="M", help="The same, in minutes per 100 km.")
]
OutFolder = Annotated[Path, Option("--out", metavar="DIR", help="Where to write the results.")]
OutIfAsked = Annotated[
    Path | None, Option("--out", metavar="DIR", help="Also write the report and the tables here.")
]
AsJson = Annotated[bool, Option("--json", help="Print one JSON object and nothing else.")]


def folder_for(out: Path | None, figures: str, needed: bool = False) -> Path | None:
    """Where to write, if anywhere. Asking for figures is asking for files.

    Call it before the study runs, so that a slip in `figures` costs no wait.
    """
    figure_formats(figures)
    return out or (DEFAULT_OUT if figures or needed else None)
