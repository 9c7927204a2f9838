"""What a bi-mode or battery train draws. Its charge is worked out only when that changes.

A run on which the battery would go flat is cut short when it is planned, as one that stalls is.
"""

from collections.abc import Iterable
from math import inf

from opsim.dynamics.power import needs
from opsim.dynamics.power.charge import cut_short, flat_words, flows
from opsim.dynamics.run import Run
from opsim.dynamics.stock import Battery
from opsim.simulation.history import Reading
from opsim.simulation.plans.braking import State
from opsim.simulation.plans.planner import Plan
from opsim.simulation.plans.situation import Situation
from opsim.simulation.train.battery import BatteryState, Draw
from opsim.simulation.train.consist import Consist
from opsim.simulation.train.train import Train
from opsim.timetable.couplings import SAME_LENGTH
from opsim.units import INSTANT


def settle(train: Train) -> None:
    """Bring the charge up to now. Nothing more is drawn until the train stands or runs."""
    charge, history = train.battery, train.recorder.history
    if not charge or not (draw := charge.draw):
        return
    charge.draw, battery = None, draw.leg.stock.drivetrain.battery
    if charge.flat and not (draw.needs and draw.needs[0].supply > draw.needs[0].auxiliaries):
        return
    elapsed = train.now - draw.since
    end = inf if elapsed > draw.lasts - INSTANT else elapsed
    for part in flows(battery, charge.share or 0.0, draw.needs, 0.0, end):
        xs = [draw.run.state(time)[0] for time in (part.start, part.end)]
        flow = part._replace(start=draw.since + part.start, end=draw.since + part.end)
        if train.recorder.traced:
            history.readings.append(Reading(flow, draw.leg, *xs))
        if not battery or flow.after is None:
            continue
        charge.share = flow.after
        if flow.charging or charge.filled is None:
            charge.flat, charge.filled = None, flow.after if flow.charging else flow.before
        if flow.flat:
            place, standing = draw.leg.course.place(xs[1]), len(draw.run.xs) == 1
            history.flat = charge.flat = flat_words(
                battery, place, flow.end, standing, charge.filled or 0.0
            )
            train.count("flat_battery", charge.flat)


def come_to(train: Train, state: State) -> None:
    """The train has ended a run. If it is at rest, it draws as it stands there."""
    settle(train)
    (x, speed), leg, stage = state, train.consist.leg, train.report.stage
    if not speed and (charge := _charge(train)):
        charge.charger = None
        changes_ends = leg.shunt == ("out" if x else "back")
        if ((x == leg.end and not leg.flying) or (x == 0 and leg.from_rest)) and not changes_ends:
            charge.charger = _charger(train, stage.last if x == leg.end else stage.first)
        _stand(train, charge, x)


def look_again(train: Train) -> None:
    """A standing train has appeared, or its supply, stock or service may have changed."""
    if train.entered and not (train.report.moving or train.handed_over):
        settle(train)
        if charge := _charge(train):
            if train.report.at_stop:
                charge.charger = _charger(train, train.report.stage.first)
            _stand(train, charge, train.state[0])


def take_over(train: Train, sources: Iterable[tuple[Consist, float]]) -> None:
    """A train that is formed has the charge of its vehicles, given with the length that it has of
    each train. A part of a train has whatever capacity the whole trains do not account for."""
    if battery := train.consist.leg.stock.drivetrain.battery:
        wholes, parts = list[tuple[float, float]](), list[tuple[float, float]]()
        for consist, length in sources:
            if (charge := consist.charge) and (own := consist.leg.stock.drivetrain.battery):
                whole = length > consist.leg.stock.length - SAME_LENGTH
                share = _share_at(charge, own, train.now)
                (wholes if whole else parts).append((share, own.capacity))
        rest = max(0.0, battery.capacity - sum(capacity for _, capacity in wholes))
        known = wholes + [(share, rest / len(parts)) for share, _ in parts]
        if total := sum(capacity for _, capacity in known):
            train.battery = BatteryState(sum(share * each for share, each in known) / total)
    look_again(train)


def _share_at(charge: BatteryState, battery: Battery, time: float) -> float:
    share, draw = charge.share or 0.0, charge.draw
    for flow in flows(battery, share, draw.needs, 0.0, time - draw.since) if draw else ():
        share = share if flow.after is None else flow.after
    return share


def within_charge(train: Train, situation: Situation, plan: Plan) -> Plan:
    """The plan that the train's charge allows, on which it then draws."""
    settle(train)
    if not (charge := _charge(train)):
        return plan
    leg, run = situation.leg, plan.run
    motion, battery = leg.limits.motion, leg.stock.drivetrain.battery
    if not run.vs[0] and is_wired(train, situation.x):
        charge.flat = None
    wanted = () if charge.flat else needs.running(motion, run)
    lasts = 0.0 if charge.flat else None
    if battery and wanted:
        ahead = flows(battery, charge.share or 0.0, wanted, 0.0)
        lasts = next((flow.end for flow in ahead if flow.flat), None)
    if lasts is not None:
        plan = Plan(situation, run=cut_short(motion, run, lasts))
    charge.draw = Draw(train.now, wanted, leg, plan.run, inf if lasts is None else lasts)
    return plan


def is_wired(train: Train, x: float) -> bool:
    return train.consist.leg.limits.motion.cell_at(x).source == "wire"


def _charge(train: Train) -> BatteryState | None:
    """That of a train whose stock has two modes. It is made when it is first needed."""
    drive = train.consist.leg.stock.drivetrain
    if not drive.off_wire:
        train.battery = None
        return None
    charge = train.battery = train.battery or BatteryState()
    if not drive.battery:
        charge.share = charge.flat = charge.filled = None
    elif charge.share is None:
        charge.share = drive.battery.start
    return charge


def _charger(train: Train, row: int) -> float:
    return train.world.duties.network.chargers.get(train.report.service.calls[row].station, 0.0)


def _stand(train: Train, charge: BatteryState, x: float) -> None:
    world, leg = train.world, train.consist.leg
    if world.disruption.touched:
        leg = world.disruption.applied_to(train.taken_up.leg, train.name, world.duties)
    need = needs.standing(leg.limits.motion, x, charge.charger)
    if leg.is_in(world.duties.network.stabling, x):  # stabled stock is shut down
        need = need._replace(auxiliaries=0.0)
    charge.draw = Draw(train.now, (need,), leg, Run(x, 0.0))
