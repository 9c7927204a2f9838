"""The forces, power and energy along one train's run, point by point."""

from collections.abc import Sequence

from opsim.analysis.frames import Frame, Records, frame
from opsim.analysis.running_time import Hop
from opsim.dynamics.energy import BRIEF, Forces, Slice, instant, measure, slices
from opsim.dynamics.stock import Stock
from opsim.studies.runtime.sources import Meter
from opsim.units import KM, KMH, KN, KW, KWH, PERMILLE

COLUMNS = (
    "time_s distance_km line km speed_kmh limit_kmh permitted_kmh gradient_permille height_m"
    " energy_kwh acceleration_ms2 power_kw drawbar_kn rim_kn resistance_kn gradient_kn curves_kn"
    " electric_brake_kn eddy_brake_kn friction_brake_kn"
)
_SECOND_SOURCE = {"bi-mode": " fuel_kw fuel_kwh", "battery": " charge_percent"}
_STEP = 1.0
"""The most that the speed changes between two rows under traction or braking, in m/s."""
_AT_REST = Forces(0, 0, 0, 0, 0, 0, 0, 0, 0)


def effort_table(hops: Sequence[Hop]) -> Frame:
    """Two rows share a time wherever something jumps."""
    traction = hops[0].limits.motion.stock.drivetrain.traction
    table = frame(COLUMNS + _SECOND_SOURCE.get(traction, ""), _rows(hops))
    return table[table.ne(table.shift()).where(table.notna(), False).any(axis=1)].reset_index(
        drop=True
    )


def drawbar(stock: Stock, part: Slice, share: float, a: float, found: Forces) -> float | None:
    """The effort at the rims, less what the powered vehicles take to move themselves.

    None unless the train is pulling, and is a formation with vehicles to haul.
    """
    powered = [vehicle for vehicle in stock.vehicles if vehicle.effort]
    if found.traction < 1 or not 0 < len(powered) < len(stock.vehicles):
        return None
    x, speed = part.state(share)
    tunnel = part.cell.tunnel + part.cell.tunnel_rate * (x - part.cell.origin)
    slope = (found.gradient + found.curve) / stock.mass
    return found.traction - sum(
        each.inertial_mass * a
        + each.mass * slope
        + each.resistance(speed, tunnel, stock.conditions.wind)
        for each in powered
    )


def _rows(hops: Sequence[Hop]) -> Records:
    height = used = burnt = 0.0
    drive = hops[0].limits.motion.stock.drivetrain
    meter = Meter([flow for hop in hops for flow in hop.flows]) if drive.off_wire else None

    def supply(time: float, near: float, net: float, fuel: float) -> tuple[float, ...]:
        """The energy, the power and any second source. `near` picks a side of a jump."""
        if not meter:
            return (used + drive.auxiliaries * time) / KWH, (net + drive.auxiliaries) / KW
        (power, burning), (energy, heat) = meter.powers(near), meter.energies(time)
        second = meter.second_source(time, fuel + burning, burnt + heat)
        return (used + energy) / KWH, (net + power) / KW, *second

    def standing(row: tuple[object, ...], time: float, near: float) -> tuple[object, ...]:
        energy, power, *second = supply(time, near, 0.0, 0.0)
        return *row, energy, 0.0, power, None, *_AT_REST[:7], *second

    for hop in hops:
        motion, time = hop.limits.motion, hop.start
        track = motion.track
        filled = (hop.run.state(f.end - time)[0] for f in hop.flows if f.charging and f.after == 1)
        cuts = (*track.limits.xs, *motion.permitted.xs, *hop.course.seams, *filled)
        row: tuple[object, ...] = ()
        for part in slices(motion, hop.run, step=_STEP, cuts=cuts):
            spent, middle = measure(motion, part), part.state(0.5)[0]
            gradient, near = track.gradient.at(middle), time + part.duration / 2
            limits = track.limits.at(middle) / KMH, motion.permitted.at(middle) / KMH
            mode = part.cell.stock.drivetrain
            engine = bool(meter) and mode.diesel
            counted = not (engine or mode.on_battery)
            for share in (0, 1):
                x, speed = part.state(share)
                time += share * part.duration
                height += gradient * (x - part.x)
                used += share * counted * (spent.drawn - spent.recovered)
                burnt += share * engine * spent.drawn
                if part.duration <= BRIEF:
                    continue
                line, position = hop.course.locate(x, leaving=not share)
                a, found = instant(motion, part, share)
                pull = drawbar(part.cell.stock, part, share, a, found)
                first = not row
                row = (
                    *(time, (hop.offset + x) / KM, line.name, position / KM, speed / KMH),
                    *(*limits, gradient / PERMILLE, height),
                )
                if first:
                    yield standing(row, time, hop.start - BRIEF)
                net = counted * (found.drawn - found.recovered)
                energy, power, *second = supply(time, near, net, engine * found.drawn)
                yield (
                    *(*row, energy, a, power, None if pull is None else pull / KN),
                    *(force / KN for force in found[:7]),
                    *second,
                )
        if row:
            yield standing(row, time, time + BRIEF)
