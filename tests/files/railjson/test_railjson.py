"""RailJSON, against figures worked out from the files themselves."""

import json
import tempfile
from copy import deepcopy
from pathlib import Path

import numpy as np
import pytest
import yaml
from hypothesis import given, settings
from hypothesis import strategies as st

import opsim
from opsim.tools.importing.api import import_railjson
from tests import laws
from tests.support import DATA, needs_data

OSRD = DATA / "railjson"


def on(track, position, **more):
    return {"track": track, "position": position} | more


def route(id, entry, exit, direction="START_TO_STOP", **switches):
    def point(name):
        return {"type": "Detector" if name.startswith("d") else "BufferStop", "id": name}

    ends = {"entry_point": point(entry), "exit_point": point(exit)}
    return {"id": id, "entry_point_direction": direction, "switches_directions": switches} | ends


def limit(id, speed, track, begin, end, directions="BOTH", **more):
    ranges = [{"track": track, "begin": begin, "end": end, "applicable_directions": directions}]
    return {"id": id, "speed_limit": speed, "track_ranges": ranges} | more


def signal(id, track, position, direction):
    logical = [{"signaling_system": "BAL", "settings": {"Nf": "true"}}]
    return on(track, position, id=id, direction=direction, logical_signals=logical)


PORTS = {"A": ("trunk", "END"), "B1": ("left", "BEGIN"), "B2": ("right", "END")}
FORK = {
    "track_sections": [
        {"id": "trunk", "length": 3000},
        {"id": "left", "length": 3000, "curves": [{"begin": 0, "end": 99, "radius": 0}]},
        {"id": "right", "length": 3000, "slopes": [{"begin": 0, "end": 100, "gradient": 1}]},
    ],
    "switches": [
        {
            "id": "P",
            "switch_type": "point_switch",
            "ports": {port: {"track": t, "endpoint": end} for port, (t, end) in PORTS.items()},
        }
    ],
    "buffer_stops": [on("trunk", 0, id="a"), on("left", 3000, id="b"), on("right", 0, id="c")],
    "detectors": [on("trunk", 2900, id="d1"), on("left", 100, id="d2"), on("right", 2900, id="d3")],
    "signals": [
        signal("S1", "trunk", 2880, "START_TO_STOP"),
        signal("S2", "left", 120, "STOP_TO_START"),
        signal("S3", "right", 2880, "START_TO_STOP"),
    ],
    "routes": [
        route("a-1", "a", "d1"),
        route("1-b", "d1", "b", P="A_B1"),
        route("1-c", "d1", "c", P="A_B2"),
        route("b-2", "b", "d2", "STOP_TO_START"),
        route("2-a", "d2", "a", "STOP_TO_START", P="A_B1"),
    ],
    "operational_points": [
        {"id": "A", "parts": [on("trunk", 500)]},
        {"id": "B", "parts": [on("left", 2500)]},
        {"id": "C", "parts": [on("right", 500)]},
    ],
    "speed_sections": [
        limit(track, 20, track, 0, 3000, speed_limit_by_tag={"MA100": 10})
        for track in ("trunk", "left", "right")
    ],
}
IDEAL = {
    "name": "ideal",
    "length": 100,
    "mass": 100_000,
    "max_speed": 50,
    "inertia_coefficient": 1,
    "const_gamma": 0.5,
    "rolling_resistance": {"type": "davis", "A": 0, "B": 0, "C": 0},
    "effort_curves": {
        "default_mode": "thermal",
        "modes": {
            mode: {
                "is_electric": mode != "thermal",
                "default_curve": {"speeds": [0, 50], "max_efforts": [force, force]},
            }
            for mode, force in (("thermal", 50_000), ("1500V", 100_000))
        },
    },
}


def train(name, places, hour=8, **more):
    return {
        "train_name": name,
        "rolling_stock_name": "ideal",
        "start_time": f"2024-07-26T{hour:02}:00:00+02:00",
        "path": [{"id": place, "operational_point": place} for place in places],
    } | more


def convert(folder, *documents):
    files = [Path(folder, f"{i}.json") for i in range(len(documents))]
    for file, document in zip(files, documents, strict=True):
        file.write_text(json.dumps(document))
    result = import_railjson(files)
    result.write(folder)
    return result.summary


def run(folder):
    files = folder / "network.yaml", folder / "timetable.csv"
    return opsim.run(*files, stock=folder / "stock.yaml", driving="flat-out")


def durations(result):
    by_train = result.stops.groupby("train")
    return (by_train.arrival_s.last() - by_train.departure_s.first()).to_dict()


