"""How many units a timetable needs, and what each one does."""

import random
from types import SimpleNamespace

import networkx as nx
import pytest
from pytest import approx

from tests import laws
from tests.analysis.portions import BANKED, JOIN, SPLIT, STABLED, day, hauled_day, late, train
from tests.support import clock


def needed(result):
    laws.vehicles_are_conserved(result)
    return {each["kind"]: each["units"] for each in result.summary["fleet"]}


def days(result):
    return result.units.groupby("unit").train.agg(" ".join).to_dict()


@pytest.mark.parametrize(("leaves", "units"), [("08:09:00", 1), ("08:08:59", 2)])
def test_a_unit_works_a_later_train_after_the_turnaround_time(leaves, units):
    result = day(
        train("out", "unit", "AM", "08:00", "", "08:06"), train("in", "unit", "MA", leaves)
    )
    assert needed(result) == {"unit": units}
    assert list(result.units.link) == ["start", "suggested" if units == 1 else "start"]
    assert result.summary["fleet"][0]["units_without_suggestions"] == 2


@pytest.mark.parametrize(("leaves", "units"), [("08:07:51", 1), ("08:07:49", 2)])
def test_a_train_with_no_planned_arrival_runs_flat_out(leaves, units):
    result = day(train("out", "unit", "AM", "08:00"), train("in", "unit", "MA", leaves))
    assert needed(result) == {"unit": units}


def test_a_train_that_passes_its_last_station_takes_its_unit_away():
    passing = ["out,unit,A,,08:00", "out,,M,,,,,no"]
    assert needed(day(passing, train("in", "unit", "MA", "10:00"))) == {"unit": 2}


def test_each_portion_takes_its_own_vehicles():
    result = day(*SPLIT)
    assert needed(result) == {"short": 1, "unit": 1}
    assert days(result) == {"short #1": "both rear", "unit #1": "both front"}
    assert list(result.units.place) == [2, 1, 1, 1]
    assert list(result.units.distance_km) == approx([5] * 4, abs=0.06)
    assert result.summary["fleet"][1]["unbalanced"] == [
        {"station": "A", "starting": 1, "ending": 0},
        {"station": "B", "starting": 0, "ending": 1},
    ]
    assert result.summary["fleet"][0]["unbalanced"] == []


def test_a_joined_train_that_turns_back_has_its_last_portion_in_front():
    result = day(
        *JOIN[:2],
        train("joined", "pair", "MB", "09:16", "back"),
        train("back", "pair", "BM", "09:30", "front;rear"),
        train("front", "unit", "MA", "09:40"),
        train("rear", "unit", "MA", "09:45"),
    )
    assert needed(result) == {"unit": 2}
    assert days(result) == {"unit #1": "one joined back rear", "unit #2": "two joined back front"}


def test_a_stock_that_splits_in_one_train_is_those_units_in_every_train():
    result = day(*JOIN, train("whole", "pair", "BA", "10:00"), train("x", "pair", "AB", "06:00"))
    assert needed(result) == {"unit": 4}


def test_a_stock_written_as_units_is_counted_in_them():
    result = day(train("long", "triple", "AM", "08:00"), train("on", "unit", "MB", "09:00"))
    assert needed(result) == {"unit": 3}


def test_a_portion_that_leaves_the_network_can_work_again():
    result = day(
        train("both", "pair", "AM", "08:00", "front;-"),
        train("front", "unit", "MB", "08:10"),
        train("later", "unit", "MA", "09:00"),
    )
    assert needed(result) == {"unit": 2}
    assert days(result) == {"unit #1": "both front", "unit #2": "both later"}


def test_locomotives_that_are_changed_count_apart_from_the_coaches():
    result = day(
        train("in", "wired", "AM", "08:00", "off;on"),
        train("off", "electric", "MB", "08:10"),
        train("fresh", "diesel", "BM", "08:20", "on"),
        train("on", "unwired", "MB", "08:35"),
        train("back", "unwired", "BA", "10:00"),
    )
    assert needed(result) == {"200 m of unwired": 1, "diesel": 1, "electric": 1}
    assert days(result)["200 m of unwired #1"] == "in on back"


def test_a_locomotive_that_has_run_round_is_still_the_one_that_is_taken_off():
    result = day(
        train("in", "wired", "AM", "08:00", "off;on"),
        train("off", "electric", "MB", "08:10"),
        train("fresh", "diesel", "BM", "08:20", "on"),
        train("on", "unwired", "MB", "08:35", "back"),
        train("back", "unwired", "BA", "10:00", "light;-"),
        train("light", "diesel", "AM", "10:30"),
    )
    assert needed(result) == {"200 m of unwired": 1, "diesel": 1, "electric": 1}
    assert days(result)["diesel #1"] == "fresh on back light"


def test_a_banker_is_a_unit_from_the_stop_at_which_it_is_attached(tmp_path):
    result = hauled_day(tmp_path, BANKED)
    assert needed(result) == {"big-engine": 1, "pulled": 1}
    rows = result.units[["unit", "origin", "place", "train_length_m"]].to_numpy().tolist()
    assert rows == [
        ["big-engine #1", "M", 2, 142],
        ["pulled #1", "A", 1, 110],
        ["pulled #1", "M", 1, 142],
    ]


