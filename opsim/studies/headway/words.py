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
MEETINGS = "Crossing and opposing moves"
MOST_COLUMNS = 8


def brief(summary: Summary) -> Brief:
    met = sorted(summary["meetings"], key=lambda row: -row["separation_s"])
    findings = {
        MEETINGS: [f"{row['move']}: {_meeting(row)}" for row in met]
        * (len(met) > 1 or summary["move"] == "following"),
        "Headways below zero": [row["note"] for row in _following(summary) if row["note"]],
        KINDS: _kinds(summary),
    } | unmeasured(summary)
    return Brief(headline(summary), key_figures(summary), findings, _table(summary))


def _following(summary: Summary) -> list[Summary]:
    return [row for row in summary["pairs"] if row["move"] == "following"]


def headline(summary: Summary) -> str:
    if summary["headway_s"] is None:
        return "There is no headway: a train cannot finish its run."
    leader, follower = summary["leader"], summary["follower"]
    if summary["move"] != "following":
        text = f"{follower} does not follow {leader}: they {_VERBS[summary['move']]}"
        if worst := max(summary["meetings"], key=lambda row: row["separation_s"], default=None):
            text += f"; {'at the worst place, ' * (len(summary['meetings']) > 1)}{_meeting(worst)}"
        return f"{text}."
    place = f"at {summary['station']}" if summary["station"] else "from start to start"
    pair = (
        summary["note"] or f"{follower} can follow {leader} by {summary['headway_s']:.1f} s {place}"
    )
    pairs = len(_following(summary))
    return f"{f'The longest of {pairs:,} headways of following trains: ' * (pairs > 1)}{pair}."


_VERBS = {
    "crossing": "only cross",
    "opposing": "run in opposite directions on one track",
    "platform": "only share a station track",
}


_INFINITIVES = {"passes": "pass", "arrives": "arrive at", "leaves": "leave", "enters": "enter"}


def _meeting(row: Summary) -> str:
    does = f"{_INFINITIVES[row['follower_does']]} {row['station'] or row['critical_block']}"
    when = f"{abs(row['separation_s']):.1f} s {'before' if row['note'] else 'after'}"
    text = f"{row['follower']} can {does} {when} {row['leader']} {row['leader_does']}"
    return text + ", and still comes second to the track that they share" * bool(row["note"])


def key_figures(summary: Summary) -> dict[str, str]:
    if summary["headway_s"] is None:
        return {}
    if summary["move"] != "following":
        seconds = summary["start_gap_s"]
        starts = f"{abs(seconds):.1f} s {'after' if seconds >= 0 else 'before'} {summary['leader']}"
        return {f"To be second everywhere, {summary['follower']} starts": f"{starts}, or later"}
    figures = {"Critical block": summary["critical_block"]}
    figures |= {label: f"{summary[f'{part}_s']:z.1f} s" for part, label in PARTS.items()}
    if summary["turns_at"]:
        figures["Left out"] = f"the layover at {summary['turns_at']}; capacity gives its platforms"
    if summary["opposing"]:
        figures["Opposing trains"] = "they also take a single line in opposite directions"
    if abs(summary["start_gap_s"] - summary["headway_s"]) >= 0.05:
        early = f", so {summary['follower']} can start first" * (summary["start_gap_s"] <= -0.05)
        figures["From start to start"] = f"{summary['start_gap_s']:z.1f} s{early}"
    turns = ", the two in turn" * (summary["leader"] != summary["follower"])
    if summary["own_tracks_headway_s"] - summary["headway_s"] >= 0.05:
        figures["With no change of platform"] = f"{summary['own_tracks_headway_s']:.1f} s"
        turns += ", with no change of platform"
    return figures | {"Trains an hour": f"{summary['trains_per_hour']:.1f}{turns}"}


def _table(summary: Summary) -> list[list[str]]:
    """The matrix, if there is more than one pair and it fits a terminal."""
    cells = {(row["leader"], row["follower"]): row["headway_s"] for row in _following(summary)}
    leaders, followers = (list(dict.fromkeys(key[i] for key in cells)) for i in (0, 1))
    if len(cells) < 2 or len(followers) > MOST_COLUMNS:
        return []
    followers.sort(key=lambda name: leaders.index(name) if name in leaders else 0)
    rows = [[a, *(number(cells.get((a, b)), 1) for b in followers)] for a in leaders]
    return [["Leader \\ follower (s)", *followers], *rows]


def _kinds(summary: Summary) -> list[str]:
    return [
        f"{each['train']}: {each['stock']}, {each['from']} to {each['to']},"
        f" {count(each['stops'], 'stop')} on the way, {count(each['trains'], 'train')}"
        for each in summary["kinds"]
    ]
