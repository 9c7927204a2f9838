"""A network's graph as GraphML."""

import io
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from networkx import DiGraph


def graphml(graph: "DiGraph[str]") -> bytes:
    """The blocks and stations with their attributes."""
    import networkx as nx

    file = io.BytesIO()
    nx.write_graphml_xml(graph, file, named_key_ids=True)
    return file.getvalue()
