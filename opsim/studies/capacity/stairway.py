"""A line section's blocking times as they are planned, and beside them compressed."""

from collections.abc import Iterable, Sequence
from functools import partial
from math import inf

from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from opsim.analysis.blocking import span_of
from opsim.analysis.occupancy.passages import Passage, Shape
from opsim.analysis.occupancy.study import Capacity, Load
from opsim.network.description import Line
from opsim.network.model import Network
from opsim.results.result import Charts, numbered
from opsim.results.style import BLUE, INK, MUTED, ORANGE, RED, RULE, house_style, mark_clock_times
from opsim.results.train_graph import shortened
from opsim.results.words import duration

MOST_FIGURES = 4
MOST_NAMED = 45
"""Trains are named if there are no more than this many."""

Box = tuple[float, float, float, float]


def stairway_charts(study: Capacity) -> Charts:
    """For the busiest line sections."""
    loads = [each for each in study.busiest if each.place.kind != "throat" and each.order]
    return numbered("stairway", (partial(_chart, study, each) for each in loads[:MOST_FIGURES]))


class _Axis:
    """The parts of lines that a section takes, end to end in the order of its longest run."""

    def __init__(self, network: Network, shapes: Iterable[Shape]) -> None:
        self._opposites = network.opposites
        ordered = sorted(dict.fromkeys(shapes), key=lambda each: -len(each.holds))
        held = {hold.section for shape in ordered for hold in shape.holds}
        self.opposed = {each for each in held if network.opposites.get(each) in held}
        used: dict[Line, tuple[int, list[float]]] = {}
        for span in (span_of(hold) for shape in ordered for hold in shape.holds):
            used.setdefault(span.line, (span.direction, []))[1].extend((span.start, span.end))
        self._lines: dict[Line, tuple[int, float]] = {}
        self.length = 0.0
        for line, (way, places) in used.items():
            self._lines[line] = way, self.length - min(way * each for each in places)
            self.length += max(places) - min(places)
        berths = (each for shape in ordered for each in shape.stations if each.line in used)
        self.stations = {each.station: self.at(each.line, each.position) for each in berths}

    @property
    def limits(self) -> tuple[float, float]:
        """From a little beyond the last station to a little before the first."""
        places = list(self.stations.values()) or [0.0, self.length]
        margin = 0.04 * (max(places) - min(places)) or self.length
        return max(places) + margin, min(places) - margin

    def at(self, line: Line, position: float) -> float:
        way, offset = self._lines[line]
        return offset + way * position

    def boxes(self, shape: Shape) -> tuple[list[Box], list[Box]]:
        """Its blocking times, and the one box in which it shuts out the other direction."""
        track: dict[Box, None] = {}
        locks = []
        for hold in shape.holds:
            span = span_of(hold)
            if hold.section in self.opposed:
                locks.append(hold)
            elif hold.section not in self._opposites:
                ends = self.at(span.line, span.start), self.at(span.line, span.end)
                track[hold.start, hold.end, *ends] = None
        times = min((h.start for h in locks), default=0), max((h.end for h in locks), default=0)
        return list(track), [(*times, 0.0, self.length)] * bool(locks)


@house_style()
def _chart(study: Capacity, load: Load) -> Figure:
    axis, start, window = _Axis(study.network, load.shapes), study.start, study.end - study.start
    figure = Figure(figsize=(13, 7), layout="constrained")
    planned, compressed = figure.subplots(2, sharex=True, sharey=True)
    percent = 100 * load.time / window
    figure.suptitle(
        f"{load.place.name[:80]}: {duration(load.time)} of {duration(window)} is {percent:.1f} %",
        weight="bold",
    )
    pushed = [p._replace(time=start + t) for p, t in zip(load.order, load.entries, strict=True)]
    _stairs(planned, axis, load.order, "As planned")
    _stairs(compressed, axis, pushed, "Compressed")
    again = _polygons(axis.boxes(pushed[0].shape)[0], pushed[0].time + load.time)
    compressed.add_collection(PolyCollection(again, fc="none", ec=MUTED, lw=0.5))
    end = compressed.axvline(start + load.time, color=INK, lw=1.2, label="Compressed time")
    ceiling, label = start + window * study.ceiling / 100, f"Advised ceiling, {study.ceiling:g} %"
    most = compressed.axvline(ceiling, color=RED, lw=1, ls="--", label=label)
    holds = [(p.time + h.start, p.time + h.end) for p in load.order for h in p.shape.holds]
    low = min(start, *(each[0] for each in holds)) - 0.02 * window
    high = max(study.end, *(each[1] for each in holds), *(x for box in again for x, _ in box))
    planned.set(xlim=(low, high + 0.01 * window), ylim=axis.limits)
    for axes in (planned, compressed):
        axes.axvspan(low, start, color=RULE, alpha=0.5, zorder=0)
        axes.axvspan(study.end, high + window, color=RULE, alpha=0.5, zorder=0)
    mark_clock_times(compressed.xaxis, high - low)
    keys = [
        Patch(color=BLUE, alpha=0.6, label="Blocking times, in two colours by turns"),
        *[Patch(color=BLUE, alpha=0.12, label="Shut to the other direction")] * bool(axis.opposed),
        Patch(facecolor="none", edgecolor=MUTED, label="The first train again"),
        Patch(color=RULE, label="Outside the window"),
    ]
    figure.legend(handles=[*keys, end, most], loc="outside lower center", ncols=6, frameon=False)
    return figure


def _stairs(axes: Axes, axis: _Axis, passages: Sequence[Passage], title: str) -> None:
    shapes = {shape: axis.boxes(shape) for shape in {each.shape for each in passages}}
    for i, colour in enumerate((BLUE, ORANGE)):
        for layer, alpha in enumerate((0.6, 0.12)):
            boxes = [b for p in passages[i::2] for b in _polygons(shapes[p.shape][layer], p.time)]
            axes.add_collection(PolyCollection(boxes, fc=colour, alpha=alpha, lw=0))
    names = axes.secondary_xaxis("top")
    named = passages if len(passages) <= MOST_NAMED else ()
    names.set_xticks(
        [p.time for p in named], [shortened(p.train) for p in named], rotation=90, size=6
    )
    shown, last = {}, -inf
    for name, at in sorted(axis.stations.items(), key=lambda each: each[1]):
        if at - last >= (axis.limits[0] - axis.limits[1]) / 18:
            shown[last := at] = shortened(name)
    axes.set_yticks(list(shown), list(shown.values()))
    axes.set_ylabel(title, weight="bold")


def _polygons(boxes: Iterable[Box], time: float) -> list[list[tuple[float, float]]]:
    return [[(time + s, a), (time + s, b), (time + e, b), (time + e, a)] for s, e, a, b in boxes]
