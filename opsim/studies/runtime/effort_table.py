"""The forces, power and energy along one train's run, point by point."""

from collections.abc import Sequence

from opsim.analysis.energy import KWH
from opsim.analysis.frames import Frame, Records, frame
from opsim.analysis.running_time import Hop
from opsim.dynamics.energy import BRIEF, Forces, Slice, instant, measure, slices
from opsim.dynamics.stock import Stock
from opsim.units import KM, KMH, KN, KW, PERMILLE

COLUMNS = (
    "time_s distance_km line km speed_kmh limit_kmh permitted_kmh gradient_permille height_m"
    " energy_kwh acceleration_ms2 power_kw drawbar_kn rim_kn resistance_kn gradient_kn curves_kn"
    " electric_brake_kn eddy_brake_kn friction_brake_kn"
)
_STEP = 1.0
"""The most that the speed changes between two rows under traction or braking, in m/s."""
_AT_REST = Forces(0, 0, 0, 0, 0, 0, 0, 0, 0)


def effort_table(hops: Sequence[Hop]) -> Frame:
    """Two rows share a time wherever something jumps."""
    table = frame(COLUMNS, _rows(hops))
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
    height = used = 0.0
    for hop in hops:
        motion, time = hop.limits.motion, hop.start
        stock, track = motion.stock, motion.track
        auxiliaries = stock.drivetrain.auxiliaries
        cuts = (*track.limits.xs, *motion.permitted.xs, *hop.course.seams)
        row: tuple[object, ...] = ()
        standing = (0.0, auxiliaries / KW, None, *_AT_REST[:7])
        for part in slices(motion, hop.run, step=_STEP, cuts=cuts):
            spent, middle = measure(motion, part), part.state(0.5)[0]
            gradient = track.gradient.at(middle)
            limits = track.limits.at(middle) / KMH, motion.permitted.at(middle) / KMH
            for share in (0, 1):
                x, speed = part.state(share)
                time += share * part.duration
                height += gradient * (x - part.x)
                used += share * (spent.drawn - spent.recovered)
                if part.duration <= BRIEF:
                    continue
                line, position = hop.course.locate(x, leaving=not share)
                a, found = instant(motion, part, share)
                pull = drawbar(stock, part, share, a, found)
                first = not row
                row = (
                    *(time, (hop.offset + x) / KM, line.name, position / KM, speed / KMH),
                    *(*limits, gradient / PERMILLE, height, (used + auxiliaries * time) / KWH),
                )
                if first:
                    yield (*row, *standing)
                yield (
                    *(*row, a, (found.drawn + auxiliaries - found.recovered) / KW),
                    None if pull is None else pull / KN,
                    *(force / KN for force in found[:7]),
                )
        if row:
            yield (*row, *standing)
