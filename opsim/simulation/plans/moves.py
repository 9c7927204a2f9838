"""When a stock makes the moves between two of its services."""

from opsim.simulation.plans.duty import Duty


def sets_off(duty: Duty, service: int, number: int, came: float) -> float:
    """When a stock that came to rest at a time may begin a stage of the moves before a service.

    It leaves its platform as soon as its passengers have. It leaves a siding just in time for its
    next train, so that a late arrival shortens its stay there before it delays anything.
    """
    moves, before = duty.moves[service], duty.services[service - 1]
    change_ends = moves[number].leg.rules.change_ends
    if number == -len(moves):
        return came + before.calls[-1].min_dwell
    if moves[number].leg.shunt == "back":
        return came + change_ends
    following = duty.services[service]
    first = following.calls[0]
    wanted = following.start - max(before.turnaround, first.min_dwell)
    if first.arrival is not None:
        wanted = min(first.arrival, following.start - first.min_dwell)
    return max(came + change_ends, wanted - sum(stage.least_time for stage in moves[number:]))


def least_layover(duty: Duty, service: int) -> float:
    """From the arrival before a service to its departure, with any moves between them."""
    moves, before = duty.moves[service], duty.services[service - 1]
    if not moves:
        return before.turnaround
    stabled = sum(stage.leg.shunt != "out" for stage in moves) - 1
    moving = sum(stage.least_time for stage in moves) + stabled * moves[0].leg.rules.change_ends
    dwells = before.calls[-1].min_dwell + duty.services[service].calls[0].min_dwell
    return max(before.turnaround, moving + dwells)
