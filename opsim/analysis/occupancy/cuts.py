"""The stations at which line sections end. They depend on the track alone, not on the trains."""

from math import inf
from typing import NamedTuple

from opsim.network.model import Network


class Cut(NamedTuple):
    why: str
    apart: bool = False
    """Whether trains have a choice of tracks there, so that these belong to no section."""


def cuts(network: Network) -> dict[str, Cut]:
    ways_out: dict[str, int] = {}
    for line in network.lines.values():
        for i, each in enumerate(line.stations):
            ways = (i > 0) + (i < len(line.stations) - 1)
            ways_out[each.name] = ways_out.get(each.name, 0) + ways
    found = {}
    for station, berths in network.berths.items():
        running = {each.line.tracks for each in berths}
        if ways_out.get(station, 2) < 2:
            found[station] = Cut("the line ends", any(each.block.room < inf for each in berths))
        elif len({each.track for each in berths}) > max(running):
            found[station] = Cut("trains can change order", apart=True)
        elif ways_out.get(station, 2) > 2:
            found[station] = Cut("lines meet")
        elif len(running) > 1:
            found[station] = Cut("the number of tracks changes")
    return found


def tracks_apart(network: Network, found: dict[str, Cut]) -> set[int]:
    """The sections of the station tracks that belong to no line section."""
    stations = (station for station, cut in found.items() if cut.apart)
    return {berth.platform.section for station in stations for berth in network.berths[station]}
