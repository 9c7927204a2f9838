"""The lines of an inferred network, as its file describes them."""

from collections import Counter, defaultdict
from itertools import accumulate, combinations, groupby, pairwise

from opsim.files.dumping import Keys
from opsim.files.gtfs.links import Links
from opsim.files.gtfs.model import Pair, Spot, Trip, pair
from opsim.files.gtfs.single_track import SingleTrack
from opsim.files.gtfs.traffic import Traffic
from opsim.files.importing.writing import changes
from opsim.files.network.stations import MAX_TRACKS
from opsim.units import KM, KMH

PLATFORM = 400
SPARE = 20
"""A platform is this much longer than the longest train."""
DRAWN_WITHIN = 10
"""How many metres the geometry of a line may stray from the feed's shape."""
THROATS = 60
"""What two neighbouring stations leave between their platforms, at least."""
BLOCKS = (400, 6000)
BLOCKS_IN_HEADWAY = 6
LEAST_HEADWAY = 120
PASSING_LINKS = 1
"""Four tracks go on for this many links on each side of an overtake."""
LONGEST_LINE = 10_000 * KM


def lay_out(
    links: Links, traffic: Traffic, limits: dict[Pair, int], single: SingleTrack
) -> list[Keys]:
    passing = {pair(*link) for link, _, _ in traffic.overtakes}
    parts = [part for chain in _chains(links, traffic) for part in _parts(chain, passing, single)]
    parts.sort(key=lambda part: -part[0])
    chains = [chain for _, chain in parts]
    widths: dict[str, set[int]] = defaultdict(set)
    for width, chain in parts:
        for station in chain:
            widths[station].add(width)
    longest = max(trip.length_m for trip in traffic.timings)
    main: dict[str, list[str]] = {}
    for part in (slice(1, -1), slice(None)):
        for chain in chains:
            for station in chain[part]:
                main.setdefault(station, chain)
    lines, names = [], Counter[str]()
    for width, chain in parts:
        steps = list(pairwise(chain))
        kms = [x / KM for x in accumulate((links.next_to[a][b] for a, b in steps), initial=0)]
        speeds = [limits[pair(*step)] for step in steps]
        signs = changes(zip(kms, speeds, strict=False))
        rows = []
        for station, km in zip(chain, kms, strict=True):
            row: Keys = {"name": station, "km": km}
            if main[station] is chain:
                row |= _station(station, widths[station], links, traffic, limits, single)
                room = min(links.next_to[station].values()) - THROATS
                if (length := min(room, max(PLATFORM, longest + SPARE))) != PLATFORM:
                    row["length_m"] = length
                row |= _degrees(links.survey.spots[station])
            elif len(links.next_to[station]) > 2:
                row |= {"side": "both"} | ({"flyover": True} if max(widths[station]) > 1 else {})
            rows.append(row)
        name = f"{chain[0][:80].strip()} - {chain[-1][:80].strip()}"
        names[name] += 1
        lines.append(
            {
                "name": name + f" ({names[name]})" * (names[name] > 1),
                "tracks": width,
                "block_length_m": _block_length(steps, speeds, traffic),
                "stations": rows,
                "speed_limits": [{"km": km, "kmh": kmh} for km, kmh in signs],
            }
            | _geometry(steps, kms, links)
        )
    return lines


def _parts(
    chain: list[str], passing: set[Pair], single: SingleTrack
) -> list[tuple[int, list[str]]]:
    """The parts of a chain, each with its number of tracks."""
    steps = [pair(*step) for step in pairwise(chain)]

    def width(i: int) -> int:
        near = steps[max(0, i - PASSING_LINKS) : i + PASSING_LINKS + 1]
        return 1 if steps[i] in single.links else 2 if passing.isdisjoint(near) else 4

    alike = ((tracks, list(each)) for tracks, each in groupby(range(len(steps)), width))
    return [(tracks, chain[each[0] : each[-1] + 2]) for tracks, each in alike]


def _degrees(spot: Spot) -> Keys:
    return {"lat": round(spot.lat, 6), "lon": round(spot.lon, 6)}


