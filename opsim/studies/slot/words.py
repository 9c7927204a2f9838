"""Sentences about free paths."""

from opsim.results.words import Brief, Summary, count, duration
from opsim.units import clock

MOST_NAMED = 10


def brief(summary: Summary) -> Brief:
    findings = {"Departures shut by other trains or works": _shutting(summary)}
    return Brief(_headline(summary), _figures(summary), findings, _table(summary))


def _headline(summary: Summary) -> str:
    trip = f"from {summary['origin']} to {summary['destination']}"
    window = f"between {clock(summary['from_s'])} and {clock(summary['to_s'])}"
    if not summary["found"]:
        return f"No free path {trip} leaves {window}."
    path = summary["paths"][summary["chosen"] - 1]
    return (
        f"{count(len(summary['paths']), 'range')} of free paths {trip} {window}."
        f" Path {path['path']} leaves at {clock(path['departure_s'])}"
        f" and arrives at {clock(path['arrival_s'])}."
    )


def _figures(summary: Summary) -> dict[str, str]:
    figures = {
        "New train": f"{summary['train']} ({summary['stock']})",
        "Journey alone": duration(summary["journey_s"]),
        "Can wait at": _loops(summary["loops"]),
    }
    if summary["loops"]:
        figures["Most time added"] = duration(summary["max_wait_s"])
    if summary["buffer_s"]:
        figures["Least buffer"] = f"{summary['buffer_s']:g} s"
    if summary["loops_too_short"]:
        figures["Too long to wait at"] = ", ".join(summary["loops_too_short"])
    if summary["already_hindered"]:
        figures["Hindered without it"] = count(summary["already_hindered"], "train")
    if summary["withdrawn"]:
        figures["Cut or dropped when run"] = count(summary["withdrawn"], "range")
    return figures


def _loops(stations: list[str]) -> str:
    if len(stations) > MOST_NAMED:
        return f"{len(stations):,} stations, from {stations[0]} to {stations[-1]}"
    return ", ".join(stations) or "no station on the way"


def _table(summary: Summary) -> list[list[str]]:
    rows = [
        [
            str(path["path"]),
            *(clock(path[key]) for key in ("from_s", "to_s", "departure_s", "arrival_s")),
            duration(path["extra_s"]) if path["extra_s"] >= 0.5 else "-",
            path["waits_at"] or _no_wait(path),
        ]
        for path in summary["paths"]
    ]
    heading = ["Path", "Leave from", "Until", "Best", "Arrives", "Longer by", "Waits at"]
    return [heading, *rows] if rows else []


def _no_wait(path: Summary) -> str:
    if path["direct"]:
        return "-"
    return "(through works)" if path["slowed"] else "(other tracks)"


def _shutting(summary: Summary) -> list[str]:
    """Where there is no path, the fewest trains that shut the window between them."""
    if summary["found"]:
        return []
    lines, reached, left = [], summary["from_s"], summary["obstacles"]
    while left:
        opens = max(reached, left[0]["from_s"])
        worst = max((each for each in left if each["from_s"] <= opens), key=lambda o: o["to_s"])
        cause = worst["train"] if worst["works"] else f"train {worst['train']}, at {worst['place']}"
        lines.append(f"{clock(worst['from_s'])} to {clock(worst['to_s'])}: {cause}")
        reached = worst["to_s"]
        left = [each for each in left if each["to_s"] > reached]
    return lines
