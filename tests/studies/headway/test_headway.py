import tempfile

import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from pytest import approx

import opsim
from opsim.analysis.minimum_headway import paired
from opsim.interface.inputs import read_day
from opsim.studies.headway.study import PARTS
from tests import strategies
from tests.support import (
    EIGHT,
    EXPRESS,
    FLEET,
    IDEAL,
    clock,
    later,
    line,
    network,
    run,
    signals,
    stop,
    write,
)

THROUGH = "1,ideal,A,,08:00,no\n1,,B,,,no"


def headway(folder, net, rows, fleet=FLEET, **options):
    *files, stock = write(folder, net, rows, fleet)
    return opsim.headway(*files, stock=stock, **options)


@pytest.mark.parametrize(
    ("kmh", "block_m", "length_m", "sighting_s", "overlap_m", "braking_ms2", "expected"),
    [
        (160, 1500, 400, 12, 0, 0.7, 88.5),
        (120, 1189, 200, 10, 183, 0.4673, 92.8),
        (120, 594.5, 200, 10, 183, 0.4673, 75.0),
    ],
)
def test_the_textbook_headways(
    tmp_path, kmh, block_m, length_m, sighting_s, overlap_m, braking_ms2, expected
):
    posts = signals(*(i * block_m / 1000 for i in range(-4, 30)))
    rules = {"sighting_s": sighting_s, "overlap_m": overlap_m, "release_s": 0, "kvb": False}
    net = network(line({"A": 0, "B": 12}, kmh, signals=posts), **rules)
    train = EXPRESS | {"name": "ideal", "length_m": length_m, "braking_ms2": braking_ms2}
    facts = headway(tmp_path, net, THROUGH, [train], leader="1", follower="1").summary
    assert facts["headway_s"] == approx(expected, abs=0.05)
    assert facts["trains_per_hour"] == approx(3600 / expected, abs=0.05)
    assert facts["running_s"] == approx(block_m / kmh * 3.6, abs=0.01)
    assert facts["clearing_s"] == approx((length_m + overlap_m) / kmh * 3.6, abs=0.01)
    assert sum(facts[f"{part}_s"] for part in PARTS) == approx(facts["headway_s"], abs=0.01)


def test_the_matrix_has_a_row_for_each_kind_and_the_stairs_touch(tmp_path):
    """At 10 and 20 m/s, over blocks of 1 km. The slow one is clear of B at 610 s, and the fast one
    claims the block before B on sighting the signal at km 4, 3,760 m into its run."""
    net = network(line({"A": 0, "B": 6}, signals=signals(*range(-3, 7))), release_s=0, kvb=False)
    rows = [THROUGH, THROUGH.replace("1,", "2,"), "3,slow,A,,09:00,no\n3,,B,,,no"]
    rows += ["4,ideal,B,,08:00,no\n4,,A,,,no"]
    slow = IDEAL | {"name": "slow", "max_speed_kmh": 36}
    result = headway(tmp_path, net, "\n".join(rows), [IDEAL, slow])
    assert dict(zip(result.kinds.train, result.kinds.trains, strict=True)) == {
        "1": 2,
        "4": 1,
        "3": 1,
    }
    assert result.matrix.loc["1", "1"] == approx(12 + 2100 / 20)
    assert result.matrix.loc["3", "1"] == approx(610 - 3760 / 20)
    assert result.matrix.isna().loc["1", "4"]
    ahead, behind = result.stairs[result.stairs.critical].itertuples()
    assert (ahead.train, ahead.from_km, ahead.to_km) == ("3", 5, 6)
    assert ahead.end_s == approx(610) == behind.start_s


