"""The charts of a comparison."""

from itertools import cycle

from matplotlib.figure import Figure

from opsim.results.style import BLUE, GREEN, INK, MUTED, ORANGE, RED, RULE, house_style
from opsim.results.words import Summary, window
from opsim.studies.compare.words import COMPARED

MOST_PLACES = 40


@house_style()
def compare_chart(summary: Summary) -> Figure:
    """A panel for each of the main figures, with a bar for each variant."""
    variants = summary["variants"]
    keys = (
        *("mean_flat_out_s", "longest_headway_s", "occupancy_percent"),
        *("conflicting_pairs", "restrictive_aspects", "total_delay_s"),
    )
    figure = Figure(figsize=(10, 1.8 + 0.6 * len(variants)), layout="constrained")
    for axes, key in zip(figure.subplots(2, 3, sharey=True).flat, keys, strict=True):
        label, decimals = COMPARED[key]
        values = [each[key] or 0 for each in variants]
        colours = [MUTED] + [BLUE] * (len(values) - 1)
        bars = axes.barh(range(len(values)), values, color=colours)
        texts = ["-" if v[key] is None else f"{v[key]:,.{decimals}f}" for v in variants]
        axes.bar_label(bars, texts, padding=2)
        axes.set_yticks(range(len(values)), [each["variant"] for each in variants])
        axes.set(xlim=(0, 1.3 * max(values) or 1), ylim=(len(values) - 0.4, -0.6), xticks=[])
        axes.set_title(label, fontsize=9)
    return figure


@house_style()
def places_chart(summary: Summary) -> Figure:
    """Each place's occupancy in the base and in each variant. With many, those that change most."""
    rows: dict[str, list[Summary]] = {}
    for row in summary["places"]:
        rows.setdefault(row["place"], []).append(row)
    changing = sorted(rows, key=lambda at: -max(abs(r["change_percent"] or 0) for r in rows[at]))
    places = [place for place in rows if place in changing[:MOST_PLACES]]
    figure = Figure(figsize=(9, 1.8 + 0.28 * len(places)), layout="constrained")
    axes = figure.add_subplot()
    keys = "base_percent", "occupancy_percent"
    for i, place in enumerate(places):
        known = [row[key] for row in rows[place] for key in keys if row[key] is not None]
        axes.hlines(i, min(known), max(known), color=RULE, lw=4, zorder=0)
    styles = zip(cycle((BLUE, ORANGE, GREEN, RED, MUTED)), cycle("oDs^vPX"))
    for variant, (colour, marker) in zip(summary["variants"][1:], styles, strict=False):
        name = variant["variant"]
        own = [r for r in summary["places"] if r["variant"] == name and r["place"] in places]
        percents, heights = [r[keys[1]] for r in own], [places.index(r["place"]) for r in own]
        axes.plot(percents, heights, marker, color=colour, ms=6, alpha=0.85, label=f" {name}")
    base = [rows[place][0][keys[0]] for place in places]
    axes.plot(base, range(len(places)), "|", color=INK, ms=13, mew=2, label=" base")
    axes.set_yticks(range(len(places)), places)
    axes.set(xlim=(0, None), ylim=(len(places) - 0.4, -0.6), xlabel="Occupancy (%)")
    axes.set_title(f"Occupancy by place, {window(summary)}")
    figure.legend(loc="outside lower center", ncols=4, frameon=False)
    return figure
