"""The figure of a Monte Carlo study."""

from collections.abc import Sequence
from itertools import cycle

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import MaxNLocator
from pandas import DataFrame

from opsim.results.style import (
    BLUE,
    GREEN,
    INK,
    MUTED,
    ORANGE,
    PINK,
    RED,
    SKY,
    house_style,
    named_legend,
)
from opsim.results.train_graph import shortened
from opsim.results.words import Summary, count
from opsim.studies.montecarlo.estimates import BINS
from opsim.studies.montecarlo.study import Tally
from opsim.units import MINUTE

COLOURS = (BLUE, RED, GREEN, PINK, ORANGE, SKY)
BARS = 8


@house_style()
def montecarlo_chart(summary: Summary, tallies: Sequence[Tally]) -> Figure:
    """Punctuality at every threshold, above the baseline's rankings."""
    figure = Figure(figsize=(9.5, 6.4), layout="constrained")
    grid = figure.add_gridspec(2, 1, height_ratios=(5, 4))
    above, below = map(figure.add_subfigure, (grid[0], grid[1]))
    _curves(above.add_subplot(), summary, tallies)
    left, right = below.subplots(1, 2)
    _bars(left, summary["spreading_trains"], "Trains that hold others")
    _bars(right, summary["spreading_places"], "Places where trains are held")
    whose = " of the baseline" if len(tallies) > 1 else ""
    below.supxlabel(
        f"Seconds lost to other trains in a replication{whose}, with 95 % confidence intervals",
        color=MUTED,
        fontsize="medium",
    )
    return figure


@house_style()
def days_chart(replications: DataFrame) -> Figure:
    """How the total delay, and the worst train's, vary from one replication to the next."""
    labels = {"total_delay_s": "Total delay", "max_delay_s": "Delay of the latest train"}
    variants = list(replications.groupby("variant", sort=False))
    figure = Figure(figsize=(9.5, 3.2), layout="constrained")
    for axes, (column, label) in zip(figure.subplots(1, 2), labels.items(), strict=True):
        edges = np.linspace(0, max(1.0, 1.001 * replications[column].max() / MINUTE), 21)
        steps: list[Artist] = []
        for (_, rows), colour in zip(variants, cycle(COLOURS)):
            counts, _ = np.histogram(rows[column] / MINUTE, edges)
            filled = not steps  # the baseline, over which the variants are outlines
            alpha = 0.45 if filled else 1.0
            steps.append(axes.stairs(counts, edges, color=colour, fill=filled, alpha=alpha, lw=1.5))
        axes.set(xlabel=f"{label} in a replication (min)", ylabel="Replications", xmargin=0)
        axes.yaxis.set_major_locator(MaxNLocator(integer=True))
    if len(variants) > 1:
        named_legend(axes, steps, (shortened(str(name)) for name, _ in variants), frameon=False)
    return figure


def _curves(axes: Axes, summary: Summary, tallies: Sequence[Tally]) -> None:
    threshold, reach = summary["threshold_s"], 2 * summary["threshold_s"]
    lines: list[Line2D] = []
    labels = []
    for tally, facts, colour in zip(tallies, [summary, *summary["variants"]], cycle(COLOURS)):
        width = 1.3 if lines else 3.0  # a variant may lie over the baseline
        lines += axes.step(BINS / MINUTE, tally.within(), where="post", color=colour, lw=width)
        labels.append(f"{shortened(tally.name)}: {facts['punctuality_percent']:.1f} %")
        reach = max(reach, 1.3 * (facts["p95_s"] or 0))
    lowest = min(tally.within()[0] for tally in tallies)
    margin = max(0.5, (100 - lowest) / 10)
    axes.axvline(threshold / MINUTE, color=MUTED, linestyle="--", linewidth=0.8)
    axes.set(
        xlim=(0, reach / MINUTE),
        ylim=(max(0, lowest - margin), 100 + margin / 4),
        ylabel="Trains no later than this (%)",
    )
    axes.set_xlabel("Delay at the last station (min)")
    axes.set_title(f"Punctuality over {count(summary['runs'], 'replication')}", loc="left")
    title = f"Less than {threshold / MINUTE:.3g} min late"
    axes.legend(lines, labels, title=title, loc="lower right", edgecolor="none", framealpha=1)
    axes.grid()


def _bars(axes: Axes, rows: Sequence[Summary], title: str) -> None:
    axes.set_title(title, loc="left")
    if not (rows := rows[:BARS]):
        axes.text(0.5, 0.5, "No train held another", ha="center", transform=axes.transAxes)
        axes.set(xticks=[], yticks=[])
        return
    mean, low, high = (
        np.array([row[f"knock_on{end}_s"] for row in rows], dtype=float)
        for end in ("", "_low", "_high")
    )
    places = range(len(rows))
    axes.barh(places, mean, 0.65, color="#8fbfdc")
    axes.hlines(places, low, high, color=INK, linewidth=1)
    axes.set_yticks(places, [shortened(row["name"]) for row in rows])
    axes.set(ylim=(BARS - 0.4, -0.6), xlim=(0, None))
