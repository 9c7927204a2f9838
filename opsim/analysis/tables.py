"""The tables of a run, derived from the histories of its trains."""

from collections import Counter
from collections.abc import Iterator, Sequence

from opsim.analysis.attribution import Charge, Root
from opsim.analysis.delays import Delays
from opsim.analysis.energy import BATTERY_SUMS, Account, reach
from opsim.analysis.frames import Frame, Records, frame, framed
from opsim.analysis.trajectory import trace
from opsim.dynamics.stock import Battery
from opsim.simulation.history import History
from opsim.simulation.plans.leg import Leg
from opsim.units import KM, KMH, KW, KWH


def trains(histories: list[History], delays: Delays) -> Frame:
    """It has `route` and `mode` only if the timetable gives them."""
    table = _trains(histories, delays)
    for column in ("route", "mode"):
        if any(cells := [getattr(history.service, column) for history in histories]):
            table[column] = cells
    return table


@framed("train stock category origin destination departure_s arrival_s delay_s arrived")
def _trains(histories: list[History], delays: Delays) -> Records:
    for history in histories:
        service = history.service
        yield (
            *(service.name, service.stock.name, service.category),
            *(service.calls[0].station, service.calls[-1].station),
            *(history.departures[0], history.arrivals[-1], delays.at(history, -1)),
            history.left is not None,
        )


@framed(
    "train station track arrival_s departure_s delay_s line km stop"
    " planned_arrival_s planned_departure_s planned_track departure_delay_s"
)
def stops(histories: list[History], delays: Delays) -> Records:
    for history in histories:
        service, berths, _ = history.itinerary
        for i, (call, berth) in enumerate(zip(service.calls, berths, strict=True)):
            yield (
                *(service.name, call.station, berth.track),
                *(history.arrivals[i], history.departures[i], delays.at(history, i)),
                *(berth.line.name, berth.position / KM, call.stop),
                *(call.arrival, call.departure, call.track),
                delays.leaving(history, i),
            )


def occupations(histories: list[History]) -> Frame:
    """Head in to tail out. A train that never leaves a section has no `leave_s`."""
    rows: list[list[object]] = []
    for history in histories:
        inside: dict[str, tuple[list[object], int]] = {}
        for time, event, _, _, _, section in history.events:
            if event == "enter_section":
                if section not in inside:
                    rows.append([history.service.name, section, time, None])
                row, depth = inside.get(section, (rows[-1], 0))
                inside[section] = row, depth + 1
            elif event == "clear_section":
                row, depth = inside.pop(section)
                if depth > 1:
                    inside[section] = row, depth - 1
                else:
                    row[3] = time
    return frame("train section enter_s leave_s", rows)


def events(histories: list[History]) -> Frame:
    rows = []
    for history in histories:
        name = history.service.name
        for time, event, leg, x, speed, detail in history.events:
            line, position = leg.course.locate(x)
            rows.append((time, name, event, line.name, position / KM, speed / KMH, detail))
    rows.sort(key=lambda row: row[0])
    return frame("time_s train event line km speed_kmh detail", rows)


@framed("train time_s line km speed_kmh")
def trajectories(histories: list[History]) -> Records:
    for history in histories:
        for time, line, position, speed in trace(history):
            yield history.service.name, time, line.name, position / KM, speed / KMH


@framed("train start_s end_s lost_s kind cause where through")
def losses(charges: Sequence[Charge]) -> Records:
    """A row for each loss. Time made up is a negative one, so a train's rows sum to its delay."""
    for each in charges:
        lost = -each.seconds if each.kind == "made up" else each.seconds
        yield each.train, each.start, each.end, lost, each.kind, each.name, each.where, each.through


def first_causes(charges: Sequence[Charge]) -> Frame:
    """A row for each train and first cause, the greatest first."""
    sums: Counter[tuple[str, Root]] = Counter()
    for charge in charges:
        sums.update({(charge.train, root): seconds for root, seconds in charge.roots.items()})
    rows = sorted(sums.items(), key=lambda item: (-item[1], item[0]))
    return frame(
        "train kind cause lost_s", ((train, *root, seconds) for (train, root), seconds in rows)
    )


def energy(histories: list[History], accounts: list[Account]) -> Frame:
    from opsim.analysis.demand import peak_demand  # which loads numpy

    when, shares = peak_demand(histories, accounts)
    batteries = any(account.has_battery for account in accounts)

    def rows() -> Iterator[dict[str, object]]:
        for history, account, share in zip(histories, accounts, shares, strict=True):
            stock, strides = account.stock, history.strides
            first = strides[0].run.vs[0] if strides else 0.0
            last = strides[-1].run.passing(reach(strides[-1]))[1] if strides else 0.0
            sums = account.sums()
            stored = {key: sums.pop(key, 0.0) for key in BATTERY_SUMS}
            yield {
                "train": history.service.name,
                "stock": stock.name,
                "diesel": stock.drivetrain.diesel,
                "distance_km": sum(reach(each) - each.run.xs[0] for each in strides) / KM,
                **sums,
                "kinetic_kwh": stock.inertial_mass * (last**2 - first**2) / 2 / KWH,
                **account.peaks(),
                "network_peak_s": when,
                "network_peak_share_kw": share / KW,
                **({**stored, **account.charges()} if batteries else {}),
            }

    found = list(rows())
    return frame(" ".join(found[0]) if found else "train stock", found)


@framed("train stock time_s line km source charge_percent charge_kwh")
def charge(histories: list[History]) -> Records:
    """The charge changes evenly between rows. `source` is what has fed the train up to a row."""
    for history in histories:
        points: list[tuple[Leg, Battery, float, float, str, float]] = []
        for flow, leg, start, end in history.readings:
            if (battery := leg.stock.drivetrain.battery) and flow.after is not None:
                if not points:
                    points.append(
                        (leg, battery, flow.start, start, flow.source, flow.before or 0.0)
                    )
                elif len(points) > 1 and points[-2][4:] == points[-1][4:] == (
                    flow.source,
                    flow.after,
                ):
                    points.pop()
                points.append((leg, battery, flow.end, end, flow.source, flow.after))
        for leg, battery, time, x, source, share in points:
            line, position = leg.course.locate(x)
            yield (
                *(history.service.name, leg.stock.name, time, line.name, position / KM),
                *(source, round(100 * share, 4), share * battery.capacity / KWH),
            )
