"""The places of every kind in a capacity summary, on one scale."""

from collections.abc import Mapping
from typing import Any, NamedTuple

TRACK, GROUP = "platform", "platform group"


class Ranked(NamedTuple):
    name: str
    kind: str
    trains: int
    percent: float
    row: Mapping[str, Any]


def ranked(summary: Mapping[str, Any]) -> list[Ranked]:
    """The fullest first. Station tracks that a line section's figure covers are left out, and so
    are sidings, and stations that no train uses in the window."""
    places = [(row["section"], row["kind"], row) for row in summary["sections"]]
    used = {row["station"] for row in summary["platforms"] if row["trains"]}
    groups = {row["group"]: row for row in summary["platform_groups"]}
    tracks = {f"{row['station']} track {row['track']}": row for row in summary["platforms"]}
    sidings = {row["group"] for row in summary["platforms"] if row.get("stabling")}
    for name, row in (groups | tracks | groups).items():
        if row["station"] in used and not row["part_of_line"] and row["group"] not in sidings:
            places.append((name, TRACK if name in tracks else GROUP, row))
    found = (Ranked(name, kind, r["trains"], r["occupancy_percent"], r) for name, kind, r in places)
    return sorted(found, key=lambda each: -each.percent)
