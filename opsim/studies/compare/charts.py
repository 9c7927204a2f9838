"""The chart of a comparison."""

from matplotlib.figure import Figure

from opsim.results.style import BLUE, MUTED, house_style
from opsim.results.words import Summary
from opsim.studies.compare.words import COMPARED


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
