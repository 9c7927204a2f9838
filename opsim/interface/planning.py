"""The inputs of the studies that plan a timetable: a dispatching rule, works, and a buffer."""

from opsim.arguments import Dispatch, Driving, out_of_range
from opsim.errors import Faults, InputError
from opsim.files.objects import DocumentLike, TableLike
from opsim.interface.driving import read_rule
from opsim.interface.inputs import Inputs, read_day
from opsim.interface.railway import NetworkLike
from opsim.simulation.control.rules import Optimised, Rule, first_come
from opsim.timetable import scenario as incidents
from opsim.timetable.responses import SingleLineWorking
from opsim.units import HOUR

PLANNED = (
    incidents.TrackClosure,
    incidents.ClosedPlatform,
    incidents.PointsFailure,
    incidents.SpeedRestriction,
    incidents.LowAdhesion,
    incidents.LowVoltage,
)
"""The incidents that can be known when a timetable is made."""


def read_plan(
    network: NetworkLike,
    timetable: TableLike,
    stock: DocumentLike | None,
    driving: Driving,
    dispatch: Dispatch | Rule,
    scenario: DocumentLike | None = None,
    buffer_s: float = 0.0,
) -> Inputs:
    """The scenario becomes part of the railway. Raises `InputError` with every fault found."""
    faults = Faults(out_of_range("buffer_s", buffer_s, 0, HOUR))
    rule = read_rule(dispatch, faults)
    if isinstance(rule, Optimised):
        rule = first_come  # a day that keeps to its plan is never replanned
    inputs = faults.attempt(read_day, network, timetable, stock, driving, rule, scenario)
    works = inputs and inputs.scenario
    for incident in works.incidents if works else ():
        if not isinstance(incident, PLANNED):
            cause = "is not a planned closure or restriction; try it with `opsim whatif`"
            faults.add(f"{incident.label} {cause}", incident.place)
    for response in works.responses if works else ():
        if not isinstance(response, SingleLineWorking):
            cause = "is not part of the railway; make that change in the timetable or the options"
            faults.add(f"{response.label} {cause}", response.place)
    if faults or inputs is None:
        raise InputError(faults)
    if works:
        inputs.day.simulator = inputs.day.simulator.under(works)
    return inputs
