"""Where a train's stock waited, if it was shunted after its last train."""

from typing import NamedTuple

from opsim.network.model import Berth
from opsim.simulation.history import History
from opsim.simulation.plans.duty import Stage


class Stay(NamedTuple):
    berth: Berth
    start: float
    end: float | None
    """None if it never left."""


def moves(history: History) -> tuple[Stage, ...]:
    """Those that were to bring its stock to its first track."""
    duty = history.duty
    return duty.moves[duty.number_of(history.service)] if duty and any(duty.moves) else ()


def stays(history: History) -> list[Stay]:
    """Each track that the stock stood on until the train left. It needs a history in detail, and is
    empty unless the stock was shunted."""
    if not (history.duty and moves(history)) or history.entered is None:
        return []
    duty = history.duty
    visits = range(
        duty.last_visit((n := duty.number_of(history.service)) - 1), duty.visit(n, 0) + 1
    )
    came = [history.entered, *(time for time, event, *_ in history.events if event == "shunted")]
    left = [time for time, event, *_ in history.events if event in ("shunt", "departure")]
    return [
        Stay(duty.path.arrivals[visit].berth, start, next((t for t in left if t >= start), None))
        for visit, start in zip(visits, came, strict=False)
    ]
