"""Writing a network in the explicit form, with every figure such that it reads back exactly."""

import json
from collections.abc import Callable, Iterable, Iterator
from decimal import Decimal
from math import inf
from pathlib import Path

from opsim.dynamics.curves import Desdouits, VonRoeckl, usual_kappa, usual_roeckl
from opsim.files.documents import MAX_BYTES, MAX_VALUES
from opsim.files.dumping import Dumper, Keys, yaml_text
from opsim.files.network.layout import block_name
from opsim.files.text import MEGABYTE, refusal
from opsim.files.validation import FORMAT
from opsim.network.description import DIRECTIONS, Line, Rules, Stretch
from opsim.network.model import Block, Network, Platform, Span
from opsim.units import KMH, KW, PERMILLE

SUFFIXES = (".yaml", ".yml", ".json")

_WORDS = {way: word for word, way in DIRECTIONS.items()}


class _Row(Keys):
    """Keys and values that go on one line."""


class _RowDumper(Dumper):
    """Only a `_Row` or a tuple goes on one line."""


_TAG = "tag:yaml.org,2002:"
_RowDumper.add_representer(_Row, lambda to, row: to.represent_mapping(_TAG + "map", row, True))
_RowDumper.add_representer(tuple, lambda to, row: to.represent_sequence(_TAG + "seq", row, True))


def network_text(network: Network, path: Path) -> str:
    """YAML or JSON, as the name of the file to be written says."""
    if path.suffix.lower() not in SUFFIXES:
        raise refusal(path, "the name of a network file must end in .yaml, .yml or .json")
    document = explicit(network)
    if _count(document) <= MAX_VALUES:
        if path.suffix.lower() == ".json":
            text = _json(document) + "\n"
        else:
            text = yaml_text(document, _RowDumper, default_flow_style=False)
        if len(text.encode("utf-8", "replace")) <= MAX_BYTES:
            return text
    limit = f"{MAX_BYTES // MEGABYTE} MB or {MAX_VALUES:,} values"
    cause = f"{len(network.blocks):,} blocks would take a file past the limit of {limit}"
    raise refusal(path, f"{cause}, so it could not be read back")


def explicit(network: Network) -> Keys:
    """The keys and values of the file."""
    return {
        "format": FORMAT,
        "name": network.name,
        **_given(credit=network.credit or None),
        **_rules(network.rules),
        "lines": [_line(line) for line in network.lines.values()],
        "layout": _layout(network),
    }


def _count(node: object) -> int:
    if isinstance(node, dict):
        return 1 + len(node) + sum(map(_count, node.values()))
    return 1 + (sum(map(_count, node)) if isinstance(node, list | tuple) else 0)


def _json(node: object, indent: str = "\n") -> str:
    inner = indent + " "
    if type(node) is dict:
        items = (f'{inner}"{key}": {_json(value, inner)}' for key, value in node.items())
        return "{" + ",".join(items) + indent + "}"
    if isinstance(node, list):
        return "[" + ",".join(inner + _json(item, inner) for item in node) + indent + "]"
    return json.dumps(node, ensure_ascii=False)


def _given(**keys: object) -> Keys:
    """Without the keys that are None, False or an empty list."""
    return {k: v for k, v in keys.items() if v is not None and v is not False and v not in ([], ())}


def _row(**keys: object) -> _Row:
    return _Row(_given(**keys))


def _plain(value: float) -> float:
    return int(value) if value == int(value) else value


def _figure(value: float, read: Callable[[float], float], near: float) -> float:
    """The figure with fewest digits, close to `near`, that `read` turns into `value`."""
    tries = (float(f"{near:.{digits}g}") for digits in range(1, 18))
    return _plain(next((figure for figure in tries if read(figure) == value), near))


def _times(value: float, unit: float) -> float:
    return _figure(value, lambda figure: figure * unit, value / unit)


def _parts(value: float, per: float) -> float:
    return _figure(value, lambda figure: figure / per, value * per)


def _km(position: float) -> float | str:
    """As text where a float cannot hold all the digits."""
    km = Decimal(repr(position)).scaleb(-3)
    return _plain(float(km)) if Decimal(repr(float(km))) == km else f"{km:f}"


def _rules(rules: Rules) -> Keys:
    usual = Rules()
    return _given(
        sighting_s=_plain(rules.sighting),
        setup_s=_plain(rules.setup),
        release_s=_plain(rules.release),
        approach_locking_s=_plain(rules.approach_locking),
        shunting_kmh=None
        if rules.shunting_speed == usual.shunting_speed
        else _times(rules.shunting_speed, KMH),
        change_ends_s=None if rules.change_ends == usual.change_ends else _plain(rules.change_ends),
        overlap_m=_plain(rules.overlap),
        permissive=rules.permissive,
        visa=rules.visa,
        sight_kmh=_times(rules.sight_speed, KMH),
        kvb_reset_s=_plain(rules.reset),
        order_permissive_s=_plain(rules.order_permissive),
        order_absolute_s=_plain(rules.order_absolute),
        distant_m=_plain(rules.distant),
        moving_block_margin_m=_plain(rules.moving_block_margin),
    )


