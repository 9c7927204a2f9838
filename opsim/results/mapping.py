"""The map of a run: where its network lies, with the traffic along it."""

from collections.abc import Sequence

from opsim.analysis.day import Outcome
from opsim.analysis.traffic import Traffic, traffic_on
from opsim.analysis.trajectory import Point, trace
from opsim.files.geojson.writer import geojson
from opsim.network.geography import Geography, geography_of
from opsim.network.reaches import Reach, reaches_of


def mapped(
    outcome: Outcome, traces: Sequence[Sequence[Point]]
) -> tuple[Geography, dict[Reach, Traffic]]:
    geography = geography_of(outcome.network.lines.values())
    runs = list(zip(outcome.histories, traces, strict=True))
    reaches = reaches_of(outcome.network, geography.shapes)
    traffic = traffic_on(reaches, outcome.network, runs, outcome.delays)
    return geography, dict(zip(reaches, traffic, strict=True))


def run_geojson(outcome: Outcome) -> str:
    geography, traffic = mapped(outcome, list(map(trace, outcome.histories)))
    return geojson(
        outcome.network, geography, [(reach, each._asdict()) for reach, each in traffic.items()]
    )
