"""Which moves over points and slips diverge, and the speed that the map gives them."""

from cmath import phase
from collections.abc import Iterator

from opsim.files.osm import tags as tagged
from opsim.files.osm.junctions import Junctions


def diverging(junctions: Junctions, node: int) -> Iterator[tuple[int, int, float]]:
    """The node that each such move comes from, the node on the leg it turns into, and its km/h."""
    tags, legs = junctions.extract.tags.get(node, {}), junctions.legs[node]
    if not (kmh := tagged.kmh(tags.get("railway:maxspeed:diverging"))):
        return
    for toe in legs:
        ways_on = [leg for leg in legs if (toe, node, leg) in junctions.turns]
        if len(ways_on) < 2:
            continue
        if len(legs) == 4 and junctions.kinds[node].endswith("slip"):
            places = junctions.places
            around = sorted(legs, key=lambda leg: phase(places[leg] - places[node]))
            straight = around[around.index(toe) - 2]
        else:
            straight = _straight(junctions, toe, node, ways_on, kmh)
        yield from ((toe, leg, kmh) for leg in ways_on if leg != straight)


def _straight(junctions: Junctions, toe: int, node: int, legs: list[int], kmh: float) -> int:
    """The angle counts last: points lie in curves too, and a map is drawn by hand."""
    ways = junctions.legs[node]
    speeds = {leg: tagged.speed(ways[leg][0].tags, ways[leg][1]) or 0 for leg in legs}
    running = {leg: tagged.is_running(ways[leg][0].tags) for leg in legs}
    hand = junctions.extract.tags[node].get("railway:turnout_side", "")
    side, came = {"left": 1, "right": -1}.get(hand, 0) * (len(legs) == 2), ways[toe][0]

    def evidence(leg: int) -> tuple[float, ...]:
        way, angle = ways[leg][0], junctions.turns[toe, node, leg]
        others_slow = all(
            speeds[each] <= kmh if speeds[each] else running[leg] > running[each]
            for each in legs
            if each != leg
        )
        return (
            speeds[leg] > kmh and others_slow,
            -side * angle,
            running[leg],
            way.id == came.id,
            sum(
                way.tags.get(key) == came.tags[key] for key in ("usage", "ref") if key in came.tags
            ),
            speeds[leg] * all(speeds.values()),
            -abs(angle),
        )

    return max(legs, key=evidence)
