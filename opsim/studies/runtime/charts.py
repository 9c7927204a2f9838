"""One train's run: speed, acceleration, effort, power, energy and profile, one above the other."""

from textwrap import fill
from typing import Literal

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from pandas import DataFrame, Series

from opsim.results.style import BLUE, GREEN, INK, MUTED, ORANGE, PINK, RED, RULE, house_style
from opsim.results.train_graph import shortened, spread
from opsim.results.words import Summary
from opsim.studies.runtime.words import headline
from opsim.units import MINUTE

_MOST_NAMES = 60
_BRAKES = {
    "electric_brake_kn": ("electric brake", GREEN),
    "eddy_brake_kn": ("eddy-current brake", PINK),
    "friction_brake_kn": ("friction brake", RED),
}


@house_style()
def run_chart(
    summary: Summary, forces: DataFrame, stations: DataFrame, against: Literal["distance", "time"]
) -> Figure:
    """Draw the tables of `opsim.runtime`."""
    if against == "time":
        x, places = forces["time_s"] / MINUTE, stations["arrival_s"].fillna(0) / MINUTE
    else:
        x, places = forces["distance_km"], stations["distance_km"]
    source = "Fuel" if summary["diesel"] else "Net"
    figure = Figure(figsize=(11, 11.5), layout="constrained")
    panels = figure.subplots(6, sharex=True, height_ratios=(2, 1, 1.6, 1.2, 1.2, 1))
    speed, acceleration, effort, power, energy, profile = panels
    figure.suptitle(fill(headline(summary), 110), fontsize=11, fontweight="bold")
    speed.plot(x, forces["limit_kmh"], color=RED, lw=1, label="line limit")
    speed.plot(x, forces["permitted_kmh"], color=MUTED, lw=0.9, ls="--", label="train's limit")
    speed.plot(x, forces["speed_kmh"], color=BLUE, lw=1.5, label="speed")
    speed.set(ylabel="Speed (km/h)", ylim=(0, None))
    acceleration.plot(x, forces["acceleration_ms2"], color=BLUE, lw=1)
    acceleration.set_ylabel("Acceleration (m/s²)")
    _draw_effort(effort, x, forces)
    power.plot(x, forces["power_kw"], color=BLUE, lw=1)
    power.set_ylabel(f"{source} power (kW)")
    energy.plot(x, forces["energy_kwh"], color=BLUE, lw=1.5)
    energy.set_ylabel(f"{source} energy (kWh)")
    _draw_second_source(power, energy, x, forces)
    _draw_profile(profile, x, forces["height_m"])
    profile.set_xlabel("Time (min)" if against == "time" else "Distance (km)")
    for axes in panels:
        axes.margins(x=0.005)
        axes.grid(axis="y")
        axes.set_axisbelow(True)
        for place in places:
            axes.axvline(place, color=RULE, lw=0.8, zorder=0)
    for axes in (speed, effort):
        axes.legend(loc="upper left", bbox_to_anchor=(1, 1), frameon=False)
    _name_stations(speed, places, stations)
    figure.align_ylabels()
    return figure


def _draw_effort(axes: Axes, x: "Series[float]", forces: DataFrame) -> None:
    axes.plot(x, forces["rim_kn"], color=BLUE, lw=1.2, label="at the rims")
    if forces["drawbar_kn"].notna().any():
        axes.plot(x, forces["drawbar_kn"], color=ORANGE, lw=1, label="at the drawbar")
    against = forces[["resistance_kn", "gradient_kn", "curves_kn"]].sum(axis=1)
    axes.plot(x, against, color=INK, lw=0.8, ls=":", label="resistance, with\ngradient and curves")
    top = 0 * x
    for column, (label, colour) in _BRAKES.items():
        if forces[column].any():
            axes.fill_between(x, top, top - forces[column], color=colour, lw=0, label=label)
            top = top - forces[column]
    axes.set_ylabel("Effort (kN)")


def _draw_second_source(power: Axes, energy: Axes, x: "Series[float]", forces: DataFrame) -> None:
    if "fuel_kw" in forces:
        for axes, column, label in (
            (power, "fuel_kw", "Power (kW)"),
            (energy, "fuel_kwh", "Energy (kWh)"),
        ):
            axes.lines[0].set_label("net electricity")
            axes.plot(x, forces[column], color=ORANGE, lw=1.2, label="fuel")
            axes.set_ylabel(label)
            axes.legend(loc="upper left", bbox_to_anchor=(1, 1), frameon=False)
    elif "charge_percent" in forces:
        charge = energy.twinx()
        charge.plot(x, forces["charge_percent"], color=GREEN, lw=1.5)
        charge.set_ylim(0, 103)
        charge.set_ylabel("Charge (%)", color=GREEN)


def _draw_profile(axes: Axes, x: "Series[float]", height: "Series[float]") -> None:
    low, high = (height.min(), height.max()) if len(height) else (0.0, 0.0)
    room = max(2.0, 0.1 * (high - low))
    axes.fill_between(x, low - room, height, color=RULE, lw=0)
    axes.plot(x, height, color=MUTED, lw=1.2)
    axes.set(ylabel="Height over\nthe start (m)", ylim=(low - room, high + room))


def _name_stations(axes: Axes, places: "Series[float]", stations: DataFrame) -> None:
    """Above the panel, with stops in bold. Where there are too many to read, only some."""
    start, end = axes.get_xlim()
    every = 1 + (len(places) - 1) // _MOST_NAMES
    shares = [(place - start) / (end - start) for place in places[::every]]
    named = stations[::every]
    moved = spread(shares, 0.9 / _MOST_NAMES)
    for name, stop, share, at in zip(named["station"], named["stop"], shares, moved, strict=True):
        axes.plot(
            [share, at], [1, 1.04], color=MUTED, lw=0.6, transform=axes.transAxes, clip_on=False
        )
        axes.text(
            at,
            1.05,
            shortened(name),
            transform=axes.transAxes,
            rotation=90,
            ha="center",
            va="bottom",
            fontsize=8,
            fontweight="bold" if stop else "normal",
        )
