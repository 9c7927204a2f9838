"""DataFrames and dicts read as their files do, and their faults name a row or a key."""

import copy
import datetime as dt
import io
import os
import subprocess
import sys
from decimal import Decimal
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import yaml

import opsim
from opsim.files.inputs import DayFiles, read_with_scenario
from opsim.files.objects import checksum, source
from tests import support
from tests.support import IDEAL, line, network

NET = network(line({"A": 0, "B": 6, "C": 12}))
STOCK = {"stock": [IDEAL]}
CSV = """\
train,stock,station,arrival,departure,stop,min_dwell_s
101,ideal,A,,23:50:00,,
101,,B,23:56:00,23:57:00.5,yes,45
101,,C,24:04:00,,,
102,ideal,C,,08:00:00,,
102,,B,,,no,
102,,A,08:15:00,,,
"""
TIMES = ["arrival", "departure"]
CALLS = {
    "101": [
        ("A", None, 85800, True, 30),
        ("B", 86160, 86220.5, True, 45),
        ("C", 86640, None, True, 30),
    ],
    "102": [
        ("C", None, 28800, True, 30),
        ("B", None, None, False, 30),
        ("A", 29700, None, True, 30),
    ],
}


def frame():
    return pd.read_csv(io.StringIO(CSV))


def read(timetable=None, net=NET, scenario=None):
    plan = frame() if timetable is None else timetable
    return read_with_scenario(*DayFiles.of(net, plan, STOCK, scenario))


def calls(timetable):
    return {each.name: [call[:5] for call in each.calls] for each in read(timetable)[1].services}


def faults(**inputs):
    with pytest.raises(opsim.InputError) as caught:
        read(**inputs)
    return [str(fault) for fault in caught.value.faults]


def with_times(convert):
    plan = frame()
    return plan.assign(**{name: convert(pd.to_timedelta(plan[name])) for name in TIMES})


def dated(times):
    return times + pd.Timestamp("2024-03-05")


FORMS = {
    "as pandas reads it": frame,
    "text": lambda: pd.read_csv(io.StringIO(CSV), dtype=str, keep_default_na=False),
    "None for blanks": lambda: frame().astype(object).where(frame().notna(), None),
    "nullable": lambda: frame().convert_dtypes(),
    "categorical": lambda: frame().astype("category"),
    "trains as floats": lambda: frame().astype({"train": float, "min_dwell_s": "float32"}),
    "booleans": lambda: frame().assign(stop=[True, True, True, True, False, True]),
    "nullable booleans": lambda: frame().assign(
        stop=pd.array([None, True, None, None, False, None], "boolean")
    ),
    "timedeltas": lambda: with_times(lambda times: times),
    "seconds": lambda: with_times(lambda times: times.dt.total_seconds()),
    "nullable seconds": lambda: with_times(lambda t: t.dt.total_seconds().astype("Float64")),
    "times of day": lambda: with_times(lambda times: dated(times).dt.time),
    "dates with times": lambda: with_times(dated),
    "in a time zone": lambda: with_times(lambda t: dated(t).dt.tz_localize("Europe/Paris")),
    "mixed times": lambda: frame().assign(
        departure=["23.50", np.timedelta64(86_220_500, "ms"), None, 28800, pd.NaT, pd.NA]
    ),
    "trains in the index": lambda: frame().set_index("train"),
    "trains and stations in the index": lambda: frame().set_index(["train", "station"]),
    "an index that repeats a column": lambda: frame().set_index("train", drop=False),
    "an index of labels": lambda: frame().set_axis(pd.Index(list("abcdef"), name="id")),
    "French headings": lambda: frame().rename(columns={"station": "Gare", "arrival": "Arrivée"}),
}


@pytest.mark.parametrize("form", FORMS)
def test_each_form_of_a_timetable_gives_the_same_calls_and_is_not_changed(form):
    plan = FORMS[form]()
    before = plan.copy()
    assert calls(plan) == CALLS
    pd.testing.assert_frame_equal(plan, before)


GRID = {"1": ["ideal", "08:00", "08:06", "08:12"], "2": ["ideal", "09:12", "09:06", "09:00"]}
STATIONS = ["stock", "A", "B", "C"]


@pytest.mark.parametrize(
    "grid",
    [
        pd.DataFrame({"station": STATIONS} | GRID),
        pd.DataFrame({"Unnamed: 0": STATIONS} | GRID),
        pd.DataFrame(GRID, pd.Index(STATIONS, name="station")),
        pd.DataFrame(GRID, STATIONS),
        pd.DataFrame(GRID, pd.MultiIndex.from_arrays([STATIONS, ["", "dep", "dep", "dep"]])),
        pd.DataFrame(
            {1: ["ideal", 28800, 29160, 29520], 2: ["ideal", 33120, 32760, 32400]}, STATIONS
        ),
    ],
)
def test_a_grid(grid):
    assert {train: [call[:3] for call in rows] for train, rows in calls(grid).items()} == {
        "1": [("A", None, 28800), ("B", None, 29160), ("C", 29520, None)],
        "2": [("C", None, 32400), ("B", None, 32760), ("A", 33120, None)],
    }


