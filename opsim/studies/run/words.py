"""A run in words."""

from math import floor

from opsim.analysis.orders import Orders
from opsim.results.stock_words import fleet_figure, listed
from opsim.results.words import (
    Brief,
    Summary,
    count,
    decisions,
    duration,
    energy_figures,
    flat_batteries,
    kwh,
)
from opsim.units import KM, KMH, MINUTE, clock

FLEET = "Units needed"


def brief(summary: Summary) -> Brief:
    return Brief(headline(summary), _figures(summary), _findings(summary))


def headline(summary: Summary) -> str:
    """The outcome of a run in one sentence, and in another what was unsafe, if anything was."""
    unsafe = [
        count(summary[key], noun) + rest
        for key, noun, rest in (
            ("collisions", "collision", ""),
            ("signals_passed_at_danger", "signal", " passed at danger"),
            ("overspeeds", "overspeed", ""),
        )
        if summary[key]
    ]
    return _timekeeping(summary) + (f" Unsafe: {', '.join(unsafe)}." if unsafe else "")


def _timekeeping(summary: Summary) -> str:
    trains, arrived = summary["trains"], summary["arrived"]
    if arrived == 0:
        return f"{count(trains, 'train')} planned, and none arrived."
    if arrived < trains:
        opening = f"{arrived:,} of {count(trains, 'train')} arrived"
    else:
        opening = f"{count(trains, 'train')} ran and arrived"
    if not round(summary["max_delay_s"]):
        return f"{opening}, with no delay at the end of the journey."
    return (
        f"{opening}; {_percent(summary['punctuality_percent'])} were punctual, "
        f"and the latest ended {duration(summary['max_delay_s'])} late."
    )


def _figures(summary: Summary) -> dict[str, str]:
    """The key figures of a run, by label."""
    figures = {}
    if summary["arrived"]:
        first, last = summary["first_departure_s"], summary["last_arrival_s"]
        figures["Period"] = f"{clock(first)} to {clock(last)}"
        figures["Punctual (under 6 min late)"] = _percent(summary["punctuality_percent"])
        figures["Total delay"] = duration(summary["total_delay_s"])
    counts = {
        "Restrictive aspects": "restrictive_aspects",
        "KVB alerts": "kvb_alerts",
        "KVB emergency brakings": "kvb_emergency_brakings",
        "Signals passed at danger": "signals_passed_at_danger",
        "Two trains in one section": "section_conflicts",
    }
    figures |= {label: f"{summary[key]:,}" for label, key in counts.items()}
    rare = {
        "Cab signalling interventions": "cab_interventions",
        "Overspeeds": "overspeeds",
        "Collisions": "collisions",
        "Missed connections": "missed_connections",
        "Track changes": "track_changes",
    }
    figures |= {label: f"{summary[key]:,}" for label, key in rare.items() if summary.get(key)}
    if summary.get("fleet"):
        figures[FLEET] = fleet_figure(summary["fleet"])
    if summary["arrivals_from_margin"] is not None:
        figures["Arrivals planned from the margin"] = f"{summary['arrivals_from_margin']:,}"
    return figures | (energy_figures(summary["energy"]) if summary["energy"] else {})


def _findings(summary: Summary) -> dict[str, list[str]]:
    """What a planner should look at, under headings, the gravest first."""
    return {
        "Did not finish": [f"{row['train']}: {row['reason']}" for row in summary["unfinished"]],
        **flat_batteries(summary),
        "Responses that changed nothing": [
            f"{row['response']}: {row['reason']}" for row in summary.get("idle_responses", ())
        ],
        "Run in parts, and so not punctual": [
            f"{row['train']}: other stock works {row['part']}" for row in summary.get("parts", ())
        ],
        "Left without a portion": [
            f"{row['train']} at {row['station']}: without {listed(row['without'])}"
            for row in summary.get("couplings", ())
            if row["without"]
        ],
        "Calls dropped": [
            f"{row['train']} at {row['station']}: {row['reason']}"
            for row in summary.get("dropped", ())
        ],
        "Signals overrun": [
            f"{row['train']}: passed {row['signal']} at {row['speed_kmh']:.1f} km/h, "
            f"and overran it by {row['overrun_m']:,.1f} m"
            for row in sorted(summary["overruns"], key=lambda row: -row["overrun_m"])
        ],
        **decisions(summary),
        "Latest trains": [
            f"{row['train']}: {duration(row['delay_s'])} late at {row['station']}"
            for row in summary["latest"]
        ],
        "Planned faster than the train can run": [
            f"{row['train']}: {row['from']} to {row['to']}, short by {row['short_by_s']:,.1f} s"
            for row in sorted(summary["too_fast"], key=lambda row: -row["short_by_s"])
        ],
    }


def _percent(value: float) -> str:
    """Rounded down, so that 100 % means every train."""
    return f"{floor(value * 10 + 1e-9) / 10:g} %"


def driving_words(driving: str, orders: Orders, visa: bool = False) -> str:
    """How the trains were driven, for the foot of a report."""
    words = [driving]
    if orders.cap is not None:
        words.append(f"capped at {orders.cap / KMH:g} km/h")
    if orders.coasting is not None:
        words.append(f"coasting off {orders.coasting * 100:g} % of the speed")
    if orders.margin_share:
        words.append(f"a margin of {orders.margin_share * 100:g} %")
    if orders.margin_pace:
        words.append(f"a margin of {orders.margin_pace * 100 * KM / MINUTE:g} min per 100 km")
    if visa:
        words.append("the VISA rule")
    return ", ".join(words)


def work_figures(energy: Summary) -> dict[str, str]:
    """Where the work at the rims went, by label."""
    labels = {
        "Work at the rims": "rim_kwh",
        "Running resistance": "resistance_kwh",
        "Gradients": "gradient_kwh",
        "Curves": "curves_kwh",
        "Electric brake": "electric_brake_kwh",
        "Eddy-current brake": "eddy_brake_kwh",
        "Friction brake": "friction_brake_kwh",
    }
    return {label: kwh(energy[key]) for label, key in labels.items() if energy[key]}
