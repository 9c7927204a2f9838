"""Run a scenario, with its responses carried out on the timetable first."""

from collections.abc import Iterator
from dataclasses import replace

from opsim.analysis.amendments import Amender, Changes, refusal
from opsim.errors import Fault, InputError
from opsim.network.places import closed_sections
from opsim.simulation.control.rules import RULES
from opsim.simulation.history import History
from opsim.simulation.plans.duty import Duty
from opsim.simulation.simulator import Simulator
from opsim.timetable.model import Service, Timetable
from opsim.timetable.responses import Cancel, Redispatch, Response, SingleLineWorking
from opsim.timetable.scenario import AtStop, CancelledTrain, Incident, Scenario, TrackClosure


def respond(
    simulator: Simulator,
    timetable: Timetable,
    duties: list[Duty],
    scenario: Scenario,
    detail: bool,
) -> tuple[list[History], Changes]:
    """`duties` are the timetable's. Raises InputError for responses that cannot be carried out."""
    cancelled = [each for each in scenario.incidents if isinstance(each, CancelledTrain)]
    if not cancelled and not scenario.responses:
        return simulator.run(duties, detail, scenario), Changes()
    cancellations: list[Response] = [
        Cancel(
            label=each.label, place=each.place, trains=(each.train,), spare_stock=each.spare_stock
        )
        for each in cancelled
    ]
    amender, faults = Amender(simulator, timetable), list[Fault]()
    for response in (*cancellations, *scenario.responses):
        try:
            amender.apply(response)
            if not faults:
                duties = _duties(simulator, amender, response)
        except InputError as error:
            faults += error.faults
        if isinstance(response, Redispatch):
            simulator = replace(simulator, rule=RULES[response.rule])
    by_chance = any(each.random for each in cancelled)
    if not (amender.services or by_chance):
        last = [each for each in (*cancellations, *scenario.responses) if isinstance(each, Cancel)][
            -1
        ]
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
    scenario = replace(scenario, incidents=tuple(incidents))
    for response in scenario.responses:
        if isinstance(response, SingleLineWorking):
            return _work_single_line(simulator, amender, scenario, response), amender.changes
    return simulator.run(duties, detail, scenario), amender.changes


def _duties(simulator: Simulator, amender: Amender, response: Response) -> list[Duty]:
    try:
        return simulator.duties.of(amender.timetable())
    except InputError as error:
        causes = (f"{response.label} cannot be worked: {fault.cause}" for fault in error.faults)
        raise InputError(Fault(response.place, cause) for cause in causes) from None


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


def _work_single_line(
    simulator: Simulator, amender: Amender, scenario: Scenario, response: Response
) -> list[History]:
    """Divert the trains that a closure holds, and run again, until it holds no other."""
    closures = [each for each in scenario.incidents if isinstance(each, TrackClosure)]
    tried: set[tuple[str, int]] = set()
    while True:
        histories = simulator.run(_duties(simulator, amender, response), True, scenario)
        added = False
        for history, index in _held(histories, closures):
            if (key := (history.service.name, index)) not in tried:
                if _divert(simulator, amender, history, closures[index], response):
                    added = True
                tried.add(key)
        if not added:
            return histories


def _held(histories: list[History], closures: list[TrackClosure]) -> Iterator[tuple[History, int]]:
    for history in histories:
        for index, closure in enumerate(closures):
            if any(
                cause.kind in ("incident", "disturbance") and cause.name == closure.label
                for cause in history.causes
            ):
                yield history, index


def _divert(
    simulator: Simulator, amender: Amender, held: History, closure: TrackClosure, response: Response
) -> bool:
    """False for a train that was already past the last points when the track closed."""
    duties, name = simulator.duties, held.service.name
    line = duties.network.lines[closure.line]
    closed = closed_sections(duties.network, line, closure.low, closure.high, closure.direction)

    def blocks(service: Service) -> set[object]:
        return set(duties.alone(service).path.blocks)

    before = amender.services[name]
    unwished = tuple(call._replace(track=None) for call in before.calls)
    for calls in dict.fromkeys((before.calls, unwished)):
        try:
            left = blocks(before) - blocks(
                replace(before, calls=calls, avoid=before.avoid | closed)
            )
            break
        except InputError:
            continue
    else:
        raise refusal(
            response,
            f"train '{name}' has no way past the {closure.label}: single-line working needs another"
            " track that stays open (give the closure a direction), points on each side of the"
            " closure, and wrong_line_kmh on the line",
        )
    if not left or any(e.block in left and e.claimed < closure.start for e in held.lockings):
        return False
    # The services of one stock have one path, so each of them that passes here is diverted.
    for service in _duty_of(amender, name):
        if any(not closed.isdisjoint(b.sections) for b in duties.alone(service).path.blocks):
            service = amender.pinned(service.name)
            if calls != before.calls:
                service = replace(
                    service, calls=tuple(c._replace(track=None) for c in service.calls)
                )
            amender.services[service.name] = replace(service, avoid=service.avoid | closed)
            amender.changes.diverted[service.name] = response.label
    return True


def _duty_of(amender: Amender, name: str) -> list[Service]:
    """Every service that the stock of this one works."""
    earlier = {each.turns_into: each.name for each in amender.services.values()}
    while name in earlier:
        name = earlier[name]
    found = [amender.services[name]]
    while following := found[-1].turns_into:
        found.append(amender.services[following])
    return found