def test_a_fault_names_the_label_of_its_row():
    plan = frame().set_axis([10, 11, 12, 23, 22, 21])
    plan.loc[[11, 22], "station"] = "Z"
    plan.loc[21, "arrival"] = "soon"
    assert faults(timetable=plan) == [
        "timetable, row 11: unknown station 'Z' (also on row 22); known: A, B, C",
        "timetable, row 21: arrival must be a time such as 08:05 or 08:05:30, not 'soon'",
    ]
    assert faults(timetable=plan.set_index(["train", "station"]))[1].startswith(
        "timetable, row (102, 'A'): arrival"
    )
    assert faults(timetable=plan.set_index("train"))[1].startswith(
        "timetable, row 102 at position 5: arrival"
    )


def test_a_train_with_no_path_is_named_by_its_row():
    plan = frame().iloc[[0, 2, 1]].assign(arrival=None, departure=["08:00", None, None])
    plan.loc[2, "stop"] = "no"
    with pytest.raises(opsim.InputError, match=r"timetable, row 1: train 101 would have to turn"):
        opsim.run(NET, plan, stock=STOCK)


@pytest.mark.parametrize(
    ("plan", "message"),
    [
        (pd.DataFrame(), "timetable: no column is known; expected the columns train"),
        (frame().iloc[:0], "timetable: the timetable has no trains"),
        (frame().drop(columns="stock"), "timetable, the headings: the column 'stock' is missing"),
        (frame().assign(colour="red"), "timetable, the headings: unknown column 'colour'"),
        (pd.concat({"x": frame()}, axis=1), "timetable: the columns have several levels"),
        (
            frame().assign(track=[[1], *[None] * 5]),
            "timetable, row 0: track must be text, a number",
        ),
        (
            frame().assign(departure=-1),
            "timetable, row 0: departure must be a time, or the seconds",
        ),
        (frame().assign(departure=np.inf), "timetable, row 0: departure must be a time, or the"),
        (frame().assign(departure=8.05), "timetable, row 0: departure is ambiguous"),
        (frame().assign(departure=pd.Timedelta(-1, "s")), "timetable, row 0: departure must be"),
        (frame().assign(min_dwell_s=True), "timetable, row 0: min_dwell_s must be a number"),
    ],
)
def test_a_faulty_frame(plan, message):
    assert faults(timetable=plan)[0].startswith(message)


def test_a_dict_may_hold_what_python_and_numpy_give():
    stations = pd.DataFrame({"name": list("ABC"), "km": [0, 6, 12], "tracks": [None, 2, np.nan]})
    net = {
        "name": np.str_("Valley"),
        "kvb": np.bool_(False),
        "setup_s": Decimal("7.5"),
        "overlap_m": None,
        "lines": (
            {
                "name": 590000,
                "tracks": np.int64(1),
                "stations": stations.set_index("name"),
                "speed_limits": np.array([{"km": np.float32(0.1), "kmh": np.float64(72)}]),
            },
        ),
    }
    description = read(net=net)[0]
    (main,) = description.lines
    assert (description.name, description.rules.setup) == ("Valley", 7.5)
    assert (main.name, main.tracks, main.kvb) == ("590000", 1, False)
    assert [(s.name, s.position, len(s.tracks)) for s in main.stations] == [
        ("A", 0, 0),
        ("B", 6000, 2),
        ("C", 12000, 0),
    ]
    assert (main.speed_limits[0].position, main.speed_limits[0].value) == (100, pytest.approx(20))


def failure(at):
    return {"incidents": [{"kind": "train_failure", "train": 102, "at": at, "duration_min": 5}]}


@pytest.mark.parametrize(
    "at", ["08:04", "8.04", 29040, 29040.0, dt.time(8, 4), dt.timedelta(hours=8, minutes=4)]
)
def test_a_time_in_a_dict(at):
    assert read(scenario=failure(at))[2].incidents[0].at == 29040


def test_a_time_that_a_yaml_library_has_made_a_number_is_not_taken_for_seconds():
    (fault,) = faults(scenario=failure(yaml.safe_load("10:30")))
    assert fault.startswith(
        "scenario, incidents[0].at: at is ambiguous: 630 may be 00:10:30, or 10:30"
    )


