"""A network document from what SNCF Réseau's exports say of a line."""

from collections import Counter
from collections.abc import Iterable, Sequence
from itertools import groupby, pairwise

from opsim.errors import InputError, suggestion
from opsim.files.dumping import Keys
from opsim.files.importing.writing import changes
from opsim.files.sncf.reader import STOP_SIGNALS, Halt, Post, Survey, Zone
from opsim.files.text import refusal
from opsim.files.values import folded, parse_km, quoted

TUNNEL_FACTORS = {1: 2.0, 2: 1.5}
"""Our estimates, by the number of tracks in the bore."""
BAPR_BLOCK_M = 10_000

_LOOP_REACH_KM = 0.5
_LOOP_ROOM_KM = 0.8
_STARTER_KM = 0.25
_SYSTEMS = {"BAL": "BAL", "BAPR": "BAPR", "TVM300": "TVM300", "TVM430": "TVM430"}
_SYSTEMS |= {"ETCS2": "ETCS-L2", "ETCSN2": "ETCS-L2", "ETCSL2": "ETCS-L2"}
_MANUAL = "manual"
_SINGLE = ("UNIQUE", "VU", "U")
_WAYS = {"C": ("increasing",), "D": ("decreasing",), "B": ("increasing", "decreasing")}
_OWN_WAY = {"V1": "increasing", "V2": "decreasing"}


def network_of(
    survey: Survey, origin: str | None, destination: str | None, tracks: int | None
) -> Keys:
    """The part of the line between two stations or km. Adds to the survey's two lists."""
    stations = _stations(survey, origin, destination)
    low, high = stations[0].km, stations[-1].km
    posts = [post for post in survey.signals if low <= post.km <= high]
    if beyond := len(survey.signals) - len(posts):
        survey.left_out.append(f"{beyond:,} signals and boards beyond the end stations")
    tracks = tracks or _tracks(survey, posts, low, high)
    limits, tunnels = _limits(survey, low, high), _tunnels(survey, low, high, tracks)
    signals = _signals(survey, posts, tracks)
    loops = _loops(survey, stations, tracks)
    legs = [(_system(survey, a.km, b.km), a, b) for a, b in pairwise(stations)]
    runs = [(system, list(run)) for system, run in groupby(legs, key=lambda leg: leg[0])]
    lines = []
    for number, (system, run) in enumerate(runs, 1):
        halts = [run[0][1], *(b for _, _, b in run)]
        start, end = halts[0].km, halts[-1].km
        first = max(i for i, row in enumerate(limits) if row["km"] <= start)
        line: Keys = {
            "name": survey.code if len(runs) == 1 else f"{survey.code}-{number}",
            "tracks": tracks,
            "signalling": "BAL" if system == _MANUAL else system,
            "stations": [
                {"name": h.name, "km": h.km} | ({"tracks": 2} if h in loops else {}) for h in halts
            ],
            "speed_limits": [row for row in limits[first:] if row["km"] < end],
        }
        if own := [row for row in tunnels if row["km"] < end and row["to_km"] > start]:
            line["tunnels"] = own
        here = [row for row in signals if start <= row["km"] < end or row["km"] == end == high]
        lines.append(line | _blocks(survey, system, halts, here))
    survey.assumed.append("The line is level and straight: the exports have no profile")
    if "blocks" not in survey.files:
        systems = " and ".join(dict.fromkeys(system for system, _ in runs))
        survey.assumed.append(f"The signalling is {systems}: no block types were given")
    if any(line["signalling"] in ("BAL", "BAPR") for line in lines):
        survey.assumed.append("KVB supervises every lineside signal")
    return {"name": survey.name or f"Line {survey.code}", "lines": lines}


def _span(low: float, high: float) -> str:
    return f"from km {low:.12g} to {high:.12g}"


def _counted(names: Iterable[str]) -> str:
    return ", ".join(f"{count:,} {name}" for name, count in Counter(names).most_common())


def _bound(survey: Survey, flag: str, text: str) -> list[float]:
    """The km of a station, of which the export may give several, or a km as it is written."""
    if named := [halt.km for halt in survey.stations if folded(halt.name) == folded(text)]:
        return named
    try:
        return [round(parse_km(text), 6)]
    except ValueError:
        hint = suggestion(text[:200], {halt.name for halt in survey.stations})
        cause = f"{flag} {quoted(text)} is neither a km nor a station of line {survey.code}"
        raise InputError(cause + hint) from None


