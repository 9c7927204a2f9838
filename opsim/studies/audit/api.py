"""Whether a network's warnings and balises come early enough for some trains."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

from opsim.arguments import StrPath
from opsim.dynamics.stock import Stock
from opsim.errors import Fault, InputError, Place, suggestion
from opsim.files.stock.fleet import Fleet
from opsim.files.stock.reader import built_in, read_stock
from opsim.files.values import quoted
from opsim.interface.railway import load_network
from opsim.results.result import Origin, Result
from opsim.studies.audit.study import Audit, audit_network
from opsim.studies.audit.words import audit_headline

if TYPE_CHECKING:
    from pandas import DataFrame

    from opsim.results.page import Page


def audit(
    network: StrPath, *, trains: str | Iterable[str] = (), stock: StrPath | None = None
) -> AuditResult:
    """Find each signal and lower limit whose warning or balise comes too late for a train.

    `trains` are names from the `stock` file, or built-in ones. With none, every train of the file
    is checked.

    Raises `InputError` with every fault found.
    """
    faults: list[Fault] = []
    try:
        railway = load_network(network)
    except InputError as error:
        faults += error.faults
    try:
        stocks = _find([trains] if isinstance(trains, str) else list(trains), stock)
    except InputError as error:
        faults += error.faults
    if faults:
        raise InputError(faults)
    inputs = [Path(file).absolute() for file in (network, stock) if file is not None]
    settings = {"trains": ", ".join(train.name for train in stocks)}
    return AuditResult(Origin(inputs, settings), audit_network(railway, stocks))


def _find(names: list[str], file: StrPath | None) -> list[Stock]:
    fleet = Fleet({}, others=built_in) if file is None else read_stock(Path(file))
    found = {name: fleet.find(name) for name in names or fleet}
    if not found:
        raise InputError("name a train with --train; `opsim stock` lists the built-in ones")
    place = Place("" if file is None else str(file))
    faults = [
        Fault(place, f"no train is named {quoted(name)}{suggestion(name[:200], fleet.names())}")
        for name, train in found.items()
        if train is None
    ]
    if faults:
        raise InputError(faults)
    return [train.run_as() for train in found.values() if train]


class AuditResult(Result):
    """What comes too late on a network. `opsim.audit` makes it."""

    def __init__(self, origin: Origin, study: Audit) -> None:
        super().__init__(origin)
        self._study = study

    def _headline(self) -> str:
        return audit_headline(self.summary)

    @property
    def summary(self) -> dict[str, Any]:
        """The verdict, `passes`, and the findings: what `opsim audit --json` prints."""
        return self._study.summary

    @property
    def findings(self) -> DataFrame:
        """One row for each train, place and kind of finding. Failures come first."""
        return self._study.findings

    def _files(self, folder: Path) -> Mapping[str, Callable[[], DataFrame]]:
        return {"findings.csv": lambda: self.findings}

    def _page(self) -> Page:
        from opsim.results.train_pages import audit_page

        return audit_page(self.summary, self.findings)
