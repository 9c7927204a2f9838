"""Timing a train for an importer, which cannot run one itself."""

from collections.abc import Callable

from opsim.network.model import Network
from opsim.simulation.plans.duty import Duties
from opsim.simulation.simulator import Simulator
from opsim.timetable.amendments import Times
from opsim.timetable.model import Service


def flat_out(network: Network) -> Callable[[Service], tuple[Times, Times]]:
    """Gives the arrivals and the departures of a train that has the network to itself."""
    return Simulator(Duties(network), "flat-out").times_alone
