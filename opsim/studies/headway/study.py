"""The headway study: one pair of trains, or every pair of kinds."""

from functools import cache, cached_property
from typing import Any

from opsim.analysis.blocking import holds
from opsim.analysis.day import Day
from opsim.analysis.frames import Frame, Records, frame, framed, record
from opsim.analysis.minimum_headway import closest, kinds, paired, reference, run_alone
from opsim.analysis.passings import extents, passings
from opsim.analysis.summary import unfinished
from opsim.errors import InputError
from opsim.simulation.history import History
from opsim.studies.headway.meetings import meetings
from opsim.timetable.model import Service
from opsim.units import HOUR, KM

MOST_KINDS = 60
PARTS = ("setting", "sighting", "approach", "running", "clearing", "release", "difference")
_PAIR = (
    "leader follower headway_s station critical_block opposing start_gap_s own_tracks_headway_s"
    " trains_per_hour " + " ".join(f"{part}_s" for part in PARTS) + " move note"
)
_MEETING = "leader follower move station leader_does follower_does separation_s critical_block note"
_KIND = "train stock from to stops trains"


class Headways:
    """With no `leader` or no `follower`, the first train of each kind takes that place in turn."""

    def __init__(self, day: Day, leader: Service | None, follower: Service | None) -> None:
        self._simulator, self.network = day.simulator, day.network
        self.single = bool(leader and follower)
        groups = [] if self.single else kinds(day.simulator, day.timetable.services)
        if not (leader or follower) and len(groups) > MOST_KINDS:
            raise InputError(
                f"the timetable has {len(groups)} kinds of train, and a matrix takes at most"
                f" {MOST_KINDS}; name a train with --leader or --follower"
            )
        self._counts = {group[0]: len(group) for group in groups}
        self.leaders = [leader] if leader else list(self._counts)
        self.followers = [follower] if follower else list(self._counts)
        self._runs = {
            each: run_alone(day.simulator, each) for each in (*self.leaders, *self.followers)
        }
        self._on_own_tracks = cache(lambda a, b: paired(day.network, self._runs[a], self._runs[b]))
        running = {each for each, run in self._runs.items() if run.left is not None}
        self._pairs = {
            (first, second): closest(day.simulator, pair)
            for first in self.leaders
            for second in self.followers
            if {first, second} <= running and (pair := self._on_own_tracks(first, second))
        }
        if leader and follower and not self._pairs and len(running) == len(self._runs):
            raise _no_shared_track(leader, follower)
        self._meetings = {
            key: list(meetings(day.network, pair))
            for key, pair in self._pairs.items()
            if not pair.following
        }
        self._rows = {key: self._row(*key) for key in self._pairs}
        following = [key for key in self._pairs if key not in self._meetings] or list(self._pairs)
        self._longest = max(following, key=lambda key: self._rows[key][2], default=None)

    def _row(self, first: Service, second: Service) -> tuple[Any, ...]:
        network, pair = self.network, self._pairs[first, second]
        there, back, *alike = (
            own
            for key in ((first, second), (second, first), (first, first), (second, second))
            if (own := self._on_own_tracks(*key))
        )
        cycle = max(there.gap + back.gap, *(each.gap for each in alike))
        held = {each.section for each in pair.leader.lockings}
        headway, station = pair.headway(network), reference(network, *pair[:2])[0]
        moves = {each.move for each in self._meetings.get((first, second), ())}
        kinds = ("opposing", "crossing", "platform")
        return (
            first.name,
            second.name,
            headway,
            station,
            pair.contact.follower.block.name,
            first is not second
            and any(network.opposites.get(each.section) in held for each in pair.follower.lockings),
            pair.gap,
            there.headway(network),
            round(2 * HOUR / cycle, 2),
            *pair.parts(network).values(),
            "following" if pair.following else next((k for k in kinds if k in moves), "crossing"),
            _note(headway, first.name, second.name, f"be at {station}" if station else "start"),
        )

    def _meeting_rows(self) -> Records:
        for (first, second), found in self._meetings.items():
            for each in found:
                does = f"be at {each.station}" if each.station else "enter its block"
                note = _note(each.separation, first.name, second.name, does)
                yield first.name, second.name, *each, note

    @cached_property
    def summary(self) -> dict[str, Any]:
        """Its first keys are those of the longest headway of a train that follows another."""
        pairs = {key: record(_PAIR, row) for key, row in self._rows.items()}
        first = self._longest and self._longest[0]
        return (pairs[self._longest] if self._longest else dict.fromkeys(_PAIR.split())) | {
            "pairs": list(pairs.values()),
            "meetings": [record(_MEETING, row) for row in self._meeting_rows()],
            "turns_at": first.calls[-1].station if first and first.becomes else None,
            "kinds": [record(_KIND, row) for row in self._kinds()],
            "unfinished": unfinished(self._runs.values()),
        }

    def _kinds(self) -> Records:
        for each, trains in self._counts.items():
            ends = each.calls[0].station, each.calls[-1].station
            yield each.name, each.stock.name, *ends, sum(c.stop for c in each.calls[1:-1]), trains

    @cached_property
    def kinds(self) -> Frame:
        return frame(_KIND, self._kinds())

    @cached_property
    def pairs(self) -> Frame:
        return frame(_PAIR, self._rows.values())

    @cached_property
    def meetings(self) -> Frame:
        return frame(_MEETING, self._meeting_rows())

    @cached_property
    def matrix(self) -> Frame:
        following = self.pairs[self.pairs["move"] == "following"]
        table = following.pivot(index="leader", columns="follower", values="headway_s")
        rows, columns = ([each.name for each in side] for side in (self.leaders, self.followers))
        return table.reindex(index=rows, columns=columns).rename_axis(index="leader")

    @property
    def stations(self) -> list[tuple[str, float]]:
        """Those of the stairs, each with its km along the leader's run."""
        run = self._pairs[self._longest].leader if self._longest else None
        found = passings(self.network, run) if run else []
        return [(each.station, each.distance / KM) for each in found]

    @cached_property
    @framed("role train block section from_km to_km start_s end_s critical")
    def stairs(self) -> Records:
        if self._longest is None:
            return
        first, second = self._longest
        network, pair = self.network, self._pairs[first, second]
        zero, places = reference(network, pair.leader, pair.follower)[1], extents(pair.leader)
        steps = {each.section: each.step for each in reversed(pair.leader.lockings)}
        sides: list[tuple[str, Service, History, float]] = [
            ("leader", first, pair.leader, -zero),
            ("follower", second, pair.follower, pair.contact.shift - zero),
        ]
        for (role, service, run, shift), touching in zip(sides, pair.contact, strict=True):
            for hold in holds(network, run):
                step = hold.step if role == "leader" else steps.get(hold.section, -1)
                if hold.section not in network.opposites and (step, hold.section) in places:
                    low, high = places[step, hold.section]
                    names = role, service.name, hold.block.name, network.sections[hold.section]
                    times = hold.start + shift, hold.end + shift
                    whole = touching.section in network.opposites and hold.step == touching.step
                    yield *names, low / KM, high / KM, *times, whole or hold == touching


def _note(seconds: float, leader: str, follower: str, does: str) -> str | None:
    """The words for a time that is below zero."""
    if seconds > -0.05:
        return None
    return (
        f"{follower} can {does} {-seconds:.1f} s before {leader}, and still comes second"
        " to the track that they share"
    )


def _no_shared_track(*services: Service) -> InputError:
    first, second = (
        f"'{each.name}' ({each.calls[0].station} to {each.calls[-1].station})" for each in services
    )
    return InputError(f"{first} and {second} share no track, so neither can hold up the other")
