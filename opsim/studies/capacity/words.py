"""The headway, capacity and comparison studies in words."""

from collections.abc import Mapping
from typing import Any

from opsim.results.words import count
from opsim.units import clock

Summary = Mapping[str, Any]

PARTS = {
    "setting": "Follower: route setting",
    "sighting": "Follower: sighting",
    "approach": "Follower: approach",
    "running": "Leader: in the block",
    "clearing": "Leader: clearing",
    "release": "Release",
    "difference": "Leader's longer time to the block",
}
COMPARED = {
    "arrived": ("Trains arrived", 0),
    "total_delay_s": ("Total delay (s)", 0),
    "punctuality_percent": ("On time (%)", 1),
    "restrictive_aspects": ("Restrictive aspects", 0),
    "kvb_alerts": ("KVB alerts", 0),
    "legs_too_fast": ("Legs planned too fast", 0),
    "conflicting_pairs": ("Pairs of trains in conflict", 0),
    "mean_flat_out_s": ("Mean flat-out time (s)", 1),
    "longest_headway_s": ("Longest like-train headway (s)", 1),
    "occupancy_percent": ("Occupancy (%)", 1),
    "net_kwh": ("Net energy (kWh)", 0),
    "fuel_l": ("Fuel (l)", 0),
}
_DECIDING = (
    ("longest_headway_s", "the headway is shortest", "s"),
    ("occupancy_percent", "occupancy is lowest", "%"),
    ("total_delay_s", "delay is least", "s"),
)
MOST_ROWS = 15
MOST_COLUMNS = 8


def headway_headline(summary: Summary) -> str:
    if summary["headway_s"] is None:
        return "There is no headway: a train cannot finish its run."
    place = f"at {summary['station']}" if summary["station"] else "from start to start"
    pair = f"{summary['follower']} can follow {summary['leader']} by {summary['headway_s']:.1f} s"
    pairs = len(summary["pairs"])
    return f"{f'The longest of {pairs:,} headways: ' * (pairs > 1)}{pair} {place}."


def headway_figures(summary: Summary) -> dict[str, str]:
    if summary["headway_s"] is None:
        return {}
    figures = {"Critical block": summary["critical_block"]}
    figures |= {label: f"{summary[f'{part}_s']:z.1f} s" for part, label in PARTS.items()}
    if summary["opposing"]:
        figures["Opposing trains"] = (
            "the follower waits for the leader; they do not cross on the way"
        )
    if abs(summary["start_gap_s"] - summary["headway_s"]) >= 0.05:
        figures["From start to start"] = f"{summary['start_gap_s']:z.1f} s"
    turns = ", the two in turn" * (summary["leader"] != summary["follower"])
    if summary["own_tracks_headway_s"] - summary["headway_s"] >= 0.05:
        figures["With no change of platform"] = f"{summary['own_tracks_headway_s']:.1f} s"
        turns += ", with no change of platform"
    return figures | {"Trains an hour": f"{summary['trains_per_hour']:.1f}{turns}"}


def headway_table(summary: Summary) -> list[list[str]]:
    """The matrix, if there is more than one pair and it fits a terminal."""
    cells = {(each["leader"], each["follower"]): each["headway_s"] for each in summary["pairs"]}
    leaders, followers = (list(dict.fromkeys(key[i] for key in cells)) for i in (0, 1))
    if len(cells) < 2 or len(followers) > MOST_COLUMNS:
        return []
    rows = [[a, *(_figure(cells.get((a, b)), 1) for b in followers)] for a in leaders]
    return [["Leader \\ follower (s)", *followers], *rows]


def headway_lists(summary: Summary) -> dict[str, list[str]]:
    kinds = [
        f"{each['train']}: {each['stock']}, {each['from']} to {each['to']},"
        f" {count(each['stops'], 'stop')} on the way, {count(each['trains'], 'train')}"
        for each in summary["kinds"]
    ]
    return ({"Kinds, each named by its first train": kinds} if kinds else {}) | unfinished(summary)


def unfinished(summary: Summary) -> dict[str, list[str]]:
    items = [
        f"{each['train']}{f' ({name})' if (name := each.get('variant')) else ''}: {each['reason']}"
        for each in summary["unfinished"]
    ]
    return (
        {"Trains that cannot finish, and so have no headway or occupancy": items} if items else {}
    )


def window(summary: Summary) -> str:
    start, end = (clock(summary[key]).removesuffix(":00") for key in ("from_s", "to_s"))
    return f"from {start} to {end}"


def capacity_headline(summary: Summary) -> str:
    if summary["busiest_section"] is None:
        return f"No train enters a line section {window(summary)}."
    verdict = "over" if summary["busiest_section"] in summary["over_ceiling"] else "within"
    return (
        f"The busiest section, {summary['busiest_section']}, is"
        f" {summary['occupancy_percent']:.1f} % occupied {window(summary)}:"
        f" {verdict} the advised {summary['ceiling_percent']:g} %."
    )


def capacity_figures(summary: Summary) -> dict[str, str]:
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


def capacity_table(summary: Summary) -> list[list[str]]:
    more = ["More fit"] * (summary["like"] is not None)
    rows = [
        [
            row["section"],
            row["kind"],
            f"{row['trains']:,}",
            f"{row['occupancy_percent']:.1f}",
            row["critical_block"] or "-",
            *(_figure(row["more_trains"], 0) for _ in more),
        ]
        for row in summary["sections"][:MOST_ROWS]
    ]
    return [["Busiest first", "Kind", "Trains", "Occupancy %", "Critical block", *more], *rows]


def compare_headline(summary: Summary) -> str:
    base, *others = summary["variants"]
    return (
        f"{count(base['trains'], 'train')} under the base and {count(len(others), 'variant')};"
        f" occupancy {window(summary)}."
    )


def compare_answer(summary: Summary) -> str:
    """Which variants do best, on each main figure that differs between them."""
    variants, found = summary["variants"], []
    for key, words, unit in _DECIDING:
        known = {each["variant"]: round(each[key], 1) for each in variants if each[key] is not None}
        if len(set(known.values())) > 1:
            least = min(known.values())
            names = " and ".join(name for name, value in known.items() if value == least)
            found.append(f"{words} with {names} ({least:,.1f} {unit})")
    if not found:
        return "No variant changes the headway, the occupancy or the delay."
    text = "; ".join(found)
    return f"{text[0].upper()}{text[1:]}."


def compare_figures(summary: Summary) -> dict[str, str]:
    base, *others = summary["variants"]
    figures = {"Variants": f"{len(others):,}"}
    for key in ("arrived", *(each[0] for each in _DECIDING)):
        label, decimals = COMPARED[key]
        figures[f"{label}, base"] = _figure(base[key], decimals)
    return figures


def compare_table(summary: Summary) -> list[list[str]]:
    variants = summary["variants"]
    rows = [
        [label, *(_figure(each[key], decimals) for each in variants)]
        for key, (label, decimals) in COMPARED.items()
        if key not in ("net_kwh", "fuel_l") or any(each[key] for each in variants)
    ]
    return [["", *(each["variant"] for each in variants)], *rows]


def _figure(value: float | None, decimals: int) -> str:
    return "-" if value is None else f"{value:z,.{decimals}f}"
