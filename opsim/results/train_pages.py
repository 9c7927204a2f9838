"""The reports of the studies of one train or one line."""

from typing import TYPE_CHECKING

from pandas import DataFrame

from opsim.results.page import Page
from opsim.results.words import Summary
from opsim.studies.audit import words as audit
from opsim.studies.kvb import words as kvb

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_LISTED = 5
"""The most findings of one kind that are put into words. The table has them all."""


def kvb_page(summary: Summary, chart: "Figure") -> Page:
    figures = kvb.kvb_figures(summary)
    wordy = [label for label in figures if label.startswith(("Last balise", "At "))]
    notes = [f"{label}: {figures.pop(label)}" for label in wordy]
    return Page(
        "KVB's curves",
        kvb.kvb_headline(summary),
        figures,
        charts={"Alert and emergency curves": chart},
        findings={"Along the way": notes},
        tables={"Speeds on the two curves": DataFrame(summary["curves"][::-1])},
    )


def audit_page(summary: Summary, findings: DataFrame) -> Page:
    figures = audit.audit_figures(summary)
    del figures["Trains"]
    counts = {key.capitalize(): f"{summary[key]:,}" for key in ("failures", "notices")}
    lists = audit.audit_findings(summary)
    for items in lists.values():
        if len(items) > _LISTED:
            items[_LISTED:] = [f"and {len(items) - _LISTED:,} more, in the table below"]
    return Page(
        f"Audit of {summary['network']}",
        audit.audit_headline(summary),
        counts | figures,
        findings=lists | {"Trains checked": summary["trains"]},
        tables={"Findings": findings.dropna(axis="columns", how="all")},
    )
