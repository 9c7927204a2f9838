"""Everyday disturbances, and drawing one day's worth of them.

Every draw has a stream of its own, named by the seed, the replication, the train and what is drawn.
So a train meets the same luck in every variant of a study, whichever other trains there are.
"""

import json
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from math import gamma, log, log1p, sqrt
from random import Random
from typing import Literal

from opsim.timetable.model import Service
from opsim.timetable.scenario import (
    Incident,
    Lasting,
    LateDeparture,
    LongDwell,
    SignalFailure,
    SlowRunning,
    TrainFailure,
)
from opsim.units import HOUR, MINUTE

Family = Literal["exponential", "lognormal", "weibull", "gamma", "uniform", "observed"]
Streams = Callable[..., Random]

LONGEST = 24 * HOUR


@dataclass(frozen=True)
class Distribution:
    """Of seconds or, for driving, of percent. Each family uses only its own parameters."""

    family: Family = "exponential"
    mean: float = 0.0
    sd: float = 0.0
    shape: float = 1.0
    least: float = 0.0
    most: float = LONGEST
    """A greater draw counts as this."""
    observed: tuple[float, ...] = ()

    def draw(self, stream: Random) -> float:
        match self.family:
            case "exponential":
                value = stream.expovariate(1 / self.mean)
            case "lognormal":
                variance = log1p((self.sd / self.mean) ** 2)
                value = stream.lognormvariate(log(self.mean) - variance / 2, sqrt(variance))
            case "weibull":
                value = stream.weibullvariate(self.mean / gamma(1 + 1 / self.shape), self.shape)
            case "gamma":
                value = stream.gammavariate((self.mean / self.sd) ** 2, self.sd**2 / self.mean)
            case "uniform":
                value = stream.uniform(self.least, self.most)
            case "observed":
                value = self.observed[int(stream.random() * len(self.observed))]
        return round(min(max(0.0, value), self.most), 2)


@dataclass(frozen=True)
class Chance:
    probability: float
    size: Distribution

    def draw(self, stream: Random) -> float:
        return self.size.draw(stream) if stream.random() < self.probability else 0.0


Chances = dict[tuple[str, str], Chance]
"""By category, in lower case, and station. An empty name stands for all."""

PLANNING_VALUES = {
    "long-distance": Chance(0.5, Distribution(mean=5 * MINUTE)),
    "regional": Chance(0.5, Distribution(mean=2 * MINUTE)),
    "suburban": Chance(0.25, Distribution(mean=2 * MINUTE)),
    "freight": Chance(0.4, Distribution(mean=20 * MINUTE)),
}
"""The entry delays of German timetable planning. Any other category counts as regional."""


@dataclass(frozen=True)
class Hazard:
    """An incident of the infrastructure that begins at random moments from `start` to `end`."""

    incident: Lasting
    """Without its times. Its label names its stream."""
    expected: float
    """The mean number in one replication."""
    start: float
    end: float
    duration: Distribution
    anywhere: tuple[float, float] | None = None
    """The positions between which a signal failure may fall."""

    def draw(self, streams: Streams) -> Iterator[Incident]:
        moments, label = streams("moments", self.incident.label), self.incident.label
        passed, number = 0.0, 0
        while (passed := passed + moments.expovariate(1.0)) < self.expected:
            stream, incident = streams("hazard", label, number := number + 1), self.incident
            if self.anywhere and isinstance(incident, SignalFailure):
                incident = replace(incident, position=stream.uniform(*self.anywhere))
            start = round(self.start + passed / self.expected * (self.end - self.start), 2)
            if duration := self.duration.draw(stream):
                yield replace(incident, start=start, end=start + duration, random=True)


@dataclass(frozen=True)
class Disturbances:
    entries: Chances
    dwells: Chances
    driving: Chances
    failures: Chances
    hazards: tuple[Hazard, ...] = ()
    planning_values: bool = True
    """Whether a train that `entries` does not cover has its category's usual entry delay."""

    def entry_of(self, service: Service) -> Chance | None:
        chance = _pick(self.entries, service, service.calls[0].station)
        if chance is None and self.planning_values:
            return PLANNING_VALUES.get(service.category.casefold(), PLANNING_VALUES["regional"])
        return chance

    def draw(
        self,
        seed: int,
        replication: int,
        services: Iterable[Service],
        end_of: Callable[[Service], float],
    ) -> tuple[Incident, ...]:
        """One day's incidents. `end_of` tells when a train is due at its last station."""

        def streams(*name: object) -> Random:
            return Random(json.dumps([seed, replication, *name]))

        drawn = [each for service in services for each in self._befall(service, streams, end_of)]
        return (*drawn, *(each for hazard in self.hazards for each in hazard.draw(streams)))

    def _befall(
        self, service: Service, streams: Streams, end_of: Callable[[Service], float]
    ) -> Iterator[Incident]:
        name, origin = service.name, service.calls[0].station
        if (chance := self.entry_of(service)) and (delay := chance.draw(streams("entry", name))):
            label = f"entry delay of {name}"
            yield LateDeparture(label=label, random=True, train=name, station=origin, delay=delay)
        stops = (call.station for call in service.calls[1:-1] if call.stop)
        for station in dict.fromkeys(stops) if self.dwells else ():
            chance = _pick(self.dwells, service, station) if station != origin else None
            if chance and (extra := chance.draw(streams("dwell", name, station))):
                label = f"long dwell of {name} at {station}"
                yield LongDwell(label=label, random=True, train=name, station=station, extra=extra)
        # In whole percent, so that trains share the runs that have been worked out.
        chance = _pick(self.driving, service)
        if chance and (percent := round(chance.draw(streams("driving", name)))):
            label = f"slow driving of {name}"
            yield SlowRunning(label=label, random=True, train=name, share=1 - percent / 100)
        if chance := _pick(self.failures, service):
            stream = streams("failure", name)
            share = stream.random()
            if duration := chance.draw(stream):
                at = round(service.start + share * (end_of(service) - service.start), 2)
                label = f"failure of {name}"
                yield TrainFailure(label=label, random=True, train=name, at=at, duration=duration)


def _pick(chances: Chances, service: Service, station: str = "") -> Chance | None:
    """The most particular one: a station counts for more than a category."""
    category = service.category.casefold()
    keys = (category, station), ("", station), (category, ""), ("", "")
    return next((chances[key] for key in keys if key in chances), None)
