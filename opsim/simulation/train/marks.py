"""What a train does at each kind of mark. True means that it must plan again."""

from collections.abc import Callable
from math import inf

from opsim.simulation.clock import News, Notice
from opsim.simulation.plans.agenda import Entry
from opsim.simulation.plans.duty import due
from opsim.simulation.plans.leg import Kind
from opsim.simulation.train import moving_block, requests, signals
from opsim.simulation.train.train import Train
from opsim.units import KMH


def _clear(train: Train, entry: Entry) -> bool:
    train.vacate(entry.number, entry.state)
    return False


def _clear_step(train: Train, entry: Entry) -> bool:
    step = train.consist.leg.steps[entry.number]
    train.vacate(step.section, entry.state)
    moving_block.leave_step(train, step)
    return False


def _release(train: Train, entry: Entry) -> bool:
    train.release(entry.number)
    return False


def _release_spare(train: Train, entry: Entry) -> bool:
    train.authority.sections.remove(entry.number)
    train.world.locks.drop_spare(train.number, entry.number)
    if train.recorder.detail:
        train.recorder.release(train.now, entry.number)
    return False


def _clear_and_release(train: Train, entry: Entry) -> bool:
    train.vacate(entry.number, entry.state)
    train.release(entry.number)
    return False


def _call(train: Train, entry: Entry) -> bool:
    history, index = train.recorder.history, train.report.stage.first + 1 + entry.number
    call = train.report.service.calls[index]
    history.arrivals[index] = history.departures[index] = train.now
    train.note("pass", call.station, entry.state)
    return train.world.driving != "flat-out" and due(call) is not None


def _sight(train: Train, entry: Entry) -> bool:
    changed = requests.want(train, entry.reach)
    if train.recorder.detail:
        train.note("sight", requests.aspect(train, entry.number), entry.state)
    if train.authority.refused:
        requests.count_aspects(train, entry.state)
    driver = train.driver
    return (driver.errs is not None and driver.relapses(train.consist.leg, entry.state)) or changed


def _sight_ahead(train: Train, entry: Entry) -> bool:
    """Do the same for an instant still to come, if control is sure that the signal is clear."""
    if _want_ahead(train, entry.reach):
        return True
    if train.recorder.detail:
        train.note("sight", requests.aspect(train, entry.number), entry.state)
    return False


def _need_ahead(train: Train, entry: Entry) -> bool:
    return train.world.control.follows or _want_ahead(train, entry.number + 1)


def _want_ahead(train: Train, blocks: int) -> bool:
    """Come to hold this many blocks. True if it cannot be known yet whether the train will."""
    authority = train.authority
    block = authority.held
    if not block == authority.wanted == authority.locked >= authority.asked:
        return True
    if blocks > block:
        if blocks > block + 1 or block >= authority.gate:
            return True
        if not train.world.control.will_grant(train.consist.leg.needs[block], train.now):
            return True
        requests.take(train)
        authority.held = authority.wanted = blocks
    return False


def _need(train: Train, entry: Entry) -> bool:
    changed = requests.want(train, entry.number + 1)
    if train.authority.refused:
        requests.count_aspects(train, entry.state)
    if train.driver.errs and train.authority.stop_at(leg := train.consist.leg) is None:
        return train.driver.relapses(leg, entry.state) or changed
    return changed


def _ask(train: Train, entry: Entry) -> bool:
    changed = requests.ask_for_route(train, entry.number)
    requests.count_aspects(train, entry.state)
    return changed


def _signal(train: Train, entry: Entry) -> bool:
    leg, authority = train.consist.leg, train.authority
    if authority.closed or authority.held < entry.reach:
        authority.read_balise(leg, entry.state[0], entry.reach)
    if train.recorder.detail:
        event = "balise" if leg.protection.supervises(entry.x) else "pass_signal"
        train.note(event, requests.aspect(train, entry.number), entry.state)
    authority.ordered = None
    if train.driver.overran:
        train.end_overrun(entry.state)
    return False


