"""The report of a check."""

from collections.abc import Mapping

from matplotlib.figure import Figure
from pandas import DataFrame

from opsim.analysis.day import Outcome
from opsim.results.explorer import Explorer, Highlight
from opsim.results.page import Page
from opsim.results.words import Summary
from opsim.studies.check.words import brief, conflict_words, works_words
from opsim.units import KM


def check_page(
    summary: Summary,
    outcome: Outcome,
    charts: Mapping[str, Figure],
    tables: Mapping[str, DataFrame],
) -> Page:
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
    conflicts = len(highlights)
    for row in summary["in_works"]:
        low, high = sorted((row["km"] * KM, row["to_km"] * KM))
        start, label = row["time_s"], f"{row['train']}: in the works"
        end = start + (row["overlap_s"] or 0.0)
        highlights.append(Highlight(label, row["line"], low, high, start, end))
        notes.setdefault(row["train"], {"Conflicts": []})["Conflicts"].append(works_words(row))
    told = brief(summary)
    return Page(
        f"Timetable check: {outcome.network.name}",
        told.headline,
        {"Conflicts": f"{conflicts:,}", **told.figures},
        explorer=Explorer(outcome, notes, highlights, stairs=True),
        charts=charts,
        findings=told.findings,
        tables=tables,
    )
