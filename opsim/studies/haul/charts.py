"""A train against its line and its couplers, and a coast-down log against its fit."""

from collections.abc import Sequence

from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator
from pandas import DataFrame

from opsim.results.style import INK, MUTED, RULE, house_style
from opsim.results.train_graph import shortened
from opsim.results.words import Summary
from opsim.units import KM

_BLUE, _RED, _SKY = "#0072b2", "#d55e00", "#56b4e9"
_MOST_DOTS = 3000
"""More than these are drawn as pixels, to keep a vector file small."""


def haul_chart(summary: Summary, forces: DataFrame, heads: Sequence[float]) -> Figure:
    """The effort needed and available. `heads` is how far along the way each row is, in metres."""
    one_line = forces["line"].nunique() == 1
    x = forces["km"].tolist() if one_line else [(head - heads[0]) / KM for head in heads]
    with house_style():
        figure = Figure(figsize=(11, 5.4), layout="constrained")
        *panels, profile = figure.subplots(3, sharex=True, height_ratios=(2, 2, 1))
        for axes, (key, (label, colour)) in zip(panels, _duties(summary).items(), strict=True):
            needed, available = forces[f"{key}_kn"], summary[key]["available_kn"]
            axes.plot(x, needed, color=colour, lw=1.2, label="Needed")
            axes.axhline(available, color=INK, ls="--", lw=1, label="Available")
            worst = int(needed.argmax())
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


def coupler_chart(summary: Summary, couplers: DataFrame) -> Figure:
    """The greatest force on each coupler, against the limit."""
    limit = summary["couplers"]["limit_kn"]
    with house_style():
        figure = Figure(figsize=(11, 3.2), layout="constrained")
        axes = figure.add_subplot()
        for (key, (label, colour)), mark in zip(_duties(summary).items(), "os", strict=True):
            pulls = couplers[f"{key}_kn"]
            axes.plot(couplers["behind"], pulls, marker=mark, ms=4, color=colour, label=label)
        axes.axhline(limit, color=INK, ls="--", lw=1, label="Limit")
        if couplers[["haul_kn", "restart_kn"]].min().min() < -limit / 2:
            axes.axhline(-limit, color=INK, ls="--", lw=1)
        axes.axhline(0, color=MUTED, lw=0.8)
        axes.xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
        axes.set(xlabel="Coupler behind vehicle", ylabel="Pull, or push if negative (kN)")
        axes.legend(loc="upper left", bbox_to_anchor=(1, 1), frameon=False)
        axes.grid()
    return figure


def fit_chart(samples: DataFrame) -> Figure:
    """Each run's logged and fitted speeds, above the difference between them."""
    dots = {"color": _SKY, "ms": 4, "rasterized": len(samples) > _MOST_DOTS}
    with house_style():
        figure = Figure(figsize=(11, 5), layout="constrained")
        speed, error = figure.subplots(2, sharex=True, height_ratios=(3, 1))
        for _, run in samples.groupby("run", sort=False, dropna=False):
            time = run["time_s"] - run["time_s"].iloc[0]
            speed.plot(time, run["speed_kmh"], "o", **dots)
            speed.plot(time, run["fitted_speed_kmh"], color=INK, lw=1)
            error.plot(time, run["speed_kmh"] - run["fitted_speed_kmh"], ".", **dots)
        speed.legend(speed.lines[:2], ["Logged", "Fitted"], loc="upper right", frameon=False)
        speed.set_ylabel("Speed (km/h)")
        error.axhline(0, color=INK, lw=1)
        error.set(xlabel="Time since the start of the run (s)", ylabel="Logged less\nfitted (km/h)")
        speed.grid()
        error.grid()
        figure.align_ylabels()
    return figure


def _duties(summary: Summary) -> dict[str, tuple[str, str]]:
    return {
        "haul": (f"At {summary['speed_kmh']:g} km/h", _BLUE),
        "restart": (f"Restart at {summary['acceleration_ms2']:g} m/s²", _RED),
    }
