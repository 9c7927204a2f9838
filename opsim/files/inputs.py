"""The files of a study, read together."""

from collections.abc import Callable
from typing import NamedTuple, TypeVar

from opsim.errors import Fault, InputError
from opsim.files.network.reader import read_network
from opsim.files.objects import optional_source, source
from opsim.files.scenario.reader import read_scenario
from opsim.files.sources import Source
from opsim.files.stock.fleet import Fleet
from opsim.files.stock.reader import built_in, read_stock
from opsim.files.timetable.reader import read_timetable
from opsim.network.description import Description
from opsim.timetable.model import Timetable
from opsim.timetable.scenario import Scenario

T = TypeVar("T")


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
    faults: list[Fault] = []

    def attempt(read: Callable[[], T]) -> T | None:
        try:
            return read()
        except InputError as error:
            faults.extend(error.faults)
            return None

    description = attempt(lambda: read_network(network))
    trains = attempt(lambda: Fleet({}, others=built_in) if stock is None else read_stock(stock))
    stations, categories = None, set()
    if description is not None:
        stations = {station.name for line in description.lines for station in line.stations}
        categories = {name for line in description.lines for name in line.category_limits}
    plan = attempt(lambda: read_timetable(timetable, trains, stations, categories))
    incidents = None
    if scenario is not None:
        known = None if trains is None else plan
        incidents = attempt(lambda: read_scenario(scenario, description, known))
    if faults or description is None or plan is None:
        raise InputError(faults)
    return description, plan, incidents
