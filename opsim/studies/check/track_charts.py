"""Each station's tracks against time, with those that no train uses."""

from collections import Counter
from collections.abc import Sequence
from functools import partial
from math import inf

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from opsim.analysis.planned import Stay
from opsim.network.model import Platform
from opsim.network.places import station_tracks
from opsim.results.result import Charts, numbered
from opsim.results.style import BLUE, INK, MUTED, RED, RULE, house_style, mark_clock_times
from opsim.results.train_graph import shortened
from opsim.studies.check.study import Feasibility

MOST_ROWS = 40
"""The tracks in one figure, unless one station has more."""
MOST_FIGURES = 9

_WIDTH_IN, _ROW_IN, _LETTER_IN = 13.0, 0.36, 0.05
_KEYS = {
    "Blocking time": {"facecolor": BLUE, "alpha": 0.25},
    "Standing": {"facecolor": BLUE},
    "Conflict on the track or its points": {"facecolor": RED},
    "Closed": {"facecolor": "none", "edgecolor": MUTED, "hatch": "////"},
}


def track_charts(name: str, study: Feasibility, title: str) -> Charts:
    """The stations with most conflicts come first, and then those with most trains."""
    network, stays = study.network, study.planned.stays
    trains = Counter(stay.platform.station for stay in stays)
    clashes = Counter(study.meeting(*each)["near"] for each in study.conflicts)
    yards = (at for at, berths in network.berths.items() if any(b.block.room < inf for b in berths))
    groups: list[list[str]] = []
    rows = MOST_ROWS
    for station in sorted({*yards, *trains}, key=lambda at: (-clashes[at], -trains[at], at)):
        if rows + (tracks := len(station_tracks(network, station))) > MOST_ROWS:
            groups.append([])
            rows = 0
        groups[-1].append(station)
        rows += tracks
    charts = (partial(_chart, study, group, title) for group in groups[:MOST_FIGURES] if stays)
    return numbered(name, charts)


@house_style()
def _chart(study: Feasibility, stations: Sequence[str], title: str) -> Figure:
    network, stays = study.network, study.planned.stays
    order = [at for line in network.lines.values() for at in line.stations if at.name in stations]
    tracks = [
        each
        for at in dict.fromkeys(at.name for at in order)
        for each in station_tracks(network, at)
    ]
    rows = {each.section: i for i, each in enumerate(tracks)}
    shown = [each for each in stays if each.platform.section in rows]
    start = min(each.hold.start for each in shown or stays) - 60
    end = max(each.hold.end for each in shown or stays) + 60
    figure = Figure(figsize=(_WIDTH_IN, 1.4 + _ROW_IN * len(tracks)), layout="constrained")
    axes = figure.add_subplot()
    axes.set(xlim=(start, end), ylim=(len(tracks) - 0.5, -0.6), title=f"Station tracks, {title}")
    mark_clock_times(axes.xaxis, end - start)
    axes.grid(axis="x")
    axes.set_axisbelow(True)
    axes.set_yticks(
        range(len(tracks)), [f"{shortened(p.station)}  {shortened(p.track)}" for p in tracks]
    )
    for i, track in enumerate(tracks):
        here = [each for each in shown if each.platform.section == track.section]
        _track(axes, i, here, _LETTER_IN * (end - start) / (_WIDTH_IN - 1.5))
        _bars(axes, i, _closed(study, track, start, end), "Closed", 0.9)
        _bars(axes, i, _clashes(study, here), "Conflict on the track or its points", 0.5)
        if i and track.station != tracks[i - 1].station:
            axes.axhline(i - 0.55, color=MUTED, lw=0.6)
        elif i:
            axes.axhline(i - 0.55, color=RULE, lw=0.5)
    keys = [Patch(label=label, **style) for label, style in _KEYS.items()]  # type: ignore[arg-type]
    figure.legend(
        handles=keys[: 3 + bool(study.works.closures)],
        loc="outside lower center",
        ncols=4,
        frameon=False,
    )
    return figure


def _track(axes: Axes, row: int, stays: Sequence[Stay], letter: float) -> None:
    """`letter` is the width of one, in seconds. A name is left out where it has no room."""
    _bars(axes, row, [(each.hold.start, each.hold.end) for each in stays], "Blocking time", 0.4)
    stood = [(s.arrival or s.hold.start, s.departure) for s in stays if s.departure is not None]
    _bars(axes, row, stood, "Standing", 0.4)
    written = -inf
    for stay in stays:
        if stay.hold.start >= written:
            name = " → ".join(map(shortened, dict.fromkeys((stay.trains[0], stay.trains[-1]))))
            axes.text(stay.hold.start, row - 0.14, name, size=6, color=INK, clip_on=True)
            written = stay.hold.start + letter * (len(name) + 1)


def _bars(
    axes: Axes, row: int, times: Sequence[tuple[float, float]], key: str, height: float
) -> None:
    if times:
        bars = [(start, end - start) for start, end in times]
        low = row + 0.15 - height / 2 if height < 0.9 else row - 0.5
        axes.broken_barh(bars, (low, height), linewidth=0, **_KEYS[key])  # type: ignore[arg-type]


def _closed(
    study: Feasibility, track: Platform, start: float, end: float
) -> list[tuple[float, float]]:
    blocks = {b.block for b in study.network.berths[track.station] if b.track == track.track}
    closures = (hold for barrier, hold in study.works.closures if blocks <= barrier.blocks)
    return [(max(start, hold.start), min(end, hold.end)) for hold in closures]


def _clashes(study: Feasibility, stays: Sequence[Stay]) -> list[tuple[float, float]]:
    """The conflicts of these trains on their track, or on the points as they come or go."""
    steps = {
        (name, stay.hold.step + i): stay for stay in stays for name in stay.trains for i in range(3)
    }
    return [
        (conflict.second.start, conflict.second.start + conflict.duration)
        for conflict in study.conflicts
        for hold in conflict
        if (stay := steps.get((hold.train, hold.step)))
        if hold == stay.hold or (hold.block.route and hold.section in hold.block.spans[0].sections)
        if hold.start <= stay.hold.end and study.meeting(*conflict)["near"] == stay.platform.station
    ]
