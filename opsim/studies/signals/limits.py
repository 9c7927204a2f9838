"""What keeps a headway above its target, wherever the signals stand."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from opsim.analysis.blocking import holds
from opsim.network.model import Network
from opsim.simulation.history import History
from opsim.studies.signals.model import Model
from opsim.studies.signals.survey import Heading
from opsim.units import KMH

LOW = 0.75
"""A limit under this share of the train's highest is a low one."""


class Cause(NamedTuple):
    kind: str
    train: str
    position: float
    detail: str


def tightest_place(model: Model, heading: Heading, network: Network) -> Cause:
    """The place that would be held longest if it had the shortest block allowed there, and if
    each train were warned at the last moment."""
    site, rules, worst = model.site, model.rules, []
    for i, trip in enumerate(model.chosen):
        us = trip.us[(trip.us >= site.start) & (trip.us <= min(trip.end, site.end))]
        edges = np.concatenate([[-np.inf], site.fixed, [np.inf]])
        low = np.maximum(site.before(us), edges[np.searchsorted(edges, us, side="right") - 1])
        high = np.minimum(site.after(us), edges[np.searchsorted(edges, us, side="right")])
        starts = model.claim(i, None, low) - rules.sighting * (not model.system.cab)
        ends = trip.time(high + trip.stock.length + model.system.overlap(rules))
        if len(us):
            k = int(np.argmax(np.round(ends - starts, 1)))
            worst.append((ends[k] - starts[k], i, us[k], starts[k], ends[k], high[k] - low[k]))
    _, i, u, start, end, forced = max(worst)
    trip, line = model.chosen[i], network.lines[heading.line]
    within = (trip.times >= start) & (trip.times <= end) & (trip.us <= trip.end)
    during = np.flatnonzero(within) if within.any() else np.searchsorted(trip.us, [u])

    def cause(kind: str, at: float, detail: str) -> Cause:
        return Cause(kind, trip.train, float(at) * heading.direction, detail)

    def station(at: float) -> str:
        return min(line.stations, key=lambda s: abs(s.position * heading.direction - at)).name

    stands = [
        (stop.departure - float(trip.time(np.array(stop.u))), stop.u, stop.departure)
        for stop in trip.stops
    ]
    arrived = float(trip.time(np.array(trip.end)))
    stands.append((float(trip.times[-1]) - arrived, trip.end, float(trip.times[-1])))
    dwell, at, _ = max((s for s in stands if start < s[2] <= end + 1), default=(0.0, 0.0, 0.0))
    if dwell > 1:
        return cause(
            "dwell", at, f"it brakes for {station(at)}, stands {dwell:.0f} s and clears it"
        )
    slowest = during[trip.permitted[during].argmin()]
    if trip.permitted[slowest] < LOW * trip.permitted[trip.us <= trip.end].max():
        limit = trip.permitted[slowest] / KMH
        return cause("low limit", trip.us[slowest], f"it must come down to {limit:.0f} km/h")
    if forced:
        return cause("station signals", u, f"the signals of {station(u)} cannot be moved")
    first = during[:1]
    metres = model.brakes[trip.stock].stopping(trip.us[first], trip.permitted[first])[0]
    speeds = trip.permitted[first[0]] / KMH, trip.speeds[during].mean() / KMH
    detail = f"it needs {metres:,.0f} m to stop from {speeds[0]:.0f} km/h"
    slow = f", and runs at {speeds[1]:.0f} km/h" * bool(speeds[1] < 0.9 * speeds[0])
    return cause("braking distance", u, detail + slow)


def single_track(
    network: Network, histories: Sequence[History]
) -> Iterator[tuple[float, str, Cause]]:
    """Each single line that trains use both ways: how long one keeps it from the other, its
    line, and why."""
    longest: dict[int, tuple[float, str, Cause]] = {}
    for history in histories:
        for section in network.opposites.keys() & {each.section for each in history.lockings}:
            held = [each for each in holds(network, history) if each.section == section]
            start, end = held[0].start, held[0].end
            for each in held:
                end = max(end, each.end) if each.start <= end else end
            span = next(s for s in held[0].block.spans if section in s.locks)
            detail = (
                f"it keeps {network.sections[section]} from opposing trains for {end - start:.0f} s"
            )
            position = min(
                max(span.start, span.line.stations[0].position), span.line.stations[-1].position
            )
            found = (
                end - start,
                span.line.name,
                Cause("single track", held[0].train, position, detail),
            )
            longest[section] = max(found, longest.get(section, found))
    for section, found in sorted(longest.items()):
        other = network.opposites[section]
        if other in longest and (found, section) > (longest[other], other):
            yield found
