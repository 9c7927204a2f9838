"""Summaries put into words, once for both the terminal and the page."""

import json
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

from opsim.units import clock

if TYPE_CHECKING:
    from opsim.timetable.scenario import Scenario

Summary = Mapping[str, Any]
Rows = Sequence[Sequence[str]]
"""A table in words. Its first row is its heading, and its first column is names."""


class Brief(NamedTuple):
    """A summary in words, as the terminal shows it."""

    headline: str
    figures: Mapping[str, str] = {}
    """The key figures, by label."""
    findings: Mapping[str, Sequence[str]] = {}
    """Lists, by heading. One that is empty is not shown."""
    table: Rows = ()


def as_json(summary: Summary) -> str:
    """A summary as `--json` prints it and `summary.json` holds it."""
    return json.dumps(summary, indent=2, allow_nan=False) + "\n"


def duration(seconds: float) -> str:
    """A length of time to the nearest second, as in `1 h 02 min 05 s`."""
    minutes, second = divmod(round(seconds), 60)
    hours, minute = divmod(minutes, 60)
    if hours:
        return f"{hours:,} h {minute:02} min {second:02} s"
    return f"{minute} min {second:02} s" if minute else f"{second} s"


def decisions(summary: Summary) -> dict[str, list[str]]:
    """What the optimising dispatcher did, under its heading."""
    return {"Dispatcher's decisions": list(map(_decision, summary.get("decisions", ())))}


def _decision(row: Summary) -> str:
    def change(seconds: float) -> str:
        more = "more" if seconds < 0 else "less"
        return f"{duration(abs(seconds))} {more} delay" if round(seconds) else "no change in delay"

    effects = [change(row["saved_s"])]
    if round(row["weighted_saved_s"]) != round(row["saved_s"]):
        effects[0] += f" ({change(row['weighted_saved_s'])} when weighted)"
    if more := row["more_arrived"]:
        trains = count(abs(more), "more train" if more > 0 else "fewer train")
        effects.append(f"{trains} arrived")
    if more := row.get("more_joined"):
        portions = count(abs(more), "more portion" if more > 0 else "fewer portion")
        effects.append(f"{portions} joined")
    variant = f" ({row['variant']})" if "variant" in row else ""
    return f"{clock(row['time_s'])} {row['text']}{variant}: {', and '.join(effects)}"


def count(many: int, noun: str) -> str:
    """A number with its noun, as in `1 train` and `2 trains`."""
    return f"{many:,} {noun}{'' if many == 1 else 's'}"


def number(value: float | None, decimals: int) -> str:
    """A figure for a table, or a dash where there is none."""
    return "-" if value is None else f"{value:z,.{decimals}f}"


def hour_and_minute(seconds: float) -> str:
    """A time on the clock, with its seconds only if it has any."""
    return clock(seconds).removesuffix(":00")


def window(summary: Summary) -> str:
    """The time window of a study, as in `from 07:00 to 09:00`."""
    return f"from {hour_and_minute(summary['from_s'])} to {hour_and_minute(summary['to_s'])}"


def unmeasured(summary: Summary) -> dict[str, list[str]]:
    """The trains that a study of blocking times had to leave out, under their heading."""
    items = [
        f"{each['train']}{f' ({name})' if (name := each.get('variant')) else ''}: {each['reason']}"
        for each in summary["unfinished"]
    ]
    return {"Trains that cannot finish, and so have no headway or occupancy": items}


def flat_batteries(summary: Summary) -> dict[str, list[str]]:
    """The finding on trains that finished although their battery went flat."""
    rows = summary.get("flat_batteries", ())
    return {"Flat batteries": [f"{row['train']}: {row['reason']}" for row in rows]} if rows else {}


def energy_figures(energy: Summary) -> dict[str, str]:
    """What was drawn, by label. Electricity and fuel each show only if some was used."""
    figures = {}
    if any(
        energy.get(f"{key}_kwh") for key in ("traction", "auxiliaries", "recovered", "charging")
    ):
        figures["Net electricity"] = kwh(energy["net_kwh"])
        figures["Drawn for traction"] = kwh(energy["traction_kwh"])
        figures["Drawn for auxiliaries"] = kwh(energy["auxiliaries_kwh"])
        figures["Recovered"] = kwh(energy["recovered_kwh"])
    if energy.get("charging_kwh"):
        figures["Drawn for charging"] = kwh(energy["charging_kwh"])
    if energy.get("battery_used_kwh") or energy.get("battery_net_kwh"):
        net = energy["battery_net_kwh"]
        figures["Used from batteries"] = kwh(energy["battery_used_kwh"])
        figures["Recovered into batteries"] = kwh(energy["battery_recovered_kwh"])
        figures[f"Batteries end {'fuller' if net < 0 else 'emptier'} by"] = kwh(abs(net))
    if energy.get("least_charge_percent") is not None:
        figures["Least charge"] = f"{energy['least_charge_percent']:.1f} %"
    if energy["fuel_kwh"]:
        figures["Diesel fuel"] = f"{energy['fuel_l']:,.1f} l ({kwh(energy['fuel_kwh'])})"
    if energy["overload_s"]:
        figures["Above the continuous rating"] = duration(energy["overload_s"])
    return figures


def kwh(value: float) -> str:
    """An energy, with a decimal only while it is small."""
    return f"{value:z,.{1 if abs(value) < 1000 else 0}f} kWh"


def scenario_words(scenario: "Scenario") -> str:
    """A scenario with its first incidents, for the foot of a report."""
    labels = [incident.label for incident in scenario.incidents]
    more = [f"and {len(labels) - 10:,} more"] if len(labels) > 10 else []
    return f"{scenario.name} ({'; '.join(labels[:10] + more) or 'no incident'})"
