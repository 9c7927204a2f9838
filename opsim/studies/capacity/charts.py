"""The charts of the capacity study."""

from matplotlib.figure import Figure
from matplotlib.patches import Patch, Rectangle
from pandas import DataFrame

from opsim.analysis.occupancy.ranking import GROUP, TRACK, ranked
from opsim.analysis.occupancy.study import CEILINGS
from opsim.results.style import BLUE, GREEN, GREY, INK, MUTED, ORANGE, RED, house_style
from opsim.results.words import Summary, hour_and_minute, window

MOST_BARS = 40
MOST_HOURS = 30


@house_style()
def occupancy_chart(summary: Summary) -> Figure:
    """The busiest places first, against the ceiling."""
    rows, ceiling = ranked(summary)[:MOST_BARS], summary["ceiling_percent"]
    figure = Figure(figsize=(9, 1.6 + 0.28 * len(rows)), layout="constrained")
    axes = figure.add_subplot()
    kinds = {"throat": GREEN, TRACK: GREY, GROUP: MUTED}
    colours = [RED if each.row["over_ceiling"] else kinds.get(each.kind, BLUE) for each in rows]
    percents = [each.percent for each in rows]
    bars = axes.barh(range(len(rows)), percents, color=colours)
    axes.bar_label(bars, fmt="{:.1f}", padding=2)
    axes.set_yticks(range(len(rows)), [f"{each.name} ({each.trains})" for each in rows])
    line = axes.axvline(ceiling, color=MUTED, ls="--", label=f"Advised ceiling, {ceiling:g} %")
    axes.set(xlim=(0, 1.08 * max([95, *percents])), ylim=(len(rows) - 0.4, -0.6))
    axes.set(xlabel="Occupancy (%)", title=f"UIC 406 occupancy {window(summary)} (trains)")
    names = {BLUE: "Line section", GREEN: "Throat", GREY: "Station track"}
    names |= {MUTED: "Group of tracks", RED: "Over the ceiling"}
    keys = [Patch(color=each, label=name) for each, name in names.items() if each in colours]
    figure.legend(handles=[*keys, line], loc="outside lower center", ncols=3, frameon=False)
    return figure


@house_style()
def hours_chart(summary: Summary, hours: DataFrame) -> Figure:
    """A heat map of the places with the fullest hours, in the order of the network."""
    starts = sorted(set(hours["start_s"]))
    values = hours["occupancy_percent"].to_numpy(float).reshape(-1, len(starts))
    places = hours["section"].tolist()[:: len(starts)]
    kept = sorted(sorted(range(len(places)), key=lambda i: -values[i].max())[:MOST_BARS])
    values, ceiling = values[kept], CEILINGS[summary["line_kind"]]["peak"]
    size = min(13, 7 + 0.4 * len(starts)), max(2.6, 1.5 + 0.26 * len(kept))
    figure = Figure(figsize=size, layout="constrained")
    axes = figure.add_subplot()
    cells = axes.pcolormesh(values, cmap="Blues", vmin=0, vmax=100, ec="white", lw=0.5)
    figure.colorbar(cells, label="Occupancy (%)", pad=0.015, fraction=0.04)
    edges = [hour_and_minute(time) for time in (*starts, summary["to_s"])]
    step = 1 + len(starts) // 16
    axes.set_xticks(range(0, len(edges), step), edges[::step])
    axes.set_yticks([i + 0.5 for i in range(len(kept))], [places[i] for i in kept])
    axes.set(xlabel="Time at which trains enter", ylim=(len(kept), 0))
    some = f"; the {len(kept)} fullest of {len(places):,} places" * (len(kept) < len(places))
    over = "Framed: over" if values.max() > ceiling else "No hour is over"
    axes.set_title(f"{over} the peak ceiling of {ceiling:g} %{some}", loc="left", size=9)
    for i, row in enumerate(values):
        for j, value in enumerate(row):
            if value > ceiling:
                axes.add_patch(Rectangle((j, i), 1, 1, fill=False, ec=ORANGE, lw=2))
            if value and len(starts) <= MOST_HOURS:
                colour = "white" if value > 60 else INK
                at = j + 0.5, i + 0.5
                axes.text(*at, f"{value:.0f}", ha="center", va="center", color=colour, size=8)
    return figure