def test_it_is_taken_at_the_first_station_on_both_ways_even_with_no_row(tmp_path):
    net = network(line({"A": 0, "M": 4, "B": 9}, signals=signals(*range(-3, 13))), release_s=0)
    rows = THROUGH + "\n2,ideal,M,,10:00,no\n2,,B,,,no"
    facts = headway(tmp_path, net, rows, leader="1", follower="2").summary
    assert (facts["station"], facts["headway_s"]) == ("M", approx(117))
    assert facts["start_gap_s"] == approx(117 + 200)
    day = read_day(*write(tmp_path, net, rows)).day
    runs = [day.simulator.unhindered(each)[0] for each in day.duties]
    assert paired(day.network, *runs).headway(day.network) == approx(117)


@pytest.mark.parametrize("second", [("B", "A"), ("A", "B")])
def test_on_single_track_the_follower_may_take_another_platform(tmp_path, second):
    ends = {"A": {"km": 0, "tracks": 2}, "B": {"km": 8, "tracks": 2}}
    net = network(line(ends, tracks=1, block_length_m=1000))

    def rows(gap):
        first = "1,ideal,A,,08:00\n1,,B,,,,600\n"
        return first + f"2,ideal,{second[0]},,{clock(EIGHT + gap)}\n2,,{second[1]}"

    facts = headway(tmp_path, net, rows(0), leader="1", follower="2").summary
    assert facts["opposing"] == (second[0] == "B")
    assert facts["headway_s"] < facts["own_tracks_headway_s"] - 400
    for extra, hindered in ((0.5, False), (-2, True)):
        *files, stock = write(tmp_path, net, rows(facts["start_gap_s"] + extra))
        assert bool(opsim.run(*files, stock=stock).summary["restrictive_aspects"]) == hindered


def test_trains_that_share_no_track_are_refused(tmp_path):
    rows = THROUGH + "\n2,ideal,B,,08:00\n2,,A"
    with pytest.raises(opsim.InputError, match=r"'1' \(A to B\) and '2' \(B to A\) share no track"):
        headway(tmp_path, network(line({"A": 0, "B": 5})), rows, leader="1", follower="2")


def test_a_train_that_stalls_has_no_headway(tmp_path):
    net = network(line({"A": 0, "B": 9}, gradients=[{"km": 1, "permille": 80}]))
    result = headway(tmp_path, net, THROUGH, leader="1", follower="1")
    assert result.summary["headway_s"] is None
    assert "stalled" in result.summary["unfinished"][0]["reason"]
    assert len(result.write(tmp_path / "out")) == 4


