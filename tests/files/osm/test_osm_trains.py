"""The trips of a feed on the track of a map."""

import pandas as pd
import pytest

import opsim
from tests.files.osm.maps import Imported, Map, metres_run
from tests.support import DATA, needs_data

STOPS = {"A": (200, 2), "B": (5000, 2), "C": (9800, 2)}
BOTH_WAYS = {"east": {"A": 0, "B": 5, "C": 10}, "west": {"C": 0, "B": 5, "A": 10}}


@pytest.fixture
def drawn(tmp_path):
    return Map(tmp_path)


def double(drawn, **tags):
    drawn.way((0, 0), (10_000, 0), railway__track_ref="south", **tags)
    return drawn.way((0, 4), (10_000, 4), railway__track_ref="north", **tags)


@pytest.mark.parametrize(("side", "eastwards"), [(None, "south"), ("left", "north")])
def test_trains_keep_to_their_side_of_a_double_track(drawn, side, eastwards):
    made = double(drawn).imported(**drawn.feed(STOPS, BOTH_WAYS), side=side)
    run = made.study(opsim.run)
    tracks = run.stops.groupby("train").track.agg(set)
    assert tracks["east"] == {eastwards}
    assert tracks["west"] == {"south", "north"} - {eastwards}
    assert (made.summary["lines"], run.summary["total_delay_s"]) == (1, 0)
    assert metres_run(run, "A", "C") == pytest.approx([9600, 9600], abs=2)
    assert any(block.get("contrary") and block["penalty_m"] for block in made.layout["blocks"])


@pytest.mark.parametrize("all_track", [False, True])
def test_a_metro_has_a_wrong_line_only_if_asked_for(drawn, all_track):
    drawn.way((0, 0), (1000, 0), (9000, 0), (10_000, 0), railway="subway")
    drawn.way((0, 4), (950, 4), (9050, 4), (10_000, 4), railway="subway")
    for ends in (((950, 4), (1000, 0)), ((9000, 0), (9050, 4))):
        drawn.way(*ends, railway="subway", service="crossover")
    made = drawn.imported(**drawn.feed(STOPS, BOTH_WAYS, route_type=1), all_track=all_track)
    spans = [span for b in made.layout["blocks"] if b.get("contrary") for span in b["spans"]]
    assert any(4 < span["km"] < 6 for span in spans) == all_track


def test_the_side_is_learnt_from_the_track_that_has_it_mapped(drawn):
    double(drawn).way((0, 904), (3000, 904), railway__preferred_direction="forward")
    drawn.way((0, 900), (3000, 900))
    assert "trains keep left" in drawn.imported(**drawn.feed(STOPS, BOTH_WAYS)).notes


def test_a_stop_mapped_on_one_track_does_not_draw_both_directions_to_it(drawn):
    drawn.way((0, 0), (4800, 0), (5000, 0), (5200, 0), (10_000, 0)).node(
        (5000, 0), {"railway": "stop"}
    )
    drawn.way((0, 4), (4750, 4), (5250, 4), (10_000, 4))
    drawn.way((4750, 4), (4800, 0)).way((5200, 0), (5250, 4))
    stops = drawn.imported(**drawn.feed(STOPS, BOTH_WAYS)).study(opsim.run).stops
    assert stops[stops.station == "B"].track.nunique() == 2


def test_on_single_track_trains_cross_at_the_loop_and_pass_a_delay_on(drawn):
    drawn.way((0, 0), (4700, 0), (5300, 0), (10_000, 0), maxspeed=70)
    drawn.way((4700, 0), (4750, 5), (5250, 5), (5300, 0), service="siding")
    trips = {"east": {"A": 0, "B": 5, "C": 10}, "west": {"C": 1, "B": 6, "A": 11}}
    made = drawn.imported(**drawn.feed(STOPS, trips))
    late = {"kind": "late_departure", "train": "east", "station": "A", "delay_min": 4}
    assert made.study(opsim.run).summary["arrived"] == 2
    assert made.study(opsim.whatif, {"incidents": [late]}).summary["trains_affected"] == 2


def test_a_trip_is_matched_whole_and_not_to_the_nearest_track(drawn):
    drawn.way((0, 60), (10_000, 60), railway="subway")
    drawn.way((5000, -3000), (5000, 3000), railway="subway")
    made = drawn.imported(**drawn.feed(STOPS, BOTH_WAYS, route_type=1))
    assert (made.summary["trains"], made.summary["track_km"]) == (2, 10)


