"""Train schedules as the rows of a timetable."""

import re
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from datetime import UTC
from math import ceil
from pathlib import Path
from typing import NamedTuple

from opsim.files.importing.notes import Notes
from opsim.files.importing.plan import unused
from opsim.files.importing.writing import TIMETABLE_COLUMNS
from opsim.files.railjson.profile import Profiles
from opsim.files.railjson.schema import RollingStock, Schedule, ScheduleItem
from opsim.files.railjson.stations import Stations
from opsim.files.railjson.stock import mode_name
from opsim.files.railjson.tags import fallbacks
from opsim.files.stock.fleet import DEFAULT_CATEGORY
from opsim.files.text import as_typed, refusal
from opsim.files.values import near_miss
from opsim.network import paths
from opsim.network.model import Network
from opsim.network.pathfinder import NoPathError, PathFinder
from opsim.network.paths import Visit
from opsim.units import clock

COLUMNS = (*TIMETABLE_COLUMNS, "stop", "min_dwell_s", "track", "category")
MAX_TRAINS = 100_000

_TEST_SUFFIX = "_test_e2e"
_NO_MARGIN = re.compile(r"none|0(\.0*)?(%|min/100km)")
_OBSTACLES = {
    "no track": "no route leads there",
    "no reversing": "it would have to turn back without a stop",
    "too long to reverse": "it is too long to turn back",
    "no such track": "no route leads to its track",
    "dead end": "it does not fit",
}


class Train(NamedTuple):
    """A schedule whose stock and places are known. Each visit has an item.

    `runs` has the name of each train that it makes, and how long after `start_time` that leaves.
    """

    name: str
    runs: dict[str, float]
    schedule: Schedule
    stock: RollingStock
    visits: list[Visit]
    items: list[ScheduleItem]


def place_trains(
    schedules: Sequence[tuple[Schedule, Path]],
    stations: Stations,
    stock: Mapping[str, RollingStock],
    notes: Notes,
) -> Iterator[Train]:
    plain = {name.casefold().removesuffix(_TEST_SUFFIX): name for name in stock}
    for (schedule, _), (name, runs) in zip(schedules, _names(schedules, notes), strict=True):
        given = {item.at: item for item in schedule.schedule}
        places = Counter(place.id for place in schedule.path)
        times = Counter(item.at for item in schedule.schedule)
        if odd := next((at for at in times if times[at] > 1 or places[at] != 1), None):
            cause = "Trains whose schedule does not match their path one to one"
            notes.leave_out(cause, f"{name} ({odd})")
            continue
        kind = wanted = schedule.rolling_stock_name
        if wanted not in stock:
            if not (kind := plain.get(wanted.casefold().removesuffix(_TEST_SUFFIX), "")):
                notes.leave_out(f"Trains whose rolling stock '{wanted}' is in no file", name)
                continue
            notes.assume(
                f"Rolling stock is matched in any case, with or without {_TEST_SUFFIX}", wanted
            )
        visits, items = [], []
        for i, place in enumerate(schedule.path):
            if place.deleted:
                notes.assume("Places marked deleted are still on the path", f"{place.id} of {name}")
            if (station := stations.find(place)) is None:
                cause = "Trains with a place that is not on the infrastructure"
                notes.leave_out(cause, f"{name} ({place.id})")
                break
            items.append(item := given.get(place.id, ScheduleItem(at=place.id)))
            stop = item.stop_for is not None or i in (0, len(schedule.path) - 1)
            visits.append(Visit(station, stop, place.track_id))
        else:
            if len(visits) < 2:
                notes.leave_out("Trains with fewer than two places", name)
            elif early := _too_early(items):
                notes.leave_out("Trains whose times are out of order", f"{name} ({early})")
            else:
                yield Train(name, runs, schedule, stock[kind], visits, items)


def _names(
    schedules: Sequence[tuple[Schedule, Path]], notes: Notes
) -> Iterator[tuple[str, dict[str, float]]]:
    """The name and the runs of each schedule. A name that was given goes before one we make."""
    owners: dict[str, int] = {}
    count = 0
    for i, (schedule, path) in enumerate(schedules):
        owners.setdefault(schedule.train_name.casefold(), i)
        if (count := count + len(_copies(schedule))) > MAX_TRAINS:
            raise refusal(path, f"more than the limit of {MAX_TRAINS:,} trains")
    taken = set(owners)

    def made(wanted: str, given: str) -> str:
        if (name := unused(wanted, taken)) != given:
            notes.assume("Trains whose name was blank, repeated or unfit for CSV are renamed", name)
        return name

    for i, (schedule, _) in enumerate(schedules):
        name = schedule.train_name
        # In a CSV file, "# " begins a comment, and an apostrophe before a formula is not read.
        plain = as_typed(re.sub(r"^#( |$)", "No. ", name).strip()) or "train"
        if plain != name or owners[name.casefold()] != i:
            name = made(plain, name)
        if schedule.paced:
            copies = {f"{name}-{n}": later for n, later in enumerate(_copies(schedule), start=1)}
            yield name, {made(copy, copy): later for copy, later in copies.items()}
        else:
            yield name, {name: 0.0}


