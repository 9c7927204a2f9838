"""Figures of the headway, capacity and comparison studies."""

from collections.abc import Sequence
from math import inf, isnan

from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.figure import Figure
from matplotlib.patches import Patch, Rectangle
from pandas import DataFrame

from opsim.analysis.occupancy import CEILINGS
from opsim.results.style import INK, MUTED, house_style
from opsim.studies.capacity.words import COMPARED, PARTS, Summary, headway_headline, window
from opsim.units import clock

BLUE, ORANGE, RED, GREEN = "#0072b2", "#e69f00", "#d55e00", "#009e73"
MOST_BARS = 40
MOST_NAMES = 25
MOST_FIGURES = 16
MOST_HOURS = 30


def stairs_chart(
    summary: Summary, stairs: DataFrame, stations: Sequence[tuple[str, float]]
) -> Figure:
    """The blocking times of two trains at their minimum headway, and what that is made of."""
    with house_style():
        figure = Figure(figsize=(11, 6.5), layout="constrained")
        grid = figure.add_gridspec(2, 2, width_ratios=(5, 2))
        whole, near, parts = (figure.add_subplot(at) for at in (grid[:, 0], grid[0, 1], grid[1, 1]))
        figure.suptitle(headway_headline(summary), weight="bold")
        critical = stairs[stairs.critical]
        length = stations[-1][1]
        low = max(critical.from_km.min(), -0.05 * length) if len(critical) else 0.0
        high = min(critical.to_km.max(), 1.05 * length) if len(critical) else length
        low, high = (low, high) if low < high else (critical.from_km.min(), critical.to_km.max())
        _steps(whole, stairs, min(low, -0.02 * length), max(high, 1.02 * length))
        margin = max(1.5 * (high - low), 0.4)
        _steps(near, stairs, low - margin, high + margin)
        near.set_title(f"Around {summary['critical_block']}", fontsize=8, wrap=True)
        whole.set_ylabel(f"Seconds after the leader is at {summary['station'] or 'its start'}")
        whole.set_xlabel("km along the leader's run")
        shown, last = [], -inf
        for name, km in stations:
            if km - last >= length / MOST_NAMES / 1.6:
                shown.append((km, name))
                last = km
        top = whole.secondary_xaxis("top")
        top.set_xticks(*zip(*shown, strict=True), rotation=40, ha="left", fontsize=7)
        keys = [
            Patch(color=BLUE, alpha=0.5, label=f"Leader, {summary['leader']}"),
            Patch(color=ORANGE, alpha=0.5, label=f"Follower, {summary['follower']}"),
            Patch(facecolor="none", edgecolor=INK, linewidth=1.5, label="Critical block"),
        ]
        figure.legend(handles=keys, loc="outside lower center", ncols=3, frameon=False)
        seconds = [summary[f"{part}_s"] for part in PARTS]
        labels = [label.rpartition(": ")[2].lower() for label in PARTS.values()][:-1]
        colours = [ORANGE] * 3 + [BLUE] * 3 + [MUTED]
        bars = parts.barh([*labels, "difference in\ntime to the block"], seconds, color=colours)
        parts.bar_label(bars, fmt="{:z.1f}", padding=2)
        parts.set(xlabel="Parts of the headway (s)", xmargin=0.25)
        parts.invert_yaxis()
    return figure


def _steps(axes: Axes, stairs: DataFrame, low: float, high: float) -> None:
    seen = stairs[(stairs.to_km > low) & (stairs.from_km < high)]
    for rows, style in (
        (seen[seen.role == "leader"], {"color": BLUE, "alpha": 0.5, "linewidth": 0.4}),
        (seen[seen.role == "follower"], {"color": ORANGE, "alpha": 0.5, "linewidth": 0.4}),
        (seen[seen.critical], {"facecolor": "none", "edgecolor": INK, "linewidth": 1.5}),
    ):
        edges = rows[["from_km", "to_km", "start_s", "end_s"]].drop_duplicates().to_numpy()
        boxes = PolyCollection([[(a, s), (b, s), (b, e), (a, e)] for a, b, s, e in edges])
        boxes.set(**style)
        axes.add_collection(boxes)
    axes.autoscale_view()
    axes.set_xlim(low, high)
    axes.invert_yaxis()


