"""The stations and the track that are inferred from a feed."""

from math import hypot

import pytest

from opsim.errors import InputError
from tests.files.gtfs.feeds import KM, Imported, shapes, stop, tables
from tests.support import DATA, needs_data

UP, DOWN = "A 08:00, B 08:05-08:06, C 08:11", "C 08:00, B 08:05-08:06, A 08:11"


def kms(line):
    return {row["name"]: row["km"] for row in line["stations"]}


def loops(day):
    return [row["name"] for line in day.lines for row in line["stations"] if "tracks" in row]


def widths(day):
    return {"".join(sorted(kms(line))): line["tracks"] for line in day.lines}


@pytest.mark.parametrize(("parents", "apart"), [(True, 0.4), (True, 0.05), (False, 0.4)])
def test_two_metro_lines_with_the_same_station_names_stay_apart(tmp_path, parents, apart):
    stops = []
    for key, x, y in (("W5", 0, 1), ("E5", apart, 1), ("W9", 0, 2.5), ("E9", apart, 2.5)):
        name = f"{key[1]}th St"
        stops += [stop(key, x, y, name, f"P{key}" * parents), stop(f"P{key}", x, y, name)]
    trips = {"w,M": "W5 08:00, W9 08:02", "e,N": "E5 08:00, E9 08:02"}
    day = Imported(tmp_path, tables(trips, stops=stops))
    assert (day.summary["stations"], day.summary["lines"], len(day.trains)) == (4, 2, 2)
    assert day.run().max() < 1


@pytest.mark.parametrize(
    ("names", "name"),
    [
        (("Brill - Bay A", "Brill - Bay C"), "Brill"),
        (("Brill (to C)", "Brill (to A)"), "Brill"),
        (("Rue Haute", "Rue Basse"), "Rue Haute"),
    ],
)
def test_the_stops_of_two_directions_are_one_station(tmp_path, names, name):
    stops = [stop("B1", 5, 0, names[0]), stop("B2", 5, 0.02, names[1])]
    trips = {"up,T": "A 08:00, B1 08:07, C 08:14", "down,T": "C 08:20, B2 08:27, A 08:34"}
    (line,) = Imported(tmp_path, tables(trips, stops=stops)).lines
    assert kms(line) == pytest.approx({"A": 0, name: 5.4, "C": 10.8}, abs=0.01)


def test_close_stops_of_one_direction_stay_two(tmp_path):
    trips = {"up,T": "A 08:00, B 08:07, B2 08:08, C 08:15"}
    assert Imported(tmp_path, tables(trips, stops=[stop("B2", 5.15)])).summary["stations"] == 4


@pytest.mark.parametrize("other", ["s", "t"])
def test_trains_that_skip_stops_share_the_track_of_their_shapes(tmp_path, other):
    trips = {
        "a,R,week,,s": "A 8:00, B 8:05, D 8:18",
        f"b,R,week,,{other}": "A 8:10, C 8:18, D 8:28",
    }
    drawn = shapes(s=[(0, 0), (20, 0)], t=[(0, 0.01), (9, 0.01), (20, 0.01)])
    day = Imported(tmp_path, tables(trips, shapes=drawn))
    (line,) = day.lines
    assert kms(line) == pytest.approx({"A": 0, "B": 5, "C": 10, "D": 20}, abs=0.01)
    assert day.run().max() < 1


def test_a_line_that_crosses_a_shape_is_not_on_it(tmp_path):
    trips = {"a,R,week,,s": "A 8:00, C 8:10", "b,R,week,,t": "A 9:00, F 9:10, B 9:20, S 9:25"}
    drawn = shapes(s=[(0, 0), (10, 0)], t=[(0, 0), (3, 8), (5, 4), (5, 2), (5, -3)])
    day = Imported(tmp_path, tables(trips, shapes=drawn, stops=[stop("S", 5, -3)]))
    assert all("turnout_kmh" not in row for row in day.lines[0]["stations"])
    assert sorted(kms(*day.lines)) == ["A", "B", "C", "F", "S"]


def test_a_train_does_not_pass_a_station_that_its_shape_avoids(tmp_path):
    north, south, fork, west = (0, 0.5), (0.3, -0.6), (-0.3, 0), (-6, 0)
    trips = {
        "nw,M,week,,nw": "N 08:00, W 08:08",
        "ns,M,week,,ns": "N 09:00, S 09:02",
        "sw,M,week,,sw": "S 08:00, W 08:07",
    }
    drawn = shapes(nw=[north, fork, west], ns=[north, south], sw=[south, fork, west])
    stops = [stop("N", *north), stop("S", *south), stop("W", *west)]
    day = Imported(tmp_path, tables(trips, shapes=drawn, stops=stops))
    assert {line["tracks"] for line in day.lines} == {2}
    (at,) = (kms(line) for line in day.lines if "S" in kms(line))
    assert abs(at["S"] - at["W"]) == pytest.approx(hypot(0.6, 0.6) + 5.7, abs=0.01)


