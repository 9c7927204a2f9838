"""A run in words."""

from math import floor

from opsim.results.words import Brief, Summary, count, duration, energy_figures
from opsim.units import clock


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
        "Overspeeds": "overspeeds",
        "Collisions": "collisions",
        "Missed connections": "missed_connections",
        "Track changes": "track_changes",
    }
    figures |= {label: f"{summary[key]:,}" for label, key in rare.items() if summary[key]}
    if summary["arrivals_from_margin"] is not None:
        figures["Arrivals planned from the margin"] = f"{summary['arrivals_from_margin']:,}"
    return figures | (energy_figures(summary["energy"]) if summary["energy"] else {})


def _findings(summary: Summary) -> dict[str, list[str]]:
    """What a planner should look at, under headings, the gravest first."""
    return {
        "Did not finish": [f"{row['train']}: {row['reason']}" for row in summary["unfinished"]],
        "Calls dropped": [
            f"{row['train']} at {row['station']}: {row['reason']}"
            for row in summary.get("dropped", ())
        ],
        "Signals overrun": [
            f"{row['train']}: passed {row['signal']} at {row['speed_kmh']:.1f} km/h, "
            f"and overran it by {row['overrun_m']:,.1f} m"
            for row in sorted(summary["overruns"], key=lambda row: -row["overrun_m"])
        ],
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