def test_a_one_way_tag_is_overruled_only_where_there_is_no_other_way(drawn):
    drawn.way((0, 0), (5100, 0), (10_000, 0), oneway="yes")
    feed = drawn.feed({"B": (5000, 2), "N": (5400, 2)}, {"west": {"N": 0, "B": 2}})
    assert "must run the other way, between nodes: 1 (3 to 1)" in drawn.imported(**feed).notes
    drawn.way((10_000, 4), (0, 4), oneway="yes")
    assert "must run the other way" not in drawn.imported(**feed).notes


def test_trains_enter_and_leave_at_the_edge_and_the_others_are_listed(drawn):
    drawn.way((0, 0), (10_000, 0)).way((0, 3000), (1000, 3000))
    stops = STOPS | {"Far": (30_000, 0), "Island": (500, 3000)}
    trips = {
        "out": {"A": 0, "B": 5, "Far": 25},
        "in": {"Far": 30, "B": 50, "A": 55},
        "once": {"Far": 70, "B": 90},
        "jumps": {"A": 100, "Island": 110},
    }
    made = drawn.imported(**drawn.feed(stops, trips))
    table = pd.read_csv(made.folder / "timetable.csv", keep_default_na=False)
    edge = "edge towards Far"
    assert list(table.station) == ["A", "B", edge, edge, "B", "A"]
    assert list(table.stop) == ["", "", "no", "no", "", ""]
    run = made.study(opsim.run)
    assert (run.summary["arrived"], run.stops.delay_s.max()) == (2, 0)
    assert "which they meet only at B: 1 (once)" in made.notes
    assert "since no track leads from A to Island: 1 (jumps)" in made.notes


@pytest.mark.parametrize(("tags", "too_fast"), [({}, 0), ({"maxspeed": 80}, 1)])
def test_only_estimated_speeds_are_raised_for_the_timetable(drawn, tags, too_fast):
    """9.6 km in 7 min is 82 km/h, over the 80 km/h that a metro is given at first."""
    drawn.way((0, 0), (10_000, 0), railway="subway", **tags)
    made = drawn.imported(**drawn.feed(STOPS, {"quick": {"A": 0, "C": 7}}, route_type=1))
    assert len(made.study(opsim.check).summary["too_fast"]) == too_fast


@pytest.mark.parametrize("crossover", [True, False])
def test_stock_turns_back_by_a_crossover_or_else_by_assumption(drawn, crossover):
    drawn.way((0, 0), (9500, 0), (10_000, 0), electrified="no").way(
        (0, 4), (9440, 4), (10_000, 4), electrified="no"
    )
    if crossover:
        drawn.way((9440, 4), (9500, 0), service="crossover")
    trips = {"east": {"A": 0, "C": 10}, "west": {"C": 15, "A": 25}}
    made = drawn.imported(**drawn.feed(STOPS, trips, blocks=dict.fromkeys(trips, "unit")))
    assert made.layout.get("turnbacks") == (None if crossover else ["C"])
    assert made.summary["turnarounds"] == 1
    assert "traction: diesel" in (made.folder / "stock.yaml").read_text()
    summary = made.study(opsim.run).summary
    assert (summary["arrived"], summary["total_delay_s"]) == (2, 0)


@pytest.mark.parametrize("block", ["", "unit"])
def test_a_trip_that_is_cut_at_a_station_keeps_its_stand_there(drawn, block):
    trips = {"out": {"A": 0, "C": (10, 21), "Far": 30}, "in": {"Far": 35, "C": (44, 50), "A": 60}}
    feed = drawn.feed(STOPS | {"Far": (20_000, 0)}, trips, blocks=dict.fromkeys(trips, block))
    held = double(drawn).imported(**feed).study(opsim.run).stops.set_index(["train", "station"])
    assert held.departure_s["out", "C"] - held.arrival_s["out", "C"] == pytest.approx(11 * 60)
    assert held.arrival_s["in", "C"] == 8 * 3600 + 44 * 60


def test_a_trip_that_is_cut_by_the_area_of_a_feed_keeps_its_stand(drawn):
    trips = {"out": {"A": 0, "C": (10, 21), "Far": 30}, "ends": {"A": 30, "C": (40, 50)}}
    feed = drawn.feed(STOPS | {"Far": (20_000, 0)}, trips)
    opsim.import_gtfs(*feed.values(), area=(-1, 9, 1, 10.1)).write(drawn.folder / "out")
    table = pd.read_csv(drawn.folder / "out" / "timetable.csv").dropna(subset="min_dwell_s")
    assert table[["train", "station", "min_dwell_s"]].values.tolist() == [["out", "C", 11 * 60]]


