"""A train graph with blocking-time stairs, its conflicts marked, and the worst seen closely."""

from collections import Counter
from functools import partial
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch, Rectangle
from matplotlib.ticker import FuncFormatter, MultipleLocator
from pandas import DataFrame

from opsim.analysis.day import Outcome
from opsim.network.description import Line
from opsim.results.result import Charts, numbered
from opsim.results.style import (
    BLUE,
    INK,
    MUTED,
    ORANGE,
    category_colours,
    house_style,
    named_legend,
)
from opsim.results.train_graph import (
    MOST_GRAPHS,
    actual_path,
    shade_incidents,
    shortened,
    train_graph,
)
from opsim.results.words import Summary
from opsim.units import clock

_CONFLICT = "#d7191c"
_WORKS: dict[str, Any] = {"fill": False, "edgecolor": _CONFLICT, "hatch": "////"}
_PAIR = (BLUE, ORANGE)
_CLOSE_UPS = 3
_CLOSE_UP_IN, _GAP_IN, _FOOT_IN, _HEAD_IN = 2.6, 1.5, 0.4, 0.5
_LEFT, _WIDTH = 0.16, 0.78


def check_charts(outcome: Outcome, blocks: DataFrame, summary: Summary) -> Charts:
    """A train graph for each line: those with most conflicts first, then with most traffic."""
    found = summary["conflicts"] + summary["in_works"]
    clashes, traffic = Counter(row["line"] for row in found), Counter(blocks["line"])
    lines = outcome.network.lines
    first, *others = sorted(lines, key=lambda name: (-clashes[name], -traffic[name]))
    names = [first, *(name for name in others if traffic[name])][:MOST_GRAPHS]
    charts = (partial(_chart, lines[name], outcome, blocks, summary) for name in names)
    return numbered("check", charts)


@house_style()
def _chart(line: Line, outcome: Outcome, blocks: DataFrame, summary: Summary) -> Figure:
    """`blocks` is the table of blocking times. Trains of one category share a colour."""
    kinds = {each.name: each.category for each in outcome.timetable.services}
    figure = train_graph(line, outcome.trajectories, outcome.stops, kinds)
    blocks = blocks[blocks["line"] == line.name]
    conflicts = summary["conflicts"]
    here = sorted((c for c in conflicts if c["line"] == line.name), key=lambda c: -c["overlap_s"])
    (axes,) = figure.axes
    graph = figure.get_figheight()
    below = _FOOT_IN + (_CLOSE_UP_IN + _GAP_IN if here else 0.2)
    height = below + graph + _HEAD_IN
    figure.set_size_inches(13, height)
    axes.set_position((_LEFT, below / height, _WIDTH, graph / height))
    for kind, colour in category_colours(kinds.values()).items():
        _stairs(axes, blocks[blocks["train"].map(kinds) == kind], colour, edges=False)
    times, kms = (
        [c["time_s"] + c["overlap_s"] / 2 for c in here],
        [(c["km"] + c["to_km"]) / 2 for c in here],
    )
    axes.plot(times, kms, "o", mfc="none", mec=_CONFLICT, mew=1.6, ms=10, clip_on=False)
    closed = [row for row in summary["in_works"] if row["line"] == line.name]
    for row in closed:
        size = row["overlap_s"] or 0.0, row["to_km"] - row["km"]
        axes.add_patch(Rectangle((row["time_s"], row["km"]), *size, **_WORKS))
    _legend(axes, shade_incidents(axes, outcome.day.simulator.works, line), bool(closed))
    width = _WIDTH / _CLOSE_UPS
    for i, conflict in enumerate(here[:_CLOSE_UPS]):
        at = times[i], kms[i]
        axes.annotate(
            str(i + 1), at, (7, 5), textcoords="offset points", color=_CONFLICT, weight="bold"
        )
        place = (_LEFT + i * width, _FOOT_IN / height, width * 0.82, _CLOSE_UP_IN / height)
        _close_up(figure.add_axes(place), i + 1, conflict, blocks, outcome.trajectories)
    return figure


def _stairs(axes: Axes, blocks: DataFrame, colour: str, edges: bool) -> None:
    corners = ["claimed_s", "km", "free_s", "km", "free_s", "to_km", "claimed_s", "to_km"]
    boxes = blocks[corners].to_numpy(float).reshape(-1, 4, 2)
    stairs = PolyCollection(list(boxes), color=colour, alpha=0.25, lw=0.8 * edges, zorder=1)
    axes.add_collection(stairs, autolim=False)


def _legend(axes: Axes, works: Patch | None, inside: bool) -> None:
    old = axes.get_legend()
    assert old is not None
    keys = [
        *(key for key in old.legend_handles if key),
        Patch(color=MUTED, alpha=0.25, lw=0),
        Line2D([], [], ls="", marker="o", mfc="none", mec=_CONFLICT, mew=1.6, ms=9),
    ]
    labels = [text.get_text() for text in old.get_texts()]
    labels = ["unhindered" if label == "actual" else label for label in labels]
    labels += ["blocking time", "conflict"] + ["works"] * bool(works) + ["in the works"] * inside
    keys += [*filter(None, [works]), *[Patch(**_WORKS)] * inside]
    named_legend(
        axes, keys, labels, loc="lower left", bbox_to_anchor=(0, 1), ncols=8, frameon=False
    )


def _close_up(
    axes: Axes, number: int, conflict: Summary, blocks: DataFrame, trajectories: DataFrame
) -> None:
    start, overlap = conflict["time_s"], conflict["overlap_s"]
    low, high = sorted((conflict["km"], conflict["to_km"]))
    around, reach = max(200.0, overlap * 0.75), 3.0
    on_line = trajectories[trajectories["line"] == conflict["line"]]
    keys = []
    for train, colour in zip(conflict["trains"], _PAIR, strict=True):
        _stairs(axes, blocks[blocks["train"] == train], colour, edges=True)
        run = on_line[on_line["train"] == train]
        keys += axes.plot(*(actual_path(run) if len(run) else np.empty((2, 0))), color=colour)
    axes.add_patch(Rectangle((start, low), overlap, high - low, color=_CONFLICT, alpha=0.45))
    axes.set_xlim(start - around, start + overlap + around)
    axes.set_ylim(high + reach, low - reach)
    axes.xaxis.set_major_locator(MultipleLocator(60 * (1 + (overlap + 2 * around) // 300)))
    axes.xaxis.set_major_formatter(FuncFormatter(lambda time, _: clock(time)[:-3]))
    axes.ticklabel_format(axis="y", useOffset=False)
    axes.set_ylabel("km" * (number == 1))
    title = f"{number}. {conflict['kind'].capitalize()}, overlap {overlap:,.1f} s"
    axes.set_title(f"{title}\nnear {shortened(conflict['near'])}", loc="left", size=9, color=INK)
    names = map(shortened, conflict["trains"])
    named_legend(axes, keys, names, loc="best", framealpha=0.8, edgecolor="none")
