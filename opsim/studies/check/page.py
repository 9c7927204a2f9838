"""The report of a check."""

from collections.abc import Mapping

from pandas import DataFrame

from opsim.analysis.day import Outcome
from opsim.results.explorer import Explorer, Patch
from opsim.results.page import Page
from opsim.results.words import Summary
from opsim.studies.check.words import check_figures, check_findings, check_headline, conflict_words
from opsim.units import KM


def check_page(summary: Summary, ghosts: Outcome, tables: Mapping[str, DataFrame]) -> Page:
    """`ghosts` is the run in which no train holds another."""
    notes: dict[str, dict[str, list[str]]] = {}
    patches = []
    for row in summary["conflicts"]:
        low, high = sorted((row["km"] * KM, row["to_km"] * KM))
        label = f"{' and '.join(row['trains'])}: {row['kind']}"
        start = row["time_s"]
        patches.append(Patch(label, row["line"], low, high, start, start + row["overlap_s"]))
        for train in row["trains"]:
            notes.setdefault(train, {"Conflicts": []})["Conflicts"].append(conflict_words(row))
    return Page(
        f"Timetable check: {ghosts.network.name}",
        check_headline(summary),
        {"Conflicts": f"{len(patches):,}"} | check_figures(summary),
        explorer=Explorer(ghosts, notes, patches, stairs=True),
        findings=check_findings(summary),
        tables=tables,
    )
