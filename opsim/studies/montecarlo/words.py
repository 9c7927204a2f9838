"""A Monte Carlo study in words."""

from opsim.results.words import Brief, Summary, count, duration


def brief(summary: Summary) -> Brief:
    return Brief(_headline(summary), _figures(summary), _findings(summary), _table(summary))


def _headline(summary: Summary) -> str:
    return (
        f"{_estimate(summary, 'punctuality', 'percent', ' %')} of trains end less than "
        f"{duration(summary['threshold_s'])} late, over {count(summary['runs'], 'replication')}."
    )


def _figures(summary: Summary) -> dict[str, str]:
    """The baseline's key figures, by label."""
    figures = {
        "Mean delay": _estimate(summary, "mean_delay", "s", " s"),
        "90th percentile": _estimate(summary, "p90", "s", " s", digits=0),
        "Lost to other trains": _estimate(summary, "knock_on", "s", " s a replication", digits=0),
    }
    if summary["unfinished"]:
        figures["Did not finish"] = (
            f"{summary['unfinished']:,} of {summary['trains'] * summary['runs']:,} trains, "
            "which count as not punctual and have no delay"
        )
    for each in (summary, *summary["variants"]):
        for key in ("signals_passed_at_danger", "section_conflicts", "collisions"):
            if each[key]:
                where = "" if each is summary else f" in {each['name']}"
                figures[key.replace("_", " ").capitalize() + where] = f"{each[key]:,}"
    return figures | {"Seed": str(summary["seed"]), "In brackets": "95 % confidence intervals"}


def _table(summary: Summary) -> list[list[str]]:
    """Each variant against the baseline, under a heading; nothing if there is none."""
    rows = [
        [
            each["name"],
            f"{each['punctuality_percent']:.1f}",
            _estimate(each, "punctuality_change", "points", sign="+"),
            _estimate(each, "mean_delay_change", "s", sign="+"),
            f"{each['unfinished']:,}",
        ]
        for each in summary["variants"]
    ]
    heading = ["Variant", "Punctual %", "Change, points", "Mean delay change, s", "Unfinished"]
    return [heading, *rows] if rows else []


def _findings(summary: Summary) -> dict[str, list[str]]:
    """The head of each of the baseline's rankings."""

    def spreading(key: str) -> list[str]:
        return [
            f"{row['name']}: {_estimate(row, 'knock_on', 's', ' s', digits=0)}"
            for row in summary[key][:3]
        ]

    return {
        "Least punctual": [
            f"{row['train']}: {_estimate(row, 'punctuality', 'percent', ' %')}"
            for row in summary["least_punctual"][:3]
            if row["punctuality_percent"] < 100
        ],
        "Trains that cost others most, in a replication": spreading("spreading_trains"),
        "Places where most is lost to other trains": spreading("spreading_places"),
        "Worst replications, to see with --replication": [
            f"{row['replication']}: {duration(row['total_delay_s'])} of delay in all"
            + (f", {lost} unfinished" if (lost := row["trains"] - row["arrived"]) else "")
            for row in summary["worst_replications"][:3]
        ],
    }


def _estimate(
    row: Summary, name: str, unit: str, shown: str = "", digits: int = 1, sign: str = ""
) -> str:
    """A figure with as much of its interval as is known."""
    value, low, high = (row[f"{name}{end}_{unit}"] for end in ("", "_low", "_high"))
    if value is None:
        return "none"
    form = f"{sign}z,.{digits}f"
    if high is None:
        return f"{value:{form}}{shown}" + (f" ({low:{form}} or more)" if low else "")
    return f"{value:{form}}{shown} ({low:{form}} to {high:{form}})"
