"""A network on which the trains of a feed can run."""

from itertools import pairwise

from opsim.files.dumping import Keys
from opsim.files.gtfs.layout import choose_tracks, lay_out
from opsim.files.gtfs.links import WINDING, Links
from opsim.files.gtfs.model import Mode, Pair, Spot, Trip, pair
from opsim.files.gtfs.speeds import MARGIN, STEP_KMH, choose_stock, fit_limits
from opsim.files.gtfs.traffic import Traffic
from opsim.files.importing.notes import Notes


def infer(
    trips: list[Trip], spots: dict[str, Spot], measured: dict[Pair, float], notes: Notes
) -> tuple[list[Keys], dict[Trip, Mode]]:
    """The lines of the network file, and the train of each trip."""
    links = Links(trips, spots, measured)
    traffic = Traffic(trips, links)
    stock = choose_stock(trips, lambda a, b: links.length(links.way(a, b)))
    limits, tight = fit_limits(stock, links)
    lines = lay_out(links, traffic, limits)
    choose_tracks(trips, lines, links, traffic)

    legs = {pair(*leg) for trip in trips for leg in pairwise(trip.stations)}
    blocks = sorted({line["block_length_m"] for line in lines})
    known = sum(link in measured for link in limits)
    notes.assume(
        "Every line is level and straight, with two tracks or more, lineside signals and no KVB"
    )
    notes.assume(
        f"Of {len(limits):,} distances between neighbouring stations, {known:,} are the feed's own;"
        f" any other is the straight line plus {WINDING - 1:.0%}"
    )
    notes.assume(
        f"Each speed limit is what the quickest train there needs, plus {MARGIN - 1:.0%}, rounded"
        f" up to {STEP_KMH} km/h: {_span(sorted(limits.values()))} km/h"
    )
    notes.assume(f"Blocks suit the headways of each line: {_span(blocks)} m")
    rows = [row for line in lines for row in line["stations"]]
    lists = {
        "Legs that pass other stations, on the track of the trains that call there": _named(
            sorted(leg for leg in legs if len(links.way(*leg)) > 2)
        ),
        "Junctions, put at stations, with flyovers and every move allowed at line speed": sorted(
            name for name, others in links.next_to.items() if len(others) > 2
        ),
        "Lines given four tracks, where trains overtake": [
            line["name"] for line in lines if line["tracks"] == 4
        ],
        "Stations given more tracks, for trains that turn or are there together": [
            row["name"] for row in rows if "tracks" in row
        ],
        "Stations moved apart to hold a train": _named(links.stretched),
        "Legs timed faster than the train can run, often by rounding, where it will lose time": (
            _named(tight)
        ),
    }
    for what, names in lists.items():
        notes.assume.count(what, names, shown=4)
    return lines, stock


def _span(values: list[int]) -> str:
    return f"from {values[0]:,} to " * (values[0] < values[-1]) + f"{values[-1]:,}"


def _named(legs: list[Pair]) -> list[str]:
    return [f"{a} to {b}" for a, b in legs]
