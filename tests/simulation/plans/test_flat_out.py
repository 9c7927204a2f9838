"""The flat-out running times are those of a train that is simulated alone."""

from random import Random

import pytest
from pytest import approx

from opsim.simulation.plans.flat_out import flat_out
from tests import railways
from tests.simulation.test_incidents import day
from tests.strategies import flat

FIT_EVERY_PLATFORM = [stock | {"length_m": 100} for stock in railways.FLEET]


@pytest.mark.parametrize("seed", range(60))
def test_a_lone_train_whose_routes_are_set_at_once_runs_flat_out(seed):
    net, trains = railways.random_day(Random(seed), (1, 1))
    ready = day(net | {"setup_s": 0}, flat(trains), FIT_EVERY_PLATFORM, railways.HEADER)
    (history,) = ready.run().histories
    legs = zip(history.departures, history.arrivals[1:], strict=False)
    simulated = [arrival - departure for departure, arrival in legs]
    assert [each.time for each in flat_out(history.itinerary.stages)] == approx(simulated)
