"""The capacity study in words."""

from opsim.results.words import Brief, Summary, number, unmeasured, window

MOST_ROWS = 15


def brief(summary: Summary) -> Brief:
    return Brief(_headline(summary), _figures(summary), unmeasured(summary), _table(summary))


def _headline(summary: Summary) -> str:
    if summary["busiest_section"] is None:
        return f"No train enters a line section {window(summary)}."
    verdict = "over" if summary["busiest_section"] in summary["over_ceiling"] else "within"
    return (
        f"The busiest section, {summary['busiest_section']}, is"
        f" {summary['occupancy_percent']:.1f} % occupied {window(summary)}:"
        f" {verdict} the advised {summary['ceiling_percent']:g} %."
    )


def _figures(summary: Summary) -> dict[str, str]:
    ceiling = f"{summary['ceiling_percent']:g} %: {summary['line_kind']} line, {summary['period']}"
    figures = {
        "Ceiling": ceiling,
        "Over it": f"{len(summary['over_ceiling'])} of {len(summary['sections'])} places",
        "Sections end": "where trains can change order, or the set of trains changes",
    }
    if summary["more_trains"] is not None:
        more = f"{summary['more_trains']:,}, limited by {summary['limited_by']}"
        figures[f"More trains like {summary['like']}"] = more
    if len(summary["sections"]) > MOST_ROWS:
        figures["Listed"] = f"the {MOST_ROWS} busiest; --json and --out give all"
    return figures


def _table(summary: Summary) -> list[list[str]]:
    more = ["More fit"] * (summary["like"] is not None)
    rows = [
        [
            row["section"],
            row["kind"],
            f"{row['trains']:,}",
            f"{row['occupancy_percent']:.1f}",
            row["critical_block"] or "-",
            *(number(row["more_trains"], 0) for _ in more),
        ]
        for row in summary["sections"][:MOST_ROWS]
    ]
    return [["Busiest first", "Kind", "Trains", "Occupancy %", "Critical block", *more], *rows]
