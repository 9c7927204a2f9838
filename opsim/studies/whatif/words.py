"""A what-if study put into words."""

from opsim.results.words import Brief, Summary, count, decisions, duration, kwh
from opsim.units import clock

_UNSAFE = {
    "collisions": "Collisions",
    "signals_passed_at_danger": "Signals passed at danger",
    "overspeeds": "Overspeeds",
    "kvb_emergency_brakings": "KVB emergency brakings",
    "cab_interventions": "Cab signalling interventions",
}


def brief(summary: Summary) -> Brief:
    """The headline has a sentence for each scenario. What was not run stands beside the delay."""
    headline = "\n".join(map(_sentence, summary["scenarios"]))
    return Brief(headline, findings=_findings(summary), table=_table(summary))


def _sentence(scenario: Summary) -> str:
    lost = [
        f"{count(scenario[key], noun)} {what}"
        for key, noun, what in (
            ("unfinished_trains", "train", "unable to finish"),
            ("cancelled_trains", "train", "cancelled"),
            ("dropped_calls", "call", "dropped"),
        )
        if scenario[key]
    ]
    if short := scenario["short_trains"]:
        lost.append(f"{count(len(short), 'train')} short of a portion")
    extra, affected = scenario["extra_delay_s"], count(scenario["trains_affected"], "train")
    delay = f"{duration(abs(extra))} {'less' if round(extra) < 0 else 'of extra'} delay"
    besides = f", with {' and '.join(lost)}" if lost else ""
    return f"{scenario['name']}: {delay}, {affected} affected{besides}."


def _signed(seconds: float) -> str:
    return f"{'-' if round(seconds) < 0 else ''}{duration(abs(seconds))}"


def _recovery(figures: Summary) -> str:
    if figures["recovery_s"] is None:
        return "never"
    return ("over " if figures["late_to_the_end"] else "") + duration(figures["recovery_s"])


def _table(summary: Summary) -> list[list[str]]:
    """A column for each scenario, under its heading."""
    scenarios = summary["scenarios"]

    def cells(each: Summary) -> dict[str, str]:
        missed, more = each["missed_connections"], each["extra_missed_connections"]
        found = {
            "": each["name"],
            "Extra delay": _signed(each["extra_delay_s"]),
            "Trains affected": f"{each['trains_affected']:,}",
            "Most for one train": duration(each["max_extra_delay_s"]),
            "Trains cancelled": f"{each['cancelled_trains']:,}",
            "Calls dropped": f"{each['dropped_calls']:,}",
            "Missed connections": f"{missed:,}" + ("" if more == missed else f" ({more:+,})"),
            "Time to recover": _recovery(each),
        }
        if summary["baseline"]["net_kwh"]:
            found["Extra electricity"] = kwh(each["extra_net_kwh"])
        if any(other["extra_battery_net_kwh"] for other in scenarios):
            found["Extra from batteries"] = kwh(each["extra_battery_net_kwh"])
        if summary["baseline"]["fuel_l"] or any(other["extra_fuel_l"] for other in scenarios):
            found["Extra fuel"] = f"{each['extra_fuel_l']:z,.1f} l"
        shown = (key for key in _UNSAFE if any(other[key] for other in scenarios))
        return found | {_UNSAFE[key]: f"{each[key]:,}" for key in shown}

    columns = [cells(each) for each in scenarios]
    return [[label, *(column[label] for column in columns)] for label in columns[0]]


def sweep_table(sweep: Summary) -> list[list[str]]:
    figure = sweep["figure"]
    timed = is_time(figure)
    heading = [figure.removesuffix("_s") if timed else figure, "Extra delay", "Affected"]
    return [["Scenario", *heading, "Unfinished", "Time to recover"]] + [
        [
            run["scenario"],
            clock(run[figure]) if timed else f"{run[figure]:.12g}",
            _signed(run["extra_delay_s"]),
            f"{run['trains_affected']:,}",
            f"{run['unfinished_trains']:,}",
            _recovery(run),
        ]
        for run in sweep["runs"]
    ]


def is_time(figure: str) -> bool:
    return figure in ("at_s", "from_s", "to_s")


def _findings(summary: Summary) -> dict[str, list[str]]:
    findings: dict[str, list[str]] = {}
    for each in summary["scenarios"]:
        stations = sorted(each["stations"], key=lambda row: -row["extra_delay_s"])
        lists = {
            "Responses that changed nothing": [
                f"{row['response']}: {row['reason']}" for row in each["idle_responses"]
            ],
            "Did not finish": [f"{row['train']}: {row['reason']}" for row in each["unfinished"]],
            "Cancelled": [f"{row['train']}: {row['reason']}" for row in each["cancelled"]],
            "Ran short": [
                f"{row['train']}: {row['length_m']:g} m of {row['planned_length_m']:g}"
                for row in each["short_trains"]
            ],
            "Calls dropped": [f"{row['train']} at {row['station']}" for row in each["dropped"]],
            "Diverted": [f"{row['train']}: {row['reason']}" for row in each["diverted"]],
            "Missed connections": [
                f"{row['from_train']} to {row['train']} at {row['station']}"
                for row in each["missed"]
            ],
            **decisions(each),
            "Trains most affected": [
                f"{row['train']}: {_signed(row['extra_delay_s'])} at {row['station']}"
                for row in each["affected"]
            ],
            "Stations most affected": [
                f"{row['station']}: {_signed(row['extra_delay_s'])} over "
                + count(row["trains_affected"], "train")
                for row in stations
                if row["trains_affected"]
            ],
        }
        suffix = f" ({each['name']})" if len(summary["scenarios"]) > 1 else ""
        findings |= {title + suffix: items for title, items in lists.items()}
    return findings
