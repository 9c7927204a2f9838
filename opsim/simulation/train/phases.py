"""The phases of a train's day."""

from enum import IntEnum


class Phase(IntEnum):
    """What a train is doing, in the order in which it usually does it."""

    DUE = 0
    """It has yet to come to the network."""
    DELAYED = 1
    """An incident keeps it from coming."""
    QUEUING = 2
    """It waits behind other trains that enter at the same berth."""
    ENTERING = 3
    """It waits for the track on which it enters."""
    STOPPED = 4
    """It has just come to a stop, or entered at one."""
    DETAINED = 5
    """An incident keeps it at its stop."""
    CONNECTING = 6
    """It waits for the passengers of another train."""
    DWELLING = 7
    """It stands until it is time to ask for its route."""
    TURNING = 8
    """It waits for the track on which it turns back."""
    READYING = 9
    """It stands until it is time to leave."""
    HELD = 10
    """The signal at its stop is red."""
    PLANNING = 11
    """It is about to begin a new run, as soon as any failure is over."""
    RUNNING = 12
    AT_SIGNAL = 13
    """It has drawn up to a red signal."""
    BLOCKED = 14
    """It stands behind a train or before a closure, or has stalled."""
    TRIPPED = 15
    """Train protection has stopped it, and is being reset."""
    TERMINATING = 16
    """It stands at its last stop."""
    ORDERED = 17
    """It has just been ordered to go no further than where it stands."""
    LEFT = 18
    WITHDRAWN = 19
    """It could never have finished, and has been taken off the line."""
    STRANDED = 20
    """It has collided, or stalled for good."""


WAKEFUL = {
    Phase.QUEUING,
    Phase.ENTERING,
    Phase.CONNECTING,
    Phase.TURNING,
    Phase.HELD,
    Phase.RUNNING,
    Phase.AT_SIGNAL,
    Phase.BLOCKED,
    Phase.ORDERED,
}
"""In any other phase a train waits only for a time, and waking it early changes nothing."""

Sleep = float | None
"""What a train's action returns: the time until which it sleeps, which is infinite if it waits to
be woken, or None if it goes on with its new phase at once."""