@pytest.mark.parametrize(("station", "room"), [("A", 360), ("C", 200)])
def test_a_train_that_would_pass_the_buffers_is_refused(drawn, station, room):
    """A is on a bay with 40 m to keep clear of its points, and C is 100 m from the buffers."""
    drawn.way((0, 0), (400, 0), (10_000, 0)).way((0, 10), (300, 10), (400, 0))
    for end in ((0, 0), (0, 10), (10_000, 0)):
        drawn.node(end, {"railway": "buffer_stop"})
    stops = {"A": (100, -5), "B": (5000, 2), "C": (9900, 2)}
    made = drawn.imported(**drawn.feed(stops, {"in": {"B": 0, station: 9}}), all_track=True)
    rows = [row for row in made.layout["platforms"] if row["station"] == station]
    assert {row.get("dead_end") for row in rows} == {True}
    assert [row["length_m"] for row in rows] == pytest.approx([room] * len(rows), abs=1)
    stock = made.folder / "stock.yaml"
    text = stock.read_text()
    stock.write_text(text.replace("length_m: 110", f"length_m: {room - 2}"))
    assert made.study(opsim.run).summary["arrived"] == 1
    stock.write_text(text.replace("length_m: 110", f"length_m: {room + 2}"))
    with pytest.raises(opsim.InputError, match=f"cannot fit before the buffers at {station}"):
        made.study(opsim.run)


def test_the_estimated_train_is_given_room_on_a_short_dead_end(drawn):
    drawn.way((0, 0), (120, 0), (10_000, 0)).way((0, 10), (120, 0))
    for end in ((0, 0), (0, 10)):
        drawn.node(end, {"railway": "buffer_stop"})
    made = drawn.imported(**drawn.feed(STOPS | {"A": (0, 0)}, BOTH_WAYS), all_track=True)
    assert made.study(opsim.run).summary["arrived"] == 2
    assert " to 110 m" in made.notes


def test_trips_that_are_coupled_for_part_of_their_way_are_listed(drawn):
    trips = {
        "front": {"A": 0, "B": (5, 7), "C": 12},
        "rear": {"A": 0, "B": (5, 10), "C": 15},
        "later": {"A": 20, "B": 25},
    }
    notes = double(drawn).imported(**drawn.feed(STOPS, trips)).notes
    assert "can conflict: 1 (front and rear from A to B)" in notes


@pytest.mark.parametrize("calls", [{"A": 0, "C": 10}, {"C": 0, "A": 10}])
def test_a_bay_does_not_draw_trains_from_the_track_at_their_station(drawn, calls):
    drawn.way((-1000, 0), (400, 0), (10_000, 0), railway__track_ref="through")
    drawn.way((0, 10), (300, 10), (400, 0), railway__track_ref="bay", service="siding")
    drawn.node((0, 10), {"railway": "buffer_stop"})
    made = drawn.imported(**drawn.feed(STOPS | {"A": (0, 0)}, {"only": calls}), all_track=True)
    stops = made.study(opsim.run).stops
    assert set(stops[stops.station == "A"].track) == {"through"}
    assert "bay" in {row["track"] for row in made.layout["platforms"]}


def test_a_feed_of_another_place_is_refused(drawn):
    drawn.way((0, 5000), (1000, 5000))
    with pytest.raises(opsim.InputError, match="no call within 200 m of track for their mode: 2"):
        drawn.imported(**drawn.feed(STOPS, BOTH_WAYS))


@needs_data
def test_porto_alegre_has_its_trains_and_its_distance(tmp_path):
    """The feed calls it rail, the map calls it subway, and no name is the same in both."""
    files = (DATA / "osm" / f"porto-alegre.{end}" for end in ("osm.pbf", "gtfs.zip"))
    run = Imported(opsim.import_osm(*files, "2019-05-15"), tmp_path).study(opsim.run)
    assert run.summary["trains"] == run.summary["arrived"] == 287
    found = metres_run(run, "ESTACAO MERCADO", "ESTACAO SAO PEDRO")
    assert [min(found), max(found)] == pytest.approx([2991, 2991], rel=0.01)
