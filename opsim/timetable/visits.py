"""The visits that the services of one physical train ask for, with the moves between them."""

from typing import Any

from opsim.network.model import Network
from opsim.network.paths import Visit
from opsim.timetable.model import Call, Service
from opsim.timetable.traction import change

Fields = tuple[Any, ...]
"""The first fields of a `Visit`. A day has many, and a plain tuple is quicker to make."""


def visits_of(network: Network, services: tuple[Service, ...]) -> tuple[Fields, ...]:
    """Two services in a row share a visit, unless their stock is shunted between them."""
    visits: list[Fields] = []
    for number, service in enumerate(services):
        own = _own(service)
        if number and (moves := _moves(network, services[number - 1], service)):
            own[:1] = [Visit(c.station, track=c.track, shunted=True, between=True) for c in moves]
        elif number:
            # A train that turns back where there are no points leaves from another track.
            first, arrival = service.calls[0], Visit(*visits.pop())
            track = None if first.station in network.layout.turnbacks else first.track
            own[0] = arrival._replace(stop=first.stop, track=arrival.track or track)
        visits += own
    return tuple(visits)


def rows_of(network: Network, services: tuple[Service, ...]) -> list[tuple[Service, Call]]:
    """The row that asks for each visit."""
    rows = [(services[0], services[0].calls[0])]
    for number, service in enumerate(services):
        if number and (moves := _moves(network, before := services[number - 1], service)):
            rows += [*((before, call) for call in moves[:-1]), (service, moves[-1])]
        rows += [(service, call) for call in service.calls[1:]]
    return rows


def _own(service: Service) -> list[Fields]:
    visits: list[Fields] = [(call.station, call.stop, call.track) for call in service.calls]
    for row in range(1, len(visits)):
        if visits[row][0] == visits[row - 1][0]:
            visits[row] = Visit(*visits[row])._replace(shunted=True)
    for row, stock in service.changes:
        visits[row] = Visit(*visits[row])._replace(
            change=change(service.stock_from(row - 1), stock)
        )
    return visits


def _moves(network: Network, arriving: Service, leaving: Service) -> list[Call]:
    """Each place that a stock is shunted to between two of its services."""
    last, first = arriving.calls[-1], leaving.calls[0]
    if last.stable_at:
        return [last._replace(track=last.stable_at), first]
    apart = last.changes_track and last.track and first.track not in (None, last.track)
    return [first] if apart and first.station not in network.layout.turnbacks else []
