"""Why each train that is still there when nothing more can happen did not finish."""

from opsim.simulation.history import History
from opsim.simulation.track.state import Barrier
from opsim.simulation.train.train import Train


def conclude(train: Train) -> list[History]:
    """The histories of a train's services, each one that did not finish with its reason."""
    current = train.body.history
    if current.left is None and current.reason is None:
        current.reason = _wait(train)
        if ring := _ring(train):
            waits = "; ".join(f"{each.name} {_wait(each)}" for each in ring)
            current.reason = f"deadlock: {waits}"
    for history in train.histories:
        if history.left is None and history.reason is None:
            history.reason = f"never ran: its stock is that of {train.name}, which did not finish"
    return train.histories


def _wait(train: Train) -> str:
    if train.stalled:
        return train.stalled
    if isinstance(barrier := train.cab.obstacle, Barrier):
        return f"waits for an end to {barrier.name}, which never comes"
    behind = f" behind {train.obstacle}" if train.cab.obstacle else ""
    station = train.service.calls[train.stage.first].station
    if train.body.history.entered is None:
        return f"never entered: waits at {station}{behind}"
    if train.body.leg.turning and train.body.history.departures[train.stage.first] is None:
        return f"waits to turn back at {station}{behind}"
    if train.driver.halt_at is not None:
        return f"waits at sight{behind}"
    return f"waits at signal {train.body.leg.course.blocks[train.cab.held].signal}{behind}"


def _ring(train: Train) -> list[Train]:
    """The trains that wait for each other in a circle, from this one round; empty if none do."""
    ring = [train]
    while (other := train.world.trains.get(ring[-1].obstacle)) and other.waiting:
        if other in ring:
            return ring if other is train else []
        ring.append(other)
    return []
