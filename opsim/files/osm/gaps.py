"""Ways that end at the same place with no node in common, which is a slip of the mapper."""

from collections import Counter

from opsim.files.importing.notes import Notes
from opsim.files.osm.extract import Extract
from opsim.files.osm.plane import Grid, flat

WIDEST_GAP = 1.0


def close_gaps(extract: Extract, notes: Notes) -> None:
    """Give each two such ends one node, unless either has a buffer stop."""
    uses = Counter(node for way in extract.ways for node in way.nodes)
    ends, centre = Grid[int](), extract.spots[extract.ways[0].nodes[0]]
    joined: dict[int, int] = {}
    for way in extract.ways:
        for end in (0, -1):
            node = way.nodes[end]
            if uses[node] > 1 or extract.tags.get(node, {}).get("railway") == "buffer_stop":
                continue
            spot = extract.spots[node]
            for other in ends.near([place := flat(spot, centre)], WIDEST_GAP):
                free = other not in joined and other not in way.nodes
                if free and extract.spots[other].to(spot) <= WIDEST_GAP:
                    joined[other], way.nodes[end] = node, other
                    break
            else:
                ends.add(node, [place])
    cause = f"Ends of track within {WIDEST_GAP:g} m of each other are joined, at nodes"
    notes.assume.count(cause, map(str, joined))
