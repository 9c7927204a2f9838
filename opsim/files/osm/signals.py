"""Main signals and block markers where they are mapped, and plausible ones where they are not."""

from collections.abc import Collection, Iterable, Iterator
from itertools import pairwise
from math import ceil, inf
from typing import NamedTuple

from opsim.files.importing.notes import Notes
from opsim.files.osm.graph import Graph, Run, Track
from opsim.files.osm.stands import MARGIN, Stand, printable
from opsim.files.osm.tags import facings, is_board, is_main_signal

PROTECTS = 1000.0
"""A mapped signal is taken to protect the points within this distance after it."""
LONGEST_MAPPED = 6000
"""On a track with mapped signals, a longer gap means that some are missing from the map."""


class Signal(NamedTuple):
    gone: int
    """Its distance from the start of its run."""
    mapped: bool = False
    ref: str = ""
    board: bool = False


def place_signals(
    graph: Graph,
    runs: Collection[Run],
    contrary: Collection[Run],
    stands: Iterable[Stand],
    notes: Notes,
) -> dict[Run, list[Signal]]:
    """Those of each run, in running order. Against the usual direction, only points get any."""
    mapped = {run: _mapped(graph, run, contrary, notes) for run in graph.runs if run in runs}
    stops: dict[Track, list[float]] = {}
    for stand in stands:
        if not stand.station.edge:
            stops.setdefault(stand.track, []).append(stand.position)
    placed = {}
    for run, given in mapped.items():
        kind, (low, high) = run.track.kind, graph.clear_range(run)
        halts = sorted(run.gone(position) for position in stops.get(run.track, ()))
        found = {signal.gone: signal for signal in given}
        last, guarded = max(found, default=-1), graph.at_junction(run)
        if halts and last < halts[-1]:
            needed = high > halts[-1]
        else:
            has_room = high - low >= kind.train + 2 * MARGIN or not graph.at_junction(run.back)
            needed = has_room and _unprotected(graph, run, mapped, PROTECTS, set())
        if guarded and needed:
            found.setdefault(high, Signal(high))
        if run not in contrary:
            fixed = {low, high, *found}
            if not given and high - low > kind.block:
                fixed.update(_at_platforms(halts, low, high, kind.train))
            cuts = sorted(fixed)
            for a, b in pairwise(cuts):
                parts = ceil((b - a) / kind.block) if not given or b - a > LONGEST_MAPPED else 1
                between = (a + (b - a) * i // parts for i in range(1, parts))
                fixed.update(
                    at
                    for at in between
                    if all(abs(at - h) > kind.train / 2 + MARGIN for h in halts)
                )
            found = {at: Signal(at) for at in fixed - {low, high}} | found
        placed[run] = sorted(found.values())
    return placed


def _mapped(graph: Graph, run: Run, contrary: Collection[Run], notes: Notes) -> list[Signal]:
    track, (low, high), found = run.track, graph.clear_range(run), dict[int, Signal]()
    for i, node in enumerate(track.nodes):
        tags = graph.extract.tags.get(node)
        if not tags or node == run.first or not (is_main_signal(tags) or is_board(tags)):
            continue
        # Where two ways meet at the signal, it faces by the one that the train comes on.
        faces = track.ways[i - (run.sign > 0)][1] * run.sign in facings(tags)
        if not facings(tags):
            cause = "Main signals with no direction face the usual way, or else both, at nodes"
            notes.assume(cause, str(node))
            faces = run not in contrary
        if faces:
            gone = min(max(round(run.gone(track.along[i])), low, 1), high, track.length - 1)
            found[gone] = Signal(gone, True, printable(tags.get("ref", "")), is_board(tags))
    return sorted(found.values())


def _unprotected(
    graph: Graph, run: Run, mapped: dict[Run, list[Signal]], reach: float, seen: set[Run]
) -> bool:
    """Whether a train can come to the end of a run without passing a mapped signal within reach."""
    if run in seen:
        return False
    seen.add(run)
    length = run.track.length
    if mapped[run] or length >= reach:
        return length - (mapped[run][-1].gone if mapped[run] else -inf) > reach
    before = [each for each in graph.before(run) if each in mapped]
    return not before or any(_unprotected(graph, b, mapped, reach - length, seen) for b in before)


def _at_platforms(halts: list[float], low: int, high: int, train: int) -> Iterator[int]:
    """A signal before each platform and one after it, where they leave room for a train."""
    last, half = low, train / 2 + 2 * MARGIN
    for halt, after in pairwise([*halts, inf]):
        if (home := int(halt - half)) - last > train:
            yield home
        if low < (leaving := ceil(halt + half)) < min(high - train, after - half):
            yield (last := leaving)
