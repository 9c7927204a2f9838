"""One replication of a Monte Carlo study, and the little that is kept of it."""

from collections import defaultdict
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple

from opsim.analysis.attribution import PASSED_ON, attribute
from opsim.analysis.day import Day, Outcome
from opsim.analysis.orders import Orders
from opsim.analysis.summary import COUNTED
from opsim.arguments import Driving
from opsim.network.build import build_network
from opsim.network.description import Description
from opsim.network.model import Network
from opsim.simulation.control.rules import Policy
from opsim.simulation.history import History
from opsim.simulation.plans.duty import Duties
from opsim.simulation.plans.planner import Planner
from opsim.simulation.simulator import Simulator
from opsim.timetable.disturbances import Disturbances
from opsim.timetable.model import Service, Timetable
from opsim.timetable.scenario import Scenario

CACHED_PLANS = 3000
"""A late train's plans seldom serve again, so a large cache would only make memory grow."""

RENEWAL = 250
"""The other caches have no limit, so a worker starts afresh after this many replications."""

UNSAFE = ("signals_passed_at_danger", "section_conflicts", "collisions")


class Record(NamedTuple):
    delays: list[float | None]
    """At every row of the timetable. None where the train never came, and at the last row of one
    that did not finish."""
    spread: dict[str, dict[str, float]]
    """The seconds that trains lost to each other: by the `train` in the way, by the `place`, and
    by first `cause`."""
    unsafe: dict[str, int]


@dataclass(frozen=True)
class Variant:
    name: str
    timetable: Timetable
    scenario: Scenario | None = None


@dataclass
class Replicator:
    """All that a worker needs. It is called with a variant's index and a replication's number."""

    description: Description
    variants: tuple[Variant, ...]
    disturbances: Disturbances
    seed: int
    driving: Driving
    orders: Orders
    rule: Policy
    _made: int = 0

    def __getstate__(self) -> dict[str, Any]:
        return {key: value for key, value in vars(self).items() if key not in ("network", "days")}

    @cached_property
    def network(self) -> Network:
        return build_network(self.description)

    @cached_property
    def days(self) -> list[Day]:
        """One for each variant. Raises InputError if a train has no path."""
        network = self.network
        simulator = Simulator(Duties(network), self.driving, self.rule, Planner(CACHED_PLANS))
        days = {
            timetable: Day(network, timetable, orders=self.orders, simulator=simulator)
            for timetable in dict.fromkeys(variant.timetable for variant in self.variants)
        }
        return [days[variant.timetable] for variant in self.variants]

    def check(self) -> None:
        """Raise what is wrong with any variant's paths or responses, before the work is shared."""
        for day, variant in zip(self.days, self.variants, strict=True):
            if variant.scenario:
                day.run(False, variant.scenario)

    def run(self, variant: int, replication: int, detail: bool) -> Outcome:
        day = self.days[variant]

        def end_of(service: Service) -> float:
            if (planned := service.calls[-1].reached) is not None:
                return planned
            (alone,) = day.simulator.unhindered(day.simulator.duties.alone(service))
            return max(time for time in (service.start, *alone.arrivals) if time is not None)

        drawn = self.disturbances.draw(self.seed, replication, day.timetable.services, end_of)
        given = self.variants[variant].scenario or Scenario()
        name = ", ".join(filter(None, [given.name, f"seed {self.seed}, replication {replication}"]))
        return day.run(detail, replace(given, name=name, incidents=(*given.incidents, *drawn)))

    def __call__(self, task: tuple[int, int]) -> Record:
        self._made += 1
        if self._made % RENEWAL == 0:
            vars(self).pop("days", None)
        day, outcome = self.days[task[0]], self.run(*task, detail=False)
        histories = {each.service.name: each for each in outcome.histories}
        delays = [
            delay
            for service in day.timetable.services
            for delay in _delays(service, histories, outcome)
        ]
        unsafe = {key: sum(h.counts[COUNTED[key]] for h in outcome.histories) for key in UNSAFE}
        return Record(delays, _spread(outcome), unsafe)


def _delays(
    planned: Service, histories: dict[str, History], outcome: Outcome
) -> list[float | None]:
    """At each planned row. A scenario may have cancelled the train, or cut its journey short."""
    found: list[float | None] = [None] * len(planned.calls)
    calls = outcome.changes.calls_of(planned)
    for row, (name, call) in calls.items():
        found[row] = outcome.delays.at(histories[name], call)
    whole = calls and planned.name not in outcome.changes.cut_short
    if not whole or histories[planned.name].left is None:
        found[-1] = None
    elif found[-1] is None:
        found[-1] = 0.0  # as in a run's summary: alone it never arrives, so it has no time to keep
    return [None if delay is None else round(delay, 2) for delay in found]


def _spread(outcome: Outcome) -> dict[str, dict[str, float]]:
    """Only the trains that held another, or were held, need their delays traced."""
    histories = outcome.histories
    involved = {
        name
        for history in histories
        for cause in history.causes
        if cause.kind in PASSED_ON
        for name in (cause.name, history.service.name)
    }
    traced = [each for each in histories if each.service.name in involved]
    sums: dict[str, dict[str, float]] = {
        by: defaultdict(float) for by in ("train", "place", "cause")
    }
    for charge in attribute(outcome.delays.references, traced, outcome.changes):
        if charge.kind in PASSED_ON:
            sums["train"][charge.name] += charge.seconds
            sums["place"][charge.where] += charge.seconds
            for root, seconds in charge.roots.items():
                sums["cause"][_CAUSES.get(root.kind, "{}").format(root.name)] += seconds
    return {
        by: {name: round(seconds, 2) for name, seconds in sorted(each.items()) if seconds >= 0.005}
        for by, each in sums.items()
    }


_CAUSES = {
    "plan": "too tight a plan for {}",
    "conflict": "planned conflict of {}",
    "boarding": "boarding",
}
