"""A train against its line and its couplers."""

from collections.abc import Mapping, Sequence

from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator
from pandas import DataFrame

from opsim.results.style import BLUE, INK, MUTED, RED, RULE, house_style
from opsim.results.train_graph import shortened
from opsim.results.words import Summary
from opsim.studies.haul.words import tasks
from opsim.units import KM

_COLOURS = {"haul": BLUE, "restart": RED}


@house_style()
def haul_chart(
    summary: Summary, forces: DataFrame, heads: Sequence[float], efforts: Mapping[str, list[float]]
) -> Figure:
    """The effort needed and available. `heads` is how far along the way each row is, in metres."""
    one_line = forces["line"].nunique() == 1
    x = forces["km"].tolist() if one_line else [(head - heads[0]) / KM for head in heads]
    figure = Figure(figsize=(11, 5.4), layout="constrained")
    *panels, profile = figure.subplots(3, sharex=True, height_ratios=(2, 2, 1))
    for axes, (key, label) in zip(panels, tasks(summary).items(), strict=True):
        needed, available = forces[f"{key}_kn"], efforts[key]
        axes.plot(x, needed, color=_COLOURS[key], lw=1.2, label="Needed")
        axes.plot(x, available, color=INK, ls="--", lw=1, label="Available")
        worst = int((needed - available).argmax())
        axes.plot(x[worst], needed.iloc[worst], "o", color=INK, ms=4, label="Worst place")
        axes.set_title(label, loc="left", fontsize=9, fontweight="bold")
        axes.set_ylabel("Effort (kN)")
        axes.margins(y=0.1)
        axes.legend(loc="upper left", bbox_to_anchor=(1, 1), frameon=False)
        axes.grid()
    profile.fill_between(x, forces["gradient_permille"], facecolor=RULE, edgecolor=MUTED)
    place = "Kilometre point of the head" if one_line else "Distance run"
    way = f"from {shortened(summary['from'])} to {shortened(summary['to'])}"
    profile.set(xlabel=f"{place}, {way} (km)", ylabel="Gradient (‰)", xlim=(x[0], x[-1]))
    figure.align_ylabels()
    return figure


@house_style()
def coupler_chart(summary: Summary, couplers: DataFrame) -> Figure:
    """The greatest force on each coupler, against the limit."""
    limit = summary["couplers"]["limit_kn"]
    figure = Figure(figsize=(11, 3.2), layout="constrained")
    axes = figure.add_subplot()
    for (key, label), mark in zip(tasks(summary).items(), "os", strict=True):
        pulls = couplers[f"{key}_kn"]
        axes.plot(couplers["behind"], pulls, marker=mark, ms=4, color=_COLOURS[key], label=label)
    axes.axhline(limit, color=INK, ls="--", lw=1, label="Limit")
    if couplers[["haul_kn", "restart_kn"]].min().min() < -limit / 2:
        axes.axhline(-limit, color=INK, ls="--", lw=1)
    axes.axhline(0, color=MUTED, lw=0.8)
    axes.xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
    axes.set(xlabel="Coupler behind vehicle", ylabel="Pull, or push if negative (kN)")
    axes.legend(loc="upper left", bbox_to_anchor=(1, 1), frameon=False)
    axes.grid()
    return figure
