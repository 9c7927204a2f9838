"""The files that every study of a timetable begins with, read and made ready."""

from dataclasses import dataclass
from pathlib import Path
from typing import get_args

from opsim.analysis.day import Day
from opsim.arguments import Driving, StrPath, check_choices
from opsim.files.inputs import read_with_scenario
from opsim.network.build import build_network
from opsim.network.description import Description
from opsim.results.result import Origin
from opsim.simulation.control.rules import Rule, first_come
from opsim.timetable.scenario import Scenario


@dataclass(frozen=True)
class Inputs:
    description: Description
    day: Day
    scenario: Scenario | None
    files: list[Path]
    """No output may be written over these."""

    def origin(self, **settings: object) -> Origin:
        return Origin(self.files, {"driving": self.day.simulator.driving, **settings})


def read_day(
    network: StrPath,
    timetable: StrPath,
    stock: StrPath | None,
    driving: Driving = "timetable",
    rule: Rule = first_come,
    scenario: StrPath | None = None,
) -> Inputs:
    """Raises `InputError` with every fault found in the files."""
    check_choices("way of driving", [driving], get_args(Driving))
    files = Path(network), Path(timetable)
    optional = [None if file is None else Path(file) for file in (stock, scenario)]
    description, plan, incidents = read_with_scenario(*files, *optional)
    day = Day(build_network(description), plan, driving, rule=rule)
    return Inputs(description, day, incidents, [f.absolute() for f in (*files, *optional) if f])