def test_a_fault_names_the_path_of_its_key():
    net = copy.deepcopy(NET)
    net["lines"][0]["stations"][2]["name"] = "A"
    net["lines"][0]["speed_limits"] = pd.DataFrame({"km": [0], "kmh": [-5]}, ["first"])
    assert faults(net=net | {"kvbb": True}) == [
        "network, lines[0].stations[2]: station 'A' is listed twice"
        " (first on lines[0].stations[0])",
        "network, lines[0].speed_limits[row 'first'].kmh: kmh must be at least 1, not '-5'",
        "network, kvbb: unknown key 'kvbb'; did you mean 'kvb'?",
    ]
    assert faults(net={}) == ["network: lines is missing"]
    assert faults(net=NET | {"name": {"a"}})[0].startswith("network, name: this must be text")
    assert faults(net=NET | {None: 1}) == ["network: the key None is not a word"]


def test_a_dict_that_holds_itself():
    net = dict(NET)
    net["layout"] = net
    assert "nested deeper than the limit" in faults(net=net)[0]


@pytest.mark.parametrize(
    ("inputs", "message"),
    [
        ({"net": None}, "network must be the path of a file, or a Railway or a dict, not None"),
        ({"net": frame()}, "or a Railway or a dict, not a DataFrame"),
        ({"net": opsim.read_network(NET).graph}, "not a DiGraph; opsim.Railway.from_graph makes"),
        ({"timetable": {"train": []}}, "timetable must be the path of a file, or a DataFrame"),
        ({"scenario": [1]}, "scenario must be the path of a file, or a dict, not a list"),
        ({"scenario": opsim.read_network(NET)}, "or a dict, not a Railway"),
    ],
)
def test_a_wrong_type(inputs, message):
    (fault,) = faults(**inputs)
    assert message in fault


def test_a_later_change_changes_no_result():
    net, plan, stock = copy.deepcopy(NET), frame(), copy.deepcopy(STOCK)
    expected = opsim.run(net, plan, stock=stock)
    brief = opsim.run(net, plan, stock=stock, detail=False)
    assert (net, stock) == (NET, STOCK)
    net["lines"][0]["speed_limits"][0]["kmh"] = stock["stock"][0]["max_speed_kmh"] = 10
    plan["departure"] = "09:00"
    pd.testing.assert_frame_equal(brief.stops, expected.stops)


@pytest.fixture
def with_table(tmp_path, monkeypatch):
    """A network that names a table in the working folder, under the name of a run's output."""
    monkeypatch.chdir(tmp_path)
    Path("stops.csv").write_text("name,km\nA,0\nB,6\nC,12\n")
    return network(NET["lines"][0] | {"stations": Path("stops.csv")})


@pytest.mark.parametrize("made", [dict, opsim.read_network])
def test_a_table_that_an_object_names_is_read_and_never_written_over(with_table, tmp_path, made):
    result = opsim.run(made(with_table), frame(), stock=STOCK)
    assert result.summary["arrived"] == 2
    os.chdir(tmp_path.parent)
    with pytest.raises(opsim.InputError, match=r"stops\.csv: this is an input file"):
        result.write(tmp_path, only="stops")


def test_a_railway_keeps_what_it_read_and_guards_its_file(tmp_path):
    file = support.write(tmp_path, NET)[0].rename(tmp_path / "summary.json")
    railway = opsim.read_network(file)
    file.write_text("{}")
    result = opsim.run(railway, frame(), stock=STOCK)
    assert result.summary["arrived"] == 2
    with pytest.raises(opsim.InputError, match="this is an input file"):
        result.write(tmp_path, only="summary")


def test_objects_share_a_checksum_only_if_they_hold_the_same(with_table):
    def sums():
        graph = opsim.read_network(NET).graph
        slower = graph.copy()
        slower.nodes["main/1 1.500"]["speed_limit_kmh"] = 30
        networks = [NET, NET | {"setup_s": 7}, with_table]
        networks += map(opsim.Railway.from_graph, (graph, slower))
        plans = [frame(), *(frame().assign(departure=each) for each in ("8.05", 8.05))]
        plans += [frame().assign(train=each).set_index("train") for each in (1, 2)]
        given = [source(each, "network") for each in networks]
        return [checksum(each) for each in given + [source(each, "timetable") for each in plans]]

    before = sums()
    assert len(set(before)) == len(before)
    Path("stops.csv").write_text("name,km\nA,0\nB,7\nC,12\n")
    assert [a == b for a, b in zip(before, sums(), strict=True)] == [True, True, False] + [True] * 7


def test_dicts_and_a_railway_need_neither_pandas_nor_networkx(write):
    code = f"""
import sys, opsim
railway = opsim.read_network({NET!r})
timetable = {str(write("timetable.csv", CSV))!r}
opsim.run(railway, timetable, stock={STOCK!r}, scenario={failure(29040)!r}).summary
assert not {{"pandas", "networkx"}} & set(sys.modules)
"""
    subprocess.run([sys.executable, "-c", code], check=True)