def _stations(survey: Survey, origin: str | None, destination: str | None) -> list[Halt]:
    starts = _bound(survey, "--from", origin) if origin is not None else []
    ends = _bound(survey, "--to", destination) if destination is not None else []
    asked = starts + ends
    inside = [
        halt
        for halt in survey.stations
        if (not starts or halt.km >= min(asked)) and (not ends or halt.km <= max(asked))
    ]
    if outside := len(survey.stations) - len(inside):
        survey.left_out.append(f"{outside:,} stations outside the range asked for")
    named = {folded(text) for text in (origin, destination) if text}
    kept: dict[str, Halt] = {}
    for halt in inside:
        what, key = f"Station {halt.name} at km {halt.km:.12g}", folded(halt.name)
        twin = kept.get(key) or next((h for h in kept.values() if h.km == halt.km), None)
        if not halt.passengers and key not in named:
            survey.left_out.append(f"{what}, which takes no passengers")
        elif twin:
            survey.left_out.append(f"{what}, which repeats {twin.name} at km {twin.km:.12g}")
        else:
            kept[key] = halt
    if len(kept) < 2:
        where = " in the range asked for" * bool(asked)
        cause = f"two passenger stations are needed, but line {survey.code} has {len(kept)}{where}"
        raise refusal(survey.files["stations"], cause)
    return list(kept.values())


def _tracks(survey: Survey, posts: Sequence[Post], low: float, high: float) -> int:
    bores = [t.gauge.casefold() for t in survey.tunnels if t.km < high and t.to_km > low]
    evidence = {
        "the signals' tracks": (
            sum(post.track in _SINGLE for post in posts),
            sum(post.track in _OWN_WAY for post in posts),
        ),
        "the tunnels' gauge": (
            sum("1 voie" in bore and "fois" not in bore for bore in bores),
            sum("2 " in bore for bore in bores),
        ),
    }
    for source, (single, double) in evidence.items():
        if single or double:
            kind = "single" if single > double else "double"
            note = f"The line is {kind} track throughout, going by {source}"
            survey.assumed.append(f"{note} ({single:,} single, {double:,} double); see --tracks")
            return 1 if single > double else 2
    survey.assumed.append("The line is double track: nothing says otherwise; see --tracks")
    return 2


def _limits(survey: Survey, low: float, high: float) -> list[Keys]:
    zones = [zone for zone in survey.speeds if zone.km < high and zone.to_km > low]
    if not zones:
        cause = f"line {survey.code} has no speed {_span(low, high)}"
        raise refusal(survey.files["speeds"], cause)
    if beyond := len(survey.speeds) - len(zones):
        survey.left_out.append(f"{beyond:,} speed limits beyond the end stations")
    cuts = {low, high} | {km for zone in zones for km in zone[:2] if low < km < high}
    steps = []
    for start, end in pairwise(sorted(cuts)):
        speeds = {zone.kmh for zone in zones if zone.km <= start and end <= zone.to_km}
        if len(speeds) > 1:
            note = f"Speeds overlap {_span(start, end)}"
            survey.assumed.append(f"{note}: the lowest holds, {min(speeds):g} km/h")
        elif not speeds:
            speeds = {zone.kmh for zone in zones if zone.to_km == start or zone.km == end}
            note = f"No speed is given {_span(start, end)}"
            survey.assumed.append(f"{note}: the lowest next to it holds, {min(speeds):g} km/h")
        steps.append((start, min(speeds)))
    return [{"km": km, "kmh": kmh} for km, kmh in changes(steps)]


def _tunnels(survey: Survey, low: float, high: float, tracks: int) -> list[Keys]:
    rows: list[Keys] = []
    beyond = []
    for tunnel in survey.tunnels:
        what = f"{tunnel.name} at km {tunnel.km:.12g}"
        gauge = tunnel.gauge.casefold()
        bore = 1 if "1 voie" in gauge else 2 if "voies" in gauge else tracks
        start = max(tunnel.km, rows[-1]["to_km"]) if rows else tunnel.km
        if tunnel.to_km <= low or tunnel.km >= high:
            beyond.append(tunnel.name)
        elif tunnel.to_km <= start:
            survey.left_out.append(f"Tunnel {what}, which has no length outside another")
        else:
            if start > tunnel.km:
                survey.assumed.append(f"Tunnel {what} begins where the one before ends, {start}")
            rows.append({"km": start, "to_km": tunnel.to_km, "factor": TUNNEL_FACTORS[bore]})
    if beyond:
        survey.left_out.append(f"{len(beyond):,} tunnels beyond the end stations")
    if rows:
        survey.assumed.append(
            "A tunnel runs from its kilometre point towards rising km, and multiplies air "
            f"resistance by {TUNNEL_FACTORS[1]:g} for one track or {TUNNEL_FACTORS[2]:g} for two"
        )
    if "tunnels" not in survey.files:
        survey.assumed.append("There are no tunnels: no export of them was given")
    return rows