def _line(line: Line) -> Keys:
    def stretch(each: Stretch, **more: object) -> _Row:
        return _row(km=_km(each.start), to_km=_km(each.end), **more)

    cants = {cant.start: _parts(cant.value, 1000) for cant in line.cants}
    head = _given(name=line.name, tracks=4 if line.tracks == 4 else None)
    return (head | {"signalling": line.signalling, "kvb": line.kvb}) | _given(
        kvb_infill=line.infill,
        release_kmh=_times(line.release_speed, KMH),
        gauge_mm=_parts(line.gauge, 1000),
        curve_resistance=_curve_resistance(line),
        voltage_v=line.voltage and _plain(line.voltage),
        receptivity_percent=None if line.receptivity == 1 else _parts(line.receptivity, 100),
        stations=[
            _row(
                name=each.name,
                km=_km(each.position),
                charger_kw=_times(each.charger, KW) or None,
                **(each.location._asdict() if each.location else {}),
            )
            for each in line.stations
        ],
        speed_limits=[
            _row(
                km=_km(step.position),
                kmh=_times(step.value, KMH),
                category=category or None,
                direction=_WORDS.get(step.direction),
            )
            for category, steps in {"": line.speed_limits, **line.category_limits}.items()
            for step in steps
        ],
        gradients=[
            _row(km=_km(step.position), permille=_times(step.value, PERMILLE))
            for step in line.gradients
        ],
        curves=[
            stretch(each, radius_m=_plain(each.value), cant_mm=cants.get(each.start))
            for each in line.curves
        ],
        tunnels=[stretch(each, factor=_plain(each.value)) for each in line.tunnels],
        no_power=[stretch(each) for each in line.no_power],
        balises=[
            _row(
                km=_km(each.position),
                direction=_WORDS[each.direction],
                limit_km=None if each.limit is None else _km(each.limit),
            )
            for each in line.balises
        ],
        geometry=[_row(km=_km(at), lat=lat, lon=lon) for at, lat, lon in line.geometry],
    )


def _curve_resistance(line: Line) -> _Row | None:
    model = line.curve_resistance
    if model == Desdouits(usual_kappa(line.gauge)):
        return None
    if isinstance(model, Desdouits):
        return _row(model="desdouits", kappa=_plain(model.kappa))
    if isinstance(model, VonRoeckl):
        return _row(model="von-roeckl", chi=_plain(model.chi), rho_m=_plain(model.rho))

    # Standard gauge has two formulas, which only the greasing scales.
    def greased(percent: float) -> float:
        return usual_roeckl(line.gauge, 1 - percent / 100)(1000.0)

    near = 100 * (1 - model(1000.0) / greased(0))
    return _row(model="von-roeckl", greasing_percent=_figure(model(1000.0), greased, near))


def _layout(network: Network) -> Keys:
    layout, names = network.layout, list(_distinct(network.sections))
    firsts: dict[str, Block] = {}
    for block in layout.blocks:
        firsts.setdefault(block.signal, block)

    def on(line: Line) -> str | None:
        return line.name if len(network.lines) > 1 else None

    def span(each: Span) -> _Row:
        return _row(
            line=on(each.line),
            km=_km(each.start),
            to_km=_km(each.end),
            sections=[names[number] for number in each.sections],
            kmh=_times(each.limit, KMH) if each.limit < inf else None,
            locks=[names[number] for number in each.locks],
        )

    def block_entry(each: Block) -> Keys:
        to = each.exit if each.exit in firsts else None
        return _given(
            name=None if each.name == block_name(each.signal, to) else each.name,
            **{"from": each.signal},
            to=to,
            route=each.route,
            room_m=_plain(each.room) if each.room < inf else None,
            contrary=each.contrary,
            penalty_m=_plain(each.penalty) or None,
            spans=list(map(span, each.spans)),
        )

    def platform(each: Platform) -> _Row:
        usual = next(s.position for s in each.line.stations if s.name == each.station)
        row = _row(
            station=each.station,
            track=each.track,
            section=names[each.section],
            line=on(each.line),
            km=None if each.position == usual else _km(each.position),
            length_m=_plain(each.length),
            dead_end=each.dead_end,
            stabling=each.stabling or None,
        )
        return row if each.passengers else _Row(row, passengers=False)

    return _given(
        sections=names,
        directions=[(names[a], names[b]) for a, b in layout.opposites.items() if a < b],
        signals=list(map(_signal, firsts.values())),
        blocks=list(map(block_entry, layout.blocks)),
        platforms=list(map(platform, layout.platforms)),
        turnbacks=tuple(sorted(layout.turnbacks)),
    )


def _signal(first: Block) -> _Row:
    usual = first.release_speed == first.line.release_speed
    release = None if usual else _times(first.release_speed, KMH)
    return _row(name=first.signal, absolute=first.absolute, release_kmh=release)


def _distinct(names: Iterable[str]) -> Iterator[str]:
    """Derived names can repeat: the two directions of a ring do."""
    seen: set[str] = set()
    for name in names:
        unused = name
        while unused in seen:
            unused += "'"
        seen.add(unused)
        yield unused
