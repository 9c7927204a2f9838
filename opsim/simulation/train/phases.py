"""The phases of a train's day."""

from enum import IntEnum


class Phase(IntEnum):
    """What a train is doing, in the order in which it usually does it."""

    DUE = 0
    """It has yet to come to the network."""
    AWAITING = 1
    """It waits for the trains that it is to be formed of."""
    DELAYED = 2
    """An incident keeps it from coming."""
    QUEUING = 3
    """It waits behind other trains that enter at the same berth."""
    ENTERING = 4
    """It waits for the track on which it enters."""
    STOPPED = 5
    """It has just come to a stop, or entered at one."""
    DETAINED = 6
    """An incident keeps it at its stop."""
    CONNECTING = 7
    """It waits for the passengers of another train."""
    DWELLING = 8
    """It stands until it is time to ask for its route."""
    TURNING = 9
    """It waits for the track on which it turns back."""
    READYING = 10
    """It stands until it is time to leave."""
    HELD = 11
    """The signal at its stop is red."""
    PLANNING = 12
    """It is about to begin a new run, as soon as any failure is over."""
    RUNNING = 13
    AT_SIGNAL = 14
    """It has drawn up to a red signal."""
    BLOCKED = 15
    """It stands behind a train or before a closure, or has stalled."""
    TRIPPED = 16
    """Train protection has stopped it, and is being reset."""
    TERMINATING = 17
    """It stands at its last stop."""
    HANDING_OVER = 18
    """It stands at its last stop until other trains have taken its vehicles and its track."""
    ORDERED = 19
    """It has just been ordered to go no further than where it stands."""
    LEFT = 20
    WITHDRAWN = 21
    """It could never have finished, and has been taken off the line."""
    STRANDED = 22
    """It has collided, or stalled for good."""


WAKEFUL = {
    Phase.AWAITING,
    Phase.QUEUING,
    Phase.ENTERING,
    Phase.CONNECTING,
    Phase.TURNING,
    Phase.HELD,
    Phase.RUNNING,
    Phase.AT_SIGNAL,
    Phase.BLOCKED,
    Phase.HANDING_OVER,
    Phase.ORDERED,
}
"""In any other phase a train waits only for a time, and waking it early changes nothing."""

Sleep = float | None
"""What a train's action returns: the time until which it sleeps, which is infinite if it waits to
be woken, or None if it goes on with its new phase at once."""
