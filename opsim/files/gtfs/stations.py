"""The stops of a feed, and how their names match those of a network."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Callable, Collection
from difflib import SequenceMatcher

from opsim.files.gtfs.archive import Feed
from opsim.files.gtfs.calls import number
from opsim.files.gtfs.model import Call, Spot, Stop, Trip, label
from opsim.files.values import quoted

_PLATFORM = re.compile(
    r"[\s,(-]+((north|south|east|west|in|out)bound( platform)?|[NSEW]B"
    r"|(platform|track|voie|quai|gleis|binario|spoor|v[ií]a) (\d+\w?|\w))\)?$",
    re.IGNORECASE,
)
_FILLERS = {"gare", "station", "halte", "bahnhof", "de", "d", "du", "des", "la", "le", "les", "l"}
_SHORT = {"saint": "st", "sainte": "ste", "sankt": "st", "hauptbahnhof": "hbf"}


def words(name: str) -> tuple[str, ...]:
    """A name without its case, accents, punctuation and words such as "Gare de"."""
    letters = unicodedata.normalize("NFKD", name.casefold().replace("œ", "oe"))
    found = re.findall(r"\w+", "".join(c for c in letters if not unicodedata.combining(c)))
    return tuple(_SHORT.get(word, word) for word in found if word not in _FILLERS) or (name,)


def without_platform(name: str) -> str:
    """A stop's name without an ending such as "Platform 2" or "Northbound"."""
    return (_PLATFORM.sub("", name[:150]) or name).strip()


def read_stops(feed: Feed, used: dict[str, int]) -> dict[str, Stop]:
    """For each stop that is used, its parent station, or else itself."""
    optional = ("stop_name", "stop_lat", "stop_lon", "parent_station")
    rows = {row[0]: (line, row) for line, row in feed.rows("stops", ["stop_id"], optional)}
    stops = {}
    for key, line in used.items():
        if key not in rows:
            feed.fault("stop_times", line, f"stop_id {quoted(key)} is not in stops.txt")
            continue
        family = [rows[key][1]]
        while len(family) < 3 and family[0][4] and family[0][4] in rows:
            family.insert(0, rows[family[0][4]][1])
        name = next((name for row in family if (name := label(row[1]))), label(key) or "stop")
        if spot := next((spot for row in family if (spot := _spot(row[2], row[3]))), None):
            name = without_platform(name)
            stops[key] = Stop(family[0][0], name, spot, len(family) > 1)
        else:
            cause = (
                f"stop {quoted(name)} needs a stop_lat and a stop_lon in degrees, other than 0, 0"
            )
            feed.fault("stops", rows[key][0], cause)
    feed.check()
    return stops


def _spot(north: str, east: str) -> Spot | None:
    lat, lon = number(north.replace(",", ".")), number(east.replace(",", "."))
    if lat is None or lon is None or abs(lat) > 90 or abs(lon) > 180 or lat == lon == 0:
        return None
    return Spot(lat, lon)


def keep_calls(trips: list[Trip], wanted: Callable[[str], bool]) -> tuple[list[Trip], list[str]]:
    """The trips, cut down to the wanted stations, and the ids of those left with no journey.

    Two calls in a row at one station become one.
    """
    for trip in trips:
        calls: list[Call] = []
        for call in trip.calls:
            if calls and calls[-1].station == call.station:
                calls[-1].departure, calls[-1].stop = call.departure, True
            elif wanted(call.station):
                calls.append(call)
        for end in calls[:1] + calls[-1:]:
            end.stop = end.exact = True
        if calls and calls[-1].station != trip.calls[-1].station:
            calls[-1].goes_on = True
        trip.calls = calls
    return [t for t in trips if len(t.calls) > 1], [t.id for t in trips if len(t.calls) < 2]


def match(ours: Collection[str], theirs: Collection[str]) -> dict[str, str]:
    """The network's name for each of the feed's, where just one fits.

    The same words come first. Then, among the stations that are left on both sides, one name
    within the other, and last a near spelling.
    """
    spelt = {name: words(name) for name in (*ours, *theirs)}
    by_words: dict[tuple[str, ...], list[str]] = defaultdict(list)
    for name in theirs:
        by_words[spelt[name]].append(name)
    found = {name: same[0] for name in ours if len(same := by_words[spelt[name]]) == 1}
    found |= {name: name for name in set(ours).intersection(theirs)}
    for fits in (_within, _near):
        free = set(theirs).difference(found.values())
        pairs = [(a, b) for a in ours if a not in found for b in free if fits(spelt[a], spelt[b])]
        firsts, seconds = [a for a, _ in pairs], [b for _, b in pairs]
        found |= {a: b for a, b in pairs if firsts.count(a) == seconds.count(b) == 1}
    return found


def _within(a: tuple[str, ...], b: tuple[str, ...]) -> bool:
    """One name begins with the other, as "Buzy-en-Béarn" does with "Buzy"."""
    return a[: len(b)] == b or b[: len(a)] == a


def _near(a: tuple[str, ...], b: tuple[str, ...]) -> bool:
    first, second = "".join(a), "".join(b)
    if first[:1] != second[:1] or re.findall(r"\d+", first) != re.findall(r"\d+", second):
        return False
    return SequenceMatcher(None, first, second).ratio() >= 0.9
