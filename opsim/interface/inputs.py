"""The files that every study of a timetable begins with, read and made ready."""

from dataclasses import dataclass
from functools import cached_property

from opsim.analysis.day import Day
from opsim.arguments import Driving
from opsim.files.inputs import DayFiles, read_with_scenario
from opsim.files.objects import DocumentLike, TableLike
from opsim.files.stock.fleet import Fleet
from opsim.files.stock.reader import read_stock
from opsim.interface.driving import check_driving
from opsim.interface.railway import NetworkLike
from opsim.network.build import build_network
from opsim.network.description import Description
from opsim.results.result import Origin
from opsim.simulation.control.rules import Policy, first_come
from opsim.timetable.scenario import Scenario


@dataclass(frozen=True)
class Inputs:
    description: Description
    day: Day
    scenario: Scenario | None
    files: DayFiles

    @cached_property
    def fleet(self) -> Fleet:
        """For a study that adds trains, or writes a timetable."""
        return read_stock(self.files.stock)

    def origin(self, **settings: object) -> Origin:
        settings = {"driving": self.day.simulator.driving, **settings}
        return Origin(self.files.absolute(), settings, self.description.credit)


def read_day(
    network: NetworkLike,
    timetable: TableLike,
    stock: DocumentLike | None,
    driving: Driving = "timetable",
    rule: Policy = first_come,
    scenario: DocumentLike | None = None,
) -> Inputs:
    """Raises `InputError` with every fault found in the files."""
    check_driving(driving)
    files = DayFiles.of(network, timetable, stock, scenario)
    description, plan, incidents = read_with_scenario(*files)
    day = Day(build_network(description), plan, driving, rule=rule)
    return Inputs(description, day, incidents, files)
