"""The ways in which a train can run: where it may stand, and what each run between holds."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from itertools import pairwise
from math import ceil, inf
from typing import Literal, NamedTuple

from opsim.analysis.blocking import Hold, holds
from opsim.analysis.hops.regimes import Regimes, Slowing
from opsim.analysis.works import Works
from opsim.errors import InputError
from opsim.network.model import Berth
from opsim.simulation.history import History
from opsim.simulation.plans.duty import Itinerary
from opsim.timetable.couplings import Berthing
from opsim.timetable.model import Call, Service

_LATER = 1e6
_STAND = 4000.0
"""A trial run leaves this late and stands this long, which tells its hop from those around it."""

_SLACK = 0.01
"""What is lost to rounding when a time is taken up to a whole second."""


Pace = Literal["planned", "hurried", "untimed"]
"""With the model's times, with the least that it can keep, or with none and so flat out."""


class Waypoint(NamedTuple):
    """A station on the way: a row of the model train, or a station with points that it passes."""

    call: Call
    berth: Berth
    listed: bool


class Stand(NamedTuple):
    """Where a hop begins or ends: a row, and its track if the station has points."""

    row: int
    track: str | None


class Hop(NamedTuple):
    """A run from one stand to the next. Times count from its departure."""

    start: Stand
    end: Stand
    planned: dict[int, float]
    """The planned arrival or passing time of each row that has one."""
    running: float
    onward: int
    """The first whole second at which it can leave `end`."""
    holds: list[Hold]
    standing: list[Hold]
    """Those that last for as long as it stands at `end`."""
    opens: float = -inf
    closes: float = inf
    """It runs in this way if it leaves from `opens` until `closes`."""
    slowed: bool = False
    """Whether works that come and go change it."""
    pace: Pace = "planned"
    margin: float = 0.0
    """The planned time that it has in hand."""
    passes: Mapping[int, float] = {}
    """When it comes to each of its rows."""


