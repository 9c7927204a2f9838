"""A network's graph as GraphML."""

import io

from opsim.network.model import Network


def graphml(network: Network) -> bytes:
    """The blocks and stations with their attributes. GraphML has no null, so those are left out."""
    import networkx as nx

    graph = network.graph.copy()
    for data in (*graph.nodes.values(), *graph.edges.values()):
        for key, value in list(data.items()):
            if value is None:
                del data[key]
            elif key in ("length_m", "weight"):
                data[key] = float(value)  # one type for each key
    file = io.BytesIO()
    nx.write_graphml_xml(graph, file, named_key_ids=True)
    return file.getvalue()
