"""The train graph of one line: time across, distance down."""

from collections.abc import Collection, Mapping, Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from numpy.typing import NDArray
from pandas import DataFrame

from opsim.network.description import Line
from opsim.results.style import (
    MUTED,
    ORANGE,
    RULE,
    category_colours,
    house_style,
    mark_clock_times,
    named_legend,
)
from opsim.results.words import Summary
from opsim.timetable.scenario import OnLine, Scenario
from opsim.units import KM

Floats = NDArray[np.float64]

MOST_GRAPHS = 9

_WIDTH_IN = 11.0
_LEAST_HEIGHT_IN = 4.5
_NAME_HEIGHT_IN = 0.17
_LONGEST_NAME = 36
_DASHES = (0, (4, 3))
_LOOP_WIDTH = 3.0
_MARK = 3.5
_CHORDS = 6
"""The straight pieces that stand for one parabola."""


@house_style()
def train_graph(
    line: Line,
    trajectories: DataFrame,
    stops: DataFrame,
    kinds: Mapping[str, str],
    couplings: Sequence[Summary] = (),
) -> Figure:
    """Draw the trains that ran on `line`, solid as they ran and dashed as they were planned.

    `trajectories` and `stops` are the tables of a run, and trains of one kind share a colour.
    `couplings` are those of its summary.
    """
    kms = {station.name: station.position / KM for station in line.stations}
    loops = {station.name for station in line.stations if len(station.tracks) > line.tracks}
    colours = category_colours(kinds.values())
    trajectories = trajectories.reset_index(drop=True)
    runs = dict(list(trajectories[trajectories["line"] == line.name].groupby("train")))
    plans = dict(list(stops[stops["train"].isin(list(runs))].groupby("train")))
    height = max(_LEAST_HEIGHT_IN, 1.7 * _NAME_HEIGHT_IN * len(kms))
    figure = Figure(figsize=(_WIDTH_IN, height))
    axes = figure.add_axes((0, 0, 1, 1))
    drawn = {}
    for kind, colour in colours.items():
        if trains := [train for train in runs if kinds[str(train)] == kind]:
            drawn[kind] = colour
            planned = np.hstack([planned_path(plans[train], kms) for train in trains])
            actual = np.hstack([actual_path(runs[train]) for train in trains])
            axes.plot(*planned, color=colour, lw=0.8, ls=_DASHES, alpha=0.7)
            axes.plot(*actual, color=colour, lw=1.1)
    formed = [each for each in couplings if each["train"] in runs and each["station"] in kms]
    for kind, colour in drawn.items():
        if own := [each for each in formed if kinds[each["train"]] == kind]:
            _link_portions(axes, own, runs, plans, colour)
    axes.margins(x=0.01)
    axes.set_xlabel("Time")
    mark_times(axes)
    mark_stations(axes, kms, loops, height)
    _add_legend(axes, drawn, bool(loops), bool(formed))
    return figure


def _link_portions(
    axes: Axes,
    formed: Sequence[Summary],
    runs: Mapping[Any, DataFrame],
    plans: Mapping[Any, DataFrame],
    colour: str,
) -> None:
    """From the head of each portion's train to that of the train which it becomes, and from the
    planned arrival of the one to the planned departure of the other."""
    actual, planned, marks, gap = [], [], [], (np.nan, np.nan)
    for each in formed:
        head, call = runs[each["train"]].iloc[0], plans[each["train"]].iloc[0]
        marks.append((head["time_s"], head["km"]))
        for source in filter(runs.__contains__, each["formed_of"]):
            due = plans[source]["planned_arrival_s"].iloc[-1], call["planned_departure_s"]
            actual += [(head["time_s"], runs[source]["km"].iloc[-1]), marks[-1], gap]
            planned += [(due[0], call["km"]), (due[1], call["km"]), gap]
    axes.plot(*np.array([*planned, gap]).T, color=colour, lw=0.8, ls=_DASHES, alpha=0.7)
    axes.plot(*np.array([*actual, gap]).T, color=colour, lw=1.1)
    axes.plot(*np.array(marks).T, color=colour, ls="", marker="D", ms=_MARK)


def actual_path(run: DataFrame) -> Floats:
    """Times and km of one train's head, with a NaN wherever the index of `run` skips a row."""
    time, km, speed = (run[name].to_numpy(float)[:, None] for name in ("time_s", "km", "speed_kmh"))
    share = np.linspace(0, 1, _CHORDS + 1)
    before, after = speed[:-1], speed[1:]
    gain = np.divide(
        after - before, after + before, out=np.zeros_like(after), where=after != before
    )
    covered = share + gain * share * (share - 1)  # at constant acceleration
    path = np.array(
        [time[:-1] + share * np.diff(time, axis=0), km[:-1] + covered * np.diff(km, axis=0)]
    )
    path[:, np.diff(run.index) != 1] = np.nan
    return np.hstack([path.reshape(2, -1), np.full((2, 1), np.nan)])


