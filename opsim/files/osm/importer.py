"""An OpenStreetMap extract as a network, and a day of a GTFS feed as the trains on it."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import yaml

from opsim.errors import Fault, InputError, Place
from opsim.files import objects
from opsim.files.documents import MAX_BYTES, MAX_VALUES
from opsim.files.dumping import Keys, yaml_text
from opsim.files.gtfs.conversion import timetable_table
from opsim.files.gtfs.fitting import routable
from opsim.files.gtfs.reader import Area
from opsim.files.importing.notes import Notes
from opsim.files.importing.result import Files, ImportResult
from opsim.files.importing.writing import plain_yaml
from opsim.files.network.reader import read_network
from opsim.files.osm import timetable
from opsim.files.osm.extract import read_extract
from opsim.files.osm.gaps import close_gaps
from opsim.files.osm.graph import Graph
from opsim.files.osm.junctions import Junctions
from opsim.files.osm.layout import Railway, TrackLayout
from opsim.files.osm.lines import Line, lay_lines
from opsim.files.osm.profile import Profile, read_heights
from opsim.files.osm.pruning import contrary_runs, track_that_matters, unsignalled, usable_runs
from opsim.files.osm.shares import tell_shares
from opsim.files.osm.sides import Sides
from opsim.files.osm.signals import place_signals
from opsim.files.osm.speeds import Speeds
from opsim.files.osm.stands import Stand, Stands, mapped_stations, printable
from opsim.files.osm.stations import Listing, all_stands, give_names
from opsim.files.osm.trips import Choice, Day, Train, way_of
from opsim.files.sizes import check_values
from opsim.files.sources import Source
from opsim.files.text import MEGABYTE, refusal
from opsim.files.validation import FORMAT
from opsim.network.build import build_network
from opsim.network.model import Network
from opsim.units import KM

CREDIT = (
    "© OpenStreetMap contributors, under the Open Database Licence (openstreetmap.org/copyright)"
)
MAX_TRACK = 5000 * KM
"""Of the track that is kept."""


def convert(
    path: Path,
    choice: Choice | None,
    area: Area | None,
    heights: Source | None,
    side: str | None,
    all_track: bool,
) -> ImportResult:
    notes = Notes()
    levels = [] if heights is None else read_heights(heights)
    extract = read_extract(path, area, notes)
    close_gaps(extract, notes)
    graph = Graph(Junctions(extract))
    sides, day = Sides(graph, side), Day(choice, notes) if choice else None
    graph = _pruned(graph, sides, day, all_track, path, notes)
    finder = Stands(graph)
    trains = day.trains(graph, sides, finder) if day else []
    railway = _railway(graph, sides, finder, trains, all_track, path, notes)
    stock = timetable.pace(trains, railway.speeds, notes)
    lines = list(dict.fromkeys(railway.lines.values()))
    profiles = {line: Profile(graph, line, railway.speeds, levels) for line in lines}
    if heights is not None and not any(profile.levels[1:] for profile in profiles.values()):
        raise refusal(heights, "no line of the network passes two of these heights")
    shares = tell_shares(railway, profiles.values(), notes)
    turnbacks = timetable.turnbacks(trains, railway)
    notes.assume.count("Stations where trains turn back with no crossover", sorted(turnbacks))
    name = printable(path.name.split(".")[0]) or "OpenStreetMap"
    text, network = _written(_document(name, railway, profiles, turnbacks, notes), path)
    files: Files = {"network.yaml": text}
    figures: dict[str, Any] = {
        "track_km": round(sum(track.length for track in railway.lines) / KM, 1),
        "lines": len(lines),
        "stations": len(network.berths),
        "blocks": len(network.blocks),
    }
    if choice:
        timetable.give_engines(trains, stock, railway, profiles)
        timetable.add_edges(trains, stock, railway.speeds)
        stock = {trip: stock[trip] for trip in routable(list(stock), network, path, notes)}
        kinds = sorted(set(stock.values()))
        sizes = "; ".join(
            f"{each.name}, {each.length_m} m and {each.top_kmh} km/h" for each in kinds
        )
        notes.assume(f"The trains are estimates, with power in hand: {sizes}")
        comment = "Estimates, chosen to keep the times of a GTFS timetable: not the real trains."
        files["stock.yaml"] = plain_yaml(timetable.stock_keys(kinds), comment)
        files["timetable.csv"] = timetable_table(stock)
        turning = sum(trip.turns_into is not None for trip in stock)
        figures |= {"date": str(choice.day), "trains": len(stock), "turnarounds": turning}
    notes.assume(f"The map is {CREDIT}; keep this credit on what you publish")
    inputs = [each for each in (path, choice.feed if choice else None, heights) if each is not None]
    return ImportResult(
        files, figures | {"mapped_percent": shares}, notes.assume, notes.leave_out, inputs
    )


def _pruned(
    graph: Graph, sides: Sides, day: Day | None, all_track: bool, path: Path, notes: Notes
) -> Graph:
    finder, whole = Stands(graph), sum(track.length for track in graph.tracks)
    if day:
        matches = list({id(match): match for match in day.choose(graph, sides, finder)}.values())
        core = {run.track for match in matches for run in way_of(match)}
        stations = list(
            {s.station: None for match in matches for s in match.stands if not s.station.edge}
        )
    else:
        core = {track for track in graph.tracks if track.running} or set(graph.tracks)
        stations = mapped_stations(graph)
    if not all_track:
        stands = (stand for station in stations for stand in finder.of(station))
        graph = Graph(graph.junctions, track_that_matters(graph, core, stands))
    if (kept := sum(track.length for track in graph.tracks)) > MAX_TRACK:
        cause = f"it has {kept / KM:,.0f} km of track, and the limit is {MAX_TRACK / KM:,.0f} km"
        raise refusal(path, f"{cause}; choose a smaller part with --area")
    if whole - kept > 100:
        what = "Track away from the trains' ways" if day else "Yards, spurs and dead-end sidings"
        notes.leave_out(f"{what}, which --all-track keeps: {(whole - kept) / KM:,.1f} km")
    return graph


def _railway(
    graph: Graph,
    sides: Sides,
    finder: Stands,
    trains: Sequence[Train],
    all_track: bool,
    path: Path,
    notes: Notes,
) -> Railway:
    matches = list({id(train.match): train.match for train in trains}.values())
    ways = [way_of(match) for match in matches]
    used = {run for way in ways for run in way}
    shut = set(filter(sides.is_barred, graph.runs))
    contrary = contrary_runs(graph, sides, usable_runs(graph, shut, used), used)
    turning = {match.stands[end].track for match in matches for end in (0, -1)}
    if trains and not all_track and (one_way := unsignalled(graph, contrary, turning)):
        notes.leave_out("Wrong-line working on metros and tramways, which --all-track keeps")
        shut |= one_way
    runs = usable_runs(graph, shut, used)
    tracks = {run.track for run in runs}
    if lost := sum(track.length for track in graph.tracks if track not in tracks):
        notes.leave_out(
            f"Track that can be reached only against one-way track: {lost / KM:,.1f} km"
        )
    against = (f"{run.first} to {run.last}" for way in ways for run in way if sides.is_barred(run))
    notes.assume.count("One-way tracks that trains must run the other way, between nodes", against)
    contrary &= runs
    lines = lay_lines(graph, tracks, ways)
    called_at: dict[Stand, int] = {}
    for trip, match, _ in trains:
        called_at |= {s: max(called_at.get(s, 0), trip.length_m) for s in match.stands}
    stands = all_stands(graph, finder, lines, called_at)
    if len({stand.station for stand in stands}) < 2:
        raise refusal(path, "its track has fewer than two stations or ends to run between")
    give_names(graph, lines, stands)
    speeds = Speeds(graph, (run for run in graph.runs if run in runs), stands)
    signals = place_signals(graph, runs, contrary, stands, notes)
    return Railway(graph, sides, runs, used, contrary, lines, stands, called_at, speeds, signals)


def _document(
    name: str, railway: Railway, profiles: dict[Line, Profile], turnbacks: set[str], notes: Notes
) -> Keys:
    layout = TrackLayout(railway, profiles, notes).document(turnbacks)
    reached = {platform["station"] for platform in layout["platforms"]}
    stands = [stand for stand in railway.stands if stand.station.name in reached]
    listing = Listing(railway.graph, stands)
    boards = dict.fromkeys(profiles, 0)
    for run, signals in railway.signals.items():
        boards[railway.lines[run.track]] += sum(1 if s.board else -1 for s in signals if s.mapped)
    lines = []
    for line, profile in profiles.items():
        keys: Keys = {"name": line.name}
        if boards[line] > 0:
            keys["signalling"] = "ETCS-L2"
            notes.assume("Lines with more block markers than main signals have ETCS-L2", line.name)
        lines.append(keys | {"stations": list(listing.rows(line, notes))} | profile.tables())
    head = {"format": FORMAT, "name": name, "credit": CREDIT, "kvb": False}
    return head | {"lines": lines, "layout": layout}


def _whole_numbers(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _whole_numbers(each) for key, each in value.items()}
    if isinstance(value, list):
        return list(map(_whole_numbers, value))
    return int(value) if isinstance(value, float) and value.is_integer() else value


def _written(document: Keys, path: Path) -> tuple[str, Network]:
    """The file and its network, read as a run will read it, so that no faulty one is written."""
    document = _whole_numbers(document)
    text = "# Made from OpenStreetMap. import.txt says what was mapped and what was estimated.\n"
    text += yaml_text(document, getattr(yaml, "CSafeDumper", yaml.SafeDumper), width=1000)
    try:
        if len(text.encode()) > MAX_BYTES:
            raise refusal(path, f"it would pass the limit of {MAX_BYTES // MEGABYTE} MB")
        check_values(text, MAX_VALUES, path)
    except InputError as error:
        cause = f"its network is too large: {error.faults[0].cause}; choose a part with --area"
        raise refusal(path, cause) from None
    try:
        return text, build_network(read_network(objects.source(document, "network")))
    except InputError as error:
        causes = (f"it cannot be written as network.yaml: {each.cause}" for each in error.faults)
        raise InputError(Fault(Place(str(path)), cause) for cause in causes) from None
