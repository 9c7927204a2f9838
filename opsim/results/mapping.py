"""The map of a run: where its network lies, with the traffic along it."""

from collections.abc import Sequence

from opsim.analysis.day import Outcome
from opsim.analysis.traffic import Traffic, traffic_on
from opsim.analysis.trajectory import Point, trace
from opsim.files.geojson.writer import geojson
from opsim.network.geography import Geography, geography_of


def mapped(outcome: Outcome, traces: Sequence[Sequence[Point]]) -> tuple[Geography, list[Traffic]]:
    geography = geography_of(outcome.network.lines.values())
    runs = list(zip(outcome.histories, traces, strict=True))
    return geography, traffic_on(geography.reaches, outcome.network, runs, outcome.delays)


def run_geojson(outcome: Outcome) -> str:
    geography, traffic = mapped(outcome, list(map(trace, outcome.histories)))
    return geojson(outcome.network, geography, [each._asdict() for each in traffic])
