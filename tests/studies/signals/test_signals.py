import json
import re
from math import ceil

import pytest
import yaml
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

import opsim
from opsim.cli import main
from opsim.files.network.reader import read_network
from opsim.signalling import systems
from opsim.signalling.bal import BAL
from opsim.signalling.system import Notice
from tests.strategies import SYSTEMS, fleets, networks
from tests.support import EIGHT, FLEET, clock, line, network, write

THROUGH = "1,ideal,A,,08:00,no\n1,,B,,,no"


def place(folder, net, rows, headway_s, fleet=FLEET, **options):
    *files, stock = write(folder, net, rows, fleet)
    return opsim.signals(*files, stock=stock, headway_s=headway_s, **options)


def hindered(folder, network_file, rows, gap, fleet=FLEET):
    """Whether a second train meets a restrictive aspect this long behind train 1."""
    second = re.sub("(?m)^1,", "2,", rows).replace("08:00", clock(EIGHT + gap))
    _, timetable, stock = write(folder, {}, f"{rows}\n{second}", fleet)
    return opsim.run(network_file, timetable, stock=stock).summary["restrictive_aspects"] > 0


@pytest.mark.parametrize("headway", [75, 120, 200])
@pytest.mark.parametrize(
    ("system", "blocks", "lost_s"),
    # At 20 m/s, less 5 s for the train's length and 3 s of release: BAL holds two blocks and 12 s
    # of sighting, TVM three blocks, and ETCS one block and a braking distance of 400 m.
    [("BAL", 2, 20), ("TVM430", 3, 8), ("ETCS-L2", 1, 28)],
)
def test_the_count_on_a_plain_line(tmp_path, system, blocks, lost_s, headway):
    net = network(line({"A": 0, "B": 30}, signals=[]), signalling=system, kvb=False)
    summary = place(tmp_path, net, THROUGH, headway).summary
    longest = 20 * (headway - lost_s) / blocks
    assert summary["reached"]
    assert summary["headway_s"] <= headway
    # Nothing is held before the train enters or after it leaves, which saves a signal or two.
    assert ceil(30_000 / longest) - blocks - 1 <= summary["signals"] <= ceil(30_000 / longest)


class TwoBlocksEarly(BAL):
    """A made-up system, which always warns two signals ahead."""

    def notice(self, approach, block):
        return Notice(approach.place(max(0, block - 2)))


def test_signals_are_placed_by_the_systems_own_rule(tmp_path, monkeypatch):
    """A train holds three blocks, and loses 20 s as under BAL."""
    monkeypatch.setitem(systems.SYSTEMS, "BAL", TwoBlocksEarly())
    net = network(line({"A": 0, "B": 30}, signals=[]), signalling="BAL", kvb=False)
    summary = place(tmp_path, net, THROUGH, 170).summary
    most = ceil(30_000 / (20 * (170 - 20) / 3))
    assert summary["reached"]
    assert most - 4 <= summary["signals"] <= most


def test_the_braking_distance_sets_the_best_headway(tmp_path):
    net = network(line({"A": 0, "B": 6}), kvb=False)
    result = place(tmp_path, net, THROUGH, 30)
    # Three blocks of half the 400 m, at 20 m/s, and the 20 s as above.
    assert result.summary["headway_s"] == approx(50, abs=1)
    assert not result.summary["reached"]
    assert list(result.obstacles.cause) == ["braking distance"]
    assert "400 m" in result.obstacles.detail[0]


@pytest.mark.parametrize(
    ("kmh", "rows", "cause", "km", "least"),
    [
        (72, "1,ideal,A,,08:00,no\n1,,M,,,,120\n1,,B,,,no", "dwell", 3.05, 120),
        ({0: 72, 4: 5, 4.2: 72}, THROUGH, "low limit", 4.1, 100 / (5 / 3.6)),
    ],
)
def test_what_prevents_a_headway_is_named(tmp_path, kmh, rows, cause, km, least):
    result = place(tmp_path, network(line({"A": 0, "M": 3, "B": 6}, kmh)), rows, 80)
    (found,) = result.summary["obstacles"]
    assert (found["cause"], found["km"]) == (cause, approx(km, abs=0.11))
    assert least < result.summary["headway_s"] <= result.summary["headway_before_s"]


