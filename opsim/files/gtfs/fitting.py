"""The trains of a feed on a network that the user has."""

from functools import cache

from opsim.errors import suggestion
from opsim.files.gtfs.model import Spot, Trip
from opsim.files.gtfs.stations import keep_calls, match, words
from opsim.files.importing.notes import Notes
from opsim.files.sources import Source
from opsim.files.text import refusal
from opsim.network.model import Network
from opsim.network.pathfinder import NoPathError, PathFinder
from opsim.network.paths import Visit


def rename(
    trips: list[Trip], spots: dict[str, Spot], network: Network, file: Source, notes: Notes
) -> tuple[list[Trip], dict[str, Spot]]:
    """The trips under the network's names for its stations, without their calls elsewhere."""
    used = sorted({name for trip in trips for name in trip.stations})
    names = match(used, list(network.berths))
    trips, short = keep_calls(trips, names.__contains__)
    for trip in trips:
        for call in trip.calls:
            call.station = names[call.station]
    trips, local = keep_calls(trips, lambda _: True)
    if not trips:
        unknown = next((name for name in used if name not in names), used[0])
        hint = f"the feed has '{unknown}'{suggestion(unknown, network.berths)}"
        raise refusal(file, f"no trip calls at two stations of this network; {hint}")
    for ours, theirs in sorted(names.items(), key=lambda n: (words(n[0]) == words(n[1]), n)):
        if ours != theirs:
            doubt = "" if words(ours) == words(theirs) else ", though the names differ"
            notes.assume(f"The feed's '{ours}' is the network's '{theirs}'{doubt}")
    missing = [name for name in used if name not in names]
    notes.leave_out.count("Stations that are not on the network, with the calls there", missing)
    notes.leave_out.count("Trips with fewer than two stations on the network", [*short, *local])
    return trips, {theirs: spots[ours] for ours, theirs in sorted(names.items())}


def routable(trips: list[Trip], network: Network, file: Source, notes: Notes) -> list[Trip]:
    """The trips that have a path, without the turnarounds that have none."""
    finder = PathFinder(network)

    @cache
    def obstacle(visits: tuple[Visit, ...], length: float) -> str:
        try:
            finder.through(visits, length)
        except NoPathError as error:
            return f"{error.obstacle}, on the way to {visits[error.index].station}"
        return ""

    visits = {trip: tuple(Visit(call.station, call.stop) for call in trip.calls) for trip in trips}
    why = {trip: obstacle(visits[trip], trip.length_m) for trip in trips}
    for reason in sorted(set(why.values()) - {""}):
        names = (trip.name for trip in trips if why[trip] == reason)
        notes.leave_out.count(f"Trains with no path ({reason})", names)
    kept = [trip for trip in trips if not why[trip]]
    if not kept:
        raise refusal(file, f"no train has a path on this network: {why[trips[0]]}")
    broken = []
    for trip in kept:
        trip.portions = tuple(each for each in trip.portions if not why[each])
        if (then := trip.turns_into) and (
            why[then] or obstacle(visits[trip] + visits[then][1:], trip.length_m)
        ):
            broken.append(f"{trip.name} to {then.name}")
            trip.turns_into = None
    notes.leave_out.count("Turnarounds that the network does not allow", broken)
    return kept
