"""A comparison in words."""

from math import inf

from opsim.analysis.occupancy.ranking import TRACK
from opsim.results.words import Brief, Summary, count, decisions, number, unmeasured, window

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
    "occupancy_percent": ("Busiest line section (%)", 1),
    "tightest_percent": ("Tightest place of any kind (%)", 1),
    "net_kwh": ("Net energy (kWh)", 0),
    "fuel_l": ("Fuel (l)", 0),
    "battery_net_kwh": ("Batteries end emptier by (kWh)", 0),
}
NOTICED = 0.05
"""The least change of an occupancy that is listed, in points."""
_DECIDING = (
    ("longest_headway_s", "the headway is shortest", "s"),
    ("occupancy_percent", "the busiest line section is least full", "%"),
    ("total_delay_s", "delay is least", "s"),
)


def brief(summary: Summary) -> Brief:
    findings = _changes(summary) | unmeasured(summary) | decisions(summary)
    return Brief(_headline(summary), findings=findings, table=_table(summary))


def _changes(summary: Summary) -> dict[str, list[str]]:
    """For each variant, the places whose occupancy it changes, the greatest change first.

    Single station tracks come last, since they change with the track that each train gets.
    """
    found: dict[str, list[str]] = {}
    rows = sorted(summary["places"], key=lambda row: -abs(row["change_percent"] or inf))
    for row in sorted(rows, key=lambda row: row["kind"] == TRACK):
        before, after, change = row["base_percent"], row["occupancy_percent"], row["change_percent"]
        if change is None:
            text = f"new, {after:.1f} %" if before is None else f"{before:.1f} % in the base only"
        elif abs(change) >= NOTICED:
            text = f"{before:.1f} to {after:.1f} % ({change:+.1f})"
        else:
            continue
        found.setdefault(row["variant"], []).append(f"{row['place']}: {text}")
    names = (each["variant"] for each in summary["variants"][1:])
    return {f"Occupancy with {name}": found.get(name, ["No place changes."]) for name in names}


def _headline(summary: Summary) -> str:
    base, *others = summary["variants"]
    return (
        f"{count(base['trains'], 'train')} under the base and {count(len(others), 'variant')};"
        f" occupancy {window(summary)}."
    )


def best_variants(summary: Summary) -> str:
    """Which variants do best, on each main figure that differs between them."""
    variants, found = summary["variants"], []
    for key, words, unit in _DECIDING:
        known = {each["variant"]: round(each[key], 1) for each in variants if each[key] is not None}
        if len(set(known.values())) > 1:
            least = min(known.values())
            names = " and ".join(name for name, value in known.items() if value == least)
            found.append(f"{words} with {names} ({least:,.1f} {unit})")
    if not found:
        changed = any(abs(row["change_percent"] or 0) >= NOTICED for row in summary["places"])
        text = "No variant changes the headway, the busiest line section or the delay."
        return text + " The occupancy of other places does change." * changed
    text = "; ".join(found)
    return f"{text[0].upper()}{text[1:]}."


def key_figures(summary: Summary) -> dict[str, str]:
    base, *others = summary["variants"]
    figures = {"Variants": f"{len(others):,}"}
    for key in ("arrived", *(each[0] for each in _DECIDING)):
        label, decimals = COMPARED[key]
        figures[f"{label}, base"] = number(base[key], decimals)
    return figures


def _table(summary: Summary) -> list[list[str]]:
    variants = summary["variants"]
    rows = [
        [label, *(number(each[key], decimals) for each in variants)]
        for key, (label, decimals) in COMPARED.items()
        if key not in ("net_kwh", "fuel_l", "battery_net_kwh")
        or any(each[key] for each in variants)
    ]
    return [["", *(each["variant"] for each in variants)], *rows]