def test_single_track_parts_opposing_trains_whatever_its_signals(tmp_path):
    net, rows = (
        network(line({"A": 0, "B": 6}, tracks=1)),
        f"{THROUGH}\n2,ideal,B,,09:00,no\n2,,A,,,no",
    )
    summary = place(tmp_path, net, rows, 120).summary
    assert [each["cause"] for each in summary["obstacles"]] == ["single track"]
    assert summary["opposing_headway_s"] == approx(300 + 5 + 3)
    assert place(tmp_path, net, rows, 120, direction="increasing").summary["reached"]


def test_the_file_is_the_users_own_with_signals_put_in(tmp_path, capsys):
    (tmp_path / "limits.csv").write_text("km;kmh\n0;72,0\n")
    (tmp_path / "line.yaml").write_text(
        "# Our survey\nkvb: false\nlines:\n- name: main\n  block_length_m: 3000\n"
        "  stations: [{name: A, km: 0}, {name: NO, km: 6, tracks: 4}, {name: B, km: 12+000}]\n"
        "  speed_limits: limits.csv\n"
    )
    _, timetable, stock = map(str, write(tmp_path, {}, THROUGH))
    flags = ["--stock", stock, "--headway-s", "100", "--out", str(tmp_path / "out"), "--json"]
    with pytest.raises(SystemExit, match="0"):
        main(["signals", str(tmp_path / "line.yaml"), timetable, *flags])
    summary, file = json.loads(capsys.readouterr().out), tmp_path / "out" / "network.yaml"
    assert file.read_text().startswith("# Our survey\nname: line\n")
    (written,) = yaml.load(file.read_text(), yaml.BaseLoader)["lines"]
    assert [row["km"] for row in written["stations"]] == ["0", "6", "12+000"]
    # No train runs the other way, so it keeps the signals halfway to each exit signal.
    posts = read_network(file).lines[0].signals
    assert [each.position for each in posts if each.direction < 0] == [2900, 9100]
    assert summary["reached"]
    assert not hindered(tmp_path, file, THROUGH, summary["headway_s"] + 0.05)
    assert hindered(tmp_path, file, THROUGH, summary["headway_s"] - 1)


def test_a_listed_absolute_signal_stays(tmp_path):
    net = network(line({"A": 0, "B": 6}, signals=[{"km": 2.345, "absolute": True}]))
    place(tmp_path, net, THROUGH, 120).write(tmp_path / "out")
    posts = read_network(tmp_path / "out" / "network.yaml").lines[0].signals
    assert [each.position for each in posts if each.absolute] == [2345, 2345]


@settings(max_examples=settings().max_examples // 8)
@given(networks(SYSTEMS[:-1]), fleets(), st.sampled_from([150, 300, 600]))
def test_the_stated_headway_is_real_and_no_train_is_slower(tmp_path_factory, net, fleet, target):
    folder, last = tmp_path_factory.mktemp("line"), net["lines"][0]["stations"][-1]["name"]
    rows = f"1,a,S0,,08:00\n1,,{last}"
    network_file, timetable, stock = write(folder, net, rows, fleet)
    before = opsim.run(network_file, timetable, stock=stock).trains
    if before.arrived[0]:
        result = opsim.signals(network_file, timetable, stock=stock, headway_s=target)
        file, headway = result.write(folder / "out", "network")[0], result.summary["headway_s"]
        after = opsim.run(file, timetable, stock=stock).trains
        assert after.arrival_s[0] <= before.arrival_s[0] + 0.5
        assert result.summary["reached"] == (headway <= target)
        assert not hindered(folder, file, rows, headway + 0.5, fleet)
        assert hindered(folder, file, rows, headway - 2, fleet)


def test_every_fault_is_told_at_once(tmp_path):
    net = network(line({"A": 0, "B": 6}), signalling="moving-block")
    with pytest.raises(opsim.InputError) as caught:
        place(tmp_path, net, THROUGH, 0, trains=["7"], direction="up")
    words = ("--headway-s", "train '7'", "direction 'up'", "moving block")
    assert all(a in b.cause for a, b in zip(words, caught.value.faults, strict=True))
