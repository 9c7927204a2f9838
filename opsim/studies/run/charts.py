"""The train graphs of a run."""

from functools import partial

from opsim.analysis.day import Outcome
from opsim.analysis.summary import couplings
from opsim.results.result import Charts, numbered
from opsim.results.style import train_kinds
from opsim.results.train_graph import MOST_GRAPHS, train_graph


def train_graphs(outcome: Outcome) -> Charts:
    """A graph for each of the busiest lines, as "train_graph", "train_graph_2" and so on."""
    trajectories = outcome.trajectories
    kinds = train_kinds([history.service for history in outcome.histories])
    busiest = (
        trajectories["line"].value_counts(sort=False).sort_values(ascending=False, kind="stable")
    )
    lines = (outcome.network.lines[str(name)] for name in busiest.index[:MOST_GRAPHS])
    tables = trajectories, outcome.stops, kinds, couplings(outcome.histories)
    graphs = (partial(train_graph, line, *tables) for line in lines)
    return numbered("train_graph", graphs)
