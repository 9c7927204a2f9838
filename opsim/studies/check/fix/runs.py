"""Each train of a timetable with the times that it has, and the hops that it could make."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from itertools import pairwise
from math import inf

from opsim.analysis.blocking import Hold
from opsim.analysis.hops.regimes import Regimes
from opsim.analysis.hops.ways import Hop, Stand, Ways
from opsim.analysis.occupancy.trips import START, on_track, unlinked
from opsim.analysis.retiming import shifted
from opsim.simulation.history import History
from opsim.simulation.plans.duty import Duty, due
from opsim.studies.check.fix.layovers import Layover, layover
from opsim.studies.check.study import Feasibility
from opsim.timetable.model import Call, Service
from opsim.timetable.routing import Router
from opsim.units import HOUR

MOST_TRACKS = 4
"""How many tracks of a station a train may choose from."""
MOST_ADDED = 5
"""At how many stations between two of its stops it may get another."""
LEAST_MARGIN = 5.0
"""A leg with less time in hand is not made shorter."""


class Run:
    """One service. It runs as the train of `ways` does, `later` seconds later."""

    def __init__(
        self, service: Service, planned: History, ways: Ways, troubles: list[Hold]
    ) -> None:
        self.service, self.ways, self.later = service, ways, service.start - START
        self._planned, self._troubles = planned, troubles
        self.ends: set[str] | None = None
        """If its stock works on, the tracks of its last station from which it can."""
        self.before: Layover | None = None
        self.after: Layover | None = None
        """The moves of its stock from its last train, and to its next."""
        self.shared: dict[int, list[Stand]] = {}
        """At a row where it splits or joins, the stands that suit the other trains too."""

    def keeps_track(self, row: int) -> bool:
        """Whether it is shunted to or from a row."""
        call, shunts = self.ways.calls.get(row), self.service.shunts_to
        ends = (row == 0 and self.before) or (row == self.ways.last and self.after)
        return bool(ends) or (call is not None and (shunts(call) or shunts(call + 1)))

    def call(self, row: int) -> Call | None:
        """The row as the timetable has it, if it has one."""
        return self.service.calls[self.ways.calls[row]] if row in self.ways.calls else None

    def keeps_arrival(self, row: int) -> bool:
        """Whether the train's stop begins at a planned time. If no departure is planned, it begins
        whenever the train comes."""
        call = self.ways.rows[row].call
        return call.reached is not None and (call.departure is not None or row == self.ways.last)

    def arrival(self, row: int) -> float:
        return self._times[row][0] + self.later

    def departure(self, row: int) -> float:
        return self._times[row][1] + self.later

    @cached_property
    def _times(self) -> dict[int, tuple[float, float]]:
        """At each booked stop: as planned, or else as the train runs on the tracks that it has."""
        ways = self.ways
        times = {0: (START, START)}
        for before, row in pairwise(ways.booked):
            call, hop = ways.rows[row].call, ways.hop(self.given(before), self.given(row))
            came = times[before][1] + hop.running if hop else ways.model.arrivals[ways.calls[row]]
            came = (call.reached if self.keeps_arrival(row) else came) or 0.0
            times[row] = came, came + call.min_dwell if call.departure is None else call.departure
        return times

    def given(self, row: int) -> Stand:
        """Where it stands in the timetable as it is."""
        berth = self._planned.itinerary.berths[self.ways.calls[row]]
        stand = Stand(row, berth.track)
        return stand if stand in self.ways.stands(row) else self.ways.usual(row)

    def stands(
        self, row: int, pinned: bool, only: Mapping[tuple[str, str], set[str]]
    ) -> list[Stand]:
        """At a large station, trains that start at different times try different tracks."""
        found = self.ways.stands(row)
        if row not in self.ways.booked:
            return [each for each in found if self.ways.may_wait(each)][:2] * (
                row in self._added and not pinned
            )
        if self.keeps_track(row) and row not in self.shared:
            return [self.given(row)]
        found = self.shared.get(row, found)
        if row == self.ways.last and self.ends:
            found = found[:1] + [each for each in found[1:] if each.track in self.ends]
        tracks = only.get((self.service.name, self.ways.rows[row].call.station), ())
        if kept := [each for each in found if each.track in tracks]:
            return kept
        if row in self.shared:
            return found
        if pinned:
            return [self.given(row)]
        turn = round(self.service.start / 60) % len(found)
        ordered = found[0], self.given(row), *found[turn:], *found[:turn]
        return list(dict.fromkeys(ordered))[:MOST_TRACKS]

    @cached_property
    def _added(self) -> set[int]:
        """The stations with loops that it passes, and of many those nearest to its conflicts."""
        ways, found, steps = self.ways, set(), {}
        for locking in self._planned.lockings:
            for berth in ways.network.berths_in.get(locking.block, ()):
                steps[berth.station] = locking.step

        def distance(row: int) -> int:
            step = steps.get(ways.rows[row].call.station, 0)
            return min((abs(step - each.step) for each in self._troubles), default=row)

        for low, high in pairwise(ways.booked):
            loops = (row for row in range(low + 1, high) if ways.stands(row)[1:])
            found.update(sorted(loops, key=distance)[:MOST_ADDED])
        return found

    def hops(
        self, start: Stand, pinned: bool, only: Mapping[tuple[str, str], set[str]]
    ) -> Iterator[tuple[Hop, float | None]]:
        """Each with None, or if it is hurried with the seconds that the same hop usually takes."""
        ways = self.ways
        stop = next(row for row in ways.booked if row > start.row)
        ends = (
            each
            for row in range(start.row + 1, stop + 1)
            for each in self.stands(row, pinned, only)
        )
        for end in ends:
            if hop := ways.hop(start, end):
                yield from ((each, None) for each in ways.by_time(hop, keep_times=True))
                timed = end.row < stop or self.keeps_arrival(stop)
                spare = timed and hop.margin >= LEAST_MARGIN and not pinned
                if spare and (quick := ways.hop(start, end, pace="hurried")) and quick.planned:
                    usual = hop.planned[end.row]
                    yield from ((each, usual) for each in ways.by_time(quick, keep_times=True))


def runs_of(check: Feasibility, duties: Sequence[Duty]) -> list[list[Run]]:
    """Those of each stock, or none if some train cannot run alone. Like trains share ways."""
    simulator, histories = check.day.simulator, check.histories
    first = min(each.entered or 0.0 for each in histories.values())
    last = max(each.left or 0.0 for each in histories.values())
    regimes, kinds = Regimes(simulator, first - HOUR, last + 6 * HOUR), dict[object, Ways]()
    alone = regimes.simulator(frozenset())
    troubles: dict[str, list[Hold]] = {name: [] for name in histories}
    for hold in (
        *(h for both in check.conflicts for h in both),
        *(i.hold for i in check.intrusions),
    ):
        troubles[hold.train].append(hold)
    found: list[list[Run]] = []
    for duty in duties:
        found.append(runs := [])
        for number, service in enumerate(duty.services):
            calls = _calls(duty, number, histories[service.name])
            model = shifted(replace(service.apart(), calls=calls), START - service.start)
            if (key := (model.stock, model.calls, Router.stands((model,)))) not in kinds:
                (ran,) = alone.alone(alone.duties.alone(model))
                if ran.left is None:
                    return []
                planned = zip(model.calls, ran.departures, strict=True)
                leaves = [
                    c.departure if c.stop and c.departure is not None else t for c, t in planned
                ]
                kinds[key] = Ways(regimes, check.works, replace(ran, departures=leaves))
            runs.append(Run(service, histories[service.name], kinds[key], troubles[service.name]))
            if moves := layover(check.planned, duty, number):
                runs[-2].after = runs[-1].before = moves
            if number + 1 < len(duty.services):
                point = duty.path.arrivals[duty.last_visit(number)]
                options = simulator.duties.holdings(duty).choices.get(point.block, ())
                berths = (check.network.berths_in[each[0]][-1] for each in options)
                runs[-1].ends = {each.track for each in (point.berth, *berths)}
    return found


def _calls(duty: Duty, number: int, planned: History) -> tuple[Call, ...]:
    """Those of a service by itself, on the tracks of its duty, with no time spent at its end."""
    calls = [unlinked(planned, i) for i in range(len(planned.service.calls))]
    for i, call in enumerate(calls[1:-1], start=1):
        calls[i] = call._replace(arrival=due(call)) if call.stop else call
    first = on_track(calls[0], duty.path.departures[duty.visit(number, 0)])
    last = on_track(calls[-1], duty.path.arrivals[duty.visit(number, len(calls) - 1)])
    enters = not (number or planned.service.starts)
    came = planned.arrivals[0] if first.stop and first.arrival is not None and enters else None
    came = None if came is None else min(came, first.arrival or inf)
    calls[0] = first._replace(arrival=came, departure=planned.service.start)
    calls[-1] = last._replace(arrival=last.reached, departure=None, min_dwell=0.0)
    return tuple(calls)
