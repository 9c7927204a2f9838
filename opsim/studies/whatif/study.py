"""A day with a scenario, against the same day without it."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import cached_property
from math import isfinite
from typing import TYPE_CHECKING, Any, NamedTuple

from opsim.analysis.day import Day, Outcome
from opsim.analysis.frames import frame
from opsim.arguments import Driving
from opsim.network.build import build_network
from opsim.network.description import Description
from opsim.simulation.control.rules import Policy
from opsim.simulation.history import History
from opsim.timetable.model import Timetable
from opsim.timetable.scenario import Lasting, Scenario, TrainFailure

if TYPE_CHECKING:
    from pandas import DataFrame

AFFECTED = 1.0
"""A train is affected if it ends more than this many seconds later."""
RECOVERED = 60.0
"""The service has recovered once no train is more than this many seconds behind the baseline."""

FIGURES = (
    "extra_delay_s trains_affected max_extra_delay_s unfinished_trains cancelled_trains"
    " dropped_calls missed_connections extra_missed_connections recovery_s recovered_at_s"
    " late_to_the_end extra_net_kwh extra_fuel_l extra_battery_net_kwh"
)
_DELAYS = "baseline_delay_s delay_s extra_delay_s"
_UNSAFE = (
    "collisions",
    "signals_passed_at_danger",
    "overspeeds",
    "kvb_emergency_brakings",
    "cab_interventions",
)


class Stop(NamedTuple):
    """One planned stop on both days, with its arrivals or, where a train starts, departures."""

    train: str
    station: str
    status: str
    baseline: float | None
    time: float | None
    baseline_delay: float | None
    delay: float | None

    @property
    def later(self) -> float:
        return 0.0 if self.time is None or self.baseline is None else self.time - self.baseline

    @property
    def extra(self) -> float | None:
        if self.delay is None or self.baseline_delay is None:
            return None
        return round(self.delay, 2) - round(self.baseline_delay, 2)


class Impact:
    """What one scenario changes."""

    def __init__(self, baseline: Outcome, outcome: Outcome) -> None:
        self.baseline, self.outcome = baseline, outcome
        self.scenario = outcome.scenario or Scenario()
        self.before, self.after = (
            {each.service.name: each for each in day.histories} for day in (baseline, outcome)
        )
        self._unfinished = {h.service.planned_name for h in outcome.histories if h.left is None}
        self.stops = {name: list(self._stops(name)) for name in self.before}
        self.ends = {name: self._end(name) for name in self.before}
        """The last stop that each train is still to make. Of one that is run in parts, it is that
        of the part which ends latest against its plan."""

    def _end(self, name: str) -> Stop:
        stops, planned = self.stops[name], self.before[name].service
        if name not in self.outcome.changes.parts.values():
            return [stop for stop in stops if stop.status != "dropped"][-1]
        calls, last = self.outcome.changes.calls_of(planned), len(planned.calls) - 1
        rows = (row for row, call in enumerate(planned.calls) if call.stop or row in (0, last))
        ends = {calls[row][0]: stop for row, stop in zip(rows, stops, strict=True) if row in calls}
        return max(reversed(ends.values()), key=lambda stop: stop.delay or 0.0)

    def _stops(self, name: str) -> Iterator[Stop]:
        before = self.before[name]
        calls, places = before.service.calls, self.outcome.changes.calls_of(before.service)
        for row, call in enumerate(calls):
            if not call.stop and 0 < row < len(calls) - 1:
                continue
            was, late = _time(before, row), self.baseline.delays.at(before, row)
            if row not in places:
                status = "dropped" if places else "cancelled"
                yield Stop(name, call.station, status, was, None, late, None)
                continue
            after, i = self.after[places[row][0]], places[row][1]
            if row and not i and (was := before.departures[row]) is not None:
                late = max(0.0, was - after.service.start)
            time, delay = _time(after, i), self.outcome.delays.at(after, i)
            status = "not reached" if time is None else "served"
            yield Stop(name, call.station, status, was, time, late, delay)

    def status(self, name: str) -> str:
        if name in self.outcome.changes.cancelled:
            return "cancelled"
        if name in self._unfinished:
            return "unfinished"
        return "cut short" if name in self.outcome.changes.cut_short else "arrived"

    def affected(self, name: str) -> bool:
        if self.status(name) == "unfinished":
            return self.before[name].left is not None
        return self.ends[name].later > AFFECTED

    @cached_property
    def figures(self) -> dict[str, Any]:
        """Cancelled trains are in neither total, and one cut short counts where it ends in both."""
        was, now = self.baseline.summary, self.outcome.summary
        used, usual = _energy(self.outcome), _energy(self.baseline)
        running = [end for name, end in self.ends.items() if self.status(name) != "cancelled"]
        total = sum(
            round(end.baseline_delay or 0.0, 2)
            for end in running
            if self.before[end.train].left is not None
        )
        values = (
            round(now["total_delay_s"] - total, 2) + 0.0,
            sum(map(self.affected, self.ends)),
            round(max([0.0, *(end.extra or 0.0 for end in running)]), 2),
            len(now["unfinished"]) - now["cancelled_trains"],
            *(now[key] for key in ("cancelled_trains", "dropped_calls", "missed_connections")),
            now["missed_connections"] - was["missed_connections"],
            *self._recovery(),
            *(round(used[key] - usual[key], 2) + 0.0 for key in used),
        )
        return dict(zip(FIGURES.split(), values, strict=True))

    def _recovery(self) -> tuple[float | None, float | None, bool]:
        """How long it takes, when it is over, and whether that is only for want of more trains."""
        if any(self.status(name) == "unfinished" and self.affected(name) for name in self.ends):
            return None, None, True
        late = [stop for stops in self.stops.values() for stop in stops if stop.later > RECOVERED]
        if not late:
            return 0.0, None, False
        starts = [each.start for each in self.scenario.incidents if isinstance(each, Lasting)]
        starts += [each.at for each in self.scenario.incidents if isinstance(each, TrainFailure)]
        starts += [stop.baseline for stop in late if stop.baseline is not None]
        starts += [
            was
            for name, after in self.after.items()
            if name not in self.outcome.changes.rows
            for was, now in zip(self.before[name].departures, after.departures, strict=True)
            if was is not None and now is not None and now - was > RECOVERED
        ]
        end = max(stop.time or 0.0 for stop in late)
        last = {self.stops[name][0].station: name for name in self.before if name in self.after}
        to_the_end = any(self.ends[name].later > RECOVERED for name in last.values())
        return round(end - min(filter(isfinite, starts)), 2), round(end, 2), to_the_end

    @cached_property
    def stations(self) -> list[dict[str, Any]]:
        """The sums over the stops made at each station."""
        by_station: dict[str, list[Stop]] = {}
        for stops in self.stops.values():
            for stop in stops:
                by_station.setdefault(stop.station, []).append(stop)
        return [
            {
                "station": station,
                "extra_delay_s": round(sum(stop.extra or 0.0 for stop in stops), 2) + 0.0,
                "max_extra_delay_s": round(max(stop.extra or 0.0 for stop in stops), 2) + 0.0,
                "trains_affected": len({stop.train for stop in stops if stop.later > AFFECTED}),
                "calls_lost": sum(s.time is None and s.baseline is not None for s in stops),
            }
            for station, stops in by_station.items()
        ]

    @cached_property
    def summary(self) -> dict[str, Any]:
        now = self.outcome.summary
        missed = [(name, *each) for name, run in self.after.items() for each in run.missed]
        worst = sorted(self.ends.values(), key=lambda end: -(end.extra or 0.0))
        return {
            "name": self.scenario.name,
            **self.figures,
            **{key: now[key] for key in ("total_delay_s", "punctuality_percent", *_UNSAFE)},
            **_energy(self.outcome),
            "incidents": [each.label for each in self.scenario.incidents],
            "responses": [each.label for each in self.scenario.responses],
            "affected": [
                {"train": end.train, "station": end.station, "extra_delay_s": round(end.extra, 2)}
                for end in worst
                if end.extra is not None and self.affected(end.train)
            ],
            "stations": self.stations,
            "missed": [
                dict(zip(("train", "station", "from_train"), each, strict=True))
                for each in (*missed, *self.outcome.changes.broken)
            ],
            "unfinished": [each for each in now["unfinished"] if each["train"] in self.after],
            **{key: now[key] for key in ("cancelled", "dropped", "diverted", "idle_responses")},
            "short_trains": now["short_trains"],
            **{key: now[key] for key in ("decisions",) if key in now},
        }


def _energy(outcome: Outcome) -> dict[str, float]:
    """A day on which no train runs has no totals."""
    keys = "net_kwh", "fuel_l", "battery_net_kwh"
    return {key: outcome.summary["energy"].get(key, 0.0) for key in keys}


def _time(history: History, row: int) -> float | None:
    return history.arrivals[row] if row else history.departures[0]


class Trial:
    """The figures of any scenario. A copy sent to a worker runs the baseline there once."""

    def __init__(
        self, description: Description, timetable: Timetable, driving: Driving, rule: Policy
    ) -> None:
        self._given = description, timetable, driving, rule

    def __reduce__(self) -> tuple[type["Trial"], tuple[object, ...]]:
        return Trial, self._given

    @cached_property
    def day(self) -> Day:
        description, timetable, driving, rule = self._given
        return Day(build_network(description), timetable, driving, rule=rule)

    @cached_property
    def baseline(self) -> Outcome:
        return self.day.run()

    def impact(self, scenario: Scenario) -> Impact:
        return Impact(self.baseline, self.day.run(scenario=scenario))

    def __call__(self, case: tuple[int, Scenario]) -> dict[str, Any]:
        return self.impact(case[1]).figures


class WhatIf:
    """Some scenarios against one baseline, and the runs of a sweep if there was one."""

    def __init__(self, impacts: Sequence[Impact], sweep: dict[str, Any] | None) -> None:
        self.impacts = impacts
        baseline = impacts[0].baseline
        keys = "trains arrived total_delay_s punctuality_percent missed_connections"
        self.summary = {
            **impacts[0].figures,
            "baseline": {key: baseline.summary[key] for key in keys.split()} | _energy(baseline),
            "scenarios": [impact.summary for impact in impacts],
            "sweep": sweep,
        }

    @cached_property
    def scenarios(self) -> "DataFrame":
        return self._table(FIGURES, lambda each: [each.figures.values()])

    @cached_property
    def trains(self) -> "DataFrame":
        def rows(each: Impact) -> Iterator[tuple[object, ...]]:
            for name, end in each.ends.items():
                delays = end.baseline_delay, end.delay, end.extra
                yield name, end.station, each.status(name), each.affected(name), *delays

        return self._table(f"train station status affected {_DELAYS}", rows)

    @cached_property
    def stops(self) -> "DataFrame":
        def rows(each: Impact) -> Iterator[tuple[object, ...]]:
            return ((*stop, stop.extra) for stops in each.stops.values() for stop in stops)

        return self._table(f"train station status baseline_time_s time_s {_DELAYS}", rows)

    @cached_property
    def stations(self) -> "DataFrame":
        columns = "station extra_delay_s max_extra_delay_s trains_affected calls_lost"
        return self._table(columns, lambda each: (row.values() for row in each.stations))

    def _table(
        self, columns: str, rows: Callable[[Impact], Iterable[Iterable[object]]]
    ) -> "DataFrame":
        """The rows of each scenario in turn, after a column with its name."""
        named = ((each.scenario.name, *row) for each in self.impacts for row in rows(each))
        return frame(f"scenario {columns}", named)