@pytest.mark.parametrize("system", sorted(set(strategies.SYSTEMS)))
@settings(max_examples=settings().max_examples // 4)
@given(data=st.data())
def test_theory_and_simulation_agree(system, data):
    net, fleet = data.draw(strategies.networks([system])), data.draw(strategies.fleets())
    net["lines"][0]["tracks"] = data.draw(st.sampled_from([1, 2, 2]))
    first, second = (data.draw(strategies.services(net, name, fleet)) for name in "LF")
    first, second = later(first, 7200), later(second, 7200)
    with tempfile.TemporaryDirectory() as folder:
        *files, stock = write(folder, net, first + second, fleet)
        try:
            facts = opsim.headway(*files, stock=stock, leader="L", follower="F").summary
        except opsim.InputError as error:
            assume("share no track" not in str(error))
            raise
        assume(facts["headway_s"] is not None)
        starts = {each.name: each.start for each in read_day(*files, stock).day.timetable.services}
        shift = starts["L"] + facts["start_gap_s"] - starts["F"]
        for extra, hindered in ((0.5, False), (-2, True)):
            write(folder, net, first + later(second, shift + extra), fleet)
            assert bool(opsim.run(*files, stock=stock).summary["restrictive_aspects"]) == hindered
            assert bool(opsim.check(*files, stock=stock).summary["conflicts"]) == hindered


JUNCTION = network(
    line({"Term": 0, "Jct": 10, "North": 20}, name="trunk"),
    line({"Jct": 0, "East": 9}, name="branch"),
)
CROSSING = "out,ideal,Term,,08:00,no\nout,,North,,,no\nin,ideal,East,,08:20,no\nin,,Term,,,no"


def test_trains_that_only_cross_are_given_apart_at_the_junction(tmp_path):
    result = headway(tmp_path, JUNCTION, CROSSING)
    facts = result.summary
    assert (facts["move"], facts["leader"]) == ("following", facts["follower"])
    assert result.matrix.isna().loc["out", "in"]
    assert facts["headway_s"] == result.matrix.max().max()
    met = result.meetings.set_index("leader").loc["out"]
    assert (met.move, met.station, met.leader_does, met.follower_does) == (
        ("crossing", "Jct", "passes", "passes")
    )
    ran = run(
        JUNCTION,
        "\n".join(
            CROSSING.replace("\nout,,N", "\nout,,Jct,,,no\nout,,N")
            .replace("\nin,,T", "\nin,,Jct,,,no\nin,,T")
            .split()
        ),
    )
    apart = stop(ran, "in", "Jct").arrival_s - stop(ran, "out", "Jct").arrival_s
    for extra, hindered in ((0.5, False), (-2, True)):
        rows = CROSSING.split()
        moved = rows[:2] + later(
            [r.replace("08:20", "08:20:00") for r in rows[2:]], met.separation_s - apart + extra
        )
        assert bool(run(JUNCTION, moved).summary["restrictive_aspects"]) == hindered


def test_a_named_pair_that_only_crosses_is_not_said_to_follow(tmp_path):
    result = headway(tmp_path, JUNCTION, CROSSING, leader="in", follower="out")
    assert "out does not follow in: they only cross; out can pass Jct" in repr(result)
    assert "Trains an hour" not in result._html


def test_a_time_below_zero_comes_with_words(tmp_path):
    """The leader stands at the junction for 5 min after it has crossed the points."""
    rows = "in,ideal,East,,08:00\nin,,Jct,,,,300\nin,,Term\nout,ideal,Term,,08:00\nout,,North"
    facts = headway(tmp_path, JUNCTION, rows, leader="in", follower="out").summary
    assert facts["headway_s"] < -200
    assert facts["note"].startswith(f"out can be at Jct {-facts['headway_s']:.1f} s before in")


def test_opposing_trains_are_given_at_each_loop(tmp_path):
    loops = {name: {"km": km, "tracks": 2} for name, km in {"A": 0, "B": 6, "C": 12}.items()}
    rows = "U,ideal,A,,08:00\nU,,B\nU,,C\nD,ideal,C,,09:00\nD,,B\nD,,A"
    met = headway(tmp_path, network(line(loops, tracks=1)), rows, leader="U", follower="D").meetings
    assert list(met.station) == ["C", "B"]
    assert set(zip(met.move, met.leader_does, met.follower_does, strict=True)) == {
        ("opposing", "arrives", "leaves")
    }
    assert (met.note.notna() == (met.separation_s < 0)).all()


def test_a_train_that_comes_back_need_not_be_home_before_the_next_leaves(tmp_path):
    """Out and back over 20 km takes more than 2,000 s. The two cross only at the terminus."""
    ends = {"A": {"km": 0, "dead_end": True}, "B": {"km": 20, "dead_end": True}}
    rows = "1,ideal,A,,08:00\n1,,B\n1,,A"
    net = network(line(ends, block_length_m=1000))
    facts = headway(tmp_path, net, rows, leader="1", follower="1").summary
    assert facts["headway_s"] < 400
    for extra, hindered in ((0.5, False), (-2, True)):
        second = f"2,ideal,A,,{clock(EIGHT + facts['start_gap_s'] + extra)}\n2,,B\n2,,A"
        assert bool(run(net, f"{rows}\n{second}").summary["restrictive_aspects"]) == hindered


def test_trains_that_share_only_a_track_of_a_junction_do_not_follow(tmp_path):
    rows = "1,ideal,Term,,08:00\n1,,East\n2,ideal,Jct,,09:00\n2,,North"
    assert (
        headway(tmp_path, JUNCTION, rows, leader="1", follower="2").summary["move"] != "following"
    )
