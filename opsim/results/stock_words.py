"""The fleet, and what trains were formed of, in words."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import pairwise

from opsim.analysis.fleet.stabling import stays
from opsim.results.words import Rows, Summary, count
from opsim.simulation.history import History, Source
from opsim.timetable.couplings import SAME_LENGTH
from opsim.units import clock

MOST_KINDS = 4
"""With more kinds of unit than this, one line gives only how many kinds there are."""


def fleet_figure(fleet: Sequence[Summary]) -> str:
    total = f"{sum(each['units'] for each in fleet):,}"
    if len(fleet) == 1:
        return total
    if len(fleet) > MOST_KINDS:
        return f"{total} of {len(fleet):,} kinds"
    kinds = ", ".join(f"{each['kind']}: {each['units']:,}" for each in fleet)
    return f"{total} ({kinds})"


def fleet_rows(fleet: Sequence[Summary], ran: Mapping[str, int]) -> Rows:
    """`ran` is how many of each kind the day took as it ran."""
    headings = "Kind", "Length (m)", "Needed", "With stated links only", "As the day ran"
    return [
        headings,
        *(
            (
                *(each["kind"], f"{each['length_m']:g}", f"{each['units']:,}"),
                *(f"{each['units_without_suggestions']:,}", f"{ran.get(each['kind'], 0):,}"),
            )
            for each in fleet
        ),
    ]


def fleet_sentence(fleet: Sequence[Summary], ran: Mapping[str, int]) -> str:
    needed = {each["kind"]: each["units"] for each in fleet}
    least, stated = sum(needed.values()), sum(each["units_without_suggestions"] for each in fleet)
    told = f"The timetable needs {count(least, 'unit')}"
    told += f", or {stated:,} with only the links that it states." if stated > least else "."
    if needed != dict(ran):
        told += f" The chart shows the day as it ran, which took {sum(ran.values()):,}."
    return told


def unbalanced(fleet: Sequence[Summary]) -> list[str]:
    return [
        f"{each['kind']} at {row['station']}: {row['starting']:,} at the start of the day, "
        f"and {row['ending']:,} at the end"
        for each in fleet
        for row in each["unbalanced"]
    ]


def listed(names: Sequence[str]) -> str:
    return " and ".join(filter(None, (", ".join(names[:-1]), names[-1])))


def formation(history: History, ran: Mapping[str, History]) -> Iterator[str]:
    """What a train was formed of, what it lacked, and what it became."""
    service, duty = history.service, history.duty
    origin, destination = service.calls[0].station, service.calls[-1].station
    number = duty.number_of(service) if duty and history.entered is not None else 0
    if history.sources:
        parts = [_share(each, ran[each.train]) for each in history.sources]
        order = ", in that order from its head" * (len(parts) > 1)
        yield f"It was formed at {origin} of {listed(parts)}{order}."
    elif duty and number:
        yield f"Its stock came to {origin} as {duty.services[number - 1].name}."
    if history.missing:
        yield f"It left without its portion from {listed(history.missing)}."
    yield from _on_the_way(history)
    if history.left is None:
        return
    taken = [(s, name) for name in history.heirs for s in ran[name].sources]
    own = sorted((s.start, s.length, name) for s, name in taken if s.train == service.name)
    spare = service.last_stock.length - sum(length for _, length, _ in own)
    if len(own) == 1 and spare <= SAME_LENGTH:
        others = [each.train for each, _ in taken if each.train != service.name]
        how = f"joined {listed(others)}, and " if others else ""
        yield f"At {destination} it {how}went on as {own[0][2]}."
    elif own:
        parts = [f"{name} ({length:g} m)" for _, length, name in own]
        rest = f" The other {spare:g} m left the network." * (spare > SAME_LENGTH)
        yield f"At {destination} it was split, and went on as {listed(parts)}.{rest}"
    elif duty and duty.services[number + 1 :]:
        yield f"At {destination} its stock went on as {duty.services[number + 1].name}."
    if missed := [
        name for name in service.becomes if service.portions and name not in history.heirs
    ]:
        yield f"It was planned to go on as {listed(missed)}, but did not."


def _on_the_way(history: History) -> Iterator[str]:
    """Where it was stabled or shunted, and where it got other locomotives."""
    service, berths, _ = history.itinerary
    for before, (berth, start, end) in pairwise(stays(history)):
        if berth.platform.stabling and end is not None:
            yield f"It was stabled on track {berth.track} from {clock(start)} to {clock(end)}."
        else:
            yield f"It was shunted from track {before.berth.track} to track {berth.track}."
    changes = dict(service.changes)
    for row, call in enumerate(service.calls):
        if service.shunts_to(row) and history.arrivals[row] is not None:
            tracks = f"from track {berths[row - 1].track} to track {berths[row].track}"
            yield f"At {call.station} it was shunted {tracks}."
        if row in changes and history.departures[row] is not None:
            stock = changes[row]
            yield f"It left {call.station} as {stock.name} ({stock.length:g} m)."


def _share(source: Source, history: History) -> str:
    behind = history.service.last_stock.length - source.start - source.length
    first, last = source.start <= SAME_LENGTH, behind <= SAME_LENGTH
    if first and last:
        return source.train
    where = "front" if first else "rear" if last else "middle"
    return f"the {where} {source.length:g} m of {source.train}"
