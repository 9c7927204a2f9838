"""The network that is made of a map."""

from math import cos, radians, sin, sqrt

import pytest

import opsim
from tests.files.osm.maps import Map, spot


@pytest.fixture
def drawn(tmp_path):
    return Map(tmp_path)


def signal(kind="main", facing="forward", **more):
    tags = {"railway": "signal", f"railway:signal:{kind}": "DE-ESO:ks"}
    return tags | {"railway:signal:direction": facing} | more


@pytest.mark.parametrize(
    ("angle", "tags", "slips"),
    [
        (6, {"railway": "railway_crossing"}, 0),
        (6, {"railway": "switch", "railway:switch": "single_slip"}, 1),
        (20, {"railway": "switch", "railway:switch": "double_slip"}, 2),
        (6, {}, 2),
        (20, {}, 0),
        (80, {"railway": "switch"}, 0),
    ],
)
def test_a_crossing_has_the_slips_of_its_tag_or_else_of_its_angle(drawn, angle, tags, slips):
    x, y = 5000 * cos(radians(angle)), 5000 * sin(radians(angle))
    drawn.way((-5000, 0), (0, 0), (5000, 0)).way((-x, -y), (0, 0), (x, y)).node((0, 0), tags)
    made = drawn.stations(W=(-5000, 0), E=(5000, 0), SW=(-x, -y), NE=(x, y)).imported()
    assert made.leads("W", "E")
    assert made.leads("W", "NE") + made.leads("SW", "E") == slips
    assert not made.leads("W", "SW")


@pytest.mark.parametrize(("gauge", "joined"), [("760", False), ("760;1435", True)])
def test_track_joins_only_track_of_its_gauge(drawn, gauge, joined):
    drawn.way((0, 0), (2000, 0), gauge=1435).way((2000, 0), (4000, 0), gauge=gauge)
    assert drawn.stations(A=(500, 9), B=(3500, 9)).imported().leads("A", "B") == joined


@pytest.mark.parametrize(("gap", "joined"), [(0.5, True), (3, False)])
def test_ends_that_all_but_touch_are_joined(drawn, gap, joined):
    drawn.way((0, 0), (2000, 0)).way((2000 + gap, 0), (4000, 0))
    assert drawn.stations(A=(500, 9), B=(3500, 9)).imported().leads("A", "B") == joined


def test_no_train_passes_a_buffer_stop(drawn):
    drawn.way((0, 0), (2000, 0), (4000, 0)).node((2000, 0), {"railway": "buffer_stop"})
    assert not drawn.stations(A=(500, 9), B=(3500, 9)).imported().leads("A", "B")


def test_a_line_has_the_profile_of_its_ways_whichever_way_they_are_drawn(drawn):
    drawn.way((0, 0), (2000, 0), maxspeed="50 mph", gauge=1000, incline="1.5%", name="Hill line")
    back = {"maxspeed__forward": 60, "maxspeed__backward": 100, "incline": "20‰"}
    drawn.way((3000, 0), (2000, 0), tunnel="yes", electrified="no", **back)
    made = drawn.stations(A=(100, 9), B=(2900, 9)).imported()
    (line,) = made.lines
    assert (line["name"], line["gauge_mm"]) == ("Hill line", 1000)
    assert line["speed_limits"] == [
        {"km": 0, "kmh": 80.5},
        {"km": 2, "kmh": 100, "direction": "increasing"},
        {"km": 2, "kmh": 60, "direction": "decreasing"},
    ]
    assert [tuple(row.values()) for row in line["gradients"][1:]] == [(0, 15), (2, -20), (3, 0)]
    assert line["tunnels"] == [{"km": 2, "to_km": 3, "factor": 1.7}]
    assert line["no_power"] == [{"km": 2, "to_km": 3}]
    assert [row["km"] for row in line["stations"]] == pytest.approx([0.1, 2.9], abs=0.002)
    assert line["stations"][1]["lon"] == pytest.approx(spot(2900, 9)["lon"], abs=1e-6)
    assert line["geometry"][-1] == pytest.approx({"km": 3} | spot(3000, 0), abs=1e-6)
    assert "OpenStreetMap contributors" in made.credit
    assert made.summary["mapped_percent"]["electrification"] == 33


