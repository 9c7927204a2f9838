"""A network on its own."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING

from opsim.arguments import StrPath
from opsim.files.graphml.writer import graphml
from opsim.files.network.reader import read_network as read_description
from opsim.files.network.writer import write_network
from opsim.files.output import write_files
from opsim.network.build import build_network
from opsim.network.model import Network

if TYPE_CHECKING:
    from networkx import DiGraph


def load_network(path: StrPath) -> Network:
    """The engine's network, for the other public functions."""
    return build_network(read_description(Path(path)))


def read_network(path: StrPath) -> Railway:
    """Read and check a network file, in either of its forms.

    Raises `InputError` with every fault found in the file.
    """
    return Railway(load_network(path), Path(path).absolute())


class Railway:
    """A checked network. `opsim.read_network` makes it."""

    def __init__(self, network: Network, file: Path) -> None:
        self._network = network
        self._file = file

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

    @property
    def graph(self) -> DiGraph[str]:
        """A node for each block and each station. Changing it does not change what is saved."""
        return self._network.graph

    def save(self, path: StrPath) -> Path:
        """Write the network in the explicit form, as YAML or JSON, and return the file's path.

        Raises `InputError` if it cannot be written, or is the file that the network came from.
        """
        write_network(self._network, Path(path), [self._file])
        return Path(path)

    def save_graphml(self, path: StrPath) -> Path:
        """Write the graph as GraphML, and return the file's path.

        Raises `InputError` if it cannot be written, or is the file that the network came from.
        """
        file = Path(path)
        write_files(file.parent, {file.name: graphml(self._network)}, [self._file])
        return file
