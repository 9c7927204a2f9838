"""KVB's two curves against the distance to the target, with the train that it brakes."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from pandas import DataFrame

from opsim.results.style import BLUE, INK, MUTED, ORANGE, RED, house_style
from opsim.results.words import Summary
from opsim.studies.kvb.words import target_name
from opsim.units import KMH


@house_style()
def kvb_chart(summary: Summary, curves: DataFrame) -> Figure:
    """Draw the summary and the `curves` table of `opsim.kvb`."""
    distance = curves["distance_m"]
    alert, emergency = curves["alert_speed_kmh"], curves["emergency_speed_kmh"]
    figure = Figure(figsize=(11, 4.8))
    axes = figure.add_subplot()
    axes.fill_between(distance, alert, emergency, color=ORANGE, alpha=0.15, lw=0)
    axes.plot(distance, alert, color=ORANGE, lw=2, label="Alert curve")
    axes.plot(distance, emergency, color=RED, lw=2, label="Emergency curve")
    _train(axes, summary, float(distance.max()))
    axes.axvline(0, color=MUTED, lw=0.8)
    axes.plot(0, summary["target_kmh"], "s", color=INK, clip_on=False, label="Target")
    title = (
        f"KVB from {summary['speed_kmh']:g} km/h: γ {summary['braking_ms2']:g} m/s²,"
        f" delay {summary['delay_s']:g} s, gradient {summary['gradient_permille']:g} ‰"
    )
    axes.set_title(title, loc="left", fontweight="bold")
    axes.set(xlabel=f"Distance to {target_name(summary)} (m)", ylabel="Speed (km/h)")
    axes.set_ylim(bottom=0)
    axes.invert_xaxis()
    axes.grid()
    axes.set_axisbelow(True)
    axes.legend(loc="upper center", bbox_to_anchor=(0.5, -0.11), ncols=5, frameon=False)
    return figure


def _train(axes: Axes, summary: Summary, furthest: float) -> None:
    """A driver who does nothing: on to the emergency curve, through the delay, then braked."""
    start, kmh = summary.get("distance_m", furthest), summary["speed_kmh"]
    if kmh > summary["target_kmh"]:
        acts = min(start, summary["emergency_distance_m"]) - summary["delay_s"] * kmh * KMH
        speeds = np.linspace(kmh, summary["target_kmh"], 100)
        places = acts - (kmh**2 - speeds**2) * KMH**2 / (2 * summary["deceleration_ms2"])
        label = "If the driver does nothing"
        axes.plot([start, *places], [kmh, *speeds], color=BLUE, ls="--", lw=1.4, label=label)
    if "verdict" in summary:
        axes.plot(start, kmh, "o", color=BLUE, label=f"The train: {summary['verdict']}")