def test_a_train_goes_the_long_way_if_its_shape_does(tmp_path):
    trips = {
        "direct,R,week,,s": "A 08:00, C 08:10",
        "local,R,week,,t": "A 09:00, F 09:10, C 09:20",
        "round,R,week,,t": "A 10:00, C 10:15",
    }
    drawn = shapes(s=[(0, 0), (5, 0), (10, 0)], t=[(0, 0), (3, 8), (10, 0)])
    day = Imported(tmp_path, tables(trips, shapes=drawn))
    rows = day.table[day.table.train == "round"]
    assert list(zip(rows.station, rows.stop, strict=True)) == [("A", ""), ("F", "no"), ("C", "")]
    assert day.run().max() < 1


def test_the_network_has_the_places_of_the_feed(tmp_path):
    drawn = shapes(u=[(5, 0), (5, 1), (2, 0.999), (0, 1), (0, 0)])
    (line,) = Imported(tmp_path, tables({"t,R,week,,u": "B 8:00, A 8:09"}, shapes=drawn)).lines
    assert [(row["lat"], row["lon"]) for row in line["stations"]] == [
        (0, 1),
        (0, round(1 + 5 * KM, 6)),
    ]
    points = [x for p in line["geometry"] for x in (p["km"], (p["lon"] - 1) / KM, p["lat"] / KM)]
    assert points == pytest.approx([0, 0, 0, 1, 0, 1, 6, 5, 1, 7, 5, 0], abs=0.002)


def test_trains_that_meet_only_at_a_station_have_one_track_and_a_loop(tmp_path):
    day = Imported(tmp_path, tables({"up": UP, "down": DOWN}))
    assert (widths(day), loops(day)) == ({"ABC": 1}, ["B"])
    assert day.check()["feasible"]


@pytest.mark.parametrize(
    "trips",
    [
        {"up": UP, "down": "C 08:03, B 08:08, A 08:13"},
        {"up": UP, "down": DOWN.replace(" 08", " 09")},
        {f"{i}{a}": f"{a} 8:{i}0, B 8:{i}4, {b} 8:{i}8" for i in range(6) for a, b in ("AC", "CA")}
        | {"more": "A 8:59, B 9:03, C 9:07"},
    ],
    ids=["they meet on the way", "too few to tell", "too many for one track"],
)
def test_other_lines_have_two_tracks(tmp_path, trips):
    assert widths(Imported(tmp_path, tables(trips))) == {"ABC": 2}


def test_the_quiet_end_of_a_double_line_is_single(tmp_path):
    trips = {"up": "A 7:00, B 7:05, C 7:10", "down": "C 7:03, B 7:08, A 7:13"}
    for h in (8, 9, 10):
        trips |= {f"out{h}": f"A {h}:00, C {h}:10, D {h}:20", f"in{h}": f"D {h}:30, C {h}:40"}
    day = Imported(tmp_path, tables(trips))
    assert widths(day) == {"ABC": 2, "CD": 1}
    assert day.check()["feasible"]


def test_the_number_of_tracks_can_be_forced(tmp_path):
    assert widths(Imported(tmp_path, tables({"u": UP, "d": DOWN}), tracks=2)) == {"ABC": 2}
    feed = tables({"up": UP, "down": "C 08:03, B 08:08, A 08:13"})
    day = Imported(tmp_path, feed, tracks=1)
    assert (widths(day), loops(day)) == ({"ABC": 1}, ["B"])
    assert "timed to meet or pass, where they will lose time: 1 (B to C)" in day.assumed
    assert day.run().max() > 1
    for options in ({"tracks": 3}, {"tracks": 1, "network": day.files[0]}):
        with pytest.raises(InputError, match="--tracks"):
            Imported(tmp_path, feed, **options)


@needs_data
def test_a_late_train_from_pau_holds_the_one_that_it_crosses_at_oloron(tmp_path):
    day = Imported(tmp_path, DATA / "gtfs" / "pau-bedous.zip", "2019-09-17")
    assert ([line["tracks"] for line in day.lines], loops(day)) == (
        [1],
        ["Gare de Oloron-Ste-Marie"],
    )
    late = {"kind": "late_departure", "train": "867413", "station": "Gare de Pau", "delay_min": 20}
    delays = day.run(scenario={"incidents": [late]})
    # 867413 is due at Oloron at 07:50, and 867416 is to leave for its track at 07:55.
    assert delays["867416"].max() > 60
    double = Imported(tmp_path, DATA / "gtfs" / "pau-bedous.zip", "2019-09-17", tracks=2)
    assert double.run(scenario={"incidents": [late]})["867416"].max() < 1


@pytest.mark.parametrize(
    ("more", "second"), [({}, "B (Night)"), ({"x,M": "A 9:00, B 9:05, S 9:10"}, "B")]
)
def test_metro_lines_that_only_cross_have_a_station_each(tmp_path, more, second):
    trips = {"m,M": "A 8:00, B 8:05, C 8:10", "n,N": "N 8:00, B 8:05, S 8:10"} | more
    day = Imported(tmp_path, tables(trips, stops=[stop("N", 5, 4), stop("S", 5, -4)]))
    assert list(day.table.station[:6]) == ["A", "B", "C", "N", second, "S"]
    assert ("Junctions" in day.assumed) == bool(more)
    assert more or day.run().max() < 1


def test_a_shape_that_is_not_drawn_is_listed(tmp_path):
    assert "does not draw: 1 (gone)" in Imported(tmp_path, tables({"t,R,week,,gone": UP})).left_out
