"""Moving block against the continuous formula, in `headway`, `check`, `capacity` and `run`."""

from itertools import pairwise
from math import sqrt
from random import Random

import numpy as np
import pytest
from pytest import approx

import opsim
from tests import laws
from tests.simulation.days import account
from tests.simulation.test_incidents import day
from tests.support import EIGHT, FLEET, IDEAL, clock, events, line, network, run, write

MARGIN, RELEASE, CLOSE = 50, 3, 0.1
STOCK = {each["name"]: each for each in FLEET}
DELAYED = IDEAL | {"name": "delayed", "brake_delay_s": 4}
ALL = [*FLEET, DELAYED]

THROUGH = "{0},{1},A,,{2},no\n{0},,C,,,no"
STARTING = "{0},{1},A,,{2}\n{0},,C,,,no"
CALLING = "{0},{1},A,,{2},no\n{0},,B,,,,30\n{0},,C,,,no"
ENDING = "{0},{1},A,,{2},no\n{0},,C,,,,0"


def railway(kmh, tracks=2, **settings):
    """No station is on the edge of a step."""
    track = line({"A": 0.013, "B": 2.537, "C": 5.021}, kmh, tracks=tracks)
    return network(track, signalling="moving-block", **settings)


def rows(*trains):
    """Each train is its pattern, its stock, and how long after eight it starts."""
    return "\n".join(
        pattern.format(name, stock, clock(EIGHT + start))
        for name, (pattern, stock, start) in enumerate(trains, start=1)
    )


def study(function, folder, net, timetable, **options):
    *files, stock = write(folder, net, timetable, ALL)
    return function(*files, stock=stock, **options)


def agree(folder, net, leader, follower, headway):
    """`headway` gives it, and `check` and `run` find the follower held only if it is closer."""
    apart = rows((*leader, 0), (*follower, 900))
    found = study(opsim.headway, folder, net, apart, leader="1", follower="2").summary
    assert found["start_gap_s"] == approx(headway, abs=CLOSE)
    for more in (2 * CLOSE, -2 * CLOSE):
        pair = rows((*leader, 0), (*follower, headway + more))
        assert len(study(opsim.check, folder, net, pair).conflicts) == (more < 0)
        summary = run(net, pair, ALL, detail=False).summary
        assert bool(summary["restrictive_aspects"]) == (more < 0)
        laws.nothing_is_unsafe(summary)


@pytest.mark.parametrize(
    ("net", "train", "headway"),
    [
        (railway(144), (THROUGH, "ideal"), (1600 + MARGIN + 100) / 40 + RELEASE),
        (railway(36, release_s=0), (THROUGH, "ideal"), (100 + MARGIN + 100) / 10),
        (railway(72, tracks=1), (THROUGH, "ideal"), (400 + MARGIN + 100) / 20 + RELEASE),
        (railway(72), (THROUGH, "delayed"), 4 + (400 + MARGIN + 100) / 20 + RELEASE),
        (
            railway(72, moving_block_margin_m=230, moving_block_step_m=200),
            (THROUGH, "ideal"),
            (400 + 230 + 100) / 20 + RELEASE,
        ),
        # The follower can begin when the leader has run its length and the margin from rest.
        (railway(36), (STARTING, "ideal"), 20 + (100 + MARGIN - 100) / 10 + RELEASE),
        # The follower's reach is at the stop from when it begins to brake.
        (railway(72), (CALLING, "ideal"), 40 + 30 + sqrt(2 * (100 + MARGIN) / 0.5) + RELEASE),
        # The leader is gone on arrival. Until then, the follower's reach stays behind it.
        (railway(72, release_s=0), (ENDING, "ideal"), 40 + (100 + MARGIN) / 20),
    ],
)
def test_the_headway_is_the_continuous_one(tmp_path, net, train, headway):
    agree(tmp_path, net, train, train, headway)


def continuous(net, leader, follower):
    """The least shift that keeps the follower's stopping point the margin behind the tail ahead."""
    ahead, behind = (run(net, rows((*each, 0))).trajectories for each in (leader, follower))
    times, own = (np.arange(EIGHT, each.time_s.max(), 0.01) for each in (ahead, behind))
    free = laws.head_at(ahead, times)[0] - STOCK[leader[1]]["length_m"] - MARGIN
    head, speed = laws.head_at(behind, own)
    reach = head + speed**2 / (2 * STOCK[follower[1]]["braking_ms2"])
    return (times[np.searchsorted(free, reach).clip(max=len(times) - 1)] - own).max() + RELEASE


