"""A train as a SimPy process: it acts on its phase, and sleeps until it has to act again.

Everything that it knows is in its `Train`, so a new process can take over from a copy of that.
"""

from collections.abc import Callable, Generator

from simpy import Event, Interrupt

from opsim.simulation.clock import Alarm
from opsim.simulation.train import coupling, entering, orders, running, stops
from opsim.simulation.train.phases import WAKEFUL, Phase, Sleep
from opsim.simulation.train.train import Train

ACTIONS: dict[Phase, Callable[[Train], Sleep]] = {
    # It comes when the timetable says, waits for its turn, and takes the track that it starts on.
    Phase.DUE: entering.come,
    Phase.DELAYED: entering.join_queue,
    Phase.QUEUING: entering.wait_for_turn,
    Phase.ENTERING: entering.enter,
    # Or it is formed, where they stand, of the vehicles that other trains have brought.
    Phase.AWAITING: coupling.await_stock,
    # At a stop it dwells, keeps its connections, turns back if it must, and gets its route.
    Phase.STOPPED: stops.begin_dwell,
    Phase.DETAINED: stops.bear_delays,
    Phase.CONNECTING: stops.connect,
    Phase.DWELLING: stops.prepare,
    Phase.TURNING: stops.turn_back,
    Phase.READYING: stops.get_ready,
    Phase.HELD: stops.wait_to_depart,
    # It plans a run and follows it, until it is at its next stop or must stand on the way.
    Phase.PLANNING: running.plan,
    Phase.RUNNING: running.run,
    Phase.AT_SIGNAL: running.wait_at_signal,
    Phase.BLOCKED: running.try_again,
    Phase.TRIPPED: running.reset,
    # After its last stop it leaves the network, or is split or joined into other trains.
    Phase.TERMINATING: stops.terminate,
    Phase.HANDING_OVER: coupling.hand_over,
    Phase.ORDERED: orders.end_service,
}

HEEDING = {
    phase: orders.heeding(action) if phase <= Phase.HELD else action
    for phase, action in ACTIONS.items()
}
"""The same on a day with a controller, whom a train asks for orders at each stop."""


def drive(train: Train, sleep: Event) -> Generator[Event, Alarm, Train]:
    clock, report = train.world.clock, train.report
    actions = HEEDING if train.world.control.gives_orders else ACTIONS
    while train.phase in actions:
        try:
            rung: Alarm | None = yield sleep
        except Interrupt:
            rung = None
        train.now = rung.time if rung else clock.now
        if not rung and not _is_roused(train):
            continue
        report.waiting = False
        while (until := actions[train.phase](train)) is None:
            pass
        sleep = clock.snooze(rung, until) if rung else clock.sleep(train.number, until)
    return train


def _is_roused(train: Train) -> bool:
    """Whether a train that is woken before its time has anything to do."""
    if train.phase is Phase.RUNNING:
        running.break_off(train)
    elif train.phase not in WAKEFUL and not train.report.stranded:
        return False
    if train.report.stranded:
        train.stand_at(train.state[0])
        train.phase = Phase.STRANDED
    return not train.report.stranded
