"""Restrictions and closures for one direction or one track, as a scenario file gives them."""

import pytest
from pytest import approx

import opsim
from opsim.files.network.reader import read_network
from opsim.network.build import build_network
from opsim.network.places import closed_sections
from tests.support import EIGHT, line, network, run, stop, write, write_scenario

BOTH_WAYS = "up,ideal,A,,08:00\nup,,C\ndown,ideal,C,,08:00\ndown,,A"
DOUBLE = network(line({"A": 0, "C": 10}), kvb=False)
SLOW = {"kind": "speed_restriction", "line": "main", "km": 4, "to_km": 5, "kmh": 36}
SHUT = {"kind": "track_closure", "line": "main", "km": 4, "to_km": 6}
COST = 1100 / 20 + 10
"""1,100 m at half of 72 km/h until the tail is clear, and 10 s to brake and to regain it."""


def delays(result):
    late = dict(zip(result.trains.train, result.trains.delay_s, strict=True))
    return [late["up"], late["down"]]


@pytest.mark.parametrize(
    ("keys", "expected", "label"),
    [
        ({"direction": "increasing"}, [COST, 0], ", towards increasing km"),
        ({"direction": "decreasing"}, [0, COST], ", towards decreasing km"),
        ({"direction": "both"}, [COST, COST], ""),
        ({"track": 1}, [COST, 0], ", track 1"),
        ({"track": "2"}, [0, COST], ", track 2"),
        ({"track": 2, "direction": "decreasing"}, [0, COST], ", track 2, towards decreasing km"),
    ],
)
def test_a_restriction_on_double_track(keys, expected, label):
    result = run(DOUBLE, BOTH_WAYS, incidents=[SLOW | keys])
    assert delays(result) == approx(expected)
    assert set(result.causes.cause) == {f"36 km/h on main, km 4 to 5{label}"}


@pytest.mark.parametrize(
    ("keys", "slowed"),
    [
        ({"direction": "increasing"}, True),
        ({"direction": "decreasing"}, False),
        ({"track": 1}, False),
        ({"track": 2}, True),
        ({"track": 2, "direction": "increasing"}, True),
        ({"track": 2, "direction": "decreasing"}, False),
    ],
)
def test_on_the_wrong_line_direction_is_that_of_travel(tmp_path, keys, slowed):
    """With its own track taken out of the graph, the train has only track 2."""
    ends = {"A": {"km": 0, "crossover": True}, "C": {"km": 10, "crossover": True}}
    net = network(line(ends, wrong_line_kmh=72), kvb=False, turnout_kmh=72)
    graph = opsim.read_network(net).graph.copy()
    own = [name for name in graph if "main/1 " in name and "wrong" not in name]
    graph.remove_nodes_from(name for name in own if " to main/1 " in name)
    _, timetable, stock = write(tmp_path, net, "up,ideal,A,,08:00\nup,,C")
    scenario = {"incidents": [SLOW | keys]}
    result = opsim.run(opsim.Railway.from_graph(graph), timetable, stock=stock, scenario=scenario)
    assert result.occupations.section.str.startswith("main/2 ").any()
    assert result.summary["total_delay_s"] == approx(COST * slowed)


@pytest.mark.parametrize(("track", "slowed"), [(1, True), (3, False)])
def test_the_fast_line_is_restricted_apart_from_the_slow_line(track, slowed):
    net = network(line({"A": 0, "C": 10}, tracks=4), kvb=False)
    rows = "up,ideal,A,,08:00,1\nup,,C,,,1"
    header = "train,stock,station,arrival,departure,track"
    result = run(net, rows, header=header, incidents=[SLOW | {"track": track}])
    assert result.summary["total_delay_s"] == approx(COST * slowed)


def test_a_closure_of_one_track_holds_only_its_trains():
    result = run(DOUBLE, BOTH_WAYS, incidents=[SHUT | {"track": 2}])
    assert stop(result, "up", "C").arrival_s == approx(EIGHT + 540)
    (unfinished,) = result.summary["unfinished"]
    assert unfinished["train"] == "down"
    assert "closure of main, km 4 to 6, track 2" in unfinished["reason"]


@pytest.mark.parametrize("saved", [False, True])
@pytest.mark.parametrize("wrong_line", [{}, {"wrong_line_kmh": 60}])
@pytest.mark.parametrize(("width", "track"), [(2, 1), (2, 2), (4, 1), (4, 2), (4, 3), (4, 4)])
def test_in_a_station_a_track_is_the_way_straight_on(tmp_path, saved, wrong_line, width, track):
    stations = {
        name: {"km": km, "tracks": width + 3} for name, km in zip("ABC", (0, 5, 10), strict=True)
    }
    file, *_ = write(tmp_path, network(line(stations, tracks=width, signals=[], **wrong_line)))
    if saved:
        file = opsim.read_network(file).save(tmp_path / "saved.yaml")
    built = build_network(read_network(file))
    closed = closed_sections(built, built.lines["main"], 0, 6000, None, track)
    names = {built.sections[each] for each in closed}
    running = {name for name in names if name.startswith(f"main/{track} ")}
    parts = ("A track", "A rising points", "B falling points", "B track", "B rising points")
    assert (len(running), names - running) == (2, {f"{part} {track}" for part in parts})


def test_a_restriction_on_the_through_track_spares_a_train_in_the_loop():
    net = network(line({"A": 0, "B": {"km": 5, "tracks": 4}, "C": 10}), kvb=False, turnout_kmh=72)
    slow = SLOW | {"km": 4.9, "to_km": 5.1, "track": 1}
    header = "train,stock,station,arrival,departure,stop,track"
    for track, lost in (("1", 300 / 20 + 10), ("3", 0)):
        rows = f"up,ideal,A,,08:00\nup,,B,,,no,{track}\nup,,C"
        assert run(net, rows, header=header, incidents=[slow]).summary["total_delay_s"] == approx(
            lost
        )


def test_a_sweep_and_a_random_incident_keep_to_the_track(tmp_path):
    *files, stock = write(tmp_path, DOUBLE, BOTH_WAYS)
    scenario = write_scenario(tmp_path, [SLOW | {"track": 2}])
    swept = opsim.whatif(*files, [scenario], stock=stock, sweep="kmh=36,72", workers=1).sweep
    assert list(swept.extra_delay_s) == approx([COST, 0])
    hazard = SLOW | {"track": 2, "per_run": 50, "from": "07:00", "to": "08:00"}
    drawn = {
        "entry_delays": [],
        "incidents": [hazard | {"distribution": "uniform", "min_min": 600, "max_min": 700}],
    }
    study = opsim.montecarlo(*files, stock=stock, disturbances=drawn, runs=2, workers=1)
    assert study.summary["mean_delay_s"] == approx(COST / 2)


@pytest.mark.parametrize(
    ("incident", "cause"),
    [
        (SHUT | {"track": 3}, "line 'main' has no running track 3; it has only 1, 2"),
        (SLOW | {"track": 0}, "track must be at least 1"),
        (SLOW | {"track": 1.5}, "track must be a whole number"),
        (SLOW | {"track": "fast"}, "track must be a number"),
        (SLOW | {"direction": "up"}, "direction cannot be 'up'"),
        (SHUT | {"track": 1, "direction": "decreasing"}, "track 1 of line 'main' is not normally"),
        (SLOW | {"track": 1, "direction": "decreasing"}, "no train can run on track 1"),
    ],
)
def test_bad_tracks(incident, cause):
    with pytest.raises(opsim.InputError, match=f"scenario.json, line 1: {cause}"):
        run(DOUBLE, BOTH_WAYS, incidents=[incident])
