"""Run a scenario. The responses that name their trains are known from the start of the day, and
the controller carries out the others as the day goes."""

from collections.abc import Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, NamedTuple

from opsim.analysis.delays import Delays
from opsim.errors import Fault, InputError
from opsim.simulation.control.diversions import NO_WAY
from opsim.simulation.control.rules import POLICIES, Optimised, Policy
from opsim.simulation.history import History
from opsim.simulation.plans.duty import Duty
from opsim.simulation.plans.loops import with_turns_aside
from opsim.simulation.simulation import Simulation, Steer
from opsim.simulation.simulator import Simulator
from opsim.timetable.amendments import Amender, refusal
from opsim.timetable.changes import Changes
from opsim.timetable.model import Timetable
from opsim.timetable.responses import (
    Cancel,
    Redispatch,
    Response,
    SingleLineWorking,
    StandingOrder,
)
from opsim.timetable.scenario import AtStop, CancelledTrain, Hold, Incident, Scenario

if TYPE_CHECKING:
    from opsim.analysis.replanning.savings import Savings


class Prepared(NamedTuple):
    """A day as it is when it begins."""

    simulator: Simulator
    duties: Sequence[Duty]
    scenario: Scenario
    amender: Amender | None

    def start(self, detail: bool) -> Simulation:
        return self.simulator.start(self.duties, detail, self.scenario, self.amender)

    def finish(self, run: Simulation, steer: Steer | None = None) -> tuple[list[History], Changes]:
        histories, control = run.finish(steer), run.world.control
        if self.amender and not control.gives_orders:
            return histories, self.amender.changes
        return histories, control.changes()


class Ran(NamedTuple):
    """A day as it is when it ends."""

    histories: list[History]
    changes: Changes
    savings: "Savings | None" = None
    """Only if the dispatcher was the optimising one."""


def respond(
    delays: Delays,
    simulator: Simulator,
    timetable: Timetable,
    duties: list[Duty],
    scenario: Scenario,
    detail: bool,
) -> Ran:
    """`duties` are the timetable's. Raises InputError for responses that cannot be carried out."""
    if not scenario.responses and not any(
        isinstance(i, CancelledTrain) for i in scenario.incidents
    ):
        return _run(Prepared(simulator, duties, scenario, None), delays, detail)
    day = prepare(simulator, timetable, duties, scenario)
    histories, changes, _ = ran = _run(day, delays, detail)
    by_chance = any(each.random for each in scenario.incidents)
    for response in scenario.responses:
        hopeless = response not in changes.used and changes.why_not.get(response) == NO_WAY
        if hopeless and not by_chance:
            raise refusal(
                response,
                "there is no way past the closure: single-line working needs another track that"
                " stays open (give the closure a direction), points on each side of the closure,"
                " and wrong_line_kmh on the line",
            )
        if isinstance(response, Redispatch) and day.simulator.rule is not simulator.rule:
            usual = day._replace(simulator=replace(day.simulator, rule=simulator.rule))
            if _times(_run(usual, delays, False).histories) != _times(histories):
                changes.used.add(response)
    return ran


def _run(day: Prepared, delays: Delays, detail: bool) -> Ran:
    simulation, policy = day.start(detail), day.simulator.rule
    if not isinstance(policy, Optimised):
        return Ran(*day.finish(simulation))
    from opsim.analysis.replanning.replanner import Replanner
    from opsim.analysis.replanning.savings import Savings

    ran = day.finish(simulation, lambda run: Replanner(run, delays, policy).steer())
    savings = Savings(lambda steer: day.finish(day.start(False), steer), delays, policy, simulation)
    return Ran(*ran, savings)


