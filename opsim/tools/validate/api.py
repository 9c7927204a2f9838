"""Checking files without running them."""

from collections.abc import Iterable
from contextlib import suppress
from os.path import realpath
from pathlib import Path
from typing import Any

from opsim.analysis.day import Day
from opsim.analysis.responses import prepare
from opsim.errors import Faults, InputError, Place, suggestion
from opsim.files.disturbances.reader import read_disturbances
from opsim.files.documents import Entries, read_document
from opsim.files.inputs import read_timetable_on
from opsim.files.network.reader import GivenNetwork, read_network
from opsim.files.objects import TableLike, files_behind, sources
from opsim.files.railtoolkit.reader import read_railtoolkit_path, read_railtoolkit_stock
from opsim.files.scenario.reader import read_scenario
from opsim.files.schemas import FILES
from opsim.files.sources import Source
from opsim.files.stock.fleet import Fleet
from opsim.files.stock.reader import read_stock
from opsim.files.tables import SUFFIXES, GivenTable
from opsim.files.text import refusal
from opsim.interface.railway import NetworkLike
from opsim.network.build import build_network
from opsim.network.description import Description
from opsim.network.model import Network
from opsim.timetable.model import Timetable
from opsim.timetable.scenario import Scenario

_ALONE = {"railtoolkit path": read_railtoolkit_path, "railtoolkit stock": read_railtoolkit_stock}


def validate(files: NetworkLike | TableLike | Iterable[NetworkLike | TableLike]) -> dict[str, Any]:
    """Check networks, stock, timetables, scenarios and disturbance files, in any order.

    Each is known by its content, and is checked against the others: with a network, every train
    must have a path. Returns the kind of each of the `files`, and what was `not_checked` for want
    of another file. An object in place of a file is called "input", with its number in `files`.

    Raises `InputError` with every fault found in the files.
    """
    paths = sources(files, "input")
    if not paths:
        raise InputError("give at least one file to check")
    review = _Review([*{_identity(path): path for path in paths}.values()])
    review.check()
    if review.faults:
        raise InputError(dict.fromkeys(review.faults))
    kinds = {str(path): kind for path, kind in review.kinds.items()}
    return {"valid": True, "files": kinds, "not_checked": [*dict.fromkeys(review.not_checked)]}


def _identity(path: Source) -> object:
    return realpath(path) if isinstance(path, Path) else path


def _is_table(path: Source) -> bool:
    return isinstance(path, GivenTable) or Path(path.name).suffix.lower() in SUFFIXES


def _kind(path: Source) -> str:
    if isinstance(path, GivenNetwork):
        return "network"
    if _is_table(path):
        return "timetable"
    document = read_document(path, [])
    if "railtoolkit" in str(document.get("schema")):
        return "railtoolkit path" if "paths" in document else "railtoolkit stock"
    if "$schema" in document and "properties" in document:
        return "JSON Schema"
    incidents = document.get("incidents")
    if isinstance(incidents, list) and any(
        isinstance(each, Entries) and {"per_run", "probability"} & set(each) for each in incidents
    ):
        return "disturbances"
    keys = set(document) - {"format", "name"}
    scores = {kind: len(keys & set(model.model_fields)) for kind, model in FILES.items()}
    if scores[kind := max(scores, key=scores.__getitem__)]:
        return kind
    known = ["lines", "stock", "incidents", "entry_delays", "dwells", "driving"]
    hint = suggestion(min(keys, default="")[:200], known)
    cause = "its keys are not those of a network, stock, scenario or disturbance file"
    raise refusal(path, cause + hint, document.place.line)


class _Review:
    def __init__(self, paths: list[Source]) -> None:
        self.faults = Faults()
        self.not_checked: list[str] = []
        self.kinds: dict[Source, str] = {}
        owners = {
            _identity(file): path
            for path in paths
            for file in files_behind(path)
            if _is_table(file) and file != path
        }
        for path in paths:
            if owner := owners.get(_identity(path)):
                self.kinds[path] = f"a table of {owner.name}"
            elif kind := self.faults.attempt(_kind, path):
                self.kinds[path] = kind
        self.unread = len(self.kinds) < len(paths)

    def of(self, kind: str) -> list[Source]:
        return [path for path, each in self.kinds.items() if each == kind]

    def check(self) -> None:
        attempt = self.faults.attempt
        description = network = fleet = None
        for path in self.of("network"):
            description = attempt(read_network, path)
            network = attempt(build_network, description) if description else None
        for path in self.of("stock"):
            fleet = attempt(read_stock, path)
        for kind, read in _ALONE.items():
            for path in self.of(kind):
                attempt(read, path)
        dependants = self.of("timetable") + self.of("scenario") + self.of("disturbances")
        for kind in ("network", "stock"):
            if dependants and len(several := self.of(kind)) > 1:
                cause = f"{several[0]} is a {kind} file too; check the others against one at a time"
                self.faults.add(cause, Place(str(several[1])))
                description = network = fleet = None
        if dependants and not self.of("network"):
            self.not_checked.append("Stations, lines and paths: no network was given")
        plans = []
        for path in self.of("timetable"):
            plan = attempt(self.timetable, path, description, fleet)
            if plan and plan.services:
                plans.append(plan)
                if network:
                    attempt(Day, network, plan)
        self.check_days(description, network, plans)

    def timetable(
        self, path: Source, description: Description | None, fleet: Fleet | None
    ) -> Timetable:
        if not self.of("stock") and not self.unread:
            if description:
                return read_timetable_on(description, path, read_stock(None))
            with suppress(InputError):
                return read_timetable_on(None, path, read_stock(None))
            self.not_checked.append("The names of the stock: no stock file was given")
        return read_timetable_on(description, path, fleet)

    def check_days(
        self, description: Description | None, network: Network | None, plans: list[Timetable]
    ) -> None:
        """Check the scenarios against each timetable, and the disturbances against them all."""
        if not plans and (self.of("scenario") or self.of("disturbances")):
            self.not_checked.append("The trains of incidents: that needs a timetable and its stock")
        against: list[Timetable | None] = [*plans] or [None]
        for path in self.of("scenario"):
            for plan in against:
                scenario = self.faults.attempt(read_scenario, path, description, plan)
                if network and plan and scenario and scenario.responses:
                    self.faults.attempt(self.check_responses, network, plan, scenario)
        for path in self.of("disturbances"):
            self.faults.attempt(read_disturbances, path, description, plans)

    def check_responses(self, network: Network, plan: Timetable, scenario: Scenario) -> None:
        day = Day(network, plan)
        prepare(day.simulator, day.timetable, day.duties, scenario)