def planned_path(calls: DataFrame, kms: Mapping[str, float]) -> Floats:
    """Times and km of one train's planned calls, with a NaN wherever it leaves the line."""
    points: list[tuple[float, float]] = []
    columns = calls[["station", "planned_arrival_s", "planned_departure_s"]]
    for station, *times in columns.itertuples(index=False):
        if station in kms:
            points += [
                (time, kms[station]) for time in np.array(times, float) if not np.isnan(time)
            ]
        else:
            points.append((np.nan, np.nan))
    return np.array([*points, (np.nan, np.nan)]).T


def spread(places: Sequence[float], gap: float) -> Floats:
    """Move rising `places` between 0 and 1 apart, until neighbours are `gap` or more apart."""
    room = gap * np.arange(len(places))
    packed = np.asarray(places) - room
    pushed_up = np.maximum.accumulate(packed)
    pushed_down = np.minimum.accumulate(packed[::-1])[::-1]
    return np.asarray(np.clip((pushed_up + pushed_down) / 2, 0, 1 - room[-1]) + room)


def mark_times(axes: Axes) -> None:
    """Put round clock times along the foot, each with a rule."""
    start, end = axes.get_xlim()
    mark_clock_times(axes.xaxis, end - start)
    axes.grid(axis="x")
    axes.set_axisbelow(True)


def mark_stations(
    axes: Axes, kms: Mapping[str, float], loops: Collection[str], height: float
) -> None:
    """Name every station on the left, with a leader to its rule, and put km on the right."""
    reach = [*kms.values(), *axes.dataLim.intervaly]  # a head goes past the last station
    first, last = min(reach), max(reach)
    top, bottom = first - 0.02 * (last - first), last + 0.02 * (last - first)
    axes.set_ylim(bottom, top)
    axes.yaxis.tick_right()
    axes.yaxis.set_label_position("right")
    axes.set_ylabel("Kilometre point (km)")
    axes.ticklabel_format(axis="y", useOffset=False)
    depths = [(km - top) / (bottom - top) for km in kms.values()]
    moved = spread(depths, _NAME_HEIGHT_IN / height)
    for (name, km), depth, place in zip(kms.items(), depths, moved, strict=True):
        axes.axhline(km, color=RULE, lw=_LOOP_WIDTH if name in loops else 0.8, zorder=0)
        leader = Line2D([-0.016, 0], [1 - place, 1 - depth], color=MUTED, lw=0.6)
        leader.set(transform=axes.transAxes, clip_on=False)
        axes.add_artist(leader)
        axes.text(
            -0.02, 1 - place, shortened(name), transform=axes.transAxes, ha="right", va="center"
        )


def _add_legend(axes: Axes, colours: Mapping[str, str], loops: bool, formed: bool) -> None:
    keys = [Line2D([], [], color=colour, lw=2) for colour in colours.values()]
    keys += [Line2D([], [], color=MUTED, lw=1.1, ls=dashes) for dashes in ("-", _DASHES)]
    labels = [*colours, "actual", "planned"]
    if loops:
        keys.append(Line2D([], [], color=RULE, lw=_LOOP_WIDTH))
        labels.append("station with a loop")
    if formed:
        keys.append(Line2D([], [], color=MUTED, ls="", marker="D", ms=_MARK))
        labels.append("split or join")
    names = map(shortened, labels)
    named_legend(axes, keys, names, loc="lower left", bbox_to_anchor=(0, 1), ncols=7, frameon=False)


def shade_incidents(axes: Axes, scenario: Scenario, line: Line) -> Patch | None:
    """Where and when each incident on a line is. Returns a key for the legend, if there is any."""
    (start, end), (bottom, top), key = axes.get_xlim(), axes.get_ylim(), None
    for each in scenario.incidents:
        if isinstance(each, OnLine) and each.line == line.name:
            left, right = np.clip([each.start, each.end], start, end)
            low, high = np.clip([each.low / KM, each.high / KM], top, bottom)
            corners = [left, right, right, left], [low, low, high, high]
            (key,) = axes.fill(*corners, color=ORANGE, alpha=0.3, lw=0)
    return key


def shortened(name: str) -> str:
    name = " ".join(name.split())
    return name if len(name) <= _LONGEST_NAME else f"{name[: _LONGEST_NAME - 1]}…"
