"""What OpenStreetMap's tags say of a way or a node."""

import re
from collections.abc import Mapping
from math import radians, tan
from typing import NamedTuple

Tags = Mapping[str, str]

MPH = 1.609344


class Kind(NamedTuple):
    """A family of track, with what is assumed of it where the map is silent. Lengths are in m."""

    name: str
    kmh: int
    siding_kmh: int
    clearance: int
    """From a set of points to where a train is clear of them."""
    block: int
    train: int
    chord: int
    """The length over which a curve is measured."""


RAIL = Kind("rail", 120, 60, 40, 1500, 110, 100)
METRO = Kind("metro", 80, 40, 20, 400, 90, 60)
TRAM = Kind("tram", 50, 20, 8, 150, 35, 30)
KINDS = {
    "rail": RAIL,
    "narrow_gauge": RAIL._replace(kmh=70, siding_kmh=30),
    "subway": METRO,
    "light_rail": METRO,
    "monorail": METRO,
    "tram": TRAM,
}

_STOPS = {"station", "halt", "stop", "tram_stop"}
_BY_RAIL = ("train", "subway", "light_rail", "tram", "monorail")
_FIGURE = r"([-+]?\d{1,4}(?:[.,]\d+)?)"
_GAUGES = {"standard": 1435}


def is_track(tags: Tags) -> bool:
    unused = any(tags.get(key) == "yes" for key in ("disused", "abandoned", "construction", "area"))
    return tags.get("railway") in KINDS and not unused


def is_platform(tags: Tags) -> bool:
    public = tags.get("public_transport") == "platform" and _by_rail(tags)
    return public or tags.get("railway") in ("platform", "platform_edge")


def is_stop(tags: Tags) -> bool:
    """A station, or a place in one where trains stop."""
    public = tags.get("public_transport") in ("station", "stop_position") and _by_rail(tags)
    return public or tags.get("railway") in _STOPS


def _by_rail(tags: Tags) -> bool:
    return any(tags.get(key) == "yes" for key in _BY_RAIL)


def is_yard(tags: Tags) -> bool:
    """Track that passenger trains keep off."""
    works = tags.get("usage") in ("industrial", "military", "test")
    return works or tags.get("service") in ("yard", "spur")


def is_running(tags: Tags) -> bool:
    return tags.get("service", "no") == "no" and not is_yard(tags)


def in_tunnel(tags: Tags) -> bool:
    return tags.get("tunnel", "no") not in ("no", "building_passage")


def kmh(text: str | None) -> float | None:
    """A speed. Of several, such as those for passengers and freight, the highest."""
    found = [
        float(match[1].replace(",", ".")) * (MPH if match[2] == "mph" else 1)
        for part in re.split("[;|]", text or "")
        if (match := re.fullmatch(rf"{_FIGURE} ?(mph|km/h|kmh|kph)?", part.strip().lower()))
    ]
    return round(max(found), 1) if found and 1 <= max(found) <= 1000 else None


def speed(tags: Tags, sign: int) -> float | None:
    """The km/h along a way (1) or against it (-1)."""
    own = tags.get("maxspeed:forward" if sign > 0 else "maxspeed:backward")
    return kmh(own) or kmh(tags.get("maxspeed"))


def gauges(tags: Tags) -> list[int]:
    parts = (part.strip() for part in tags.get("gauge", "").split(";"))
    found = (int(p) if re.fullmatch(r"\d{3,4}", p) else _GAUGES.get(p, 0) for p in parts)
    return [gauge for gauge in found if 300 <= gauge <= 3000]


def share_a_gauge(first: Tags, second: Tags) -> bool:
    """Gauges a few millimetres apart take the same trains, and an unknown one takes any."""
    ours, theirs = gauges(first), gauges(second)
    return not (ours and theirs) or any(abs(a - b) <= 15 for a in ours for b in theirs)


def incline(tags: Tags) -> float | None:
    """In ‰, uphill along the way. `up` and `down` give no figure."""
    if not (match := re.fullmatch(rf"{_FIGURE} ?(%|‰|°)?", tags.get("incline", "").strip())):
        return None
    figure = float(match[1].replace(",", "."))
    slope = (
        1000 * tan(radians(figure)) if match[2] == "°" else figure * (1 if match[2] == "‰" else 10)
    )
    return round(slope, 1) if abs(slope) <= 500 else None


def only_way(tags: Tags) -> int:
    """1 or -1 for track that is run one way only, else 0."""
    return {"yes": 1, "true": 1, "1": 1, "-1": -1, "reverse": -1}.get(tags.get("oneway", ""), 0)


def usual_way(tags: Tags) -> int | None:
    """1 or -1, or 0 for track that is run both ways alike. None if the map does not say."""
    named = {"forward": 1, "backward": -1, "both": 0}
    return only_way(tags) or named.get(tags.get("railway:preferred_direction", ""))


def is_main_signal(tags: Tags) -> bool:
    return any(
        tags.get(f"railway:signal:{key}", "no") != "no" and not _is_off(tags, key)
        for key in ("main", "combined")
    )


def is_board(tags: Tags) -> bool:
    """A marker at which a block of a cab signalling system ends."""
    value = tags.get("railway:signal:train_protection", "").lower()
    marks = tags.get("railway:signal:train_protection:type") == "block_marker" or any(
        word in value for word in ("ne14", "blockkennzeichen", "marker", "repère", "227")
    )
    return marks and not _is_off(tags, "train_protection")


def _is_off(tags: Tags, key: str) -> bool:
    return tags.get(f"railway:signal:{key}:deactivated") == "yes"


def facings(tags: Tags) -> list[int]:
    """The directions, along its way or against it, of the trains that a signal is for."""
    words = tags.get("railway:signal:direction", tags.get("direction", "")).split(";")
    named = (("forward", 1), ("backward", -1))
    return [sign for word, sign in named if word in words or "both" in words]
