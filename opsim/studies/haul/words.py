"""The checks of a train on a line, put into words."""

from itertools import groupby

from opsim.results.words import Brief, Rows, Summary

_CHECKS = {"haul": "hauling at speed", "restart": "restarting", "couplers": "the couplers"}
_FORCES = {
    "gradient_kn": "Gradient",
    "curve_kn": "Curves",
    "resistance_kn": "Running resistance",
    "tunnel_kn": "Tunnel",
    "breakaway_kn": "Breakaway",
    "inertia_kn": "Acceleration",
    "needed_kn": "Needed",
    "available_kn": "Available",
}


def brief(summary: Summary) -> Brief:
    """Its figures are the two checks of effort, side by side."""
    figures = {label: f"{haul:>12}  {restart:>22}" for label, haul, restart in effort_rows(summary)}
    return Brief(_headline(summary), figures, findings(summary))


def tasks(summary: Summary) -> dict[str, str]:
    """The title of each check of effort, by its key in the summary."""
    return {
        "haul": f"At {summary['speed_kmh']:g} km/h",
        "restart": f"Restart at {summary['acceleration_ms2']:g} m/s²",
    }


def key_figures(summary: Summary) -> dict[str, str]:
    """The figures at the top of the page, by label."""
    figures = {"Mass": f"{summary['mass_t']:,.0f} t"}
    for key, title in tasks(summary).items():
        check = summary[key]
        figures[title] = f"needs {check['needed_kn']:,.0f} of {check['available_kn']:,.0f} kN"
    if check := summary["couplers"]:
        worst = max(abs(check["haul_kn"]), abs(check["restart_kn"]))
        figures["Worst coupler"] = f"{worst:,.0f} of {check['limit_kn']:,.0f} kN"
    if loads := summary["greatest_load"]:
        figures["Load hauled"] = f"{summary['load_t']:,.0f} t"
        figures["Greatest load"] = f"{loads['load_t']:,} t"
    return figures


def _headline(summary: Summary) -> str:
    """The verdict in one sentence."""
    line = f"work the line from {summary['from']} to {summary['to']}"
    if summary["passes"]:
        return f"{summary['stock']} can {line}."
    failed = [text for key, text in _CHECKS.items() if summary[key] and not summary[key]["passes"]]
    cause = f"it fails on {', '.join(failed)}" if failed else summary["reason"]
    return f"{summary['stock']} cannot {line}: {cause}."


def effort_rows(summary: Summary) -> Rows:
    """The two checks of effort, each at its worst place."""
    checks = (summary["haul"], summary["restart"])
    rows = {
        "": list(tasks(summary).values()),
        "Worst place (head)": [f"km {check['km']:.3f}" for check in checks],
        "Mean gradient": [f"{check['gradient_permille']:.1f} ‰" for check in checks],
        **{label: [f"{check[key]:,.2f} kN" for check in checks] for key, label in _FORCES.items()},
        "Limited by": [check["limited_by"] for check in checks],
    }
    if checks[0]["adhesion_needed"] is not None:
        rows["Adhesion needed"] = [f"{check['adhesion_needed']:.3f}" for check in checks]
    if "off_wire" in checks[0]:
        rows["Mode"] = ["off the wire" if check["off_wire"] else "by wire" for check in checks]
    rows["Verdict"] = [_verdict(check) for check in checks]
    return [[label, *cells] for label, cells in rows.items()]


def findings(summary: Summary) -> dict[str, list[str]]:
    """The couplers, the greatest load and the second locomotive, under headings."""
    found = {"Couplers": _couplers(summary["couplers"])}
    if summary["reason"]:
        found["Running alone"] = [summary["reason"]]
    if loads := summary["greatest_load"]:
        cause = _CHECKS.get(loads["limited_by"], "the length of the longest train")
        found["Greatest load, as the train is formed"] = [
            f"{loads['load_t']:,} t, set by {cause}; it now hauls {summary['load_t']:,.0f} t",
            *(
                f"{text}: {loads[f'{key}_t']:,} t"
                for key, text in _CHECKS.items()
                if loads[f"{key}_t"] is not None
            ),
        ]
    if second := summary["second_locomotive"]:
        found["Second locomotive"] = _second(second)
    return found


def _verdict(check: Summary) -> str:
    return "passes" if check["passes"] else "fails"


def _couplers(check: Summary | None) -> list[str]:
    if check is None:
        return ["not checked: the train is not a formation of several vehicles"]
    return [
        f"{_verdict(check)}: {check['haul_kn']:,.0f} kN at speed and {check['restart_kn']:,.0f} kN"
        f" at a restart, for a limit of {check['limit_kn']:,.0f} kN",
        f"the worst is {'pushed' if check['pushed'] else 'pulled'}, behind vehicle"
        f" {check['behind']}, with the head at km {check['km']:.3f}",
    ]


def _second(second: Summary) -> list[str]:
    lines = []
    if second["added"]:
        enough = "gives enough effort" if second["enough_effort"] else "is still not enough"
        lines.append(f"adding one like the first {enough}")
    if second["behind"]:
        lines.append(f"the couplers hold with it behind vehicle {_ranges(second['behind'])}")
    else:
        lines.append("no place for it keeps the couplers within their limit")
    best = f"best behind vehicle {second['best_behind']}: {second['best_coupler_kn']:,.0f} kN"
    return [*lines, f"{best} at most (vehicles are counted from the head, without it)"]


def _ranges(numbers: list[int]) -> str:
    """Rising whole numbers as ranges, as in `3 to 7, 9`."""
    runs = ([n for _, n in run] for _, run in groupby(enumerate(numbers), lambda p: p[1] - p[0]))
    return ", ".join(f"{run[0]} to {run[-1]}" if len(run) > 1 else f"{run[0]}" for run in runs)
