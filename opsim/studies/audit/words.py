"""An audit of warnings and balises, in words."""

from opsim.results.words import Brief, Summary

_HEADINGS = {
    "unsupervised": "Failure: nothing supervises the train",
    "runaway": "Failure: the brakes cannot hold a descent",
    "emergency": "Failure: the balise leaves less than the emergency distance",
    "adhesion": "Failure: the rail gives less braking than KVB counts on",
    "descent": "Notice: the train gains speed downhill before the brake acts",
    "warning": "Notice: the warning is so late that even a lone train must slow",
    "alert": "Notice: the balise leaves less than the alert distance",
}


def brief(summary: Summary) -> Brief:
    figures = {"Trains": ", ".join(summary["trains"])} | checked(summary)
    return Brief(_headline(summary), figures, findings(summary))


def _headline(summary: Summary) -> str:
    failures, notices = (
        f"{summary[key] or 'no'} {key[:-1] if summary[key] == 1 else key}"
        for key in ("failures", "notices")
    )
    verdict = "passes" if summary["passes"] else "fails"
    return f"{summary['network']} {verdict} the audit, with {failures} and {notices}."


def checked(summary: Summary) -> dict[str, str]:
    return {
        "Signals checked": f"{summary['signals']:,}",
        "Lower limits checked": f"{summary['limits']:,}",
    }


def findings(summary: Summary) -> dict[str, list[str]]:
    """Each finding as a sentence, under the heading of its kind."""
    lists: dict[str, list[str]] = {}
    for row in summary["findings"]:
        lists.setdefault(_HEADINGS[row["kind"]], []).append(f"{row['train']}, {_sentence(row)}")
    return lists


def _sentence(row: Summary) -> str:
    if row["kind"] == "unsupervised":
        return f"line {row['line']}: {row['target']}"
    place = f"{row['target']} at km {row['km']:.3f}, {row['direction']}"
    signal = row["target"].startswith("signal")
    if not signal:
        place += f" (line {row['line']})"
    if row["kind"] == "runaway":
        return place
    short, excess = f"{row['short_by_m']:,.1f} m", f"{row['excess_kmh']:.1f} km/h"
    if row["kind"] not in ("descent", "adhesion"):
        needs = f"needs {row['needed_m']:,.1f} m from {row['speed_kmh']:.0f} km/h"
        return f"{place}: {needs}; {short} short, or {excess} too fast"
    if signal:
        return f"{place}: overrun by up to {row['overrun_m']:,.1f} m, {short} more than the formula"
    return f"{place}: reached at up to {row['reached_kmh']:.1f} km/h, {excess} over KVB's margin"
