"""A timetable's feasibility, in words."""

from opsim.results.words import Brief, Summary, count, duration
from opsim.units import clock

_FAULTS = {
    "unfinished": ("train", " that cannot finish"),
    "conflicts": ("conflict", ""),
    "too_fast": ("leg", " planned too fast"),
    "short_stops": ("stop", " too short"),
    "short_turnarounds": ("turnaround", " too short"),
    "short_connections": ("connection", " too short"),
    "hindered": ("train", " held although no blocking times overlap"),
}


def brief(summary: Summary) -> Brief:
    return Brief(_headline(summary), _figures(summary), _findings(summary))


def _headline(summary: Summary) -> str:
    if summary["feasible"]:
        text = f"Feasible: {count(summary['trains'], 'train')} can run as planned, none hindered."
    else:
        faults = (
            count(len(summary[key]), noun) + rest
            for key, (noun, rest) in _FAULTS.items()
            if summary[key]
        )
        text = f"Not feasible: {', '.join(faults)}."
    if long := {row["train"] for row in summary["too_long"]}:
        text += f" Warning: {count(len(long), 'train')} too long for a platform."
    if (fix := summary.get("fix")) and not summary["feasible"]:
        if fix["feasible"]:
            text += f" Fixed by moving {count(fix['trains_moved'], 'train')}."
        else:
            text += f" Not fixed: {fix['reason']}."
    return text


def _figures(summary: Summary) -> dict[str, str]:
    figures = {"Trains": f"{summary['trains']:,}", "Timed legs": f"{summary['legs']:,}"}
    if summary["least_margin_s"] is not None:
        figures["Least margin"] = f"{summary['least_margin_s']:z,.1f} s"
    if summary["tightest_buffers"]:
        figures["Tightest buffer"] = _seconds(summary["tightest_buffers"][0]["buffer_s"])
    if (fix := summary.get("fix")) and fix["moves"]:
        figures["Time added by the fix"] = duration(fix["added_s"])
    return figures


def _findings(summary: Summary) -> dict[str, list[str]]:
    """Under headings, the gravest first."""

    def worst(key: str, by: str = "short_by_s") -> list[Summary]:
        return sorted(summary[key], key=lambda row: -row[by])

    return {
        "Cannot finish": [f"{row['train']}: {row['reason']}" for row in summary["unfinished"]],
        "Conflicts": list(map(conflict_words, worst("conflicts", "overlap_s"))),
        "Planned faster than the train can run": [
            f"{row['train']}: {row['from']} to {row['to']}, {_lack(row)}"
            for row in worst("too_fast")
        ],
        "Stops too short": [
            f"{row['train']} at {row['station']}: {_lack(row)}" for row in worst("short_stops")
        ],
        **{
            f"{kind.capitalize()} too short": [
                f"{row['from_train']} to {row['train']} at {row['station']}: {_lack(row)}"
                for row in worst(f"short_{kind}")
            ]
            for kind in ("turnarounds", "connections")
        },
        "Held to rule out a deadlock": [
            f"{clock(row['time_s'])} {row['train']}"
            + (f" at {row['place']}, for {row['by']}" if row["by"] else "")
            + f": loses {_seconds(row['delay_s'])}"
            for row in summary["hindered"]
        ],
        "Too long for the platform": [
            f"{row['train']} at {row['station']}, track {row['track']}: "
            f"{row['length_m']:g} m for {row['platform_m']:g} m"
            for row in summary["too_long"]
        ],
        "Tightest buffers": [
            f"{_meeting(row)}, {_seconds(row['buffer_s'])} to spare"
            for row in summary["tightest_buffers"][:3]
        ],
        "Moves": [
            f"{row['train']}: {row['change']} {_PREPOSITIONS[row['change']]} {row['station']}, "
            f"by {duration(row['by_s'])} ({row['reason']})"
            for row in summary.get("fix", {}).get("moves", ())
        ],
    }


_PREPOSITIONS = {"later departure": "from", "longer stop": "at", "longer leg": "to"}


def conflict_words(row: Summary) -> str:
    return (
        f"{_meeting(row)}, overlap {_seconds(row['overlap_s'])}; "
        f"cleared if {row['retime_train']} runs {_seconds(row['retime_s'], up=True)} later"
    )


def _meeting(row: Summary) -> str:
    first, second = row["trains"]
    place = f"km {row['km']:.1f} near {row['near']}"
    return f"{clock(row['time_s'])} {first} and {second}: {row['kind']}, {place}"


def _lack(row: Summary) -> str:
    planned, needed = row["planned_s"], row["needed_s"]
    return f"has {planned:,.1f} s and needs {needed:,.1f}, short by {row['short_by_s']:,.1f} s"


def _seconds(seconds: float, up: bool = False) -> str:
    """With `up`, never less than the figure, so that following the advice is enough."""
    if seconds < 120:
        return f"{seconds + 0.045 * up:.1f} s"
    return duration(seconds + 0.495 * up)
