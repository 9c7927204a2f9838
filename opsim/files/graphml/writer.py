"""A network's graph as GraphML."""

import io
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from networkx import DiGraph


def graphml(graph: "DiGraph[str]") -> bytes:
    """The blocks and stations with their attributes. GraphML has no null, so those are left out."""
    import networkx as nx

    graph = graph.copy()
    for data in (*graph.nodes.values(), *graph.edges.values()):
        for key in [key for key, value in data.items() if value is None]:
            del data[key]
    file = io.BytesIO()
    nx.write_graphml_xml(graph, file, named_key_ids=True)
    return file.getvalue()
