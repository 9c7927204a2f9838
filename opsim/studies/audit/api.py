"""Whether a network's warnings and balises come early enough for some trains."""

from __future__ import annotations

from collections.abc import Iterable

from opsim.dynamics.stock import Stock
from opsim.errors import Fault, Faults, InputError, Place, suggestion
from opsim.files.objects import DocumentLike, optional_source, source
from opsim.files.sources import Source
from opsim.files.stock.reader import read_stock
from opsim.files.values import quoted
from opsim.interface.railway import NetworkLike, load_network
from opsim.results.page import Page
from opsim.results.result import Origin, StudyResult, StudyTable
from opsim.studies.audit import words
from opsim.studies.audit.study import Audit, audit_network

_LISTED = 5
"""The most findings of one kind that the page puts into words. Its table has them all."""


def audit(
    network: NetworkLike, *, trains: str | Iterable[str] = (), stock: DocumentLike | None = None
) -> AuditResult:
    """Find each signal and lower limit whose warning or balise comes too late for a train.

    `trains` are names from the `stock` file, or built-in ones. With none, every train of the file
    is checked.

    Raises `InputError` with every fault found.
    """
    file, fleet = source(network, "network"), optional_source(stock, "stock")
    faults = Faults()
    railway = faults.attempt(load_network, file)
    stocks = faults.attempt(_find, [trains] if isinstance(trains, str) else list(trains), fleet)
    if railway is None or stocks is None:
        raise InputError(faults)
    inputs = [each.absolute() for each in (file, fleet) if each is not None]
    settings = {"trains": ", ".join(train.name for train in stocks)}
    return AuditResult(Origin(inputs, settings, railway.credit), audit_network(railway, stocks))


def _find(names: list[str], file: Source | None) -> list[Stock]:
    fleet = read_stock(file)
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


class AuditResult(StudyResult[Audit]):
    """What comes too late on a network. `opsim.audit` makes it.

    Its summary has the verdict, `passes`, and the findings.
    """

    findings = StudyTable("One row for each train, place and kind of finding. Failures come first.")

    _words = staticmethod(words.brief)

    def _page(self) -> Page:
        summary = self.summary
        counts = {key.capitalize(): f"{summary[key]:,}" for key in ("failures", "notices")}
        lists = words.findings(summary)
        for items in lists.values():
            if len(items) > _LISTED:
                items[_LISTED:] = [f"and {len(items) - _LISTED:,} more, in the table below"]
        return Page(
            f"Audit of {summary['network']}",
            self._headline(),
            counts | words.checked(summary),
            findings=lists | {"Trains checked": summary["trains"]},
            tables={"Findings": self.findings.dropna(axis="columns", how="all")},
        )
