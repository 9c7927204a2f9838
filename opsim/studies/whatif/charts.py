"""The train graphs of a baseline and a scenario, overlaid, and the curves of a sweep."""

from collections.abc import Collection
from itertools import cycle
from math import nan

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.ticker import MaxNLocator
from pandas import DataFrame

from opsim.network.description import Line
from opsim.results.style import (
    BLUE,
    GREEN,
    GREY,
    INK,
    ORANGE,
    PINK,
    RED,
    house_style,
    mark_clock_times,
    named_legend,
)
from opsim.results.train_graph import (
    actual_path,
    mark_stations,
    mark_times,
    shade_incidents,
    shortened,
)
from opsim.results.words import Summary
from opsim.studies.whatif.study import AFFECTED, Impact
from opsim.studies.whatif.words import is_time
from opsim.units import KM, MINUTE

_MOST_LINES = 6
_MARGIN = 10 * MINUTE
_BASELINE = {"color": GREY, "lw": 0.9, "ls": (0, (4, 2))}
_SAME = {"color": BLUE, "lw": 0.7}
_CHANGED = {"color": RED, "lw": 1.3}
_CANCELLED = {"color": INK, "lw": 1.3, "ls": ":"}
_COLOURS = (RED, BLUE, GREEN, PINK, ORANGE, "#000000")


@house_style()
def overlay(impact: Impact) -> Figure:
    """A panel for each of the lines with most changed trains, around the time that they run."""
    before, after = impact.baseline.trajectories, impact.outcome.trajectories
    changed = {
        name
        for name, stops in impact.stops.items()
        if name in impact.outcome.changes.diverted
        or any(abs(s.later) > AFFECTED or s.status != "served" for s in stops)
    }
    shown = changed or set(impact.stops)
    rows = [day[day["train"].isin(shown)] for day in (before, after)]
    times = np.concatenate([each["time_s"].to_numpy(float) for each in rows])
    use = {
        name: sum(each.loc[each["line"] == name, "train"].nunique() for each in rows)
        for name in impact.baseline.network.lines
    }
    names = sorted(use, key=lambda name: -use[name])[:_MOST_LINES]
    lines = [impact.baseline.network.lines[n] for n in names if use[n] or n == names[0]]
    heights = [max(4.5 if len(lines) == 1 else 3.0, 0.29 * len(line.stations)) for line in lines]
    total = top = sum(heights) + 0.9 * (len(lines) - 1)
    cancelled = set(impact.outcome.changes.cancelled)
    parts = set(impact.outcome.changes.parts)
    groups = {
        "baseline": (before, changed - cancelled, _BASELINE),
        "unchanged": (after, set(impact.stops) - changed, _SAME),
        "cancelled": (before, cancelled, _CANCELLED),
        "with the scenario": (after, changed - cancelled | parts, _CHANGED),
    }
    figure = Figure(figsize=(11, total))
    keys: dict[str, Line2D | Patch] = {}
    for line, height in zip(lines, heights, strict=True):
        axes = figure.add_axes((0, (top - height) / total, 1, height / total))
        top -= height + 0.9
        for label, (day, trains, style) in groups.items():
            if len(path := _paths(day, line, trains)):
                keys[label] = axes.plot(*path, **style)[0]  # type: ignore[arg-type]
        if len(times):
            axes.set_xlim(times.min() - _MARGIN, times.max() + _MARGIN)
        mark_times(axes)
        kms = {station.name: station.position / KM for station in line.stations}
        axes.update_datalim([(axes.get_xlim()[0], km) for km in kms.values()])
        mark_stations(axes, kms, (), height)
        keys |= _mark_incidents(axes, impact, line)
        title = shortened(impact.scenario.name)
        axes.set_title(f"{title}: {shortened(line.name)}" if len(use) > 1 else title, loc="left")
    figure.axes[-1].set_xlabel("Time")
    figure.axes[0].legend(
        keys.values(), keys, loc="lower right", bbox_to_anchor=(1, 1), ncols=6, frameon=False
    )
    return figure


def _paths(day: DataFrame, line: Line, trains: Collection[str]) -> np.ndarray:
    rows = day[(day["line"] == line.name) & day["train"].isin(trains)]
    paths = [actual_path(run) for _, run in rows.groupby("train")]
    return np.hstack(paths) if paths else np.empty(0)


def _mark_incidents(axes: Axes, impact: Impact, line: Line) -> dict[str, Line2D | Patch]:
    keys: dict[str, Line2D | Patch] = {}
    if shade := shade_incidents(axes, impact.scenario, line):
        keys["incident"] = shade
    events = impact.outcome.events
    failed = events[(events["event"] == "failure") & (events["line"] == line.name)]
    if len(failed):
        keys["failure"] = axes.plot(failed["time_s"], failed["km"], "x", color=INK, mew=1.6)[0]
    return keys


@house_style()
def sweep_chart(sweep: Summary) -> Figure:
    """Runs in which a train cannot finish have no delay to show, and are left out of that panel."""
    key, runs = sweep["figure"], sorted(sweep["runs"], key=lambda run: run[sweep["figure"]])
    names = list(dict.fromkeys(run["scenario"] for run in sweep["runs"]))
    figure = Figure(figsize=(11, 3.6), layout="constrained")
    delay, trains = figure.subplots(1, 2)
    for name, colour in zip(names, cycle(_COLOURS)):
        own = [run for run in runs if run["scenario"] == name]
        values = [run[key] for run in own]
        extra = [nan if r["unfinished_trains"] else r["extra_delay_s"] / MINUTE for r in own]
        delay.plot(values, extra, "o-", color=colour, ms=4)
        trains.plot(values, [run["trains_affected"] for run in own], "o-", color=colour, ms=4)
    trains.yaxis.set_major_locator(MaxNLocator(integer=True))
    for axes, label in ((delay, "Extra delay (min)"), (trains, "Trains affected")):
        axes.set(xlabel=key.removesuffix("_s") if is_time(key) else key, ylabel=label)
        axes.set_ylim(bottom=min(0, axes.get_ylim()[0]))
        axes.grid()
        if is_time(key):
            mark_clock_times(axes.xaxis, 2 * (runs[-1][key] - runs[0][key]))
    named_legend(delay, delay.get_lines(), map(shortened, names), frameon=False)
    return figure