def test_limits_by_tag_direction_and_route(tmp_path):
    """At 0.5 m/s², 5 km take 5000/v + 2v seconds."""
    infra = deepcopy(FORK)
    for track in ("trunk", "left"):
        infra["speed_sections"].append(limit(f"{track} back", 16, track, 0, 3000, "STOP_TO_START"))
    infra["speed_sections"].append(limit("turnout", 5, "trunk", 2900, 3000, on_routes=["1-c"]))
    trains = [
        train("out", "AB"),
        train("back", "BA", 9),
        train("freight", "AB", 10, speed_limit_tag="MA100"),
        train("branch", "AC", 11),
    ]
    convert(tmp_path, trains, IDEAL, infra)
    # Down to 5 m/s and up again in 375 m and 30 s each, and 200 m until the tail is clear.
    turnout = 60 + 200 / 5 - 950 / 20
    expected = {"out": 290, "back": 344.5, "freight": 520, "branch": 290 + turnout}
    assert durations(run(tmp_path)) == pytest.approx(expected, abs=0.1)


def test_a_limit_by_tag_may_hold_for_one_direction(tmp_path):
    infra = deepcopy(FORK)
    for track in ("trunk", "left"):
        by_tag = {"speed_limit_by_tag": {"MA100": 5}}
        infra["speed_sections"].append(
            limit(f"{track} back", 20, track, 0, 3000, "STOP_TO_START", **by_tag)
        )
    tagged = {"speed_limit_tag": "MA100"}
    convert(
        tmp_path, [train("out", "AB", **tagged), train("back", "BA", 9, **tagged)], IDEAL, infra
    )
    assert durations(run(tmp_path)) == pytest.approx({"out": 520, "back": 1010}, abs=0.1)


def test_the_supply_picks_the_mode(tmp_path):
    ranges = [{"track": track, "begin": 0, "end": 3000} for track in ("trunk", "left")]
    wires = {"electrifications": [{"id": "e", "voltage": "1500V", "track_ranges": ranges}]}
    convert(tmp_path, FORK | wires, IDEAL, [train("out", "AB")])
    assert durations(run(tmp_path))["out"] == pytest.approx(250 + 10 + 20, abs=0.1)


def test_what_cannot_run_is_listed(tmp_path):
    trains = [
        train("unrouted", "CA"),
        train("lost", "AZ"),
        train("bare", "AB", rolling_stock_name="other"),
        train("S", "AB", paced={"time_window": "PT1H", "interval": "PT20M"}, novelty=1),
    ]
    summary = convert(tmp_path, FORK, IDEAL, trains)
    for word in ("unrouted", "lost", "bare", "novelty"):
        assert word in " ".join(summary["left_out"])
    starts = run(tmp_path).stops.groupby("train").departure_s.first()
    assert starts.to_dict() == {"S-1": 28_800, "S-2": 30_000, "S-3": 31_200}


def test_without_routes_opposing_trains_take_turns(tmp_path):
    convert(tmp_path, FORK | {"routes": []}, IDEAL, [train("1", "CA"), train("2", "AB")])
    result = run(tmp_path)
    assert result.summary["arrived"] == 2
    assert min(durations(result).values()) == pytest.approx(290, abs=0.5)
    laws.sections_are_exclusive(result)


def test_all_faults_are_told_and_nothing_is_written(tmp_path):
    infra = deepcopy(FORK)
    infra["signals"][0]["track"] = "nowhere"
    infra["detectors"][0]["position"] = 3001
    with pytest.raises(opsim.InputError, match=r"0\.json: 'S1' is on track 'nowhere'.*\n.*3001 m"):
        convert(tmp_path, infra)
    assert [file.name for file in tmp_path.iterdir()] == ["0.json"]


def test_trains_follow_each_other_on_two_way_track(tmp_path):
    """Permissive signals begin plain blocks, under a direction that shuts out the other."""
    infra = deepcopy(FORK)
    for position in (1000, 2000):
        for direction in ("START_TO_STOP", "STOP_TO_START"):
            automatic = {"logical_signals": [{"signaling_system": "BAL"}]}
            name = f"{direction} {position}"
            infra["signals"].append(signal(name, "trunk", position, direction) | automatic)
    convert(tmp_path, infra, IDEAL, [train("1", "AB"), train("2", "BA"), train("3", "AC")])
    routes = opsim.read_network(tmp_path / "network.yaml").graph.nodes(data="route")
    assert not routes["START_TO_STOP 1000 to START_TO_STOP 2000"]
    assert routes["S1 to the end of left"]
    result = run(tmp_path)
    assert result.summary["arrived"] == 3
    laws.sections_are_exclusive(result)


def slots(node):
    for key in list(node) if isinstance(node, dict) else range(len(node)):
        yield node, key
        if isinstance(node[key], dict | list):
            yield from slots(node[key])


ODD = [None, "", " ", "left", "A", "END", "d1", -1, 0, 1e-9, 100, 3000, 1e300, np.nan, [], {}, ...]


