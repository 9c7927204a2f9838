"""The report of a check."""

from collections.abc import Mapping

from pandas import DataFrame

from opsim.analysis.day import Outcome
from opsim.results.explorer import Explorer, Highlight
from opsim.results.page import Page
from opsim.results.words import Summary
from opsim.studies.check.words import brief, conflict_words
from opsim.units import KM


def check_page(summary: Summary, outcome: Outcome, tables: Mapping[str, DataFrame]) -> Page:
    """`outcome` is that of the run in which no train holds another."""
    notes: dict[str, dict[str, list[str]]] = {}
    highlights = []
    for row in summary["conflicts"]:
        low, high = sorted((row["km"] * KM, row["to_km"] * KM))
        label = f"{' and '.join(row['trains'])}: {row['kind']}"
        start = row["time_s"]
        highlights.append(Highlight(label, row["line"], low, high, start, start + row["overlap_s"]))
        for train in row["trains"]:
            notes.setdefault(train, {"Conflicts": []})["Conflicts"].append(conflict_words(row))
    told = brief(summary)
    return Page(
        f"Timetable check: {outcome.network.name}",
        told.headline,
        {"Conflicts": f"{len(highlights):,}", **told.figures},
        explorer=Explorer(outcome, notes, highlights, stairs=True),
        findings=told.findings,
        tables=tables,
    )
