"""What a train does at each kind of mark. True means that it must plan again."""

from collections.abc import Callable
from typing import TYPE_CHECKING

from opsim.simulation.plans.agenda import Entry
from opsim.simulation.plans.duty import due
from opsim.simulation.plans.leg import Kind
from opsim.simulation.train import mishaps
from opsim.units import KMH

if TYPE_CHECKING:
    from opsim.simulation.train.train import Train


def _clear(train: "Train", entry: Entry) -> bool:
    train.body.vacate(entry.number, entry.state, train.body.since + entry.time)
    return False


def _release(train: "Train", entry: Entry) -> bool:
    train.cab.release(entry.number, train.world.env.now)
    return False


def _clear_and_release(train: "Train", entry: Entry) -> bool:
    time = train.body.since + entry.time
    train.body.vacate(entry.number, entry.state, time)
    train.cab.release(entry.number, time)
    return False


def _call(train: "Train", entry: Entry) -> bool:
    history, index = train.body.history, train.stage.first + 1 + entry.number
    call = history.service.calls[index]
    history.arrivals[index] = history.departures[index] = train.world.env.now
    train.body.note("pass", call.station, entry.state)
    return train.world.driving != "flat-out" and due(call) is not None


def _sight(train: "Train", entry: Entry) -> bool:
    cab = train.cab
    changed = cab.want(entry.reach)
    if train.world.detail:
        train.body.note("sight", cab.aspect(entry.number), entry.state)
    if cab.held < cab.wanted:
        cab.notice(entry.state)
    return (train.driver.errs is not None and train.driver.relapses(entry.state)) or changed


def _sight_ahead(train: "Train", entry: Entry) -> bool:
    return not train.cab.claim(entry.reach, train.body.since + entry.time, True)


def _need(train: "Train", entry: Entry) -> bool:
    changed = train.cab.want(entry.number + 1)
    train.cab.notice(entry.state)
    return changed


def _ask(train: "Train", entry: Entry) -> bool:
    cab = train.cab
    before = cab.stop_at
    cab.asked = max(cab.asked, entry.number + 1)
    cab.extend()
    cab.notice(entry.state)
    return cab.stop_at != before


def _signal(train: "Train", entry: Entry) -> bool:
    body = train.body
    train.cab.read_balise(entry.state[0], entry.reach)
    if train.world.detail:
        event = "balise" if body.leg.protection.supervises(entry.x) else "pass_signal"
        body.note(event, train.cab.aspect(entry.number), entry.state)
    train.cab.ordered = None
    if train.driver.overran:
        train.driver.end_overrun(entry.state)
    return False


def _infill(train: "Train", entry: Entry) -> bool:
    """A balise between signals repeats what the last of them would show now."""
    cab, outlook = train.cab, train.body.leg.outlook
    before = cab.stop_at, cab.stale
    cab.extend(hears=True)
    cab.read_balise(entry.x, outlook.reach_behind(entry.x))
    train.body.note("balise", "infill", entry.state)
    return (cab.stop_at, cab.stale) != before


def _enter(train: "Train", entry: Entry) -> bool:
    body, at_sight = train.body, train.driver.at_sight is not None
    body.occupy(entry.number, entry.state, body.since + entry.time, at_sight)
    return False


def _balise(train: "Train", entry: Entry) -> bool:
    target = train.body.leg.protection.targets[entry.number]
    detail = f"{target.speed / KMH:.0f} km/h in {target.x - entry.x:.0f} m"
    train.body.note("balise", detail, entry.state)
    return train.driver.relapses(entry.state)


def _first(train: "Train", event: str, entry: Entry, detail: str) -> bool:
    """Count a breach, unless this train has already had it counted for this limit or signal."""
    if (event, entry.target) in train.driver.breaches:
        return False
    train.driver.breaches.add((event, entry.target))
    train.body.count(event, detail, entry.state)
    return True


def _cause(train: "Train", entry: Entry) -> str:
    leg = train.body.leg
    if entry.target <= entry.x:
        return f"over the limit of {leg.limits.motion.permitted.at(entry.x + 1e-6) / KMH:.0f} km/h"
    speed = next((each.speed for each in leg.protection.targets if each.x == entry.target), 0.0)
    what = f"{speed / KMH:.0f} km/h" if speed else "a closed signal"
    return f"{what} in {entry.target - entry.x:.0f} m"


def _alert(train: "Train", entry: Entry) -> bool:
    if _first(train, f"{train.body.leg.protection.name}_alert", entry, _cause(train, entry)):
        mishaps.react(train, max(entry.target, entry.x))
    return False


def _emergency(train: "Train", entry: Entry) -> bool:
    mishaps.trip(train, _cause(train, entry), entry.state)
    return True


def _overspeed(train: "Train", entry: Entry) -> bool:
    _first(train, "overspeed", entry, _cause(train, entry))
    return False


def _zone(train: "Train", entry: Entry) -> bool:
    zone = train.body.leg.zones[entry.number]
    if not (train.cab.refused or train.driver.fails):
        for _, incident in filter(lambda each: each[0] == zone, train.world.conditions.zones):
            train.body.blame_incident(incident)
    return False


_BY_KIND: dict[Kind, Callable[["Train", Entry], bool]] = {
    Kind.CLEAR: _clear,
    Kind.RELEASE: _release,
    Kind.CLEAR_AND_RELEASE: _clear_and_release,
    Kind.CALL: _call,
    Kind.SIGHT: _sight,
    Kind.NEED: _need,
    Kind.SIGNAL: _signal,
    Kind.INFILL: _infill,
    Kind.ENTER: _enter,
    Kind.ASK: _ask,
    Kind.BALISE: _balise,
    Kind.ALERT: _alert,
    Kind.EMERGENCY: _emergency,
    Kind.OVERSPEED: _overspeed,
    Kind.ZONE: _zone,
}

ON_MARK = tuple(_BY_KIND[kind] for kind in Kind)

_AHEAD = {Kind.SIGHT: _sight_ahead} | {
    kind: _BY_KIND[kind] for kind in (Kind.CLEAR, Kind.CLEAR_AND_RELEASE, Kind.SIGNAL, Kind.ENTER)
}

AHEAD = tuple(_AHEAD.get(kind) for kind in Kind)
"""What a train that is sure of its plan can do before its time. True means that it must wait."""
