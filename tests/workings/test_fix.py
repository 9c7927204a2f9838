"""The fix of timetables in which trains split and join.

A unit is 100 m long, and runs d metres from rest to rest in d / 20 + 40 s. A pair stands centred on
B, so each of its units stands 50 m from the middle.
"""

import tempfile
from functools import partial
from pathlib import Path

import pytest

import opsim
from opsim.files.output import to_csv
from opsim.studies.check.fix import repair
from tests.studies import agreement
from tests.studies.check.test_check import moves
from tests.support import EIGHT, FLEET, HEADER, clock, line, network, signals, write

UNITS = [*FLEET, {"name": "pair", "like": "ideal", "coupled_units": 2}]
COLUMNS = f"{HEADER},turns_into,min_turnaround_s,track,max_join_wait_s,every_min,until,stable_at"
STATIONS = {"A": 0, "B": {"km": 6, "tracks": 4, "length_m": 400}, "C": 12}
LINE = network(line(STATIONS, block_length_m=2000), kvb=False)


@pytest.fixture(autouse=True)
def _by_the_optimiser_alone(monkeypatch):
    monkeypatch.setattr(repair, "nudged", lambda check: check)


def checked(rows, net=LINE, **options):
    """A timetable that is written must pass when it is read again, and have the same links."""
    with tempfile.TemporaryDirectory() as folder:
        path, given, stock = write(folder, net, rows, UNITS, COLUMNS)
        result = opsim.check(path, given, stock=stock, **options)
        if (table := result.fixed_timetable) is not None:
            (written := Path(folder, "fixed.csv")).write_text(to_csv(table), encoding="utf-8")
            assert opsim.check(path, written, stock=stock).summary["feasible"]
            links = {row.split(",")[7] for row in given.read_text().splitlines()[1:]}
            assert set(table.turns_into) == links
    return result


def fixed(rows, **options):
    return checked(rows, fix=True, **options)


def reasons(result):
    return list(result.moves.reason)


def split(front, rear, uncoupling=60, rear_to="C"):
    """The pair is planned to arrive at 08:06. Times are seconds after 08:00."""
    return f"""
        w,pair,A,,08:00,,,f;r,{uncoupling}
        w,,B,08:06
        f,ideal,B,,{clock(EIGHT + front)}
        f,,C
        r,ideal,B,,{clock(EIGHT + rear)}
        r,,{rear_to}
    """


def join(second, joined, wait=""):
    """The two come from opposite ends, and each runs 5950 m, in 337.5 s when it is first."""
    return f"""
        a,ideal,A,,08:00,,,j,120
        a,,B
        b,ideal,C,,{clock(EIGHT + second)},,,j,120
        b,,B
        j,pair,B,,{clock(EIGHT + joined)},,,,,,{wait}
        j,,C
    """


def test_a_portion_is_given_the_time_to_uncouple():
    result = fixed(split(480, 1200, uncoupling=240))
    assert moves(result) == [("f", "later departure", "B", 360 + 240 - 480)]
    assert reasons(result) == ["time to uncouple from w"]
    assert result.summary["fix"]["gap_percent"] == 0


def test_portions_that_leave_by_opposite_ends_do_not_wait_for_each_other():
    result = fixed(split(480, 500, uncoupling=240, rear_to="A"))
    assert moves(result) == [("f", "later departure", "B", 120), ("r", "later departure", "B", 100)]


def test_a_rear_portion_that_is_planned_first_follows_the_front_one_as_closely_as_it_can():
    result = fixed(split(720, 600))
    ((train, change, _, seconds),) = moves(result)
    assert (train, change) == ("r", "later departure")
    assert reasons(result) == ["must follow f off the track"]
    assert not checked(split(720, 600 + seconds - 1)).summary["feasible"]


def test_the_second_portion_is_called_on_when_the_first_is_at_rest():
    """Its route is set 6 + 12 s before it passes the signal at km 8.133. That is 3816.7 m from its
    head's start, or 210.8 s. So it starts 337.5 - 192.8 s after the first, and not 30 s."""
    result = fixed(join(30, 1200))
    assert moves(result) == [("b", "later departure", "C", 145 - 30)]
    assert reasons(result) == ["comes in to join after a"]


def test_portions_change_their_order_if_the_second_is_pinned():
    made = moves(fixed(join(30, 1200), pin="b"))
    assert made[0] == ("a", "later departure", "A", 30 + 145)
    assert {move[0] for move in made} == {"a"}


@pytest.mark.parametrize("wait", ["", 0])
def test_a_joined_train_is_planned_after_its_last_portion_however_long_it_may_wait(wait):
    rows = join(300, 480, wait).replace("b,,B", "b,,B,08:12")
    result = fixed(rows, pin="b")
    assert moves(result) == [("j", "later departure", "B", 720 + 120 - 480)]
    assert reasons(result) == ["time to couple b"]
    assert wait == "" or "0" in set(result.fixed_timetable.max_join_wait_s.astype(str))


