"""The headway that each block allows along a line."""

from collections.abc import Mapping

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from pandas import DataFrame

from opsim.network.description import Line
from opsim.results.style import BLUE, GREY, INK, MUTED, RED, RULE, house_style
from opsim.results.train_graph import shortened
from opsim.results.words import Summary
from opsim.units import KM


@house_style()
def signals_chart(
    summary: Summary, lines: Mapping[str, Line], blocks: DataFrame, signals: DataFrame
) -> Figure:
    """For each line and direction, the headway that each block allows, before and after."""
    headings = summary["directions"]
    figure = Figure(figsize=(11, 0.6 + 3 * len(headings)), layout="constrained")
    panels = figure.subplots(len(headings), squeeze=False)[:, 0]
    for axes, each in zip(panels, headings, strict=True):
        ours, posts = (
            table[(table["line"] == each["line"]) & (table["direction"] == each["direction"])]
            for table in (blocks, signals)
        )
        for layout, colour, width in (("before", GREY, 1.2), ("after", BLUE, 2.2)):
            rows = ours[ours["layout"] == layout]
            axes.hlines(rows["headway_s"], rows["from_km"], rows["to_km"], colour, lw=width)
        axes.axhline(summary["target_s"], color=RED, lw=1, ls="--")
        along = axes.get_xaxis_transform()
        axes.plot(posts["km"], [0.03] * len(posts), "|", color=INK, ms=8, transform=along)
        _stations(axes, lines[each["line"]])
        axes.set_ylim(0, 1.1 * max(summary["target_s"], ours["headway_s"].max()))
        axes.set(xlabel="Kilometre point (km)", ylabel="Headway (s)")
        axes.set_title(f"{shortened(each['line'])}, towards {each['direction']} km", loc="left")
    handles = [
        Line2D([], [], color=BLUE, lw=2.2, label="block, with the new signals"),
        Line2D([], [], color=GREY, lw=1.2, label="block, before"),
        Line2D([], [], color=RED, lw=1, ls="--", label="target"),
        Line2D([], [], color=INK, marker="|", ls="", ms=8, label="listed signal"),
    ]
    figure.legend(handles=handles, loc="outside upper left", ncols=4, frameon=False)
    return figure


def _stations(axes: Axes, line: Line) -> None:
    """Show the whole line, with a rule at each station, and its name where there is room."""
    kms = np.array([station.position / KM for station in line.stations])
    left, length = kms[0] - 0.03 * np.ptp(kms), 1.06 * np.ptp(kms)
    named, along = -np.inf, axes.get_xaxis_transform()
    for station, km in zip(line.stations, kms, strict=True):
        axes.axvline(km, color=RULE, lw=0.8, zorder=0)
        if km - named > length / 70:
            named, name = km, shortened(station.name)
            axes.text(km, 0.09, name, transform=along, rotation=90, ha="right", color=MUTED, size=7)
    axes.set_xlim(left, left + length)