class Ways:
    """The hops of a train that runs like `model`, the history of a train alone."""

    def __init__(self, regimes: Regimes, works: Works, model: History) -> None:
        self._simulator = simulator = regimes.simulator(frozenset())
        self._regimes, self._works, self.model = regimes, works, model
        self.service = model.service
        self.network = simulator.duties.network
        self.rows: list[Waypoint] = []
        self.calls: dict[int, int] = {}
        """For each listed row, its number among the model's calls."""
        self._lay_rows()
        self.last = len(self.rows) - 1
        self.booked = [i for i, row in enumerate(self.rows) if row.call.stop or i in (0, self.last)]
        self._hops: dict[tuple[Stand, Stand, Slowing, Pace], Hop | None] = {}

    def _lay_rows(self) -> None:
        calls = self.service.calls
        path = self._simulator.duties.alone(self.service).path
        for i, call in enumerate(calls):
            if i:
                for block in path.blocks[path.departures[i - 1].block + 1 : path.arrivals[i].block]:
                    for berth in self.network.berths_in.get(block, [])[: block.room < inf]:
                        self.rows.append(Waypoint(Call(berth.station, stop=False), berth, False))
            self.calls[len(self.rows)] = i
            self.rows.append(Waypoint(call, self.model.itinerary.berths[i], True))

    def usual(self, row: int) -> Stand:
        call, berth, _ = self.rows[row]
        return Stand(row, berth.track if berth.block.room < inf else call.track)

    def stands(self, row: int) -> list[Stand]:
        """The model's own track first, and then the others that the train fits."""
        call, own, _ = self.rows[row]
        booked = row in self.booked
        found = [self.usual(row)] * booked
        shunts = booked and any(self.service.shunts_to(self.calls[row] + i) for i in (0, 1))
        if own.block.room < inf and (call.stop or not booked) and not shunts:
            for berth in (own, *self.network.berths[own.station]):
                if (
                    berth.way == own.way
                    and self._length(row) <= berth.length
                    and (berth.platform.passengers or not booked)
                    and (booked or berth is own or not berth.block.contrary)
                ):
                    found.append(Stand(row, berth.track))
        return list(dict.fromkeys(found))

    def _length(self, row: int) -> float:
        listed = max(each for each in self.calls if each <= row)
        service, call = self.service, self.calls[listed]
        return service.length_at(call) if listed == row else service.stock_from(call).length

    def may_wait(self, stand: Stand) -> bool:
        """Whether the stand is a track of a station with points, and long enough."""
        return any(
            berth.track == stand.track and self._length(stand.row) <= berth.block.room < inf
            for berth in self.network.tracks_at(self.rows[stand.row].call.station)
        )

    @cached_property
    def direct(self) -> list[Hop]:
        """The model's own hops."""
        stands = [self.usual(row) for row in self.booked]
        found = [self.hop(start, end) for start, end in pairwise(stands)]
        return [hop for hop in found if hop]

    def hops_from(self, start: Stand) -> Iterator[Hop]:
        following = next(row for row in self.booked if row > start.row)
        for row in range(start.row + 1, following + 1):
            for hop in filter(None, (self.hop(start, end) for end in self.stands(row))):
                yield from self.by_time(hop)

    def by_time(self, hop: Hop, keep_times: bool = False) -> Iterator[Hop]:
        """The hop under the works of each time of day.

        While one begins or ends, the train holds all that it would with the works or without. It
        then has no planned time, since its driver cannot know how much is in hand. With
        `keep_times` it has, and does not leave while that would make it late.
        """
        regimes = self._regimes

        def under(slowing: Iterable[int], pace: Pace = hop.pace) -> Hop | None:
            return self.hop(hop.start, hop.end, frozenset(slowing), pace)

        met = frozenset(n for n in regimes.met(hop.holds) if not _alike(under([n]) or hop, hop))
        slowest = under(met) or hop
        before = min((each.start for each in hop.holds), default=0.0)
        clear = {n: min(slowest.running, regimes.clears(n, hop.holds + slowest.holds)) for n in met}
        paced = bool(hop.planned) and self._simulator.driving != "flat-out"
        for opens, closes, some, whole in regimes.spells(clear, before, slowest.running):
            pace: Pace = hop.pace if some == whole or keep_times else "untimed"
            slow, quick = under(some, pace), under(whole, pace)
            if some and all(regimes.diverts([each]) for each in some):
                # It is diverted only if it would need the closed track, and its holds tell that.
                yield hop._replace(opens=opens, closes=closes)
            caught = (
                keep_times
                and paced
                and any(regimes.start(n) > opens + before + _SLACK for n in some)
            )
            if slow and quick and not caught:
                held = slow.holds if some == whole else _hulls(slow.holds + quick.holds)
                yield slow._replace(holds=held, opens=opens, closes=closes, slowed=bool(some))

    def hop(
        self, start: Stand, end: Stand, slowing: Slowing = frozenset(), pace: Pace = "planned"
    ) -> Hop | None:
        """None if no track leads that way, or the train cannot run it."""
        if (key := (start, end, slowing, pace)) not in self._hops:
            try:
                self._hops[key] = self._try(*key)
            except InputError:
                self._hops[key] = None
        return self._hops[key]

    def _try(self, start: Stand, end: Stand, slowing: Slowing, pace: Pace) -> Hop | None:
        planned = {} if pace == "untimed" else self._planned(start, end)
        planned = dict.fromkeys(planned, 1.0) if pace == "hurried" else planned
        simulator = self._regimes.simulator(slowing)
        rows = [
            start.row,
            *(i for i in range(start.row + 1, end.row) if self.rows[i].listed),
            end.row,
        ]
        for _ in rows:
            # A time that the train cannot keep is put back, which may change how it drives.
            trial, first, last = self._trial(start, end, planned, self._regimes.diverts(slowing))
            (history,) = simulator.alone(simulator.duties.alone(trial))
            late = {
                row: float(ceil(time - _LATER))
                for row, time in zip(rows, history.arrivals[first:], strict=False)
                if time is not None and time - _LATER > planned.get(row, inf) + _SLACK
            }
            if not late:
                break
            planned |= late
        else:
            # It spends whatever time it is given, and then loses some at a signal.
            return self.hop(start, end, slowing, "untimed")
        arrived, berths = history.arrivals[last], history.itinerary.berths
        turned = any(
            berths[i].way != self.rows[stand.row].berth.way
            for i, stand in ((first, start), (last, end))
        )
        if arrived is None or turned or (history.left is None and end.row == self.last):
            return None
        running = arrived - _LATER
        opens = _LATER - _STAND / 2 if start.row else -inf
        closes = arrived + _STAND / 2 if end.row < self.last else inf
        moving, standing = [], []
        for hold in holds(self.network, history) + self._works.needs(history):
            if hold.end > opens and hold.start < closes:
                begins = 0.0 if hold.start < opens else hold.start - _LATER
                ends = running if hold.end > closes else hold.end - _LATER
                moving.append(hold._replace(start=begins, end=ends))
                standing += [hold] * (hold.end > closes)
        ready = max(running + self._dwell(end.row), planned.get(end.row, 0.0))
        hop = Hop(start, end, planned, running, ceil(ready - _SLACK), moving, standing, pace=pace)
        times = zip(rows[1:], history.arrivals[first + 1 :], strict=False)
        passes = {row: time - _LATER for row, time in times if time is not None}
        margin = planned.get(end.row, 0.0) - _flat_out(history.itinerary, first)
        return hop._replace(margin=margin, passes=passes)

    def _dwell(self, row: int) -> float:
        """As long as the model stands there, or the usual least dwell at an added stop."""
        call = self.rows[row].call
        if not call.stop:
            return Call(call.station).min_dwell
        i = self.calls[row]
        arrival, departure = self.model.arrivals[i], self.model.departures[i]
        return 0.0 if arrival is None or departure is None else departure - arrival

    def _planned(self, start: Stand, end: Stand) -> dict[int, float]:
        """The model's running times. A leg that a stop splits keeps its share of margin."""
        leg = max(i for i, row in enumerate(self.booked) if row <= start.row)
        low, high = self.booked[leg : leg + 2]
        left = self.model.departures[self.calls[low]]
        assert left is not None
        times = {
            row: time - left
            for row in range(low + 1, high + 1)
            if (time := self.rows[row].call.reached) is not None
        }
        if (start.row, end.row) == (low, high):
            return {row: max(1.0, round(time, 2)) for row, time in times.items()}
        if high not in times:
            return {}
        share = max(1.0, times[high] / max(1.0, _flat_out(self.model.itinerary, self.calls[low])))
        trial, first, _ = self._trial(start, end, {})
        (itinerary,) = self._simulator.duties.alone(trial).itineraries
        return {end.row: float(ceil(share * _flat_out(itinerary, first)))}

    def _trial(
        self, start: Stand, end: Stand, planned: dict[int, float], whole: bool = False
    ) -> tuple[Service, int, int]:
        """The hop between the booked stops around it, or in the `whole` run, and the numbers of its
        own two calls. The way that a train is shunted depends on all of its run."""
        stops = (
            [] if whole or any(map(self.service.shunts_to, self.calls.values())) else self.booked
        )
        low = max((row for row in stops if row < start.row), default=0)
        high = min((row for row in stops if row > end.row), default=self.last)
        calls = {i: self._untimed(i) for i in range(low, high + 1) if self.rows[i].listed}
        calls[low] = calls[low]._replace(departure=0.0)
        calls |= self._timed(start, end, planned, _LATER)
        if end.row < self.last:
            calls[end.row] = calls[end.row]._replace(min_dwell=_STAND)
        order = sorted(calls)
        trial = self.service.part([calls[i] for i in order], low == 0, high == self.last)
        starts, ends = _moved(trial.starts, calls[low]), _moved(trial.ends, calls[high])
        trial = replace(trial, starts=starts, ends=ends)
        return trial, order.index(start.row), order.index(end.row)

    def _untimed(self, row: int) -> Call:
        return self.rows[row].call._replace(arrival=None, departure=None, line=None)

    def _timed(
        self, start: Stand, end: Stand, planned: dict[int, float], departure: float
    ) -> dict[int, Call]:
        calls = {i: self._untimed(i) for i in range(start.row, end.row) if self.rows[i].listed}
        for row, track in (start, end):
            call = self._untimed(row)
            calls[row] = (call if row in self.booked else Call(call.station))._replace(track=track)
        for row, time in planned.items():
            calls[row] = calls[row]._replace(arrival=departure + time)
        first = self.service.calls[0]
        early = first.arrival if first.stop and not start.row else None
        arrival = None if early is None else max(0.0, departure - (self.service.start - early))
        calls[start.row] = calls[start.row]._replace(arrival=arrival, departure=departure)
        return calls

    def service_of(self, hops: Sequence[tuple[Hop, int]]) -> Service:
        """The train that makes these hops, each at its time."""
        calls: dict[int, Call] = {}
        for hop, departure in hops:
            timed = self._timed(hop.start, hop.end, hop.planned, float(departure))
            if row := hop.start.row:
                timed[row] = calls[row]._replace(departure=float(departure))
            calls |= timed
        return replace(self.service, calls=tuple(calls[i] for i in sorted(calls)))


def _moved(berthing: Berthing | None, call: Call) -> Berthing | None:
    """The same place in a coupling, on the track that the call names."""
    if not (berthing and call.track):
        return berthing
    return berthing._replace(stand=berthing.stand._replace(track=call.track))


def _alike(one: Hop, other: Hop) -> bool:
    ours, theirs = ([(h.section, h.start, h.end) for h in each.holds] for each in (one, other))
    return ours == theirs


def _hulls(holds: list[Hold]) -> list[Hold]:
    """One hold for each section of each step, from the first claim to the last release."""
    found: dict[tuple[int, int], Hold] = {}
    for hold in holds:
        known = found.get(key := (hold.step, hold.section), hold)
        found[key] = hold._replace(start=min(hold.start, known.start), end=max(hold.end, known.end))
    return list(found.values())


def _flat_out(itinerary: Itinerary, row: int) -> float:
    """From a row to the next stop."""
    return sum(stage.least_time for stage in itinerary.stages if stage.first == row)
