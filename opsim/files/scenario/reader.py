"""The scenario file: what goes wrong on a day, and what is done about it."""

from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

from opsim.errors import suggestion
from opsim.files.documents import Entries, read_document
from opsim.files.scenario.context import Context, Entry
from opsim.files.scenario.incidents import INCIDENTS
from opsim.files.scenario.responses import RESPONSES, HoldEntry
from opsim.files.sources import Source
from opsim.files.tables import suggests
from opsim.files.validation import FORMAT, Checker, Format, Model, Name, Rows, check_format
from opsim.files.values import quoted
from opsim.network.description import Description
from opsim.timetable.model import Service, Timetable
from opsim.timetable.responses import Redispatch, Response, SingleLineWorking
from opsim.timetable.scenario import Incident, Scenario, TrackClosure

_LISTS = {"incidents": INCIDENTS, "responses": RESPONSES}


class ScenarioFile(Model):
    incidents: Rows[Entry]
    responses: object = None
    format: Format = FORMAT
    name: Name | None = None


def read_scenario(
    path: str | Source, description: Description | None, timetable: Timetable | None
) -> Scenario:
    """Read a scenario. Raises InputError with all its faults.

    With None for `description` or `timetable`, the names and places in it are not checked.
    """
    context = Context(Checker(), description, timetable)
    return scenario_of(read_document(path, context.checker.faults), context)


def scenario_of(document: Entries, context: Context) -> Scenario:
    checker = context.checker
    check_format(document)
    scenario = checker.check(ScenarioFile, document) or ScenarioFile(incidents=[])
    made: list[Incident | Response] = []
    for key in _LISTS:
        for number, node in enumerate(checker.entries(document, key), start=1):
            context.node = node
            if (model := _model(context, key)) and (entry := checker.check(model, node)):
                for each in _made(entry, context):
                    made.append(each := replace(each, place=node.place))
                    if key == "incidents" and isinstance(each, Incident):
                        context.incidents.append(((str(number), kind_of(node), entry.name), each))
    _check_together(checker, made)
    checker.finish()
    return Scenario(
        scenario.name or Path(document.place.file).stem,
        tuple(each for each in made if isinstance(each, Incident)),
        tuple(each for each in made if isinstance(each, Response)),
    )


def _made(entry: Entry, context: Context) -> Iterator[Incident | Response]:
    """An entry for one train that names a pattern stands for one entry for each of its copies."""
    train, faults = getattr(entry, "train", None), len(context.checker.faults)
    if not isinstance(train, str) or not context.is_pattern(train):
        each = entry.made(context)
        yield replace(each, label=entry.name or each.label)
        return
    for name in _copies(entry, context, train):
        if len(context.checker.faults) == faults:  # one copy's faults would be those of all
            yield from _made(entry.model_copy(update={"train": name}), context)


def _copies(entry: Entry, context: Context, pattern: str) -> list[str]:
    """A failure at some time is that of the last copy that has started by then. A hold is for each
    copy that it can hold."""
    trains = [(context.trains or {})[name] for name in context.patterns[pattern]]
    if (at := getattr(entry, "at", None)) is not None:
        return [max((t for t in trains if t.start <= at), default=trains[0], key=_start).name]
    if isinstance(entry, HoldEntry):
        held = (t for t in trains if _leaves(t, entry.station) < entry.until)
        return [each.name for each in held] or [trains[0].name]
    return [each.name for each in trains]


def _start(service: Service) -> float:
    return service.start


def _leaves(service: Service, station: str) -> float:
    times = (call.departure for call in service.calls if call.station == station)
    return max(service.start, next(times, None) or 0.0)


def kind_of(node: Entries) -> str | None:
    kind = node.get("kind")
    if not isinstance(kind, str):
        return None
    return kind[:200].casefold().replace(" ", "_").replace("-", "_")


def _check_together(checker: Checker, made: list[Incident | Response]) -> None:
    sound = not checker.faults
    for kind in (Redispatch, SingleLineWorking):
        given = [each for each in made if isinstance(each, kind)]
        for each in given[1:]:
            first = given[0].place.where
            checker.fault(each.place, f"a scenario takes one such response (see {first})")
    if sound and given and not any(isinstance(each, TrackClosure) for each in made):
        checker.fault(given[0].place, "single_line_working has no effect without a track_closure")


def _model(context: Context, key: str) -> type[Entry] | None:
    node, kinds = context.node, _LISTS[key]
    if (kind := kind_of(node)) is not None:
        home = next((name for name, known in _LISTS.items() if kind in known), None)
        if home is None:
            hint = suggestion(kind, kinds) or f"; known: {', '.join(kinds)}"
            context.fault("kind", f"unknown kind {quoted(node['kind'])}{hint}")
        elif home != key:
            context.fault("kind", f"{kind} belongs under {home}, not {key}")
        return kinds.get(kind)
    typos = [key for key in node if key not in ("kind", "line") and suggests(key, ["kind"])]
    if typos and "kind" not in node:
        context.fault(typos[0], f"unknown key {quoted(typos[0])}; did you mean 'kind'?")
    else:
        context.fault("kind", f"each of {key} needs a kind, one of: {', '.join(kinds)}")
    return None
