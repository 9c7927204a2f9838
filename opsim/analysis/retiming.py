"""Move a train in time."""

from dataclasses import replace

from opsim.timetable.model import Call, Service


def shifted(service: Service, seconds: float, from_call: int = 0) -> Service:
    """The service with every planned time later, from its departure at call `from_call` on.

    From the first call the whole train moves. From any other its arrival there stays, so that it
    stops for longer. Where that stop has no planned departure, its least dwell grows instead.
    """
    calls = list(slowed(service, seconds, from_call).calls)
    if from_call and (call := service.calls[from_call]).stop:
        if call.departure is None:
            calls[from_call] = call._replace(min_dwell=call.min_dwell + seconds)
        else:
            calls[from_call] = call._replace(departure=call.departure + seconds)
    return replace(service, calls=tuple(calls))


def slowed(service: Service, seconds: float, to_call: int) -> Service:
    """The service with more time to reach a call, and every planned time from there on later."""
    later = (_later(call, seconds) for call in service.calls[to_call:])
    return replace(service, calls=(*service.calls[:to_call], *later))


def _later(call: Call, seconds: float) -> Call:
    arrival, departure = (None if time is None else time + seconds for time in call[1:3])
    return call._replace(arrival=arrival, departure=departure)
