"""The `direction` and `track` of a closure or a restriction, in a scenario or drawn at random."""

from typing import Annotated, Any

from pydantic import Field

from opsim.files.scenario.context import Context
from opsim.files.validation import Count
from opsim.files.values import quoted
from opsim.network.description import DIRECTIONS
from opsim.network.tracks import RunningTrack, running_tracks

TrackNumber = Annotated[Count, Field(ge=1, le=100)]


def closure_keys(
    context: Context, line: str, where: str, direction: str, track: int | None
) -> dict[str, Any]:
    """The label, direction and track. A closure's direction picks tracks by their normal use."""
    way = DIRECTIONS.get(direction)
    if (found := _find(context, line, track)) and way and way not in found.normal:
        cause = f"track {track} of line {quoted(line)} is not normally run towards {direction} km"
        context.fault("direction", f"{cause}; give only track, which closes it both ways")
    which = f", track {track}" if track else f", {direction} track" if way else ""
    return {"label": f"closure of {where}{which}", "direction": way, "track": track}


def restriction_keys(
    context: Context, line: str, what: str, direction: str, track: int | None
) -> dict[str, Any]:
    """The same for a restriction, whose direction is that in which trains travel."""
    way = DIRECTIONS.get(direction)
    if (found := _find(context, line, track)) and way and way not in found.directions:
        cause = f"no train can run on track {track} of line {quoted(line)} towards {direction} km"
        context.fault("direction", cause)
    which = f", track {track}" * bool(track) + f", towards {direction} km" * bool(way)
    return {"label": what + which, "direction": way, "track": track}


def _find(context: Context, line: str, track: int | None) -> RunningTrack | None:
    """None if no track is given, or if there is a fault."""
    if track is None or line not in (context.lines or ()) or not (built := context.track(line)):
        return None
    tracks = running_tracks(*built)
    if track not in tracks:
        known = f"it has only {', '.join(map(str, tracks))}"
        unnamed = f"no section of its layout has a name that begins with '{line}/{track} '"
        cause = f"line {quoted(line)} has no running track {track}"
        context.fault("track", f"{cause}; {known if tracks else unnamed}")
    return tracks.get(track)
