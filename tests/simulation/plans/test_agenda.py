"""What a train meets on a run."""

from opsim.simulation.plans.agenda import in_order
from opsim.simulation.plans.driving import run_in
from opsim.simulation.plans.situation import Situation
from tests.simulation.test_incidents import NET, ONE, day


def test_a_mark_behind_the_train_is_met_at_once_and_where_the_train_is():
    """A train that is sent to another track gets a leg whose marks it has not all met."""
    leg = day(NET, ONE).duties[0].itineraries[0].stages[0].leg
    situation = Situation(leg, x=leg.marks[0][0] + 40)
    first = next(in_order(situation, run_in(situation), []))
    assert (first.behind, first.time, first.state) == (1, 0, (situation.x, 0))
