"""Effort and resistance against speed, with the balancing speeds where they cross."""

from matplotlib.figure import Figure
from pandas import DataFrame

from opsim.results.style import BLUE, GREEN, INK, MUTED, ORANGE, PINK, RED, house_style
from opsim.results.words import Summary
from opsim.units import G

_LABEL_GAP = 0.035
"""The least room between the labels of two gradients, as a share of the height."""


@house_style()
def effort_chart(summary: Summary, curves: DataFrame) -> Figure:
    """Draw one train from the summary and the `curves` table of `opsim.stock`."""
    speeds, resistance = curves["speed_kmh"], curves["resistance_kn"]
    highest = (
        curves.filter(["motors_kn", "resistance_kn", "electric_brake_kn", "off_wire_kn"])
        .max()
        .max()
    )
    ceiling = 1.12 * float(highest)
    figure = Figure(figsize=(11, 5))
    axes = figure.add_subplot()
    axes.plot(speeds, curves["effort_kn"], color=BLUE, lw=2.2, label="Effort at the rims")
    if (curves["motors_kn"] > curves["effort_kn"]).any():
        axes.plot(speeds, curves["motors_kn"], color=BLUE, lw=1, ls=":", label="Motors")
    if "off_wire_kn" in curves:
        axes.plot(speeds, curves["off_wire_kn"], color=ORANGE, lw=1.8, label="Effort off the wire")
    grip, brake = curves["adhesion_kn"], curves["electric_brake_kn"]
    if (grip < ceiling).any():  # wide and behind, as the effort often lies on it
        axes.plot(speeds, grip, color=GREEN, lw=7, alpha=0.25, zorder=1, label="Adhesion")
    if brake.notna().any():
        axes.plot(speeds, brake, color=PINK, lw=1.1, ls="--", label="Electric brake")
    axes.plot(speeds, resistance, color=RED, lw=1.8, label="Resistance")

    labelled, balanced = -ceiling, []
    for row in summary["balancing_speeds"]:
        climb = resistance + summary["mass_t"] * G * row["gradient_permille"] / 1000
        end = float(climb.iloc[-1])
        if end - labelled < _LABEL_GAP * ceiling or climb.iloc[0] > ceiling:
            continue
        labelled, text = end, f"{row['gradient_permille']:g} ‰"
        axes.plot(speeds, climb, color=RED, lw=0.6, alpha=0.6)
        inside = int((climb <= ceiling).sum()) - 1
        at = float(speeds.iloc[inside]), float(climb.iloc[inside])
        offset = (4, -3) if end <= ceiling else (-10, 4)
        axes.annotate(text, at, xytext=offset, textcoords="offset points", color=MUTED)
        if row["speed_kmh"] is not None and not row["at_top_speed"]:
            nearest = (speeds - row["speed_kmh"]).abs().idxmin()
            balanced.append((row["speed_kmh"], climb[nearest]))
    if balanced:
        xs, ys = zip(*balanced, strict=True)
        axes.plot(xs, ys, "o", color=INK, ms=4, label="Balancing speed")

    load = f" at {summary['load']}" if summary["load"] else ""
    title = f"{summary['stock'][:60]}{load}, {summary['mass_t']:,.0f} t"
    axes.set_title(title, loc="left", fontweight="bold", pad=18)
    axes.set(xlim=(0, summary["max_speed_kmh"]), ylim=(0, ceiling))
    axes.set(xlabel="Speed (km/h)", ylabel="Force (kN)")
    axes.grid()
    axes.set_axisbelow(True)
    axes.legend(loc="upper center", bbox_to_anchor=(0.5, -0.11), ncols=3, frameon=False)
    return figure
