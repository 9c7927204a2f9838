"""The track that matters, and the directions in which trains can use it."""

from collections.abc import Collection, Iterable
from math import inf

from opsim.files.osm.graph import Graph, Run, Step, Track, way_to
from opsim.files.osm.sides import Sides
from opsim.files.osm.stands import Stand
from opsim.files.osm.tags import facings, is_main_signal

LONGEST_LOOP = 2500.0
THROAT = 300.0


def track_that_matters(graph: Graph, core: set[Track], stands: Iterable[Stand]) -> set[Step]:
    """The `core`, with the loops and crossovers that come back to it, and its stations' tracks."""
    platforms = {stand.track for stand in stands if stand.platform is not None and stand.fits}

    def cost(run: Run) -> float:
        shut = run.track in core or (run.track.yard and run.track not in platforms)
        return inf if shut else run.track.length

    sources = [(run, 0.0) for run in graph.runs if run.track in core]
    reached, kept = graph.explore(sources, cost, LONGEST_LOOP), set(core)
    for run, there in reached.items():
        back = reached.get(run.back)
        loops = back and there.cost + cost(run) + back.cost <= LONGEST_LOOP
        if loops or run.track in platforms:
            kept.update(each.track for each in way_to(run, reached))
    return {step for run in graph.runs if run.track in kept for step in run.steps()}


def usable_runs(graph: Graph, shut: Collection[Run], used: Collection[Run]) -> set[Run]:
    """All but those that are `shut`, and those that lead only to or only from them."""
    runs = {run for run in graph.runs if run in used or run not in shut}
    pending = list(graph.runs)
    while pending:
        run = pending.pop()
        ends = graph.onward[run], graph.before(run)
        if run in runs and run not in used and any(end and runs.isdisjoint(end) for end in ends):
            runs.remove(run)
            pending += [*ends[0], *ends[1]]
    return runs


def contrary_runs(graph: Graph, sides: Sides, runs: set[Run], used: set[Run]) -> set[Run]:
    """Those that no train takes, against the usual direction or against the trains. At a loop on a
    single line, either track will do."""

    def near_single(run: Run) -> bool:
        near = graph.explore([(run, 0.0), (run.back, 0.0)], lambda each: each.track.length, THROAT)
        single = any(each in used and each.back in used for each in near)
        return single and run.track.length <= LONGEST_LOOP

    return {
        run
        for run in runs - used
        if run.back in runs and (sides.is_wrong(run) or (run.back in used and not near_single(run)))
    }


def unsignalled(graph: Graph, contrary: Iterable[Run], turning: Collection[Track]) -> set[Run]:
    """The wrong line of a metro or tramway, unless it has mapped signals or trains turn on it."""
    tags = graph.extract.tags
    return {
        run
        for run in contrary
        if run.track.kind.name != "rail" and run.track.length > run.track.kind.block
        if run.track not in turning
        if not any(
            is_main_signal(found) and sign * run.sign in facings(found)
            for node, (_, sign) in zip(run.track.nodes, run.track.ways, strict=False)
            if (found := tags.get(node))
        )
    }
