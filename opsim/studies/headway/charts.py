"""The charts of the headway study."""

from collections.abc import Sequence
from math import inf, isnan

from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.figure import Figure
from matplotlib.patches import Patch
from pandas import DataFrame

from opsim.results.style import BLUE, INK, MUTED, ORANGE, house_style
from opsim.results.words import Summary
from opsim.studies.headway.words import PARTS, headline

MOST_NAMES = 25
MOST_FIGURES = 16


@house_style()
def stairs_chart(
    summary: Summary, stairs: DataFrame, stations: Sequence[tuple[str, float]]
) -> Figure:
    """The blocking times of two trains at their minimum headway, and what that is made of."""
    figure = Figure(figsize=(11, 6.5), layout="constrained")
    grid = figure.add_gridspec(2, 2, width_ratios=(5, 2))
    whole, near, parts = (figure.add_subplot(at) for at in (grid[:, 0], grid[0, 1], grid[1, 1]))
    figure.suptitle(headline(summary), weight="bold", wrap=True)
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


@house_style()
def matrix_chart(matrix: DataFrame) -> Figure:
    """A blank cell is a pair of which the one does not follow the other."""
    rows, columns = matrix.shape
    size = 3.5 + min(0.6 * columns, 10), 2.2 + min(0.45 * rows, 9)
    figure = Figure(figsize=size, layout="constrained")
    axes, values = figure.add_subplot(), matrix.to_numpy(float)
    image = axes.imshow(values, cmap="Blues", aspect="auto")
    axes.set_xticks(range(columns), list(matrix.columns), rotation=40, ha="right")
    axes.set_yticks(range(rows), list(matrix.index))
    axes.set(xlabel="Follower", ylabel="Leader", title="Minimum headway of following trains (s)")
    figure.colorbar(image)
    dark = 0.4 * image.get_clim()[0] + 0.6 * image.get_clim()[1]
    for i, row in enumerate(values if columns <= MOST_FIGURES else ()):
        for j, value in enumerate(row):
            if not isnan(value):
                colour = "white" if value > dark else INK
                axes.text(j, i, f"{value:.0f}", ha="center", va="center", color=colour)
    return figure
