"""The capacity study in words."""

from opsim.analysis.occupancy.ranking import GROUP, TRACK, Ranked, ranked
from opsim.results.words import Brief, Summary, count, number, unmeasured, window

MOST_ROWS = 15

_NOUNS = {
    "line": "the line section {}",
    "single track": "the single track {}",
    "throat": "the {}",
    TRACK: "{}",
    GROUP: "the group of {}",
}


def brief(summary: Summary) -> Brief:
    places = ranked(summary)
    figures, table = _figures(summary, places), _table(summary, places)
    return Brief(_headline(summary, places), figures, unmeasured(summary), table)


def _headline(summary: Summary, places: list[Ranked]) -> str:
    top = next((each for each in places if each.trains), None)
    if top is None:
        return f"No train enters a line section {window(summary)}."
    verdict = "over" if top.row["over_ceiling"] else "within"
    text = (
        f"The tightest place, {_NOUNS[top.kind].format(top.name)}, is {top.percent:.1f} % occupied"
        f" {window(summary)}: {verdict} the advised {summary['ceiling_percent']:g} %."
    )
    if top.kind == TRACK and top.row["group"] != top.name:
        text += f" The mean of {top.row['group']} is {top.row['group_percent']:.1f} %."
    return text


def _figures(summary: Summary, places: list[Ranked]) -> dict[str, str]:
    figures = {}
    if summary["busiest_section"] not in (None, summary["tightest_place"]):
        busiest = f"{summary['busiest_section']}, {summary['occupancy_percent']:.1f} %"
        figures["Busiest line section"] = busiest
    ceiling = f"{summary['ceiling_percent']:g} %: {summary['line_kind']} line, {summary['period']}"
    over = sum(each.row["over_ceiling"] for each in places)
    figures |= {
        "Ceiling": ceiling,
        "Over it": f"{over} of {count(len(places), 'place')}",
        "Sections end": "at loops, junctions and the ends of lines",
    }
    if summary["more_trains"] is not None:
        more = f"{summary['more_trains']:,}, limited by {summary['limited_by']}"
        figures[f"More trains like {summary['like']}"] = more
    if len(places) > MOST_ROWS:
        figures["Listed"] = f"the {MOST_ROWS} busiest; --json and --out give all"
    return figures


def _table(summary: Summary, places: list[Ranked]) -> list[list[str]]:
    more = ["More fit"] * (summary["like"] is not None)
    rows = [
        [
            *(name, kind, f"{trains:,}", f"{percent:.1f}", row.get("critical_block") or "-"),
            *(number(row.get("more_trains"), 0) for _ in more),
        ]
        for name, kind, trains, percent, row in places[:MOST_ROWS]
    ]
    return [["Busiest first", "Kind", "Trains", "Occupancy %", "Critical block", *more], *rows]
