"""Where a train claims the blocks of a station whose own block is too short to stop in."""

import numpy as np
import pytest
from pytest import approx

import opsim
from tests.support import EIGHT, events, line, network, run, signals, write

V = 40.0
"""144 km/h, from which the ideal train stops in 1,600 m."""
THROUGH = "1,ideal,A,,08:00,no\n1,,C,,,no"


def with_loop(system, length, block, kmh=144):
    """The entry signal is 100 m before the loop, which is centred on km 20."""
    stations = {"A": 0, "B": {"km": 20, "tracks": 3, "length_m": length}, "C": 40}
    return network(line(stations, kmh, block_length_m=block), signalling=system, kvb=False)


def claims(folder, net, rows=THROUGH):
    """By the start of each block, where the head is when the block must be ready; in metres."""
    *files, stock = write(folder, net, rows)
    blocks = opsim.check(*files, stock=stock).blocking_times
    path = opsim.run(*files, stock=stock).trajectories
    heads = np.interp(blocks.claimed_s + blocks.setting_s, path.time_s, path.km)
    return dict(zip((blocks.km * 1000).round(), heads * 1000, strict=True))


@pytest.mark.parametrize("length", [200, 750, 1390])
def test_bapr_warns_of_a_short_station_block_at_the_distant_signal(tmp_path, length):
    net = with_loop("BAPR", length, 10_000) | {"distant_m": 1700}
    found, entry = claims(tmp_path, net), 20_000 - length / 2 - 100
    assert [found[entry], found[entry + 100 + length]] == approx([entry - 1700 - 12 * V] * 2, abs=1)


@pytest.mark.parametrize(("length", "approach"), [(400, 1500 + 500), (1500, 1500)])
def test_the_bapr_headway_through_a_loop(tmp_path, length, approach):
    """The critical block runs from the exit signal at B to the entry signal at C."""
    ends = {"A": 0, "B": 10, "C": 20}
    stations = {name: {"km": km, "tracks": 2, "length_m": 400} for name, km in ends.items()}
    stations["B"]["length_m"] = length
    net = network(line(stations, 108, tracks=1, block_length_m=10_000), signalling="BAPR")
    *files, stock = write(tmp_path, net, THROUGH)
    found = opsim.headway(*files, stock=stock, leader="1", follower="1").summary["headway_s"]
    assert found == approx((approach + 9700 - length / 2 + 100) / 30 + 6 + 12 + 3, abs=0.01)


def test_the_distant_signal_shows_the_flashing_yellow():
    posts = signals(8, 16, 16.5, 24)
    net = network(line({"A": 0, "X": 18, "C": 30}, 144, signals=posts), signalling="BAPR")
    result = run(net, "0,ideal,X,07:00,09:00\n0,,C\n" + THROUGH)
    assert list(events(result, "1", "restrictive_aspect").detail[:3]) == [
        "main/1 16.000 distant: flashing yellow, behind 0",
        "main/1 16.000: yellow, behind 0",
        "main/1 16.500: red, behind 0",
    ]
    assert events(result, "1", "halt").km.iloc[0] == 16.5


def test_the_distant_signal_shows_the_flashing_green(tmp_path):
    """From 180 km/h, before a block of 2,000 m that has no distant signal of its own."""
    track = line({"A": 0, "C": 30}, 180, signals=signals(8, 16, 18, 26))
    found = claims(tmp_path, network(track, signalling="BAPR", distant_m=2600, kvb=False))
    assert found[18_000] == approx(16_000 - 2600 - 12 * 50, abs=1)


def two_lines(before, after):
    """The system changes at km 16, and the first block beyond is 500 m long."""
    first = line({"A": 0, "B": 16}, 144, signalling=before, signals=signals(8))
    if before.startswith("TVM"):
        first["signals"] = signals(8, 12, 14)
    second = line({"B": 16, "C": 30}, 144, "two", signalling=after, signals=signals(16, 16.5, 24))
    return network(first, second, distant_m=1700)


@pytest.mark.parametrize(
    ("before", "after", "told"),
    [
        ("BAL", "BAPR", 8000 - 12 * V),
        ("BAPR", "BAL", 16_000 - 1700 - 12 * V),
        ("BAPR", "TVM430", 16_000 - 1700),
        ("TVM300", "BAL", 14_000),
        ("ETCS-L2", "BAL", 16_500 - 1600 - 5 * V),
        ("ETCS-L2", "TVM300", 16_500 - 1600 - 5 * V),
        ("moving-block", "BAPR", 16_500 - 1600 - 5 * V),
    ],
)
def test_a_warning_before_a_change_of_system_is_that_of_the_track_there(
    tmp_path, before, after, told
):
    net = two_lines(before, after)
    assert claims(tmp_path, net)[16_500] == approx(told, abs=1)
    assert run(net, THROUGH).trajectories.time_s.max() == approx(EIGHT + 30_100 / V)


@pytest.mark.parametrize("before", ["TVM300", "ETCS-L2"])
def test_a_cab_tells_of_the_first_lineside_signals_at_once(before):
    """The block at km 16.5 is refused under the cab system, and is free before the train brakes."""
    net = two_lines(before, "BAL") | {"release_s": 0}
    net["lines"][1]["stations"].insert(1, {"name": "X", "km": 23.95})
    free = (2 * 100 / 0.5) ** 0.5
    leaves = 14_800 / V - free
    rows = f"0,ideal,X,07:00,08:{leaves // 60:02.0f}:{leaves % 60:05.2f}\n0,,C\n" + THROUGH
    result = run(net, rows)
    assert events(result, "1", "restrictive_aspect").km.iloc[0] < 14.8
    path = result.trajectories
    assert path[(path.train == "1") & (path.km <= 17)].speed_kmh.min() == approx(144)
