"""A timetable's feasibility, in words."""

from opsim.results.words import Brief, Summary, count, duration, flat_batteries
from opsim.units import clock

LONG_KM = 3.0
"""A longer piece of track is given with both its ends."""

_FAULTS = {
    "unfinished": ("train", " that cannot finish"),
    "flat_batteries": ("train", " with a flat battery"),
    "conflicts": ("conflict", ""),
    "in_works": ("train", " on closed track"),
    "too_fast": ("leg", " planned too fast"),
    "short_stops": ("stop", " too short"),
    "short_turnarounds": ("turnaround", " too short"),
    "short_connections": ("connection", " too short"),
    "short_buffers": ("buffer", " too short"),
    "hindered": ("train", " losing time although no blocking times overlap"),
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
            if summary.get(key)
        )
        text = f"Not feasible: {', '.join(faults)}."
    if long := {row["train"] for row in summary["too_long"]}:
        text += f" Warning: {count(len(long), 'train')} too long for a platform."
    if moved := {row["train"] for row in summary["other_track"]}:
        text += f" Warning: {count(len(moved), 'train')} cannot have the track that is named."
    if (plan := summary["platform_plan"])["changed"]:
        left = f"leaves {count(plan['findings'], 'finding')}" if plan["findings"] else "is feasible"
        left = "mends that" if summary["feasible"] else left
        text += f" With {count(plan['changed'], 'other track')}, the platform plan {left}."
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
        figures[f"Time {'added' if fix['added_s'] >= 0 else 'saved'} by the fix"] = duration(
            abs(fix["added_s"])
        )
        if (gap := fix["gap_percent"]) is not None:
            doubt = f"not proved the best; at most {gap:g} % could be saved"
            figures["Of the optimiser's choices"] = doubt if gap else "proved the best"
    return figures


def _findings(summary: Summary) -> dict[str, list[str]]:
    """Under headings, the gravest first."""

    def worst(key: str, by: str = "short_by_s") -> list[Summary]:
        return sorted(summary[key], key=lambda row: -row[by])

    return {
        "Cannot finish": [f"{row['train']}: {row['reason']}" for row in summary["unfinished"]],
        **flat_batteries(summary),
        "Conflicts": list(map(conflict_words, worst("conflicts", "overlap_s"))),
        "On closed track": list(map(works_words, summary["in_works"])),
        "Planned faster than the train can run": [
            f"{row['train']}: {row['from']} to {row['to']}, {_lack(row)}"
            + (
                f"; {_sent(row['sent_to_track'], row['sent_to_station'], row['sent_by'])}"
                if row["sent_by"]
                else ""
            )
            + "; it runs on the wrong line" * row["wrong_line"]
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
        f"Buffers under {summary['buffer_s']:g} s": list(map(_spare, summary["short_buffers"])),
        "Time lost with no conflict": list(map(_hindered, summary["hindered"])),
        "Not on the track that is named": [
            f"{row['train']} at {row['station']}: track {row['planned_track']} is not free,"
            f" so it takes track {row['track']}"
            for row in summary["other_track"]
        ],
        "Too long for the platform": [
            f"{row['train']} at {row['station']}, track {row['track']}: "
            f"{row['length_m']:g} m for {row['platform_m']:g} m"
            for row in summary["too_long"]
        ],
        "Tightest buffers": list(map(_spare, summary["tightest_buffers"][:3]))
        * (not summary["short_buffers"]),
        "Moves": list(map(_move, summary.get("fix", {}).get("moves", ()))),
    }


_PREPOSITIONS = {"departure": "from", "leg": "to"}


def _move(row: Summary) -> str:
    where = f"{_PREPOSITIONS.get(row['change'].split()[1], 'at')} {row['station']}"
    parts = [f"track {row['track']}"] * bool(row["track"])
    amount = "for" if row["change"] == "added stop" else "by"
    parts += [f"{amount} {duration(abs(row['by_s']))}"] * bool(row["by_s"])
    return f"{row['train']}: {row['change']} {', '.join([where, *parts])} ({row['reason']})"


def conflict_words(row: Summary) -> str:
    cure = f"cleared if {row['retime_train']} runs {_seconds(row['retime_s'], up=True)} later"
    doubt = "" if row["retime_proved"] else "probably "
    return f"{_meeting(row)}, overlap {_seconds(row['overlap_s'])}; {doubt}{cure}"


def works_words(row: Summary) -> str:
    ways = [
        f"{_seconds(row[f'{way}_s'], up=True)} {way}"
        for way in ("earlier", "later")
        if row[f"{way}_s"]
    ]
    cure = f"clear of it if it runs {' or '.join(ways)}" if ways else "no other time would help"
    return f"{clock(row['time_s'])} {row['train']}: {row['works']}; {cure}"


def _hindered(row: Summary) -> str:
    text = f"{clock(row['time_s'])} {row['train']}: loses {_seconds(row['delay_s'])}"
    if row["track"]:
        sent = _sent(row["track"], row["place"], row["by"])
        return f"{text}; {sent}. Name that track in the timetable, so that the driver knows in time"
    return (
        text
        + (f" at {row['place']}" if row["place"] else "")
        + (f", for {row['by']}" if row["by"] else "")
    )


def _sent(track: str, station: str, by: str) -> str:
    return f"it takes track {track} at {station}, because of {by}"


def _spare(row: Summary) -> str:
    return f"{_meeting(row)}, {_seconds(row['buffer_s'])} to spare"


def _meeting(row: Summary) -> str:
    first, second = row["trains"]
    to = f" to {row['to_km']:.1f}" * (abs(row["to_km"] - row["km"]) > LONG_KM)
    place = f"km {row['km']:.1f}{to} near {row['near']}"
    return f"{clock(row['time_s'])} {first} and {second}: {row['kind']}, {place}"


def _lack(row: Summary) -> str:
    planned, needed = row["planned_s"], row["needed_s"]
    return f"has {planned:,.1f} s and needs {needed:,.1f}, short by {row['short_by_s']:,.1f} s"


def _seconds(seconds: float, up: bool = False) -> str:
    """With `up`, never less than the figure, so that following the advice is enough."""
    if seconds < 120:
        return f"{seconds + 0.045 * up:.1f} s"
    return duration(seconds + 0.495 * up)