def test_a_train_that_is_planned_between_two_portions_goes_behind_the_joined_train():
    def rows(start):
        return f"""
            a,ideal,A,,08:00,,,j,120
            a,,B
            x,ideal,A,,{clock(EIGHT + start)}
            x,,C
            b,ideal,A,,08:10,,,j,120
            b,,B
            j,pair,B,,08:20
            j,,C
        """

    halt = network(line({"A": 0, "B": 6, "C": 12}, block_length_m=2000), kvb=False)
    made = moves(fixed(rows(300), net=halt, pin=["a", "b", "j"]))
    ((train, change, _, seconds),) = made
    assert (train, change) == ("x", "later departure") and 300 + seconds > 600
    assert not checked(rows(300 + seconds - 1), halt).summary["feasible"]


def test_a_whole_coupling_moves_to_another_track_for_a_long_train():
    tracks = [{"length_m": 700}, {"length_m": 250}]
    net = network(line({"A": 0, "T": {"km": 6, "tracks": tracks, "dead_end": True}}))
    rows = """
        a,ideal,A,,08:00,,,j
        a,,T
        b,ideal,A,,08:10,,,j
        b,,T
        j,pair,T,,09:00
        j,,A
        long,freight,A,,08:25
        long,,T
    """
    made = moves(fixed(rows, net=net))
    assert [move[0] for move in made if move[1] == "other track"] == ["a", "b"]
    assert not [move for move in made if move[0] == "long" or move[1] == "later departure"]


def test_kept_patterns_split_as_patterns():
    """Each rear portion moves as far as a single one does."""
    (_, _, _, seconds), *_ = moves(fixed(rows := split(720, 600)))
    rows = rows.replace("f;r,60", "f;r,60,,,30,08:30")
    rows = rows.replace("08:12:00.00", "08:12,,,,,,,30,08:42")
    result = fixed(rows.replace("08:10:00.00", "08:10,,,,,,,30,08:40"), keep_patterns=True)
    assert moves(result) == [(f"r-{n}", "later departure", "B", seconds) for n in (1, 2)]
    assert list(result.fixed_timetable.train) == list("wwffrr")


def test_trains_that_split_are_taken_out_together():
    rows = split(480, 1200, uncoupling=240) + "x,ideal,C,,09:00\nx,,A"
    facts = fixed(rows, max_later_min=1).summary["fix"]
    assert (facts["remove"], facts["remove_is_fewest"]) == (["w", "f", "r"], True)
    assert "go together" in facts["reason"]


def test_a_portion_that_is_shunted_and_one_that_is_stabled_are_given_their_time():
    """The pair is in at 08:06 and needs 240 s, and its units come together again at the end."""
    end = {"km": 12, "dead_end": True, "depot": 1}
    net = network(line(STATIONS | {"C": end}, block_length_m=2000), kvb=False)
    rows = """
        w,pair,A,,08:00,,,f;r,240
        w,,B,08:06,,,,,,1
        f,ideal,B,,08:08,,,g,,1
        f,,C,,,,,,,,,,,depot
        r,ideal,B,,08:15,,,h,,1
        r,,B,,08:30,,,,,3
        r,,C
        g,ideal,C,,09:00,,,j,120
        g,,B
        h,ideal,C,,09:10,,,j,120
        h,,B,09:18
        j,pair,B,,09:19
        j,,A
    """
    made = moves(fixed(rows, net=net, pin="h"))
    assert made == [("f", "later departure", "B", 120), ("j", "later departure", "B", 60)]


@pytest.mark.parametrize("seed", [8, 11, 30])
def test_a_fix_of_a_random_day_with_couplings_passes_and_keeps_its_limits(seed, monkeypatch):
    coupled = partial(agreement.drawn, stocks=(3, 5), coupled=0.8, spread=6000)
    monkeypatch.setattr(agreement, "drawn", coupled)
    monkeypatch.setattr(repair, "MOST_WORK", 1.0)
    assert agreement.a_fix_passes_and_keeps_within_its_limits(seed)


def test_portions_follow_each_other_where_their_next_stop_is_in_the_same_block():
    net = network(line({"A": 0, "B": 6, "C": 7, "D": 12}, signals=signals(3, 9)), kvb=False)

    def rows(rear):
        return split(720, rear).replace(",,C", ",,C\n?,,D").replace("?", "f", 1).replace("?", "r")

    ((train, _, _, seconds),) = moves(fixed(rows(730), net=net))
    assert train == "r" and not checked(rows(730 + seconds - 1), net).summary["feasible"]
