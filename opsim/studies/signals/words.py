"""Placed signals and the headway that they give, in words."""

from opsim.results.words import Brief, Summary, count


def brief(summary: Summary) -> Brief:
    return Brief(_headline(summary), findings=_findings(summary), table=_table(summary))


def _headline(summary: Summary) -> str:
    signals, headway = count(summary["signals"], "signal"), f"{summary['headway_s']:.1f} s"
    target = f"{summary['target_s']:g} s"
    if summary["reached"]:
        return f"With {signals} the headway is {headway}, within the target of {target}."
    if all(each["reached"] for each in summary["directions"]):
        return (
            f"Single track prevents {target} between opposing trains, which need"
            f" {summary['opposing_headway_s']:.1f} s."
            f" With {signals}, trains can follow at {headway}."
        )
    return f"A headway of {target} is out of reach. The best found is {headway}, with {signals}."


def key_figures(summary: Summary) -> dict[str, str]:
    return {
        "Target": f"{summary['target_s']:g} s",
        "Headway": f"{summary['headway_s']:.1f} s",
        "Headway before": f"{summary['headway_before_s']:.1f} s",
        "Signals": f"{summary['signals']:,}",
        "Signals before": f"{summary['signals_before']:,}",
    }


def _table(summary: Summary) -> list[list[str]]:
    return [
        ["Line", "Signals", "Before", "Headway", "Before", "Set by"],
        *(
            [
                f"{each['line']}, {each['direction']} km",
                *(str(each[key]) for key in ("signals", "signals_before")),
                *(f"{each[key]:.1f} s" for key in ("headway_s", "headway_before_s")),
                each["train"],
            ]
            for each in summary["directions"]
        ),
    ]


def _findings(summary: Summary) -> dict[str, list[str]]:
    lines = [
        f"{each['cause'].capitalize()} at km {each['km']:.3f} of {each['line']}"
        f" ({each['direction']}), train {each['train']}: {each['detail']}"
        for each in summary["obstacles"]
    ]
    return {"What prevents it": lines} if lines else {}
