"""A network's graph as GraphML."""

import networkx as nx
import pytest

import opsim
from tests import support

NET = support.network(support.line({"A": 0, "Bé & <c>": 2, "C": 4}))


def test_graphml_reads_back(tmp_path):
    network = support.write(tmp_path, NET)[0]
    railway = opsim.read_network(network)
    graph = nx.read_graphml(railway.save_graphml(tmp_path / "net.graphml"))
    assert sorted(graph.edges(data=True)) == sorted(railway.graph.edges(data=True))
    for name, data in railway.graph.nodes.items():
        assert graph.nodes[name] == {key: v for key, v in data.items() if v is not None}
    with pytest.raises(opsim.InputError, match="input file"):
        railway.save_graphml(network)
