"""Trains that become one."""

import pytest
from pytest import approx

from opsim.errors import InputError
from tests import laws
from tests.support import EIGHT, IDEAL, events, run, stop
from tests.workings.small import FLEET, HEADER, called_on, join, late, leg, railway, ran, study

FIRST = leg(5050)
SECOND = called_on(4650, 300)
"""To Moor, where the joined train is centred and the entry signal is at km 4.7."""


def at_moor(result, train):
    return stop(result, train, "Moor")


def test_the_second_portion_comes_in_at_sight_and_stops_against_the_first():
    result = ran(join())
    assert at_moor(result, "one").arrival_s == approx(EIGHT + FIRST)
    assert at_moor(result, "two").arrival_s == approx(EIGHT + 240 + SECOND)
    assert result.trajectories.groupby("train").km.last()[["one", "two"]].tolist() == approx(
        [5.1, 5]
    )
    assert stop(result, "both", "Birch").arrival_s == approx(EIGHT + 900 + leg(5000))
    assert result.summary["restrictive_aspects"] == result.summary["total_delay_s"] == 0
    laws.nothing_is_unsafe(result.summary)
    assert result.summary["collisions"] == 0
    assert study("check", join()).summary["feasible"]


def test_the_joined_train_inherits_the_later_delay():
    result = ran(join(), incidents=[late("one", "Ash", 1), late("two", "Ash", 10)])
    assert at_moor(result, "both").departure_s == approx(EIGHT + 840 + SECOND + 180)
    assert set(result.causes.query("train == 'both'").cause) == {"late departure of two from Ash"}


def test_like_portions_come_in_whichever_order_they_arrive():
    result = ran(join(), incidents=[late("one", "Ash", 10)])
    assert at_moor(result, "two").arrival_s == approx(EIGHT + 240 + FIRST)
    assert at_moor(result, "one").arrival_s == approx(EIGHT + 600 + SECOND)


def test_unlike_portions_that_split_again_keep_their_planned_order():
    rows = join(stocks=("short", "unlike")).replace("both,,Birch", "both,,Birch,,,front;rear")
    rows += "front,ideal,Birch,,09:05\nfront,,Ash\nrear,short,Birch,,09:00\nrear,,Ash"
    result = ran(rows, incidents=[late("one", "Ash", 10)])
    assert at_moor(result, "one").arrival_s == approx(EIGHT + 600 + leg(5020))
    assert at_moor(result, "two").arrival_s > at_moor(result, "one").arrival_s
    assert result.summary["arrived"] == 5


@pytest.mark.parametrize("system", ["BAL", "BAPR", "TVM430", "ETCS-L2", "moving-block"])
@pytest.mark.parametrize(("moor", "tracks"), [({"tracks": 4}, 2), ({"tracks": 2}, 1), ({}, 1)])
@pytest.mark.parametrize("second", ["Ash", "Birch"])
def test_portions_join_from_either_side_under_every_system(system, moor, tracks, second):
    rows, net = join(f"{second},,08:08", "08:20"), railway(moor, tracks, signalling=system)
    result = ran(rows, net)
    assert (
        at_moor(result, "one").track
        == at_moor(result, "two").track
        == at_moor(result, "both").track
    )
    assert result.trajectories.groupby("train").km.last()["two"] == approx(5)
    assert at_moor(result, "both").departure_s == EIGHT + 1200
    assert result.summary["restrictive_aspects"] == result.summary["section_conflicts"] == 0
    assert study("check", rows, net).summary["feasible"]


def test_the_second_portion_waits_outside_until_the_first_is_at_rest():
    rows = join("Birch,,08:00:10")
    result = ran(rows)
    entered = result.occupations.query("train == 'two' and section == 'Moor track 1'").enter_s
    assert entered.item() > at_moor(result, "one").arrival_s
    (conflict,) = study("check", rows).summary["conflicts"]
    assert conflict["trains"] == ["one", "two"]
    # Its route is asked for 6 s before it sees the warning signal, 12 s before km 6.4.
    asks = 10 + 40 + (9950 - 6400 - 400) / 20 - 12 - 6
    assert conflict["overlap_s"] == conflict["retime_s"] == approx(leg(4950) - asks, abs=0.011)


