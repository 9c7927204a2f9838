"""A day of a GTFS feed as a network, a timetable and trains."""

from collections.abc import Sequence
from datetime import date
from pathlib import Path

from opsim.files import objects
from opsim.files.documents import named_tables
from opsim.files.gtfs import conversion
from opsim.files.gtfs.archive import Feed
from opsim.files.gtfs.calls import name_trains
from opsim.files.gtfs.coupling import couple
from opsim.files.gtfs.fitting import rename, routable
from opsim.files.gtfs.inference import infer
from opsim.files.gtfs.model import SHORT_DWELL, USUAL_DWELL, label
from opsim.files.gtfs.pacing import Pacing
from opsim.files.gtfs.reader import Area, read_day
from opsim.files.gtfs.shapes import read_shapes
from opsim.files.gtfs.trial import Timer, Trial
from opsim.files.gtfs.workings import link_blocks
from opsim.files.importing.notes import Notes
from opsim.files.importing.result import Files, ImportResult
from opsim.files.network.reader import read_network
from opsim.files.network.writer import network_text
from opsim.files.sources import Source
from opsim.files.text import decode, tidy
from opsim.network.build import build_network
from opsim.network.model import Network


def convert(
    feed: Path,
    day: date,
    routes: Sequence[str],
    agencies: Sequence[str],
    area: Area | None,
    network: Source | None,
    tracks: int | None,
    timer: Timer,
) -> ImportResult:
    """The trips on the user's `network`, or with None on one that is inferred from them."""
    source, notes = Feed(feed), Notes()
    trips, spots, coaches = read_day(source, day, routes, agencies, area, notes)
    if network is not None:
        railway = build_network(read_network(network))
        trips, spots = rename(trips, spots, railway, network, notes)
    published = len(trips)
    name_trains(trips)
    link_blocks(trips, notes)
    if network is None:
        trips = couple(trips, notes)
        named = {trip.shape for trip in trips} - {""}
        shapes = read_shapes(source, named)
        missing = sorted(map(label, named - shapes.keys()))
        notes.leave_out.count("Shapes that trips name, and shapes.txt does not draw", missing)
        lines, stock = infer(trips, spots, shapes, tracks, notes)
        name = f"{tidy(feed.absolute().stem)[:100]} on {day}"
        text, count = conversion.network_text(name, lines), len(lines)
        if any(trip.portions for trip in trips):
            inferred = objects.source(conversion.network_keys(name, lines), "network")
            Trial(build_network(read_network(inferred)), timer).order_portions(trips, notes)
    else:
        trips = routable(couple(trips, notes), railway, network, notes)
        trial = Trial(railway, timer)
        trial.order_portions(trips, notes)
        pacing = Pacing(trips)
        pacing.retime(trial.clock)
        stock = pacing.choose_stock(trial.clock)
        pacing.shorten_stops(stock, trial.clock, notes)
        text, count = _copy(network, railway), len(railway.lines)
    trains = sorted(set(stock.values()))
    kinds = "; ".join(f"{each.name}, {each.length_m} m and {each.top_kmh} km/h" for each in trains)
    notes.assume(f"The trains are estimates, with power in hand: {kinds}")
    notes.assume(
        f"A stop lasts at least {USUAL_DWELL} s, or its planned time if that is less, or"
        f" up to {SHORT_DWELL} s where the feed gives it no time"
    )
    files: Files = {
        "network.yaml": text,
        "stock.yaml": conversion.stock_text(trains, conversion.multiples(stock)),
        "timetable.csv": conversion.timetable_table(stock),
    }
    figures = {
        "date": str(day),
        "trains": len(trips),
        "calls": sum(len(trip.calls) for trip in trips),
        "stations": len({name for trip in trips for name in trip.stations}),
        "lines": count,
        "turnarounds": sum(bool(trip.becomes) for trip in trips),
        "road_coaches": coaches,
        "trips": published,
    }
    inputs = [feed] if network is None else [feed, network]
    return ImportResult(files, figures, notes.assume, notes.leave_out, inputs)


def _copy(file: Source, railway: Network) -> str:
    """The user's network, in a file that stands alone."""
    if isinstance(file, Path) and file.suffix.lower() != ".json" and not named_tables(file):
        return decode(file.read_bytes(), file)
    return network_text(railway, Path("network.yaml"))