def _infill(train: Train, entry: Entry) -> bool:
    """A balise between signals repeats what the last of them would show now."""
    authority, leg = train.authority, train.consist.leg
    before, reach = (
        (authority.stop_at(leg), authority.stale(leg)),
        leg.outlook.reach_behind(entry.x),
    )
    requests.extend(train, hears=True)
    leg = train.consist.leg
    authority.read_balise(leg, entry.x, reach)
    train.note("balise", "infill", entry.state)
    return (authority.stop_at(leg), authority.stale(leg)) != before


def _enter(train: Train, entry: Entry) -> bool:
    event = "section_conflict" if train.driver.at_sight is None else "shared_section"
    train.occupy(entry.number, entry.state, event)
    return False


def _balise(train: Train, entry: Entry) -> bool:
    target = train.consist.leg.protection.targets[entry.number]
    train.note(
        "balise", f"{target.speed / KMH:.0f} km/h in {target.x - entry.x:.0f} m", entry.state
    )
    return train.driver.relapses(train.consist.leg, entry.state)


def _first(train: Train, event: str, entry: Entry) -> bool:
    """Count a breach, unless this train has already had it counted for this limit or signal."""
    if (event, entry.target) in train.driver.breaches:
        return False
    train.driver.breaches |= {(event, entry.target)}
    train.count(event, _cause(train, entry), entry.state)
    return True


def _cause(train: Train, entry: Entry) -> str:
    leg, block = train.consist.leg, train.authority.stop_at(train.consist.leg)
    by, ahead = leg.protections[entry.number], entry.target - entry.x
    closed = leg.cab.before_block(block) if by is leg.cab and block is not None else []
    speeds = (each.speed for each in (*by.targets, *closed) if each.x == entry.target)
    speed = min(speeds, default=0.0)
    if ahead <= 0:
        limit = min(speed or inf, leg.limits.motion.permitted.at(entry.x + 1e-6))
        return f"over the limit of {limit / KMH:.0f} km/h"
    stop = "the end of authority" if closed else "a closed signal"
    return f"{f'{speed / KMH:.0f} km/h' if speed else stop} in {ahead:.0f} m"


def _alert(train: Train, entry: Entry) -> bool:
    """A slow driver brakes in a while for what the alert is about."""
    errs, event = train.driver.errs, f"{train.consist.leg.protections[entry.number].name}_alert"
    if _first(train, event, entry) and errs and errs.error == "slow":
        about = train.report.stage, max(entry.target, entry.x)
        notice = Notice(News.REACTION, train.number, about)
        train.world.clock.post(train.now + errs.reaction, train.number, notice)
    return False


def _emergency(train: Train, entry: Entry) -> bool:
    leg = train.consist.leg
    by, block = leg.protections[entry.number], train.authority.stop_at(leg)
    if block is not None:
        places = [leg.outlook.signals[block], *(each.x for each in leg.cab.before_block(block))]
        block = block if entry.target in places else None
    signals.trip(train, by, _cause(train, entry), entry.state, block)
    return True


def _overspeed(train: Train, entry: Entry) -> bool:
    _first(train, "overspeed", entry)
    return False


def _zone(train: Train, entry: Entry) -> bool:
    if not (train.authority.hindered or train.driver.fails or train.driver.trip):
        for incident, zone in train.world.disruption.restrictions:
            if zone == train.consist.leg.zones[entry.number]:
                train.blame_incident(incident)
    return False


_BY_KIND: dict[Kind, Callable[[Train, Entry], bool]] = {
    Kind.CLEAR: _clear,
    Kind.CLEAR_STEP: _clear_step,
    Kind.RELEASE: _release,
    Kind.RELEASE_STEP: _release,
    Kind.RELEASE_SPARE: _release_spare,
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

_ROUTINE = Kind.CLEAR, Kind.CLEAR_AND_RELEASE, Kind.SIGNAL, Kind.ENTER
_OF_STEPS = Kind.CLEAR_STEP, Kind.RELEASE_STEP, Kind.RELEASE_SPARE
_AHEAD = {kind: _BY_KIND[kind] for kind in (*_ROUTINE, *_OF_STEPS)}
_AHEAD |= {Kind.SIGHT: _sight_ahead, Kind.NEED: _need_ahead}

AHEAD = tuple(_AHEAD.get(kind) for kind in Kind)
"""The marks whose outcome can be known before their time. True means that this one's cannot."""