def test_a_missing_speed_comes_from_the_curve(drawn):
    arc = [(300 * sin(radians(a)), 300 - 300 * cos(radians(a))) for a in range(0, 181, 3)]
    made = drawn.way((-2000, 0), *arc, (-2000, 600)).imported()
    (line,) = made.lines
    assert {120, 4.5 * sqrt(300) // 10 * 10} <= {row["kmh"] for row in line["speed_limits"]}
    assert min(row["kmh"] for row in line["speed_limits"]) == 70
    assert line["curves"][0]["radius_m"] == pytest.approx(300, rel=0.15)
    assert "100 % are estimated" in made.notes


def test_gradients_come_from_heights_where_there_is_no_incline(drawn, tmp_path):
    drawn.way((0, 0), (2000, 0)).way((2000, 0), (3000, 0), incline="-1%")
    rows = [(0, 0, 100), (1000, 20, 112), (3000, 0, 116), (1500, 900, 500)]
    text = "".join("{lat},{lon},{0}\n".format(h, **spot(x, y)) for x, y, h in rows)
    (heights := tmp_path / "heights.csv").write_text("lat,lon,height_m\n" + text)
    slopes = drawn.imported(heights=heights).lines[0]["gradients"]
    assert [tuple(row.values()) for row in slopes[1:]] == [(0, 12), (1, 2), (2, -10), (3, 0)]
    heights.write_text("lat,lon,height_m\n50,50,1\n")
    with pytest.raises(opsim.InputError, match="no line of the network passes two"):
        drawn.imported(heights=heights)


def test_only_main_signals_and_boards_begin_blocks_and_they_face_by_their_way(drawn):
    drawn.way((0, 0), (1000, 0), (2000, 0), (2500, 0)).way(
        (5000, 0), (4000, 0), (3000, 0), (2500, 0)
    )
    drawn.node((1000, 0), signal(ref="A"))
    drawn.node((2000, 0), signal("distant", ref="V"))
    drawn.node((3000, 0), signal("combined", ref="B"))
    board = {"railway:signal:train_protection:type": "block_marker"}
    drawn.node((4000, 0), signal("train_protection", "backward", ref="C", **board))
    made = drawn.stations(W=(100, 9), E=(4900, 9)).imported()
    names = {each["name"] for each in made.layout["signals"] if "start" not in each["name"]}
    assert names == {"W - E/1 1.000+ A", "W - E/1 3.000- B", "W - E/1 4.000+ C"}
    assert made.summary["mapped_percent"]["signals"] == 100


def test_points_with_no_signals_get_one_on_each_side_and_their_mapped_speed(drawn):
    drawn.way((0, 0), (3000, 0), (6000, 0), maxspeed=100).way((3000, 0), (6000, 900), maxspeed=100)
    drawn.node((3000, 0), {"railway": "switch", "railway:maxspeed:diverging": "40"})
    blocks = drawn.imported().layout["blocks"]
    over = [b for b in blocks if any(span["sections"].startswith("points") for span in b["spans"])]
    assert len({block["from"] for block in over}) == 3
    assert all(b["route"] and b["spans"][0]["sections"].startswith("points") for b in over)
    turning = [block for block in over if any(span.get("kmh") == 40 for span in block["spans"])]
    assert len(turning) == 2
    assert {row["kmh"] for line in drawn.imported().lines for row in line["speed_limits"]} == {100}


def test_yards_are_kept_only_if_asked_for_and_loops_always(drawn):
    drawn.way((0, 0), (1000, 0), (2000, 0), (3000, 0), (4000, 0))
    drawn.way((1000, 0), (1050, 5), (1950, 5), (2000, 0), service="siding")
    drawn.way((3000, 0), (3500, -20), service="yard")
    assert drawn.imported().summary["track_km"] == 5
    made = drawn.imported(all_track=True)
    assert (made.summary["track_km"], made.summary["lines"]) == (5.5, 1)


def test_a_ring_with_no_points_is_a_network(drawn):
    ring = [(round(900 * cos(radians(a))), round(900 * sin(radians(a)))) for a in range(0, 361, 5)]
    assert drawn.way(*ring).stations(N=(0, 905), S=(0, -905)).imported().leads("N", "S")


@pytest.mark.parametrize(("north", "east", "km"), [(0, 0.25, 55.800 / 4), (0.25, 0, 111.412 / 4)])
def test_track_is_measured_on_the_ellipsoid(tmp_path, north, east, km):
    """At 60°, a degree of WGS 84 is 55.800 km to the east and 111.412 km to the north."""
    drawn = Map(tmp_path).way((0, 0), (1, 0))
    for node, sign in zip(drawn.nodes.values(), (-0.5, 0.5), strict=True):
        node |= {"lat": 60 + sign * north, "lon": 10 + sign * east}
    assert drawn.imported().lines[0]["geometry"][-1]["km"] == pytest.approx(km, abs=0.001)
