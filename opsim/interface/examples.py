"""Where the worked examples are."""

from pathlib import Path
from typing import NamedTuple


class Example(NamedTuple):
    """The input files of a worked example."""

    network: Path
    timetable: Path
    stock: Path


def example(name: str) -> Example:
    """A wheel carries the examples inside the package; a checkout has them beside it."""
    package = Path(__file__).resolve().parents[1]
    packed = package / "examples"
    root = packed if packed.is_dir() else package.parent
    plan = root / "timetables" / name
    return Example(
        root / "networks" / name / "network.yaml", plan / "timetable.csv", plan / "stock.yaml"
    )
