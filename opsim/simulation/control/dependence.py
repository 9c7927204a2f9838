"""Which trains must get somewhere before one that splits or joins can. To hold any of them for it
would be in vain."""

from opsim.simulation.control.meetings import Look, Meetings


def prerequisites(meetings: Meetings, look: Look, train: int, step: int) -> dict[int, int]:
    """The trains that must move before one can take a step, and how many steps each must have
    taken by then. They bring its vehicles or stand in its way, or do so for one that does."""
    found: dict[int, int] = {}
    queue = [(train, step + 1)]
    for each, steps in queue:
        at, ahead = look(each), list[int]()
        if not at.taken:
            ahead += meetings.sources(each) + meetings.before_starting(each, look)
        if (zone := meetings.zone(each, at)) is not None and at.taken <= zone < steps:
            ahead += meetings.before_ending(each, look)
        for other in ahead:
            theirs = look(other)
            needed = theirs.holdings.end if _arrives_for(meetings, other, each) else 1
            if needed > max(theirs.taken, found.get(other, 0)):
                found[other] = needed
                queue.append((other, needed))
    return found


def _arrives_for(meetings: Meetings, train: int, other: int) -> bool:
    role = meetings.ends.get(train)
    return role is not None and other in meetings.members(role.coupling)
