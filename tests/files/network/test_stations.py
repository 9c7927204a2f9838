"""Stations, junctions and crossovers in the network file."""

import pytest
from pytest import approx

from opsim.files.network.reader import read_network
from opsim.network.build import build_network
from opsim.network.description import BOTH, DECREASING, StationTrack


@pytest.fixture
def network(write):
    """A reader: J is on line 6, `main` on 8, and with a `branch` its J is on line 12."""

    def network(j="", main="", branch=None, top=""):
        limits = "  speed_limits: [{km: 0, kmh: 90}]\n"
        text = f"lines:\n- name: main\n{limits}  stations:\n  - {{name: A, km: 0}}\n"
        text += f"  - {{name: J, km: 5, {j}}}\n  - {{name: B, km: 10}}\n  {main}\n"
        if branch is not None:
            text += f"- name: branch\n{limits}  stations:\n"
            text += f"  - {{name: J, km: 0, {branch}}}\n  - {{name: C, km: 4}}\n"
        return lambda: read_network(write("network.yaml", text + top))

    return network


def test_every_key_of_a_station_is_read(network):
    tracks = "[{}, {platform: no}, {name: bay, length_m: 150, kmh: 36, buffers: decreasing}]"
    read = network(f"tracks: {tracks}, throat_m: 70", branch="flyover: yes, side: both")()
    on_main, on_branch = read.lines[0].stations[1], read.lines[1].stations[0]
    assert on_main.tracks == (
        StationTrack("1"),
        StationTrack("2", platform=False),
        StationTrack("bay", 150, approx(10), closed=DECREASING),
    )
    assert (on_main.throat, on_branch.throat) == (70, 100)
    assert (on_branch.flyover, on_branch.side) == (True, BOTH)


@pytest.mark.parametrize("where", ["j", "branch"])
def test_any_row_of_a_junction_gives_its_length_and_turnout(network, where):
    keys = {"j": "tracks: 4", "branch": "tracks: 4"}
    keys[where] += ", length_m: 620, turnout_kmh: 36"
    built = build_network(network(**keys, top="turnout_kmh: 90")())
    assert {berth.length for berth in built.berths["J"]} == {620}
    assert built.blocks["main/1 4.590 to J 3 rising"].spans[0].limit == approx(10)


def test_the_network_gives_the_usual_turnout(network):
    assert network("tracks: 3", top="turnout_kmh: 36")().lines[0].stations[1].turnout == approx(10)


def test_crossovers_bring_wrong_line_working(network):
    (line,) = network("crossover: yes", "crossovers: [{km: 8}, {km: 2+500}]")().lines
    assert (line.crossovers, line.wrong_line) == ((2500, 8000), approx(100 / 3.6))


def test_a_table_gives_the_number_of_tracks(write):
    write("s.csv", "name;km;tracks;length_m;dead_end\nA;0;3;250,5;oui\nB;4;;;non\n")
    text = "lines: [{name: m, stations: s.csv, speed_limits: [{km: 0, kmh: 90}]}]"
    a, b = read_network(write("n.yaml", text)).lines[0].stations
    assert ([track.name for track in a.tracks], a.length, a.dead_end) == ([*"123"], 250.5, True)
    assert (b.tracks, b.dead_end) == ((), False)


def test_a_crossover_may_stand_where_one_line_carries_on_as_another(write):
    def blocks(keys):
        text = "lines:\n"
        for name, first, last in (
            ("m", "name: A", f"name: J, {keys}"),
            ("n", "name: J", "name: B"),
        ):
            text += f"- name: {name}\n  speed_limits: [{{km: 0, kmh: 90}}]\n"
            text += f"  stations: [{{km: 0, {first}}}, {{km: 5, {last}}}]\n"
        return build_network(read_network(write("n.yaml", text))).blocks.values()

    assert not any(block.route for block in blocks(""))
    assert any(block.route for block in blocks("crossover: yes"))


def test_listed_signals_give_way_to_a_stations_own(network):
    posts = "signals: [{km: 4.2}, {km: 4.6}, {km: 5}, {km: 5.4}, {km: 5.9}]"
    blocks = build_network(network("tracks: 3", posts)()).blocks.values()
    starts = {b.spans[0].start for b in blocks if b.spans[0].direction > 0}
    assert {start for start in starts if start > 0} == {4200, 4700, 5200, 5900}


@pytest.mark.parametrize(
    ("keys", "line", "words"),
    [
        ({"j": "turnout_kmh: 40"}, 6, "plain halt"),
        ({"j": "throat_m: 40"}, 6, "plain halt"),
        ({"j": "tracks: 3, flyover: yes"}, 6, "not a junction"),
        ({"j": "side: both"}, 6, "not a junction"),
        ({"j": "side: both", "branch": ""}, 6, "main line"),
        ({"j": "dead_end: yes"}, 6, "goes on from both ends"),
        ({"j": "tracks: 3, crossover: yes"}, 6, "anyway"),
        ({"j": "crossover: yes", "main": "tracks: 1"}, 6, "single track"),
        ({"j": "tracks: [{length_m: 90}, {length_m: 80}], length_m: 70"}, 6, "its own"),
        ({"j": "tracks: [{kmh: 90}, {kmh: 80}], turnout_kmh: 70"}, 6, "its own"),
        ({"j": "tracks: [{name: 2}, {}]"}, 6, "track '2' is listed twice"),
        ({"j": "tracks: [{buffers: increasing}]", "main": "tracks: 1"}, 6, "cuts off"),
        ({"j": "tracks: []"}, 6, "a list of that many"),
        ({"j": "tracks: 3", "branch": "tracks: 4"}, 12, "different value of tracks"),
        ({"j": "tracks: [{}, {}]", "branch": "tracks: [{}, {kmh: 9}]"}, 12, "value of tracks"),
        ({"j": "length_m: 300", "branch": "length_m: 400"}, 12, "value of length_m"),
        ({"main": "tracks: 4", "branch": "tracks: 3"}, 12, "fewer than"),
        ({"j": "tracks: 3, length_m: 9000", "branch": ""}, 13, "too close"),
        ({"main": "crossovers: [{km: 12}]"}, 8, "off the line"),
        ({"j": "tracks: 3", "main": "crossovers: [{km: 5.1}]"}, 8, "too close"),
        ({"main": "crossovers: [{km: 3}]"}, 8, "points at each end"),
        ({"main": "wrong_line_kmh: 60"}, 8, "points at each end"),
        ({"main": "tracks: 1\n  crossovers: [{km: 3}]"}, 9, "single track"),
        ({"main": "tracks: 1\n  wrong_line_kmh: 60"}, 9, "single track"),
    ],
)
def test_what_cannot_be_laid_or_changes_nothing_is_refused(network, refused, keys, line, words):
    refused(network(**keys), (line, words))