def test_the_train_leaves_without_a_portion_that_is_too_late():
    result = ran(join(wait=300), incidents=[late("two", "Ash", 30)])
    # The portion is given up when it could no longer be coupled within the wait. The route
    # out then takes 6 s to set.
    assert at_moor(result, "both").departure_s == approx(EIGHT + 900 + 300 - 180 + 6)
    assert stop(result, "both", "Birch").arrival_s == approx(EIGHT + 1026 + leg(4950))
    assert events(result, "both", "leaves_without").detail.tolist() == ["two"]
    assert result.trains.set_index("train").stock["both"] == "ideal"
    assert at_moor(result, "two").arrival_s == approx(EIGHT + 2040 + leg(5000))


def test_the_train_waits_for_a_portion_that_comes_within_the_wait():
    result = ran(join(wait=300), incidents=[late("two", "Ash", 6)])
    assert at_moor(result, "both").departure_s == approx(EIGHT + 600 + SECOND + 180)
    assert events(result, "both", "leaves_without").empty


def test_what_a_portion_left_behind_was_to_work_later_does_not_run():
    rows = join(wait=0).replace("both,,Birch", "both,,Birch,,,front;rear")
    rows += "front,ideal,Birch,,09:05\nfront,,Ash\nrear,ideal,Birch,,09:00\nrear,,Ash"
    summary = ran(rows, incidents=[late("two", "Ash", 30)]).summary
    reason = "never ran: it needs the stock of two, which did not come"
    assert summary["unfinished"] == [{"train": "rear", "reason": reason}]


def test_the_train_runs_short_when_a_portion_is_cancelled():
    result = study("run", join(), scenario={"responses": [{"kind": "cancel", "train": "one"}]})
    assert at_moor(result, "both").departure_s == EIGHT + 900
    assert result.trains.set_index("train").stock["both"] == "ideal"


def test_no_train_is_let_between_the_portions_where_it_could_not_get_past():
    rows = join("Ash,,08:10", "08:25") + "\nother,ideal,Ash,,08:05\nother,,Birch"
    result = ran(rows, railway({}))
    assert result.summary["arrived"] == 4
    assert stop(result, "other", "Birch").arrival_s > stop(result, "both", "Birch").arrival_s


def test_a_locomotive_is_changed_by_its_own_runs():
    rows = """
        in,unlike,Ash,,08:00,old;out
        in,,Moor
        old,short,Moor,,08:10
        old,,Birch
        new,short,Birch,,08:10,out
        new,,Moor
        out,unlike,Moor,,08:25
        out,,Birch
    """
    result = ran(rows)
    # The old one stood from km 5.03 to 5.07, and the new one comes to the same place.
    assert stop(result, "old", "Birch").arrival_s == approx(EIGHT + 600 + leg(4950))
    assert result.trajectories.groupby("train").km.last()["new"] == approx(5.03)
    assert stop(result, "out", "Birch").arrival_s == approx(EIGHT + 1500 + leg(5000))
    laws.nothing_is_unsafe(result.summary)
    assert study("check", rows).summary["feasible"]


@pytest.mark.parametrize(
    ("rows", "moor", "words"),
    [
        (join(stocks=("short", "pair")), None, "140 m arrive, and 200 m leave"),
        (join(), {"tracks": 4, "length_m": 150}, "need 200 m, and track 1 has 150 m"),
        (join("Birch,,08:04"), {}, "no track there can be reached and left by them all"),
        ("one,ideal,Ash,,08:00,,,,60\none,,Moor", None, "no two trains join into 'one'"),
    ],
)
def test_a_join_that_cannot_be_made_is_refused(rows, moor, words):
    with pytest.raises(InputError, match=words):
        ran(rows, railway(moor))


def test_a_portion_that_fails_while_it_waits_holds_the_joined_train():
    failure = {"kind": "train_failure", "train": "one", "at": "08:06", "duration_min": 20}
    result = ran(join(), incidents=[failure])
    assert at_moor(result, "two").arrival_s == approx(EIGHT + 240 + SECOND)
    assert at_moor(result, "both").departure_s == EIGHT + 26 * 60


def test_a_late_portion_is_not_given_up_once_it_is_on_the_single_line_that_the_train_needs():
    """At a halt it could neither come in nor be passed."""
    rows = join("Birch,,08:09", "08:12", wait=60)
    result = ran(rows, railway({}, tracks=1))
    assert events(result, "both", "leaves_without").empty
    assert at_moor(result, "both").departure_s == approx(at_moor(result, "two").arrival_s + 180)