def _geometry(steps: list[Pair], kms: list[float], links: Links) -> Keys:
    """The course of a line by the feed's shapes. Where they are straight, the stations tell it."""
    points = {kms[0]: links.survey.spots[steps[0][0]]}
    for (a, b), (start, end) in zip(steps, pairwise(kms), strict=True):
        course = links.survey.courses.get(pair(a, b))
        for share, spot in course.corners(DRAWN_WITHIN) if course else ():
            points[round(start + (end - start) * (share if a < b else 1 - share), 3)] = spot
        points[end] = links.survey.spots[b]
    rows = [{"km": km} | _degrees(points[km]) for km in sorted(points)]
    return {"geometry": rows} if len(points) > len(kms) else {}


def choose_tracks(trips: list[Trip], lines: list[Keys], links: Links, traffic: Traffic) -> None:
    """On four tracks, book the trains that overtake on the fast lines. Others keep to the slow."""
    gains = Counter[Trip]()
    for _, slow, fast in traffic.overtakes:
        gains[slow] -= 1
        gains[fast] += 1
    tracks: dict[Pair, str] = {}  # at the first station, when leaving it for the second
    for line in (line for line in lines if line["tracks"] == 4):
        for a, b in pairwise(line["stations"]):
            for start, end, track in ((a, b, "1"), (b, a, "2")):
                if "side" not in start:
                    tracks[start["name"], end["name"]] = track
    later = {after for trip in trips for after in trip.becomes}
    for trip in (trip for trip in trips if gains[trip] > 0):
        for i, (start, end) in enumerate(pairwise(trip.calls)):
            way = links.run(start, end)
            if i or trip not in later:
                start.track = tracks.get((way[0], way[1]), start.track)
            if not (trip.becomes and end is trip.calls[-1]):
                end.track = {"1": "2", "2": "1", "": ""}[tracks.get((way[-1], way[-2]), "")]


def _chains(links: Links, traffic: Traffic) -> list[list[str]]:
    """At each station one line runs through, the way that most trains do, and the others end."""
    onward: dict[Pair, str] = {}
    for station, others in links.next_to.items():
        if len(others) > 1:
            a, b = max(combinations(sorted(others), 2), key=traffic.through[station].__getitem__)
            onward[a, station], onward[b, station] = b, a
    steps = sorted((a, b) for a, others in links.next_to.items() for b in others)
    chains, done = [], set[Pair]()
    # What is left once the lines with ends have been followed is rings.
    for a, b in sorted(steps, key=lambda step: step[::-1] in onward):
        chain, length = [a], 0.0
        while pair(a, b) not in done:
            if b in chain or length > LONGEST_LINE:
                chains.append(chain)
                chain, length = [a], 0.0
            chain.append(b)
            length += links.next_to[a][b]
            done.add(pair(a, b))
            a, b = b, onward.get((a, b), a)
        if len(chain) > 1:
            chains.append(chain)
    return sorted(chains, key=len, reverse=True)


def _station(
    name: str,
    widths: set[int],
    links: Links,
    traffic: Traffic,
    limits: dict[Pair, int],
    single: SingleTrack,
) -> Keys:
    """Its tracks and points. `widths` are the numbers of tracks of its lines."""
    others, width, joins = list(links.next_to[name]), max(widths), len(widths) > 1
    turning = name in traffic.turning
    if len(others) > 2 or turning or 1 in widths:
        tracks = traffic.at_once(name) + (turning and (width > 1 or len(others) > 1))
    else:
        a, b = others if len(others) == 2 else (others[0], "")
        tracks = 2 * max(traffic.one_way(name, a, b), traffic.one_way(name, b, a))
    if width > 1:
        tracks += tracks % 2
    elif name in single.loops or len(others) > 2:
        tracks = max(tracks, 2)
    keys: Keys = {}
    if tracks > width:
        keys["tracks"] = min(MAX_TRACKS, tracks)
    elif turning and len(others) < 3 and not joins and width > 1:
        keys["tracks"] = width + 1
    if keys or joins or len(others) > 2:
        keys["turnout_kmh"] = max(limits[pair(name, other)] for other in others)
    return keys


def _block_length(steps: list[Pair], speeds: list[int], traffic: Traffic) -> int:
    """Short enough for the closest trains of the line to run under clear signals."""
    lengths = [
        max(headway, LEAST_HEADWAY) * kmh * KMH / BLOCKS_IN_HEADWAY
        for step, kmh in zip(steps, speeds, strict=True)
        if (headway := traffic.headway(*step)) is not None
    ]
    short = sorted(lengths)[len(lengths) // 8] if lengths else BLOCKS[1]
    return int(round(max(BLOCKS[0], min(BLOCKS[1], short)), -2))
