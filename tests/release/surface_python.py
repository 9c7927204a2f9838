"""What the Python interface offers, as lists of facts by subject.

Each fact is worded so that it stays true when something is added, and becomes false when something
is removed, renamed or moved.
"""

import dataclasses
import inspect

import opsim


def signature_facts(function):
    needed = []
    for index, each in enumerate(inspect.signature(function).parameters.values()):
        place = "" if each.kind in (each.KEYWORD_ONLY, each.VAR_KEYWORD) else f" {index}"
        default = "" if each.default is each.empty else f" = {each.default!r}"
        yield f"{each.name}{default} ({each.kind.description}{place})"
        if not default and each.kind not in (each.VAR_POSITIONAL, each.VAR_KEYWORD):
            needed.append(each.name)
    yield f"needs only: {', '.join(sorted(needed))}"


def _public(thing):
    return [name for name in dir(thing) if name[0] != "_" and not hasattr(ValueError, name)]


def _class_facts(kind):
    """Only the classes that a user has reason to make have a promised constructor."""
    yield from _public(kind)
    for name in _public(kind):
        if inspect.isfunction(member := getattr(kind, name)):
            yield from (f"{name}(): {fact}" for fact in signature_facts(member))
    if kind in (opsim.Request, opsim.Rival, opsim.InputError):
        yield from (f"constructor: {fact}" for fact in signature_facts(kind))
    if dataclasses.is_dataclass(kind):
        yield from (field.name for field in dataclasses.fields(kind))
    if issubclass(kind, ValueError):
        yield "is a ValueError"


def _instance_facts():
    """Some attributes are set only on an instance."""
    yield from (f"ImportResult.{name}" for name in _public(opsim.import_sncf("sncf")))
    try:
        opsim.read_network("missing.yaml")
    except opsim.InputError as error:
        fault = error.faults[0]
        for owner, thing in (("InputError", error), ("fault", fault), ("place", fault.place)):
            yield from (f"{owner}.{name}" for name in _public(thing))


def _graph_facts():
    graph = opsim.read_network("project/network.yaml").graph
    yield f"is a {type(graph).__name__}"
    yield from (f"graph: {key}" for key in graph.graph)
    for _, data in graph.nodes(data=True):
        yield from (f"{data['kind']}: {key} ({type(data[key]).__name__})" for key in data)
    for *ends, data in graph.edges(data=True):
        edge = " to ".join(graph.nodes[end]["kind"] for end in ends)
        yield from (f"{edge}: {key} ({type(data[key]).__name__})" for key in data)


def python_facts():
    """The current folder must be a workspace."""
    facts = {"names": opsim.__all__, "instances": _instance_facts(), "graph": _graph_facts()}
    for name in opsim.__all__:
        if inspect.isclass(thing := getattr(opsim, name)):
            facts[f"opsim.{name}"] = _class_facts(thing)
        elif callable(thing):
            facts[f"opsim.{name}"] = signature_facts(thing)
    return {subject: sorted(set(found)) for subject, found in facts.items()}