def _too_early(items: list[ScheduleItem]) -> str | None:
    """The first place that a train is to reach before it has left an earlier one."""
    left = items[0].stop_for or 0.0
    for item in items[1:]:
        if item.arrival is not None:
            if item.arrival < left - 1e-6:
                return item.at
            left = item.arrival + (item.stop_for or 0.0)
    return None


def timetable_rows(
    trains: Sequence[Train],
    network: Network,
    profiles: Profiles,
    notes: Notes,
) -> Iterator[list[str]]:
    """The cells of `COLUMNS`, for each train that has a way through the network."""
    if not trains:
        return
    zone = trains[0].schedule.start_time.tzinfo or UTC
    moments = (train.schedule.start_time for train in trains)
    starts = [each.replace(tzinfo=each.tzinfo or zone) for each in moments]
    midnight = min(starts).replace(hour=0, minute=0, second=0, microsecond=0)
    notes.assume(f"Times count from {midnight.isoformat()}")
    finder = PathFinder(network)
    # With no category, a train would take the limits of a tag that is named like the default.
    alike = any(t == DEFAULT_CATEGORY or near_miss(DEFAULT_CATEGORY, t) for t in profiles.tags)
    untagged = unused("no tag", set(profiles.tags)) if alike else ""
    for train, start in zip(trains, starts, strict=True):
        try:
            way = finder.through(train.visits, train.stock.length)
        except NoPathError as error:
            where = f"{train.visits[error.index].station}: {_OBSTACLES[error.obstacle]}"
            notes.leave_out("Trains that cannot reach a place", f"{train.name} ({where})")
            continue
        _remark(train, notes)
        stock = mode_name(train.stock, _mode(train, way, profiles, notes))
        tag = train.schedule.speed_limit_tag or ""
        if tag and tag.casefold() not in profiles.tags:
            notes.assume("Trains whose tag has no limits obey the general ones", tag)
            tag = ""
        elif fallbacks(tag.casefold()) & profiles.tags:
            notes.assume("Where these tags have no limit, OSRD's fallback tags give it", tag)
        tag = tag or untagged
        for name, later in train.runs.items():
            calls = _calls(train, (start - midnight).total_seconds() + later)
            for i, cells in enumerate(calls):
                yield [name, "" if i else stock, *cells, "" if i else tag]


def _mode(train: Train, way: paths.Path, profiles: Profiles, notes: Notes) -> str:
    """The traction mode that the supply calls for over most of a train's way."""
    modes, default = train.stock.effort_curves.modes, train.stock.effort_curves.default_mode
    unwired = next((key for key in (default, *modes) if not modes[key].is_electric), None)
    first, last = way.distance(way.departures[0]), way.distance(way.arrivals[-1])
    millimetres, x = Counter[str | None](), 0.0
    for span in (span for block in way.blocks for span in block.spans):
        near, far = max(first - x, 0), min(last - x, span.length)
        x += span.length
        if far > near:
            low, high = sorted(round(span.start + span.direction * d, 3) for d in (near, far))
            for voltage, length in profiles.supplies(span.line.name, low, high):
                millimetres[voltage if voltage in modes else unwired] += round(length * 1000)
    chosen = next((key for key, _ in millimetres.most_common() if key is not None), default)
    if other := millimetres.total() - millimetres[chosen]:
        cause = "Trains keep one traction mode, even where the supply does not suit it"
        notes.assume(cause, f"{train.name} ({chosen}, unsuited for {other / 1000:.0f} m)")
    return chosen


def _copies(schedule: Schedule) -> list[float]:
    """How long after `start_time` each train of a schedule leaves."""
    if (pace := schedule.paced) is None:
        return [0.0]
    return [i * pace.interval for i in range(max(1, ceil(pace.time_window / pace.interval)))]


def _remark(train: Train, notes: Notes) -> None:
    schedule = train.schedule
    if schedule.initial_speed:
        notes.leave_out("Initial speeds, so that these trains start from rest", train.name)
    if schedule.margins and not all(map(_NO_MARGIN.fullmatch, schedule.margins.values)):
        cause = "Margins, which opsim run takes for all trains at once (--margin-percent)"
        notes.leave_out(cause, f"{train.name} ({' then '.join(schedule.margins.values)})")
    if train.items[-1].stop_for is None:
        notes.assume("Every train stops at the end of its path")
    if train.items[0].arrival:
        notes.leave_out("Arrivals at the first place, where start_time holds", train.name)


def _calls(train: Train, start: float) -> Iterator[list[str]]:
    for i, (visit, item) in enumerate(zip(train.visits, train.items, strict=True)):
        dwell = item.stop_for or 0.0
        arrival = start if i == 0 else None if item.arrival is None else start + item.arrival
        departure = None if arrival is None else arrival + dwell
        if not visit.stop or (i == 0 and not dwell):
            arrival = None
        elif i and not dwell:
            departure = None
        stop = ["", f"{dwell:.10g}"] if visit.stop else ["no", ""]
        yield [visit.station, _time(arrival), _time(departure), *stop, visit.track or ""]


def _time(seconds: float | None) -> str:
    if seconds is None:
        return ""
    whole, milliseconds = divmod(round(seconds * 1000), 1000)
    return clock(whole) + f".{milliseconds:03}" * bool(milliseconds)
