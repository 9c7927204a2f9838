"""Why a train that is still there when nothing more can happen did not finish."""

from collections.abc import Mapping
from itertools import dropwhile

from opsim.simulation.history import History
from opsim.simulation.track.disruption import Barrier
from opsim.simulation.train.phases import Phase
from opsim.simulation.train.train import Train


def unfinished(train: Train, trains: Mapping[int, Train]) -> list[History]:
    """The histories of its services, each one that did not finish with its reason."""
    histories = train.recorder.histories(train.duty)
    for duty in train.world.control.work_left(train.number):
        histories += map(History.blank, duty.itineraries)
    current, *later = dropwhile(lambda each: each.service.name != train.name, histories)
    if current.left is not None and not later:
        return histories  # it only keeps the track for trains that have taken its vehicles
    current.reason = train.reason if train.report.stranded else _wait(train)
    if train.phase is Phase.AWAITING:
        stock = train.world.name(train.report.obstacle)
        current.reason = f"never ran: it needs the stock of {stock}, which did not come"
    elif train.report.waiting and not train.report.stranded and (ring := _ring(train, trains)):
        current.reason = "deadlock: " + "; ".join(f"{each.name} {_wait(each)}" for each in ring)
    for history in later:
        history.reason = f"never ran: its stock is that of {train.name}, which did not finish"
    return histories


def _wait(train: Train) -> str:
    report = train.report
    if train.reason and not report.stranded:
        return train.reason
    if isinstance(report.obstacle, Barrier):
        return f"waits for an end to {report.obstacle.incident.label}, which never comes"
    behind = f" {train.behind}" if report.obstacle else ""
    station = report.service.calls[report.stage.first].station
    if train.phase is Phase.AWAITING:
        return f"waits at {station} for the stock of {train.world.name(report.obstacle)}"
    if train.phase is Phase.HANDING_OVER:
        heir = train.world.name(report.obstacle)
        return f"waits at {report.service.calls[-1].station} to go on as {heir}"
    if not train.entered:
        return f"never entered: waits at {station}{behind}"
    if train.formed and train.phase is Phase.TURNING and not train.authority.sections:
        return f"waits to start at {station}{behind}"
    if train.consist.leg.turning and train.phase in (Phase.TURNING, Phase.HELD):
        return f"waits to turn back at {station}{behind}"
    if train.driver.halt_at is not None:
        return f"waits at sight{behind}"
    return f"waits at signal {train.consist.leg.course.blocks[train.authority.held].signal}{behind}"


def _ring(train: Train, trains: Mapping[int, Train]) -> list[Train]:
    """The trains that wait for each other in a circle, from this one round; empty if none do."""
    ring = [train]
    while isinstance(number := ring[-1].report.obstacle, int):
        if not (other := trains.get(number)) or not other.report.waiting:
            break
        if other in ring:
            return ring if other is train else []
        ring.append(other)
    return []