def prepare(
    simulator: Simulator, timetable: Timetable, duties: Sequence[Duty], scenario: Scenario
) -> Prepared:
    """Carry out the responses that are known from the start, and check the others."""
    cancelled = [each for each in scenario.incidents if isinstance(each, CancelledTrain)]
    cancellations: list[Response] = [
        Cancel(
            label=each.label, place=each.place, trains=(each.train,), spare_stock=each.spare_stock
        )
        for each in cancelled
    ]
    amender, faults = Amender(timetable, simulator.times_alone), list[Fault]()
    for response in (*cancellations, *scenario.responses):
        try:
            if isinstance(response, Redispatch):
                simulator = replace(simulator, rule=_named(response.rule, simulator.rule))
            elif isinstance(response, StandingOrder):
                _check_turn(simulator, amender, response)
            elif not isinstance(response, SingleLineWorking):
                amender.apply(response)
                duties = duties if faults else _duties(simulator, amender, response)
        except InputError as error:
            faults += error.faults
    by_chance = any(each.random for each in cancelled)
    if not (amender.services or by_chance):
        *_, last = (r for r in (*cancellations, *scenario.responses) if isinstance(r, Cancel))
        raise refusal(last, f"{last.label} leaves no train to run")
    incidents = []
    for incident in scenario.incidents:
        if isinstance(incident, CancelledTrain):
            continue
        if not (why := _pointless(incident, amender)):
            incidents.append(incident)
        elif not (incident.random or by_chance):
            faults.append(Fault(incident.place, f"{incident.label} has no effect: {why}"))
    if faults:
        raise InputError(faults)
    return Prepared(simulator, duties, replace(scenario, incidents=tuple(incidents)), amender)


def _named(name: str, usual: Policy) -> Policy:
    """A scenario that names the optimising dispatcher keeps the weights that the study has."""
    policy = POLICIES[name]
    return usual if isinstance(policy, Optimised) and isinstance(usual, Optimised) else policy


def idle_responses(
    scenario: Scenario, histories: Sequence[History], changes: Changes
) -> list[dict[str, str]]:
    """Each response that changed nothing, with the reason."""
    found = [
        (response.label, changes.why_not.get(response) or _no_occasion(response))
        for response in scenario.responses
        if response not in changes.used
    ]
    for hold in (each for each in scenario.incidents if isinstance(each, Hold)):
        causes = (c for h in histories if h.service.name == hold.train for c in h.causes)
        if not any(cause.name == hold.label for cause in causes):
            found.append((hold.label, "the train was not ready to leave before that time anyway"))
    return [{"response": label, "reason": reason} for label, reason in found]


def _no_occasion(response: Response) -> str:
    if not isinstance(response, StandingOrder):
        return "every train ran at the same times as with the usual rule"
    if response.later_than is not None:
        where = " before that station" * bool(response.stations)
        return f"none of its trains was that late{where} while it was in force"
    what = "call there" if response.stations else "start"
    return f"none of its trains was due to {what} while it was in force"


def _times(histories: list[History]) -> list[object]:
    return [(each.service.name, each.arrivals, each.departures) for each in histories]


def _duties(simulator: Simulator, amender: Amender, response: Response) -> list[Duty]:
    try:
        timetable = simulator.duties.berthed(amender.timetable())
        amender.services = {each.name: each for each in timetable.services}
        duties = simulator.duties.of(timetable)
    except InputError as error:
        causes = (f"{response.label} cannot be worked: {fault.cause}" for fault in error.faults)
        raise InputError(Fault(response.place, cause) for cause in causes) from None
    return [with_turns_aside(simulator.duties, duty, amender.aside) for duty in duties]


def _check_turn(simulator: Simulator, amender: Amender, order: StandingOrder) -> None:
    """Each kind of train that an order may turn must be able to go back the way that it came."""
    tried = set()
    for name in sorted(order.trains & amender.services.keys()) if order.action == "turn" else ():
        service = amender.services[name]
        berths = simulator.duties.alone(service).itineraries[0].berths
        for row, call in enumerate(service.calls[1:-1], start=1):
            kind = service.stock.length, service.calls[0].station, berths[row]
            there = call.stop and call.station in order.stations
            if there and order.direction in (None, berths[row].direction) and kind not in tried:
                tried.add(kind)
                back = service.calls[row - 1]._replace(track=None)
                calls = (*service.calls[:row], call._replace(track=order.track), back)
                try:
                    simulator.duties.router.route(replace(service.unlinked(), calls=calls))
                except InputError as error:
                    cause = f"{order.label} cannot be worked: {error.faults[0].cause}"
                    raise refusal(order, cause) from None


def _pointless(incident: Incident, amender: Amender) -> str | None:
    train = getattr(incident, "train", None)
    if train in amender.changes.cancelled:
        return f"train '{train}' is {amender.changes.cancelled[train]}"
    if isinstance(incident, AtStop):
        calls, station = amender.services[incident.train].calls, incident.station
        leaves = calls[:-1] if train in amender.changes.cut_short else calls
        if not any(c.station == station and (c.stop or not i) for i, c in enumerate(leaves)):
            return f"train '{train}' no longer leaves a stop at '{station}'"
    return None
