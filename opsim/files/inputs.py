"""The files of a study, read together."""

from typing import NamedTuple

from opsim.errors import Faults, InputError
from opsim.files.network.reader import read_network
from opsim.files.objects import optional_source, source
from opsim.files.scenario.reader import read_scenario
from opsim.files.sources import Source
from opsim.files.stock.fleet import Fleet
from opsim.files.stock.reader import read_stock
from opsim.files.timetable.reader import read_timetable
from opsim.network.description import Description
from opsim.timetable.model import Timetable
from opsim.timetable.scenario import Scenario


class DayFiles(NamedTuple):
    """The files of one day, or the objects that stand in for them."""

    network: Source
    timetable: Source
    stock: Source | None
    scenario: Source | None

    @classmethod
    def of(
        cls, network: object, timetable: object, stock: object, scenario: object = None
    ) -> "DayFiles":
        """From the arguments of a public function. Raises InputError for one of a wrong type."""
        return cls(
            source(network, "network"),
            source(timetable, "timetable"),
            optional_source(stock, "stock"),
            optional_source(scenario, "scenario"),
        )

    def absolute(self) -> list[Source]:
        """Those that are given, such that they are found from any working folder."""
        return [file.absolute() for file in self if file is not None]


def read_inputs(
    network: str | Source, timetable: str | Source, stock: str | Source | None = None
) -> tuple[Description, Timetable]:
    """Read a network, a timetable and its stock. Raises one InputError with the faults of all."""
    return read_with_scenario(network, timetable, stock, None)[:2]


def read_with_scenario(
    network: str | Source,
    timetable: str | Source,
    stock: str | Source | None,
    scenario: str | Source | None,
) -> tuple[Description, Timetable, Scenario | None]:
    """The same, with a scenario if one is named."""
    faults = Faults()
    description = faults.attempt(read_network, network)
    fleet = faults.attempt(read_stock, stock)
    plan = faults.attempt(read_timetable_on, description, timetable, fleet)
    incidents = None
    if scenario is not None:
        known = None if fleet is None else plan
        incidents = faults.attempt(read_scenario, scenario, description, known)
    if faults or description is None or plan is None:
        raise InputError(faults)
    return description, plan, incidents


def read_timetable_on(
    description: Description | None, timetable: str | Source, fleet: Fleet | None
) -> Timetable:
    """Its names are checked against the network and the fleet, where there is one."""
    if description is None:
        return read_timetable(timetable, fleet, None)
    return read_timetable(timetable, fleet, description.stations, description.categories)
