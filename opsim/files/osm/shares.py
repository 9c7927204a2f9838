"""How much of a network was mapped, and how much is our estimate."""

from collections import Counter
from collections.abc import Callable, Iterable

from opsim.files.importing.notes import Notes
from opsim.files.osm.junctions import FLATTEST_DIAMOND
from opsim.files.osm.layout import Railway
from opsim.files.osm.power import overlap, wired
from opsim.files.osm.profile import TUNNEL_FACTOR, Profile
from opsim.files.osm.tags import Tags, gauges, usual_way
from opsim.units import KM


def _percent(part: float, whole: float) -> int:
    return round(100 * part / whole) if whole else 0


def tell_shares(railway: Railway, profiles: Iterable[Profile], notes: Notes) -> dict[str, int]:
    """Note each share in a sentence, and return the percentages that were mapped."""
    graph, say, tracks = railway.graph, notes.assume, list(railway.lines)
    length = sum(track.length for track in tracks)

    def tagged(has: Callable[[Tags], object]) -> int:
        return _percent(
            sum(b - a for t in tracks for a, b, tags, _ in t.parts() if has(tags)), length
        )

    limits = [each for run in railway.speeds.limits.values() for each in run]
    run_length = sum(each.end - each.start for each in limits)
    signals = [each for run in railway.signals.values() for each in run]
    mapped, boards = sum(each.mapped for each in signals), sum(each.board for each in signals)
    stands = [each for each in railway.stands if not each.station.edge]
    lines = set(railway.lines.values())
    shares = {
        "speeds": _percent(
            sum(each.end - each.start for each in limits if each.mapped), run_length
        ),
        "signals": _percent(mapped, len(signals)),
        "directions": tagged(lambda tags: usual_way(tags) is not None),
        "platforms": _percent(sum(each.platform is not None for each in stands), len(stands)),
        "gradients": _percent(sum(p.graded for p in profiles), sum(line.length for line in lines)),
        "gauge": tagged(gauges),
        "electrification": tagged(lambda tags: "electrified" in tags),
    }
    raised = _percent(sum(each.end - each.start for each in limits if each.raised), run_length)
    say(
        f"Speeds: {shares['speeds']} % of the {length / KM:,.1f} km of track are mapped, and"
        f" {100 - shares['speeds']} % are estimated from the curves and the kind of track"
        + f"; {raised} % were raised for the timetable"
        * any(each.raised for each in limits)
    )
    say(
        f"Signals: {mapped:,} of {len(signals):,} are mapped ({shares['signals']} %), with"
        f" {boards:,} block markers among them; the other {len(signals) - mapped:,} are"
        " estimated, and have 'est.' in their names"
    )
    guessed = railway.sides.guessed
    hands = {
        guessed[step]
        for run in graph.runs
        if run.track in railway.lines
        for step in run.steps()
        if step in guessed
    }
    say(
        f"Running direction: {shares['directions']} % of the track is mapped"
        + f"; on other double track, trains keep {' or '.join(sorted(hands))}" * bool(hands)
    )
    nodes = [
        n for n, runs in graph.leaving.items() if sum(r.track in railway.lines for r in runs) > 2
    ]
    kinds = Counter(graph.junctions.kinds[node] for node in nodes)
    if nodes:
        untagged = sum("railway" not in graph.extract.tags.get(node, {}) for node in nodes)
        say(
            f"Junctions: {', '.join(f'{kind} {count:,}' for kind, count in kinds.most_common())};"
            f" {untagged:,} have no tag, and are told by their angles (a crossing flatter than"
            f" {FLATTEST_DIAMOND:g}° is a double slip)"
        )
    say(
        f"Platforms: {shares['platforms']} % of {len(stands):,} station tracks have a mapped"
        " platform or stop; trains stand abreast of their station, clear of points and buffers"
    )
    say(
        f"Gradients: {shares['gradients']} % of the lines have an incline or heights;"
        " the rest is level"
    )
    say(f"Gauge: {shares['gauge']} % is mapped; the rest is that of its line, or 1,435 mm")
    say(
        f"Electrification: {shares['electrification']} % is mapped; the rest is taken to have power"
    )
    _tell_power(railway, notes)
    say(f"Curves are measured on the map, and every tunnel has a factor of {TUNNEL_FACTOR:g}")
    say("There is no KVB; the times to set routes, sight signals and free blocks are our defaults")
    return shares


def _tell_power(railway: Railway, notes: Notes) -> None:
    """Name each track whose power is not as the map has it, or as we take it to be."""
    causes = {
        False: "Track that is mapped with no power has that of the wired track beside it",
        None: "Track with no electrified tag has no power, like the track beside it",
    }
    gaps = {line: line.supply.gaps() for line in set(railway.lines.values())}
    for track, line in railway.lines.items():
        for state, cause in causes.items():
            parts = [(a, b) for a, b, tags, _ in line.parts([track]) if wired(tags) is state]
            dead = overlap(parts, gaps[line])
            metres = dead if state is None else sum(b - a for a, b in parts) - dead
            if metres > 2:
                place = f"between nodes {track.nodes[0]} and {track.nodes[-1]}"
                notes.assume(cause, f"{metres:,.0f} m of {line.name} {place}")
