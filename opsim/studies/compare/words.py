"""A comparison in words."""

from opsim.results.words import Brief, Summary, count, number, unmeasured, window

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


def brief(summary: Summary) -> Brief:
    return Brief(_headline(summary), findings=unmeasured(summary), table=_table(summary))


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
        return "No variant changes the headway, the occupancy or the delay."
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
        if key not in ("net_kwh", "fuel_l") or any(each[key] for each in variants)
    ]
    return [["", *(each["variant"] for each in variants)], *rows]