def matrix_chart(matrix: DataFrame) -> Figure:
    """A blank cell is a pair that shares no track."""
    with house_style():
        rows, columns = matrix.shape
        size = 3.5 + min(0.6 * columns, 10), 2.2 + min(0.45 * rows, 9)
        figure = Figure(figsize=size, layout="constrained")
        axes, values = figure.add_subplot(), matrix.to_numpy(float)
        image = axes.imshow(values, cmap="Blues", aspect="auto")
        axes.set_xticks(range(columns), list(matrix.columns), rotation=40, ha="right")
        axes.set_yticks(range(rows), list(matrix.index))
        axes.set(xlabel="Follower", ylabel="Leader", title="Minimum headway (s)")
        figure.colorbar(image)
        dark = 0.4 * image.get_clim()[0] + 0.6 * image.get_clim()[1]
        for i, row in enumerate(values if columns <= MOST_FIGURES else ()):
            for j, value in enumerate(row):
                if not isnan(value):
                    colour = "white" if value > dark else INK
                    axes.text(j, i, f"{value:.0f}", ha="center", va="center", color=colour)
    return figure


def occupancy_chart(summary: Summary) -> Figure:
    """The busiest places first, against the ceiling."""
    rows, ceiling = summary["sections"][:MOST_BARS], summary["ceiling_percent"]
    with house_style():
        figure = Figure(figsize=(9, 1.6 + 0.28 * len(rows)), layout="constrained")
        axes = figure.add_subplot()
        colours = [
            RED if row["over_ceiling"] else GREEN if row["kind"] == "throat" else BLUE
            for row in rows
        ]
        percents = [row["occupancy_percent"] for row in rows]
        bars = axes.barh(range(len(rows)), percents, color=colours)
        axes.bar_label(bars, fmt="{:.1f}", padding=2)
        axes.set_yticks(range(len(rows)), [f"{row['section']} ({row['trains']})" for row in rows])
        line = axes.axvline(ceiling, color=MUTED, ls="--", label=f"Advised ceiling, {ceiling:g} %")
        axes.set(xlim=(0, 1.08 * max([95, *percents])), ylim=(len(rows) - 0.4, -0.6))
        axes.set(xlabel="Occupancy (%)", title=f"UIC 406 occupancy {window(summary)} (trains)")
        names = {BLUE: "Line section", GREEN: "Throat", RED: "Over the ceiling"}
        keys = [Patch(color=each, label=name) for each, name in names.items() if each in colours]
        figure.legend(handles=[*keys, line], loc="outside lower center", ncols=4, frameon=False)
    return figure


def hours_chart(summary: Summary, hours: DataFrame) -> Figure:
    """A heat map of the places with the fullest hours, in the order of the network."""
    starts = sorted(set(hours["start_s"]))
    values = hours["occupancy_percent"].to_numpy(float).reshape(-1, len(starts))
    places = hours["section"].tolist()[:: len(starts)]
    kept = sorted(sorted(range(len(places)), key=lambda i: -values[i].max())[:MOST_BARS])
    values, ceiling = values[kept], CEILINGS[summary["line_kind"]]["peak"]
    with house_style():
        size = min(13, 7 + 0.4 * len(starts)), max(2.6, 1.5 + 0.26 * len(kept))
        figure = Figure(figsize=size, layout="constrained")
        axes = figure.add_subplot()
        cells = axes.pcolormesh(values, cmap="Blues", vmin=0, vmax=100, ec="white", lw=0.5)
        figure.colorbar(cells, label="Occupancy (%)", pad=0.015, fraction=0.04)
        edges = [clock(time).removesuffix(":00") for time in (*starts, summary["to_s"])]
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


def compare_chart(summary: Summary) -> Figure:
    """A panel for each of the main figures, with a bar for each variant."""
    variants = summary["variants"]
    keys = (
        *("mean_flat_out_s", "longest_headway_s", "occupancy_percent"),
        *("conflicting_pairs", "restrictive_aspects", "total_delay_s"),
    )
    with house_style():
        figure = Figure(figsize=(10, 1.8 + 0.6 * len(variants)), layout="constrained")
        for axes, key in zip(figure.subplots(2, 3, sharey=True).flat, keys, strict=True):
            label, decimals = COMPARED[key]
            values = [each[key] or 0 for each in variants]
            colours = [MUTED] + [BLUE] * (len(values) - 1)
            bars = axes.barh(range(len(values)), values, color=colours)
            texts = ["-" if v[key] is None else f"{v[key]:,.{decimals}f}" for v in variants]
            axes.bar_label(bars, texts, padding=2)
            axes.set_yticks(range(len(values)), [each["variant"] for each in variants])
            axes.set(xlim=(0, 1.3 * max(values) or 1), ylim=(len(values) - 0.4, -0.6), xticks=[])
            axes.set_title(label, fontsize=9)
    return figure
