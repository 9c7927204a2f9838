"""A train that is to shunt waits on its own track, and not on the line, until it can come back."""

from collections.abc import Iterator
from math import inf

from opsim.network.choices import track_of
from opsim.simulation.control.messages import Reason, Refusal
from opsim.simulation.control.picture import Picture
from opsim.simulation.control.position import Position
from opsim.simulation.control.tracks import Tracks
from opsim.simulation.plans.moves import sets_off
from opsim.simulation.plans.timeline import timeline
from opsim.simulation.track.locks import UNUSED
from opsim.units import INSTANT


def too_soon(picture: Picture, tracks: Tracks, train: int, at: Position) -> Refusal | None:
    """For the route out, if it is known that the train would then have to wait for its way back.

    It asks again when it could just go without that.
    """
    path, clock = at.duty.path, picture.panel.clock
    for visit, reversal in path.reversals.items():
        if at.taken == path.departures[visit - 1].block + 1:
            times = timeline(at.duty)
            lead = times.asks(reversal.back) - times.lap(at.taken).departure
            for until, refusal in _in_the_way(picture, tracks, train, at, reversal.back):
                if until - lead > clock.now + INSTANT:
                    if until < inf:
                        clock.remind(train, until - lead)
                    return refusal
    return None


def _in_the_way(
    picture: Picture, tracks: Tracks, train: int, at: Position, step: int
) -> Iterator[tuple[float, Refusal]]:
    """Each thing that keeps the train from every track that it could come back to, until a time."""
    for blockage, shut, chance in tracks.hindrances(at, picture.affecting(train)):
        if shut == step and chance is None:
            yield blockage.until, Refusal(Reason.CLOSED, (blockage.obstacle,))
    locks, freed = picture.panel.locks.sections, []
    for option in at.holdings.options(at.blocks, step):
        others = (each for each in locks.get(track_of(option[0]), UNUSED)[0] if each != train)
        freed.append(max(((_leaves(picture, each), each) for each in others), default=(-inf, 0)))
    until, other = min(freed)
    yield until, Refusal(Reason.LOCKED, (other,))


def _leaves(picture: Picture, train: int) -> float:
    """A time before which a train is sure to stand where it is."""
    report, duty = picture.panel.reports[train], picture.travellers[train].duty
    stage, number = report.stage, duty.number_of(report.service)
    if not report.at_stop or number == len(duty.services):
        return -inf
    if stage in (moves := duty.moves[number]):
        return sets_off(duty, number, moves.index(stage) - len(moves), -inf)
    planned = report.service.calls[stage.first].departure
    return max(report.expected, planned or -inf) if stage.leaves else -inf
