"""A network on its own."""

from __future__ import annotations

from dataclasses import replace
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeAlias

from opsim.arguments import StrPath
from opsim.errors import InputError
from opsim.files.documents import GivenDocument, read_document
from opsim.files.graph.writer import graph_of
from opsim.files.graphml.writer import graphml
from opsim.files.network.reader import GivenNetwork, network_of
from opsim.files.network.reader import read_network as read_description
from opsim.files.network.writer import network_text
from opsim.files.objects import DocumentLike, given_document, source
from opsim.files.output import write_file
from opsim.files.sources import Checked, Source
from opsim.files.validation import Checker
from opsim.network.build import build_network
from opsim.network.description import Description
from opsim.network.model import Network

if TYPE_CHECKING:
    from networkx import DiGraph


class Railway(Checked):
    """A checked network, which every study takes in place of a network file.

    `opsim.read_network` or `Railway.from_graph` makes it, and nothing changes it afterwards.
    """

    def __init__(self, description: Description, given: GivenDocument) -> None:
        self._network = build_network(description)
        self._given = GivenNetwork(
            given.name, given.content, given.files, given.document, given.folder, description
        )

    @classmethod
    def from_graph(cls, graph: DiGraph[Any]) -> Railway:
        """The railway of a graph: that of another railway, perhaps copied and changed.

        Remove a block's node to take the block away, and set its `speed_limit_kmh` to lower its
        limit. Raises `InputError` with every fault found, each with its node or edge.
        """
        from opsim.files.graph.reader import read_graph

        description, document = read_graph(graph)
        return cls(description, given_document(document, "graph"))

    def __repr__(self) -> str:
        return f"<Railway: {self.name}, {len(self.stations)} stations>"

    @property
    def name(self) -> str:
        """The name that the file gives, or else the file's own."""
        return self._network.name

    @property
    def stations(self) -> list[str]:
        """The name of each station, once: line by line, in rising km."""
        lines = self._network.lines.values()
        return list(dict.fromkeys(station.name for line in lines for station in line.stations))

    @cached_property
    def graph(self) -> DiGraph[str]:
        """The whole network, with a node for each block and each station.

        Changing it does not change the railway: change a copy, and give that to `from_graph`.
        """
        return graph_of(self._network)

    def save(self, path: StrPath) -> Path:
        """Write the network in the explicit form, as YAML or JSON, and return the file's path.

        Raises `InputError` if it cannot be written, or is the file that the network came from.
        """
        return write_file(path, network_text(self._network, Path(path)), [self._given])

    def save_graphml(self, path: StrPath) -> Path:
        """Write the graph as GraphML, and return the file's path.

        Raises `InputError` if it cannot be written, or is the file that the network came from.
        """
        return write_file(path, graphml(self.graph), [self._given])

    def _as_given(self, name: str) -> GivenNetwork:
        if "graph" in vars(self):
            from networkx.utils import graphs_equal

            if not graphs_equal(self.graph, graph_of(self._network)):
                raise InputError(
                    f"{name}: the railway's graph has been changed, which does not change the "
                    "railway; run opsim.Railway.from_graph(graph), and keep the first railway as "
                    "it is by changing a copy of its graph"
                )
        return replace(self._given, name=name)


NetworkLike: TypeAlias = DocumentLike | Railway
"""A network file, a dict in its form, or a railway."""


def load_network(file: Source) -> Network:
    """The engine's network, for the other public functions."""
    return build_network(read_description(file))


def read_network(path: NetworkLike) -> Railway:
    """Read and check a network in either of its forms, from a file or from a dict.

    Raises `InputError` with every fault found in it.
    """
    if isinstance(path, Railway):
        return path
    checker, file = Checker(), source(path, "network")
    document = read_document(file, checker.faults)
    description = network_of(document, checker)
    own = file if isinstance(file, Path) else None
    return Railway(description, given_document(document, file.name, own))
