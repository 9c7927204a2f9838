"""The charge of each battery train along the day."""

from itertools import cycle

from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from opsim.results.style import (
    BLUE,
    GREEN,
    INK,
    MUTED,
    ORANGE,
    PINK,
    RED,
    SKY,
    house_style,
    mark_clock_times,
    named_legend,
)
from opsim.results.train_graph import shortened
from opsim.simulation.history import History, Reading

_COLOURS = BLUE, ORANGE, GREEN, PINK, SKY, INK


@house_style()
def charge_chart(histories: list[History]) -> Figure:
    """Each physical train has a colour if there are few, and otherwise each stock has."""
    days = [
        (each.duty.services[0].name if each.duty else each.service.name, readings)
        for each in histories
        if (readings := [r for r in each.readings if r.flow.after is not None])
    ]
    if len({name for name, _ in days}) <= len(_COLOURS):
        title = "Stock that begins as"
    else:
        title, days = "Stock", [(readings[0].leg.stock.name, readings) for _, readings in days]
    colours = dict(zip(dict.fromkeys(name for name, _ in days), cycle(_COLOURS)))
    figure = Figure(figsize=(11, 4), layout="constrained")
    axes = figure.add_subplot()
    for name, readings in days:
        axes.plot(*_points(readings), color=colours[name], lw=1.4)
    keys = [Line2D([], [], color=colour) for colour in colours.values()]
    names = list(map(shortened, colours))
    every = [reading for _, readings in days for reading in readings]
    batteries = {each.leg.stock.drivetrain.battery for each in every}
    if floors := sorted({battery.least for battery in batteries if battery and battery.least}):
        lines = [axes.axhline(100 * y, color=MUTED, ls="--", lw=0.9) for y in floors]
        keys.append(lines[0])
        names.append("Least charge")
    if flat := [(r.flow.end, 100 * (r.flow.after or 0.0)) for r in every if r.flow.flat]:
        keys += axes.plot(*zip(*flat, strict=True), "x", color=RED, ms=8, mew=2, clip_on=False)
        names.append("Flat")
    named_legend(
        axes, keys, names, title=title, loc="upper left", bbox_to_anchor=(1, 1), frameon=False
    )
    start, end = axes.get_xlim()
    mark_clock_times(axes.xaxis, end - start)
    axes.set(xlabel="Time", ylabel="Charge (% of capacity)", ylim=(0, 103))
    axes.grid()
    return figure


def _points(readings: list[Reading]) -> tuple[list[float], list[float]]:
    flows = [reading.flow for reading in readings]
    shares = [flows[0].before, *(flow.after for flow in flows)]
    return [flows[0].start, *(flow.end for flow in flows)], [100 * (s or 0.0) for s in shares]