def _signals(survey: Survey, posts: Sequence[Post], tracks: int) -> list[Keys]:
    absolute: dict[tuple[float, str], bool] = {}
    lost: dict[str, list[str]] = {}
    for post in posts:
        ways = _WAYS.get(post.way, ())
        own = [w for w in ways if tracks == 1 or _OWN_WAY.get(post.track, w) == w]
        if post.kind not in STOP_SIGNALS:
            lost.setdefault("Signals and boards that end no block", []).append(post.kind)
        elif post.track not in (*_SINGLE, *_OWN_WAY):
            lost.setdefault("Signals off the running tracks", []).append(f"on {post.track}")
        elif not ways:
            lost.setdefault("Signals whose direction is not C, D or B", []).append(post.kind)
        elif not own:
            lost.setdefault("Signals for wrong-line running", []).append(f"on {post.track}")
        else:
            for way in own:
                spot = post.km, way
                if spot in absolute:
                    lost.setdefault("Signals at the same place as another", []).append(post.kind)
                absolute[spot] = absolute.get(spot, False) or post.kind == "CARRE"
    survey.left_out += [f"{what}: {_counted(names)}" for what, names in lost.items()]
    if any(post.kind == "REP TGV" for post in posts):
        survey.assumed.append("No block marker is absolute: the export does not tell F from Nf")
    return [
        {"km": km, "direction": way} | ({"absolute": True} if carre else {})
        for (km, way), carre in absolute.items()
    ]


def _loops(survey: Survey, stations: Sequence[Halt], tracks: int) -> list[Halt]:
    """The stations of a single line that have a stop signal on a second track, and room."""
    running = (*_SINGLE, "V1")
    aside = [p.km for p in survey.signals if p.kind in STOP_SIGNALS and p.track not in running]
    loops = [
        halt
        for halt in stations
        if tracks == 1
        and any(abs(km - halt.km) <= _LOOP_REACH_KM for km in aside)
        and all(abs(other.km - halt.km) >= _LOOP_ROOM_KM for other in stations if other != halt)
    ]
    if loops:
        survey.assumed.append(
            f"There is a 400 m loop at {', '.join(halt.name for halt in loops)}, where signals "
            "stand on a second track; a loop's own signals replace those within 500 m of its km"
        )
    every = "Every other" if loops else "Every"
    survey.assumed.append(f"{every} station is a plain halt, with no loops or points")
    return loops


def _known(zone: Zone) -> str:
    word = "".join(filter(str.isalnum, zone.name.upper()))
    return next((system for start, system in _SYSTEMS.items() if word.startswith(start)), _MANUAL)


def _system(survey: Survey, low: float, high: float) -> str:
    """The system over most of the way between two stations, which is where ours can change."""
    zones = sorted({zone for zone in survey.blocks if zone.km < high and zone.to_km > low})
    lengths: dict[str, float] = {}
    for zone in zones:
        length = min(zone.to_km, high) - max(zone.km, low)
        lengths[_known(zone)] = lengths.get(_known(zone), 0) + length
    if not lengths:
        kinds = Counter(p.kind for p in survey.signals if low <= p.km <= high)
        system = "TVM430" if kinds["REP TGV"] > kinds["S"] + kinds["CARRE"] else "BAL"
        if "blocks" in survey.files:
            survey.assumed.append(f"No block type is given {_span(low, high)}: it is {system}")
        return system
    system = max(lengths, key=lengths.__getitem__)
    for zone in zones:
        if _known(zone) != system:
            where = _span(max(zone.km, low), min(zone.to_km, high))
            note = f"{zone.name} {where}, taken as {system}: a system changes only at a station"
            survey.left_out.append(note)
        elif system == _MANUAL:
            note = f"Block type {quoted(zone.name)} {_span(zone.km, zone.to_km)}, taken as BAL"
            survey.left_out += [note] * (note not in survey.left_out)
    return system


def _blocks(survey: Survey, system: str, halts: Sequence[Halt], signals: list[Keys]) -> Keys:
    if signals:
        for way in _WAYS["B"]:
            kms = [halts[0].km, *(s["km"] for s in signals if s["direction"] == way), halts[-1].km]
            start, end = max(pairwise(kms), key=lambda pair: pair[1] - pair[0])
            if end - start > 1.5 * BAPR_BLOCK_M / 1000:
                note = f"No signal is given {_span(start, end)} towards {way} km"
                survey.assumed.append(f"{note}: it is one block")
        return {"signals": signals}
    note = f"No signals are given {_span(halts[0].km, halts[-1].km)}"
    if system == _MANUAL:
        survey.assumed.append(f"{note}: one stands at the way out of each station")
        starters = [
            {"km": round(km + sign * min(_STARTER_KM, (b.km - a.km) / 3), 6), "direction": way}
            for a, b in pairwise(halts)
            for km, sign, way in ((a.km, 1, "increasing"), (b.km, -1, "decreasing"))
        ]
        return {"signals": starters}
    length = BAPR_BLOCK_M if system == "BAPR" else 1500
    survey.assumed.append(f"{note}: blocks are even, and at most {length:,} m long")
    return {"block_length_m": length}