@pytest.mark.parametrize(("leaves", "each"), [("09:00", 1), ("08:00", 2)])
def test_a_locomotive_that_is_taken_off_can_haul_a_later_train(tmp_path, leaves, each):
    rows = f"""up,pulled,A,,08:00\nup,relieved,M\nup,,B
        down,relieved,B,,{leaves}\ndown,pulled,M\ndown,,A"""
    result = hauled_day(tmp_path, rows)
    # Two trains that meet at M exchange their locomotives there, but need a rake each.
    assert needed(result) == {"big-engine": 1, "engine": 1, "rake": each}


def test_a_banker_is_taken_off_whichever_way_the_train_then_faces(tmp_path):
    rows = (
        "up,pulled,A,,08:00,down\nup,banked,M\nup,,B\ndown,banked,B,,09:00\ndown,pulled,M\ndown,,A"
    )
    result = hauled_day(tmp_path, rows)
    assert needed(result) == {"big-engine": 1, "pulled": 1}
    assert days(result) == {"big-engine #1": "up down", "pulled #1": "up up down down"}
    assert [each["unbalanced"] for each in result.summary["fleet"]] == [[], []]


def test_what_a_banker_pushed_is_of_a_kind_with_a_stock_of_those_vehicles(tmp_path):
    rows = "up,banked,A,,08:00\nup,piloted,M\nup,,B\ndown,pulled,B,,09:00\ndown,,A"
    assert needed(hauled_day(tmp_path, rows)) == {"big-engine": 1, "engine + rake": 1}


def test_stock_that_is_stabled_stays_one_unit(tmp_path):
    result = hauled_day(tmp_path, STABLED)
    assert needed(result) == {"pulled": 1}
    assert list(result.units.link) == ["start", "stated"]
    out = result.trajectories.query("train == 'out'")
    moved = out.km.diff().abs()[out.time_s.diff() > 0].sum()
    assert result.units.distance_km[1] == approx(moved, abs=0.001)
    assert moved > 5.2


def test_stocks_that_turn_into_each_other_are_one_kind():
    rest = train("b", "other", "MA", "08:20"), train("c", "unit", "AB", "09:00")
    assert needed(day(train("a", "unit", "AM", "08:00", "b"), *rest)) == {"other": 1}
    assert needed(day(train("a", "unit", "AM", "08:00"), *rest)) == {"other": 1, "unit": 2}


def test_an_incident_changes_the_units_days_and_not_the_need():
    trains = *JOIN, train("back", "pair", "BA", "09:30")
    calm, upset = day(*trains), day(*trains, incidents=[late("two", 1800)])
    assert upset.summary["fleet"] == calm.summary["fleet"]
    assert needed(upset) == {"unit": 2}
    assert sorted(days(upset).values()) == ["back", "one joined back", "two"]
    assert "needs 2 units, or 4 with only" in upset._html
    assert "as it ran, which took 3." in upset._html
    assert day(*trains, detail=False).summary["fleet"] == calm.summary["fleet"]


@pytest.mark.parametrize("seed", range(8))
def test_the_need_is_that_of_a_largest_matching(seed):
    """The least number of paths that cover a graph is its nodes less a largest matching."""
    chance, trains, tours = random.Random(seed), [], []
    for i in range(30):
        stock, way = chance.choice(["unit", "triple", "short"]), chance.sample("AMB", 2)
        start = 6 * 3600 + 60 * chance.randrange(480)
        end, into = start + 60 * chance.randrange(10, 40), f"back{i}" * (chance.random() < 0.3)
        trains.append(train(f"out{i}", stock, way, clock(start), into, clock(end)))
        if into:
            trains.append(train(into, stock, way[::-1], clock(end + 300), "", clock(end + 1200)))
        tour = way[0], start, way[not into], end + 1200 * bool(into)
        tours += [("short" if stock == "short" else "unit", *tour)] * (1 + 2 * (stock == "triple"))
    expected = {}
    for kind in ("short", "unit"):
        own = {i: tour for i, tour in enumerate(tours, 1) if tour[0] == kind}
        graph = nx.Graph(
            (i, -j)
            for i, a in own.items()
            for j, b in own.items()
            if a[3] == b[1] and a[4] + 180 <= b[2]
        )
        matching = nx.bipartite.maximum_matching(graph, [i for i in graph if i > 0])
        expected[kind] = len(own) - len(matching) // 2
    assert needed(day(*trains)) == expected


@pytest.mark.parametrize(
    ("column", "value"),
    [("length_m", 50.0), ("origin", "B"), ("departure_s", 0.0), ("unit", "unit #9"), ("place", 2)],
)
def test_the_law_of_vehicles_can_fail(column, value):
    result = day(*SPLIT)
    units = result.units.copy()
    units.loc[units.train == "front", column] = value
    with pytest.raises(AssertionError):
        laws.vehicles_are_conserved(
            SimpleNamespace(
                units=units, trains=result.trains, events=result.events, summary=result.summary
            )
        )
