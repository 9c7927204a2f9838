"""Free paths on a train graph."""

from collections.abc import Sequence

import numpy as np
from matplotlib.artist import Artist
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from pandas import DataFrame

from opsim.network.description import Line
from opsim.results.style import BLUE, GREEN, GREY, ORANGE, RULE, house_style, mark_clock_times
from opsim.results.train_graph import actual_path, shade_incidents, shortened, spread
from opsim.results.words import Summary
from opsim.timetable.scenario import Scenario
from opsim.units import KM, MINUTE

_OTHER, _FREE, _WAITS, _CHOSEN = GREY, GREEN, ORANGE, BLUE


@house_style()
def slot_chart(
    summary: Summary,
    lines: Sequence[Line],
    others: DataFrame,
    paths: Sequence[DataFrame],
    works: Scenario,
) -> Figure:
    """The ranges of departure over a train graph of each line. The tables are trajectories."""
    arrivals = [path["arrival_s"] for path in summary["paths"]]
    start, end = summary["from_s"], max([summary["to_s"] + summary["journey_s"], *arrivals])
    pad = max(2 * MINUTE, 0.04 * (end - start))
    heights = [0.45, *(max(3.5, 0.26 * len(line.stations)) for line in lines)]
    figure = Figure(figsize=(11, sum(heights) + 1), layout="constrained")
    strip, *graphs = figure.subplots(len(heights), sharex=True, height_ratios=heights)
    strip.axvspan(start, summary["to_s"], color=RULE)
    for path in summary["paths"]:
        colour = _FREE if path["direct"] else _WAITS
        strip.axvspan(path["from_s"], path["to_s"], color=colour, lw=1)
        if path["to_s"] - path["from_s"] > (end - start) / 70:
            middle = (path["from_s"] + path["to_s"]) / 2
            strip.text(middle, 0.5, str(path["path"]), ha="center", va="center")
    strip.set_yticks([0.5], ["Departures"])
    strip.set_ylim(0, 1)
    for axes, line, height in zip(graphs, lines, heights[1:], strict=True):
        for _, run in others[others["line"] == line.name].groupby("train"):
            axes.plot(*actual_path(run), color=_OTHER, lw=0.9)
        for path, run in zip(summary["paths"], paths, strict=True):
            chosen = path["path"] == summary["chosen"]
            colour = _CHOSEN if chosen else _FREE if path["direct"] else _WAITS
            if len(run := run[run["line"] == line.name]):
                axes.plot(*actual_path(run), color=colour, lw=2.4 if chosen else 1.3)
        kms = np.array([station.position / KM for station in line.stations])
        for station, km in zip(line.stations, kms, strict=True):
            loop = len(station.tracks) > line.tracks
            axes.axhline(km, color=RULE, lw=3 if loop else 0.8, zorder=0)
        top, length = kms[0] - 0.03 * np.ptp(kms), 1.06 * np.ptp(kms)
        places = top + length * spread(((kms - top) / length).tolist(), 0.15 / height)
        axes.set_yticks(places, [shortened(station.name) for station in line.stations])
        axes.tick_params(axis="y", length=0)
        axes.set_ylim(top + length, top)
        axes.secondary_yaxis("right").set_ylabel(f"{shortened(line.name)} (km)")
    strip.set_xlim(start - pad, end + pad)
    mark_clock_times(strip.xaxis, end - start + 2 * pad)
    shades = [shade_incidents(axes, works, line) for axes, line in zip(graphs, lines, strict=True)]
    graphs[-1].set_xlabel("Time")
    keys = {
        "chosen path": _CHOSEN,
        "free": _FREE,
        "free with a wait, another track or a restriction": _WAITS,
        "no path": RULE,
        "other trains": _OTHER,
    }
    handles: dict[str, Artist] = {k: Line2D([], [], color=c, lw=3) for k, c in keys.items()}
    handles |= dict(zip(["works"], filter(None, shades), strict=False))
    figure.legend(handles.values(), handles, loc="outside upper left", ncols=6, frameon=False)
    return figure
