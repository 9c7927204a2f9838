"""Find where two sets of outputs differ. Each set holds texts by file name."""

import csv
import io
import json
import math
from itertools import islice, zip_longest

import networkx as nx

TOLERANCES = {"s": 0.01, "km": 0.001, "m": 0.01, "kmh": 0.01, "kwh": 0.001, "l": 0.001}
"""By the unit that ends a figure's name. Any other figure must agree to one part in a million."""

FIRST = "timeout.txt", "crash.txt", "refusal.json", "errors.txt", "stops.csv", "summary.json"
"""These say most about what went wrong, so they are shown first."""

NOTHING = "(nothing)"


def differences(old, new, each=2, may_add=False):
    """Yield a line for each of the first differences of each output.

    With `may_add`, a new output, key or column is no difference.
    """
    for name in sorted(old if may_add else old | new, key=_rank):
        if name == "timeout.txt":
            yield f"{name}: {old.get(name, 'It ended.')} -> {new.get(name, 'It ended.')}"
        elif name not in new:
            yield f"{name} is no longer there: {old[name][:200]!r}"
        elif name not in old:
            yield f"{name} is new: {new[name][:200]!r}"
        elif old[name] != new[name]:
            compare = {"json": _json, "csv": _table, "graphml": _graph}.get(name.rpartition(".")[2])
            pair = old[name], new[name]
            found = compare(*pair, may_add) if compare else _text(*pair)
            for place, was, now in islice(found, each):
                yield f"{name}, {place}: {was!r:.200} -> {now!r:.200}"


def _rank(name):
    return next((i for i, end in enumerate(FIRST) if name.endswith(end)), len(FIRST))


def _close(key, old, new):
    tolerance = None if "_per_" in key else TOLERANCES.get(key.rpartition("_")[2])
    if tolerance is None:
        return math.isclose(old, new, rel_tol=1e-6, abs_tol=1e-9)
    return math.isclose(old, new, rel_tol=0, abs_tol=tolerance + 1e-9)


def _text(old, new):
    lines = zip_longest(old.split("\n"), new.split("\n"), fillvalue=NOTHING)
    for number, (was, now) in enumerate(lines, start=1):
        if was != now:
            yield f"line {number}", was, now


def _json(old, new, may_add):
    try:
        pair = [json.loads(text, parse_constant=str) for text in (old, new)]
    except json.JSONDecodeError:
        return _text(old, new)
    return _values("", "", *pair, may_add)


def _graph(old, new, _):
    """A graph may always gain attributes, since a program reads those that it knows by name."""
    pair = [
        {
            "graph": graph.graph,
            "nodes": dict(graph.nodes(data=True)),
            "edges": {str(edge): data for *edge, data in graph.edges(keys=True, data=True)},
        }
        for graph in (nx.parse_graphml(text, force_multigraph=True) for text in (old, new))
    ]
    for part in ("nodes", "edges"):
        if added := pair[1][part].keys() - pair[0][part].keys():
            yield part, NOTHING, sorted(added)
    yield from _values("", "", *pair, may_add=True)


def _values(place, key, old, new, may_add):
    if isinstance(old, dict) and isinstance(new, dict):
        for name in old if may_add else old | new:
            pair = old.get(name, NOTHING), new.get(name, NOTHING)
            yield from _values(f"{place}.{name}".lstrip("."), name, *pair, may_add)
    elif isinstance(old, list) and isinstance(new, list):
        for index, pair in enumerate(zip_longest(old, new, fillvalue=NOTHING)):
            yield from _values(f"{place}[{index}]", key, *pair, may_add)
    elif {type(old), type(new)} in ({float}, {float, int}):
        if not _close(key, old, new):
            yield place, old, new
    elif type(old) is not type(new) or old != new:
        yield place, old, new


def _table(old, new, may_add):
    olds, news = (csv.reader(io.StringIO(text)) for text in (old, new))
    columns, now = next(olds, []), next(news, [])
    if may_add and set(columns) <= set(now):
        places = [now.index(column) for column in columns]
        news = ([row[place] for place in places] for row in news)
    elif columns != now:
        yield "columns", columns, now
        return
    for number, (was, now) in enumerate(zip_longest(olds, news, fillvalue=()), start=2):
        if not len(was) == len(now) == len(columns):
            if was != now:
                yield f"row {number}", ",".join(was) or NOTHING, ",".join(now) or NOTHING
        elif was != now:
            for column, *pair in zip(columns, was, now, strict=True):
                if not _same_cell(column, *pair):
                    yield f"row {number} ({','.join(was[:3])}), {column}", *pair


def _same_cell(column, old, new):
    """Digits alone are a count or a name, such as the train 0101, and must be the same."""
    if old == new or (old.isdigit() and new.isdigit()):
        return old == new
    try:
        return _close(column, float(old), float(new))
    except ValueError:
        return False
