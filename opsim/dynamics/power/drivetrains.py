"""The drivetrains of several vehicles, or of several trains, as one."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import replace
from math import inf

from opsim.dynamics.effort import CombinedEffort, Effort, peak_power
from opsim.dynamics.stock import Battery, Drivetrain, Mode
from opsim.errors import InputError

EFFICIENCY = {"electric": 0.85, "diesel": 0.33}
"""Customary figures, from the pantograph or the fuel to the rims."""

FUEL_PER_ELECTRICITY = EFFICIENCY["electric"] / EFFICIENCY["diesel"]
"""The fuel that auxiliaries take in place of one joule from the wire."""

NO_HYBRIDS = "a battery and a diesel engine in one train are not supported"

Part = tuple[Drivetrain, Effort | None]


def together(efforts: Iterable[Effort | None]) -> Effort | None:
    """The sum of some efforts. Like units become one curve, which is quicker to evaluate."""
    counts = Counter(effort for effort in efforts if effort is not None)
    curves = tuple(effort if n == 1 else effort.scaled(n, n) for effort, n in counts.items())
    return CombinedEffort(curves) if len(curves) > 1 else next(iter(curves), None)


def is_hybrid(drives: Sequence[Drivetrain]) -> bool:
    """Whether there is both a battery and an engine among them."""
    engines = (drive.diesel or (drive.off_wire and not drive.battery) for drive in drives)
    return any(engines) and any(drive.battery for drive in drives)


def combined(parts: Sequence[Part], max_speed: float) -> Mode:
    """With electric and other traction, the first works under the wire and the second elsewhere."""
    drives = [drive for drive, effort in parts if effort is not None]
    if len({drive.diesel for drive in drives}) == 1 and not any(d.off_wire for d in drives):
        return _one_mode(parts, max_speed)
    if is_hybrid(drives):
        raise InputError(NO_HYBRIDS)
    battery = _battery([drive.battery for drive in drives if drive.battery])
    rate = 1.0 if battery else FUEL_PER_ELECTRICITY
    wired = [_idle(part[0], 1 / rate) if part[0].diesel else part for part in parts]
    effort, drive = _one_mode(wired, max_speed)
    off_wire = _one_mode([_off_wire(part, rate) for part in parts], max_speed)
    return Mode(effort, replace(drive, off_wire=off_wire, battery=battery))


def _off_wire(part: Part, rate: float) -> Part:
    drive = part[0]
    if drive.off_wire:
        return drive.off_wire.drivetrain, drive.off_wire.effort
    return part if drive.diesel else _idle(drive, rate)


def _idle(drive: Drivetrain, rate: float) -> Part:
    """A vehicle that is hauled, with its auxiliaries fed from the other source."""
    auxiliaries = drive.auxiliaries * rate
    return Drivetrain(
        auxiliaries=auxiliaries, eddy_brake=drive.eddy_brake, eddy_speed=drive.eddy_speed
    ), None


def _battery(batteries: Sequence[Battery]) -> Battery | None:
    """They fill and empty together."""
    if not batteries:
        return None
    capacity, power = sum(b.capacity for b in batteries), sum(b.charging for b in batteries)
    return Battery(
        capacity,
        power,
        efficiency=sum(b.efficiency * b.charging for b in batteries) / power,
        least=sum(b.least * b.capacity for b in batteries) / capacity,
        start=sum(b.start * b.capacity for b in batteries) / capacity,
    )


def _one_mode(parts: Sequence[Part], max_speed: float) -> Mode:
    """Each powered vehicle does a share of the work as its power."""
    drives = [drive for drive, _ in parts]
    powered = [
        (drive, count, peak_power(effort, max_speed))
        for (drive, effort), count in Counter(parts).items()
        if effort is not None
    ]
    first = powered[0][0]
    efficiency, continuous = first.efficiency, inf
    if any(drive.efficiency != efficiency for drive, _, _ in powered):
        drawn = sum(count * power / drive.efficiency for drive, count, power in powered)
        efficiency = sum(count * power for _, count, power in powered) / drawn
    if any(drive.continuous_power < inf for drive, _, _ in powered):
        continuous = sum(
            count * (drive.continuous_power if drive.continuous_power < inf else power)
            for drive, count, power in powered
        )
    effort = together(effort for _, effort in parts)
    assert effort is not None
    # Beside a regenerative brake, a rheostatic one counts as friction: it must recover nothing.
    regenerative = any(drive.regenerative for drive in drives)
    brakes = (drive.electric_brake for drive in drives if drive.regenerative == regenerative)
    drivetrain = Drivetrain(
        diesel=first.diesel,
        efficiency=efficiency,
        auxiliaries=sum(drive.auxiliaries for drive in drives),
        continuous_power=continuous,
        electric_brake=together(brakes),
        fade_speed=max(drive.fade_speed for drive in drives),
        regenerative=regenerative,
        eddy_brake=sum(drive.eddy_brake for drive in drives),
        eddy_speed=max(drive.eddy_speed for drive in drives),
        on_battery=first.on_battery,
    )
    return Mode(effort, drivetrain)