@settings(max_examples=100)
@given(st.randoms(use_true_random=True))
def test_a_mangled_file_gives_a_result_or_a_clear_error(random):
    stop = [{"at": "B", "arrival": "PT6M", "stop_for": "PT1M"}]
    documents = deepcopy([FORK, IDEAL, [train("1", "ABA", schedule=stop), train("2", "AC")]])
    for _ in range(random.randint(1, 2)):
        node, key = random.choice(list(slots(documents)))
        if (value := random.choice(ODD)) is ...:
            del node[key]
        else:
            node[key] = deepcopy(value)
    with tempfile.TemporaryDirectory() as name:
        try:
            summary = convert(name, *documents)
        except opsim.InputError as error:
            assert all(fault.place.file.endswith(".json") for fault in error.faults)
        else:
            if summary.get("trains"):
                assert run(Path(name)).summary["trains"] == summary["trains"]


@pytest.fixture(scope="module")
def small(tmp_path_factory):
    folder = tmp_path_factory.mktemp("small")
    import_railjson(f for f in sorted(OSRD.glob("*.json")) if "tiny" not in f.name).write(folder)
    return folder


@needs_data
def test_small_infra_runs_its_trains(small):
    result = run(small)
    assert result.summary["arrived"] == 20
    laws.nothing_is_unsafe(result.summary)
    laws.sections_are_exclusive(result)


@needs_data
def test_small_infra_with_all_its_trains_at_once(tmp_path):
    trains = json.loads((OSRD / "train_schedules.json").read_text())
    trains = [each | {"start_time": "2024-07-26T08:00:00Z"} for each in trains]
    files = [OSRD / "small_infra.json", *OSRD.glob("*stock*.json")]
    convert(tmp_path, trains, *(json.loads(file.read_text()) for file in files))
    result = run(tmp_path)
    assert result.summary["arrived"] == 20
    laws.nothing_is_unsafe(result.summary)
    laws.sections_are_exclusive(result)


@needs_data
@pytest.mark.parametrize("sign", [1, -1])
def test_running_time_matches_an_integration_of_the_railjson(tmp_path, sign):
    """Starting up the hill of TD0, and down it, at no more than a flashing yellow allows."""
    infra = json.loads((OSRD / "small_infra.json").read_text())
    stock = json.loads((OSRD / "fast_rolling_stock.json").read_text())
    stock["max_speed"] = 44
    ends = [7500 - 1500 * sign, 7500 + 4500 * sign]
    path = [{"id": str(m), "track": "TD0", "offset": m * 1000} for m in ends]
    convert(tmp_path, infra, stock, [train("1", "", path=path, rolling_stock_name=stock["name"])])

    slopes = next(t["slopes"] for t in infra["track_sections"] if t["id"] == "TD0")

    def height(x):
        return sum(s["gradient"] * (np.clip(x, s["begin"], s["end"]) - s["begin"]) for s in slopes)

    centres, half = ends[0] + sign * (np.arange(6000) + 0.5), stock["length"] / 2
    climbs = sign * (height(centres + half) - height(centres - half)) / stock["length"] / 1000
    curve = stock["effort_curves"]["modes"]["thermal"]["default_curve"]
    a, b, c = (stock["rolling_resistance"][key] for key in "ABC")
    v = seconds = 0.0
    for metre, climb in enumerate(climbs, start=1):
        force = np.interp(v, curve["speeds"], curve["max_efforts"]) - a - b * v - c * v * v
        gain = (force / stock["mass"] - 9.81 * climb) / stock["inertia_coefficient"]
        then = min(v * v + 2 * gain, 2 * stock["gamma"]["value"] * (6000 - metre)) ** 0.5
        then = min(then, stock["max_speed"])
        v, seconds = then, seconds + 2 / (v + then)
    assert durations(run(tmp_path))["1"] == pytest.approx(seconds, abs=0.3)


@needs_data
def test_distances_add_up_over_tracks(small):
    lines = yaml.safe_load((small / "network.yaml").read_text())["lines"]
    kms = {s["name"]: s["km"] for line in lines if line["name"] == "TA7" for s in line["stations"]}
    # The rest of TA1 and all TA4 lie before TA7, and 450 m of TC2 after it.
    assert kms == {"West_station": -(1950 - 500 + 50) / 1000, "Mid_West_station": 10.45}


@needs_data
def test_tiny_infra_runs_both_ways(tmp_path):
    places = ["op.station_foo", "op.station_bar"]
    infra = json.loads((OSRD / "tiny_infra.json").read_text())
    convert(tmp_path, infra, IDEAL, [train("1", places), train("2", places[::-1])])
    result = run(tmp_path)
    assert result.summary["arrived"] == 2
    laws.sections_are_exclusive(result)
