"""The headway study in words."""

from opsim.results.words import Brief, Summary, count, number, unmeasured

PARTS = {
    "setting": "Follower: route setting",
    "sighting": "Follower: sighting",
    "approach": "Follower: approach",
    "running": "Leader: in the block",
    "clearing": "Leader: clearing",
    "release": "Release",
    "difference": "Leader's longer time to the block",
}
KINDS = "Kinds, each named by its first train"
MOST_COLUMNS = 8


def brief(summary: Summary) -> Brief:
    findings = {KINDS: _kinds(summary)} | unmeasured(summary)
    return Brief(headline(summary), key_figures(summary), findings, _table(summary))


def headline(summary: Summary) -> str:
    if summary["headway_s"] is None:
        return "There is no headway: a train cannot finish its run."
    place = f"at {summary['station']}" if summary["station"] else "from start to start"
    pair = f"{summary['follower']} can follow {summary['leader']} by {summary['headway_s']:.1f} s"
    pairs = len(summary["pairs"])
    return f"{f'The longest of {pairs:,} headways: ' * (pairs > 1)}{pair} {place}."


def key_figures(summary: Summary) -> dict[str, str]:
    if summary["headway_s"] is None:
        return {}
    figures = {"Critical block": summary["critical_block"]}
    figures |= {label: f"{summary[f'{part}_s']:z.1f} s" for part, label in PARTS.items()}
    if summary["opposing"]:
        figures["Opposing trains"] = (
            "the follower waits for the leader; they do not cross on the way"
        )
    if abs(summary["start_gap_s"] - summary["headway_s"]) >= 0.05:
        figures["From start to start"] = f"{summary['start_gap_s']:z.1f} s"
    turns = ", the two in turn" * (summary["leader"] != summary["follower"])
    if summary["own_tracks_headway_s"] - summary["headway_s"] >= 0.05:
        figures["With no change of platform"] = f"{summary['own_tracks_headway_s']:.1f} s"
        turns += ", with no change of platform"
    return figures | {"Trains an hour": f"{summary['trains_per_hour']:.1f}{turns}"}


def _table(summary: Summary) -> list[list[str]]:
    """The matrix, if there is more than one pair and it fits a terminal."""
    cells = {(each["leader"], each["follower"]): each["headway_s"] for each in summary["pairs"]}
    leaders, followers = (list(dict.fromkeys(key[i] for key in cells)) for i in (0, 1))
    if len(cells) < 2 or len(followers) > MOST_COLUMNS:
        return []
    rows = [[a, *(number(cells.get((a, b)), 1) for b in followers)] for a in leaders]
    return [["Leader \\ follower (s)", *followers], *rows]


def _kinds(summary: Summary) -> list[str]:
    return [
        f"{each['train']}: {each['stock']}, {each['from']} to {each['to']},"
        f" {count(each['stops'], 'stop')} on the way, {count(each['trains'], 'train')}"
        for each in summary["kinds"]
    ]
