"""Each system's headway against its blocking time, worked out on paper."""

from itertools import pairwise

import pytest
from pytest import approx

from tests import laws
from tests.support import EIGHT, clock, events, line, network, run, signals, speed_at, stop

BRAKING = (160 / 3.6) ** 2 / (2 * 0.7)
"""The express, 400 m long, from 160 km/h."""


def plain(system, kmh=160, block=2000, **settings):
    track = line({"A": 0, "B": 24}, kmh, block_length_m=block)
    return network(track, signalling=system, **{"kvb": False, "release_s": 0} | settings)


def pair(gap):
    return f"1,express,A,,08:00,no\n1,,B,,,no\n2,express,A,,{clock(EIGHT + gap)},no\n2,,B,,,no"


@pytest.mark.parametrize(
    ("net", "metres", "seconds"),
    [
        (plain("BAL"), 2 * 2000 + 400, 12),
        (plain("BAL", overlap_m=200, release_s=5), 2 * 2000 + 600, 17),
        (plain("BAL", block=1000), 3 * 1000 + 400, 12),
        (plain("BAL", kmh=200), 3 * 2000 + 400, 12),
        (plain("BAPR", block=8000), 1500 + 8000 + 400, 12),
        (plain("TVM300", kmh=300), (4 + 1 + 1) * 2000 + 400, 0),
        (plain("TVM430", kmh=230), (2 + 1 + 1) * 2000 + 400, 0),
        (plain("TVM300", kmh=230), (3 + 1 + 1) * 2000 + 400, 0),
        (plain("ETCS-L2"), BRAKING + 2000 + 400, 0),
        (plain("moving-block"), BRAKING + 50 + 400, 0),
    ],
)
def test_the_headway(net, metres, seconds):
    headway = metres / (net["lines"][0]["speed_limits"][0]["kmh"] / 3.6) + seconds
    assert run(net, pair(round(headway + 0.1, 2))).summary["restrictive_aspects"] == 0
    assert run(net, pair(round(headway - 0.1, 2))).summary["restrictive_aspects"] > 0


def behind_a_standing_train(net, at=21):
    net["lines"][0]["stations"].insert(1, {"name": "X", "km": at})
    return run(net, "1,express,X,07:00,09:00\n1,,B\n2,express,A,,08:00,no\n2,,B")


def seen(result):
    return [text.split(": ")[1] for text in events(result, "2", "sight").detail]


def test_a_flashing_green_brings_a_fast_train_down_to_160():
    result = behind_a_standing_train(plain("BAL", kmh=220, block=3000), at=22.5)
    assert seen(result)[3:7] == ["green", "flashing green", "yellow", "red"]
    assert speed_at(result.trajectories, 18, "2") == approx(160)


def test_bapr_warns_at_the_distant_signal():
    result = behind_a_standing_train(plain("BAPR", block=8000))
    assert list(events(result, "2", "restrictive_aspect").detail[:2]) == [
        "main/1 16.000 distant: yellow, behind 1",
        "main/1 16.000: red, behind 1",
    ]


def test_tvm_steps_down_block_by_block_and_keeps_a_block_empty():
    result = behind_a_standing_train(plain("TVM300", kmh=300, block=3000), at=22.5)
    speeds = [speed_at(result.trajectories, km, "2") for km in (9, 12, 15)]
    assert speeds == approx([270, 220, 160])
    assert events(result, "2", "halt").km.iloc[0] == 18


def test_moving_block_draws_up_to_the_margin():
    halt = events(behind_a_standing_train(plain("moving-block")), "2", "halt").km.iloc[0]
    assert halt == approx(21 - 0.2 - 0.05)


@pytest.mark.parametrize("system", ["ETCS-L2", "moving-block"])
def test_a_head_that_stands_on_a_boundary_stays_out_of_the_block_beyond(system):
    track = line({"A": 0, "B": 6}, 30, signals=signals(0.2, 0.4, 3))
    net = network(track, signalling=system, moving_block_step_m=100, overlap_m=0, release_s=3)
    if system != "moving-block":
        del net["moving_block_step_m"]
    result = run(net, "1,express,A,,08:00\n1,,B\n2,express,A,,08:00\n2,,B")
    assert result.summary["arrived"] == 2
    laws.sections_are_exclusive(result)


def test_the_visa_rule():
    result = behind_a_standing_train(plain("BAL", visa=True))
    assert [speed_at(result.trajectories, km, "2") for km in (19.8, 19.9)] == approx([30, 30])


@pytest.mark.parametrize("system", ["BAL", "BAPR", "TVM300", "TVM430", "ETCS-L2", "moving-block"])
def test_a_queue_stays_safe(system):
    net = network(line({"A": 0, "B": 8, "C": 14}, 140), signalling=system)
    rows = [f"{i},stopper,A,,08:0{i}\n{i},,B,,,,{300 if i == 0 else 30}\n{i},,C" for i in range(5)]
    result = run(net, "\n".join(rows))
    assert (result.summary["arrived"], result.summary["kvb_alerts"]) == (5, 0)
    laws.sections_are_exclusive(result)
    for (_, leader), (_, follower) in pairwise(result.trajectories.groupby("train")):
        gap, speed = laws.gaps(leader, follower, 200)
        margin = 50 if system == "moving-block" else 0
        assert (gap >= speed**2 / (2 * 0.6) + margin - 0.1).all()


def test_a_signal_that_clears_after_the_yellow_costs_time_that_infill_wins_back():
    def arrival(track=None, **settings):
        posts = signals(1, 3, 4.2)
        track = line({"A": 0, "B": 4, "C": 9}, signals=posts, **(track or {}))
        rows = "1,ideal,B,07:00,08:00:40\n1,,C,,,no\n2,ideal,A,,08:00\n2,,B"
        return (
            stop(run(network(track, sighting_s=30, **settings), rows), "2", "B").arrival_s - EIGHT
        )

    free = 4000 / 20 + 40
    assert arrival(kvb=False) == approx(free)
    assert arrival(kvb_infill=True) == approx(free)
    assert arrival({"balises": [{"km": 2.3, "direction": "increasing"}]}) == approx(free)
    # It brakes to 30 km/h a little before it must, 7 s·v + v²/2 from the signal, then regains 72.
    slow = 30 / 3.6
    lost = (20 - slow) ** 2 / (0.5 * 20) + (7 * slow + slow**2 / 2) * (1 / slow - 1 / 20)
    assert arrival() == approx(free + lost, abs=0.5)


def test_the_release_speed_can_be_10():
    posts = [{"km": 1}, {"km": 3, "release_kmh": 10}, {"km": 4.2}]
    net = network(line({"A": 0, "B": 4, "C": 9}, signals=posts), sighting_s=30)
    result = run(net, "1,ideal,B,07:00,08:00:40\n1,,C,,,no\n2,ideal,A,,08:00\n2,,B")
    assert speed_at(result.trajectories, 3, "2") == approx(10)