@pytest.mark.parametrize(
    ("leader", "follower"),
    [
        ((THROUGH, "freight"), (THROUGH, "express")),
        ((THROUGH, "express"), (THROUGH, "freight")),
        ((CALLING, "railcar"), (CALLING, "express")),
        ((CALLING, "express"), (CALLING, "railcar")),
        ((STARTING, "stopper"), (ENDING, "ideal")),
    ],
)
def test_so_is_that_of_unlike_trains(tmp_path, leader, follower):
    net = railway(120)
    agree(tmp_path, net, leader, follower, continuous(net, leader, follower))


def test_a_train_that_enters_slowly_needs_only_its_own_braking_distance(tmp_path):
    """It has the time to run at 10 m/s, on a line for 40."""
    pair = "".join(
        f"{name},ideal,A,,{clock(start)},no\n{name},,C,,{clock(start + 500.8)},no\n"
        for name, start in (("1", EIGHT), ("2", EIGHT + 900))
    )
    times = study(opsim.check, tmp_path, railway(144), pair).blocking_times
    at_entry = times[(times.train == "1") & (times.claimed_s == EIGHT)]
    assert at_entry.km.max() == 0.1


def test_the_blocking_time_of_a_step_and_the_capacity(tmp_path):
    net, headway = railway(72), (400 + MARGIN + 100) / 20 + RELEASE
    ten = rows(*((THROUGH, "ideal", 300 * i) for i in range(10)))
    times = study(opsim.check, tmp_path, net, ten).blocking_times.query("1 < km < 4")
    assert list(times.free_s - times.claimed_s) == approx([headway] * 10 * 59, abs=0.01)
    found = study(opsim.capacity, tmp_path, net, ten, start="08:00", end="09:00")
    assert found.sections.compressed_s.max() == approx(10 * headway, abs=CLOSE)


def test_a_step_that_is_longer_than_the_margin_costs_the_difference(tmp_path):
    """No train is granted a step that another is still on."""
    net, train = railway(72, moving_block_step_m=200), (THROUGH, "ideal")
    agree(tmp_path, net, train, train, (400 + 200 + 100) / 20)


@pytest.mark.parametrize("after", [60.4, 61.2, 62.0])
def test_a_close_follower_stops_behind_a_leader_that_fails(after):
    pair = rows((THROUGH, "ideal", 0), (THROUGH, "ideal", 27.7))
    failure = {
        "kind": "train_failure",
        "train": "1",
        "at": clock(EIGHT + after),
        "duration_min": 3,
    }
    result = run(railway(72, release_s=0), pair, incidents=[failure])
    laws.sections_are_exclusive(result)
    tail = 13 + 20 * after + 400 - 100
    assert events(result, "2", "halt").km.iloc[0] * 1000 == approx((tail - MARGIN) // 50 * 50)


def convoy(seed):
    """Five trains of any kind, each about as close as it can be to the one before."""
    rng = Random(seed)
    net = railway(rng.choice([30, 60, 120]), rng.choice([1, 2]), release_s=rng.choice([0.5, 3]))
    first = rng.choice([THROUGH, CALLING, ENDING, STARTING])
    trains, start = [], 0.0
    for _ in range(5):
        pattern = rng.choice([first, first, THROUGH, CALLING, ENDING])
        trains.append((pattern, rng.choice(["railcar", "stopper", "ideal"]), start))
        start += rng.uniform(15, 70)
    return net, trains


@pytest.mark.parametrize("seed", range(4))
def test_each_train_of_a_convoy_can_stop_the_margin_behind_the_next(seed):
    net, trains = convoy(seed)
    result = run(net, rows(*trains))
    assert result.summary["arrived"] == len(trains)
    laws.sections_are_exclusive(result)
    for (ahead, leader), (behind, follower) in pairwise(laws.trajectories(result, FLEET)):
        gap, speed = laws.gaps(ahead, behind, leader["length_m"])
        assert (gap >= speed**2 / (2 * follower["braking_ms2"]) + MARGIN - 0.1).all()


@pytest.mark.parametrize("seed", range(4))
def test_a_convoy_is_the_same_without_shortcuts_and_in_a_copy(seed):
    net, trains = convoy(seed)
    ready = day(net, rows(*trains))
    sleeping, wakeful = (ready.simulator.start(ready.duties, True) for _ in range(2))
    wakeful.world.calm = False
    sleeping.run_until(EIGHT + 200)
    copy = sleeping.fork()
    assert account(sleeping.finish()) == account(wakeful.finish()) == account(copy.finish())
