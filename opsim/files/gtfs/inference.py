"""A network on which the trains of a feed can run."""

from itertools import pairwise

from opsim.files.dumping import Keys
from opsim.files.gtfs.gathering import part_interchanges
from opsim.files.gtfs.layout import choose_tracks, lay_out
from opsim.files.gtfs.links import WINDING, Links
from opsim.files.gtfs.model import Mode, Pair, Spot, Trip, pair
from opsim.files.gtfs.pacing import Pacing
from opsim.files.gtfs.shapes import Shape
from opsim.files.gtfs.single_track import SingleTrack
from opsim.files.gtfs.speeds import MARGIN, STEP_KMH, clock_on, fit_limits, straighten
from opsim.files.gtfs.survey import Survey
from opsim.files.gtfs.traffic import Traffic
from opsim.files.importing.notes import Notes


def infer(
    trips: list[Trip],
    spots: dict[str, Spot],
    shapes: dict[str, Shape],
    tracks: int | None,
    notes: Notes,
) -> tuple[list[Keys], dict[Trip, Mode]]:
    """The lines of the network file, and the train of each trip. `tracks` is the user's choice."""
    links, pacing = Links(trips, Survey(trips, spots, shapes)), Pacing(trips)
    if parted := part_interchanges(trips, links, spots):
        links = Links(trips, Survey(trips, spots, shapes))
    pacing.retime(clock_on(links))
    straightened = straighten(trips, links, pacing)
    traffic = Traffic(trips, links)
    stock = pacing.choose_stock(clock_on(links))
    limits = fit_limits(stock, links, pacing)
    single = SingleTrack(links, traffic, tracks)
    lines = lay_out(links, traffic, limits, single)
    choose_tracks(trips, lines, links, traffic)

    legs = {
        pair(a.station, b.station)
        for trip in trips
        for a, b in pairwise(trip.calls)
        if len(links.run(a, b)) > 2
    }
    blocks = sorted({line["block_length_m"] for line in lines})
    known = sum(link in links.survey.lengths for link in limits)
    notes.assume("Every line is level and has no curves, with lineside signals and no KVB")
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
            sorted(legs)
        ),
        "Stations added at interchanges, for lines that share no track": parted,
        "Junctions, put at stations, with flyovers and every move allowed at line speed": sorted(
            name for name, others in links.next_to.items() if len(others) > 2
        ),
        "Lines given one track, "
        + ("as asked" if tracks else "since opposing trains meet only at stations"): [
            line["name"] for line in lines if line["tracks"] == 1
        ],
        "Single track on which trains are timed to meet or pass, where they will lose time": (
            _named(single.clashes)
        ),
        "Lines given four tracks, where trains overtake": [
            line["name"] for line in lines if line["tracks"] == 4
        ],
        "Stations given more tracks, for trains that turn, cross or are there together": [
            row["name"] for row in rows if "tracks" in row
        ],
        "Stations moved apart to hold a train": _named(links.stretched),
        "Distances taken as the straight line alone, so that trains keep their times": (
            _named(straightened)
        ),
    }
    for what, names in lists.items():
        notes.assume.count(what, names, shown=4)
    pacing.shorten_stops(stock, clock_on(links, limits), notes)
    return lines, stock


def _span(values: list[int]) -> str:
    return f"from {values[0]:,} to " * (values[0] < values[-1]) + f"{values[-1]:,}"


def _named(legs: list[Pair]) -> list[str]:
    return [f"{a} to {b}" for a, b in legs]