def test_the_charge_of_two_batteries_is_pooled_in_a_join_and_shared_in_a_split():
    battery = {"capacity_kwh": 100, "charge_kw": 100}
    fleet = [IDEAL | {"battery": battery}, *FLEET[1:2]]
    net = railway()
    net["lines"][0]["no_power"] = [{"km": -2, "to_km": 12}]
    rows = join().replace("both,,Birch", "both,,Birch,,,front;rear")
    rows = rows.replace("two,ideal,Ash,,08:04,both", "two,ideal,Birch,,08:00,both\ntwo,,Ash")
    rows += "front,ideal,Birch,,09:05\nfront,,Ash\nrear,ideal,Birch,,09:00\nrear,,Ash"
    charge = run(net, rows, fleet, HEADER).charge.groupby("train").charge_percent
    # Each start takes 100 t to 20 m/s at an efficiency of 0.85. One unit makes one, and one two.
    start = 100_000 * 20**2 / 2 / 0.85 / 3.6e6
    assert charge.first()["both"] == approx(100 - 1.5 * start, abs=0.01)
    assert charge.first()[["front", "rear"]].tolist() == approx([100 - 2.5 * start] * 2, abs=0.01)


def test_a_fault_of_one_portion_is_not_also_charged_to_the_other():
    with pytest.raises(InputError) as caught:
        ran(join("Ash,,08:20", "08:09"))
    assert [fault.place.line for fault in caught.value.faults] == [4]


def test_each_portion_is_blamed_for_its_own_part_of_the_wait():
    result = ran(join(wait=300), incidents=[late("one", "Ash", 10), late("two", "Ash", 40)])
    lost = result.causes.query("train == 'both'").set_index("cause").lost_s
    assert lost["late departure of one from Ash"] == approx(600 + FIRST + 180 - 900, abs=0.01)
    assert lost["late departure of two from Ash"] == approx(300 - 180 + 6, abs=0.01)
    assert result.summary["short_trains"] == [
        {"train": "both", "length_m": 100, "planned_length_m": 200}
    ]


@pytest.mark.parametrize(("cancelled", "other"), [("one", "two"), ("two", "one")])
def test_a_spare_portion_takes_the_place_of_a_cancelled_one(cancelled, other):
    spare = {"kind": "cancel", "train": cancelled, "spare_stock": True}
    scenario = {"incidents": [late(other, "Ash", 15)], "responses": [spare]}
    result = study("run", join(), scenario=scenario)
    leaves = at_moor(result, other).arrival_s + 180
    assert stop(result, "both", "Birch").arrival_s == approx(leaves + leg(5000))
    assert result.summary["short_trains"] == []
    assert result.units.unit.nunique() == 2
    laws.vehicles_are_conserved(result)


@pytest.mark.parametrize(("charger", "leaves", "units"), [(0, 12, 2), (100, 9, 2), (100, 10, 1)])
def test_a_battery_unit_is_counted_for_another_train_only_if_it_can_charge(charger, leaves, units):
    """To fill 90 kWh at 100 kW, of which it keeps 90 %, takes an hour."""
    fleet = [IDEAL | {"battery": {"capacity_kwh": 90, "charge_kw": 200, "least_percent": 0}}]
    net = railway({"tracks": 4} | ({"charger_kw": charger} if charger else {}))
    net["lines"][0]["no_power"] = [{"km": 1, "to_km": 12}]
    rows = f"a,ideal,Ash,,08:00\na,,Moor\nb,ideal,Moor,,{leaves}:00\nb,,Ash"
    assert run(net, rows, fleet, HEADER).summary["fleet"][0]["units"] == units


def test_a_new_locomotive_couples_after_the_old_one_has_joined_a_train_elsewhere():
    rows = """
        in,unlike,Ash,,08:00,old;out
        in,,Moor
        old,short,Moor,,08:10,home
        old,,Birch
        rake,ideal,Birch,,07:30,home
        rake,,Moor
        rake,,Birch
        home,unlike,Birch,,10:00
        home,,Moor
        new,short,Ash,,08:40,out
        new,,Moor
        out,unlike,Moor,,09:00
        out,,Ash
    """
    result = ran(rows)
    assert stop(result, "out", "Moor").departure_s == EIGHT + 3600
    assert result.summary["arrived"] == 6


def test_spare_stock_for_another_train_replaces_no_portion_that_was_cancelled_without_it():
    rows = join() + "\nother,ideal,Birch,,09:00\nother,,Ash"
    responses = [
        {"kind": "cancel", "train": "two"},
        {"kind": "cancel", "train": "other", "spare_stock": True},
    ]
    summary = study("run", rows, scenario={"responses": responses}).summary
    assert summary["short_trains"] == [{"train": "both", "length_m": 100, "planned_length_m": 200}]
