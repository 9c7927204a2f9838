"""Each unit's day as a table."""

from collections.abc import Sequence

from opsim.analysis.fleet.roster import Roster
from opsim.analysis.fleet.stabling import moves
from opsim.analysis.fleet.workings import Working
from opsim.analysis.frames import Records, framed
from opsim.simulation.history import History
from opsim.units import KM


@framed(
    "unit kind length_m train place train_length_m origin destination"
    " departure_s arrival_s distance_km link"
)
def units(roster: Roster, histories: Sequence[History]) -> Records:
    """`link` says how the unit came to the train: "start", "stated" or "suggested"."""
    ran = {history.service.name: history for history in histories}
    for name, unit in zip(roster.names(), roster.units, strict=True):
        for number, tour in enumerate(unit.tours):
            link = "suggested" if number else "start"
            for working, place in tour:
                history = ran[working.service.name]
                yield (
                    *(name, unit.kind, unit.length, working.service.name, place),
                    *(working.stock.length, working.origin, working.destination),
                    *(history.departures[working.first], history.arrivals[working.last]),
                    *(_distance(history, working) / KM, link),
                )
                link = "stated"


def _distance(history: History, working: Working) -> float:
    """As far as it got, with any shunting that brought it to its first track."""
    if history.arrivals[working.last] is not None:
        stages = [s for s in history.itinerary.stages if working.first <= s.first < working.last]
        return sum(s.places[-1] for s in (*(() if working.first else moves(history)), *stages))
    since = history.departures[working.first] if working.first else history.entered
    strides = (each for each in history.strides if each.start >= (since or 0.0))
    return sum(run.state(end - start)[0] - run.xs[0] for start, end, run, _, _ in strides)
