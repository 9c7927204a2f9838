"""The explicit form of the network file: read, checked, written and read back."""

import json
import re
from dataclasses import fields
from pathlib import Path

import pytest
import yaml
from pandas.testing import assert_frame_equal

import opsim
from opsim.cli import main
from opsim.files.network import writer as network_writer
from opsim.files.network.reader import read_network
from opsim.network.description import Line
from tests import support
from tests.support import gradients, line, network

PAGE = (Path(__file__).resolve().parents[3] / "docs" / "networks.md").read_text(encoding="utf-8")
_, JUNCTION, _, _, CROSSING = re.findall(r"```yaml\n(.*?)```", PAGE, re.DOTALL)

LOOPS = {
    "A": {"km": 0, "tracks": 3},
    "M": {"km": 3.3331, "tracks": 4, "length_m": 700.0001},
    "B": 7,
}
TRAFFIC = """1,freight,A,,08:00\n1,,M,,,,200\n1,,B\n2,railcar,A,,08:02\n2,,B
3,ideal,B,,08:00\n3,,M\n3,,A\n3,,B"""
PROFILE = {
    "gradients": gradients({0: 3.3, 2.1: -7.1}),
    "speed_limits": [
        {"km": 0, "kmh": 117.3},
        {"km": 5, "kmh": 70},
        {"km": 1, "kmh": 55, "category": "Freight"},
    ],
    "curves": [
        {"km": 1, "to_km": 1.7, "radius_m": 280, "cant_mm": 0},
        {"km": 2, "to_km": 2.7, "radius_m": 480, "cant_mm": 113},
    ],
    "tunnels": [{"km": 4, "to_km": 5, "factor": 1.7}],
    "no_power": [{"km": 6, "to_km": 6.05}],
    "balises": [{"km": 2.2}, {"km": 3.9, "limit_km": 5}],
    "signals": [{"km": 1.5, "absolute": True}, {"km": 5.2, "release_kmh": 30}],
    "curve_resistance": {"model": "von-roeckl", "greasing_percent": 33.3},
    "gauge_mm": 1437,
    "voltage_v": 1500,
    "receptivity_percent": 57,
    "kvb_infill": True,
    "release_kmh": 10,
}
RULES = {"overlap_m": 150, "permissive": True, "visa": True, "sight_kmh": 25, "setup_s": 9}
DAYS = {
    "loops": (network(line(LOOPS, **PROFILE), **RULES), TRAFFIC),
    "single track": (network(line(LOOPS, tracks=1, kvb=False)), TRAFFIC),
    "four tracks": (network(line(LOOPS | {"A": 0}, tracks=4)), TRAFFIC),
    "moving block": (
        network(line(LOOPS), signalling="moving-block", moving_block_step_m=130),
        TRAFFIC,
    ),
    "junction": (
        yaml.safe_load(JUNCTION),
        """1,ideal,Port,,08:00\n1,,Cross\n1,,Hill\n2,railcar,Hill,,07:58\n2,,Cross\n2,,Town
        3,stopper,Town,,07:52\n3,,Port\n3,,Town""",
    ),
    "awkward names": (
        network(line({"NO": 0, "0101": {"km": 2, "tracks": 3}, "é: [#'": 4}, name="null")),
        "1,ideal,NO,,08:00\n1,,0101\n1,,é: [#'",
    ),
}


@pytest.mark.parametrize("suffix", [".yaml", ".json"])
@pytest.mark.parametrize("day", DAYS)
def test_a_saved_network_gives_exactly_the_same_run(tmp_path, day, suffix):
    source, timetable, stock = support.write(tmp_path, *DAYS[day])
    saved = opsim.read_network(source).save(tmp_path / f"saved{suffix}")
    before, after = (opsim.run(file, timetable, stock=stock) for file in (source, saved))
    assert before.summary["arrived"] == before.summary["trains"]
    assert before.summary == after.summary
    for table in ("stops", "occupations", "events", "trajectories"):
        assert_frame_equal(getattr(before, table), getattr(after, table), check_exact=True)
    again = opsim.read_network(saved).save(tmp_path / f"again{suffix}")
    assert again.read_bytes() == saved.read_bytes()


@pytest.mark.parametrize("model", [PROFILE["curve_resistance"], "tram", {"greasing_percent": 35}])
def test_every_profile_of_a_line_is_saved(tmp_path, model):
    net = network(line(LOOPS, **PROFILE | {"curve_resistance": model}), **RULES)
    source = support.write(tmp_path, net)[0]
    saved = opsim.read_network(source).save(tmp_path / "saved.json")
    assert "layout" in json.loads(saved.read_text(encoding="utf-8"))
    before, after = read_network(source), read_network(saved)
    assert before.rules == after.rules
    for name in {field.name for field in fields(Line)} - {"stations", "signals", "place"}:
        assert getattr(before.lines[0], name) == getattr(after.lines[0], name), name


def test_trains_take_turns_on_the_documented_crossing():
    rows = "1,ideal,West,,08:00\n1,,East\n2,ideal,North,,08:00\n2,,South"
    result = support.run(yaml.load(CROSSING, yaml.BaseLoader), rows)
    assert result.summary["arrived"] == 2
    assert support.stop(result, "1", "East").delay_s == 0
    assert support.stop(result, "2", "South").delay_s > 0
    first, second = result.occupations.query("section == 'diamond'").itertuples()
    assert second.enter_s >= first.leave_s + 3


SINGLE = """\
lines: [{name: m, stations: [{name: A, km: 0}, {name: B, km: 4}], speed_limits: [{km: 0, kmh: 72}]}]
layout:
  sections: [a, b, up, down]
  directions: [[up, down]]
  signals: [{name: U0}, {name: U1}, {name: D0}, {name: D1}]
  blocks:
  - {from: U0, to: U1, spans: [{km: -5, to_km: 2, sections: a, locks: up}]}
  - {from: U1, spans: [{km: 2, to_km: 9, sections: b, locks: up}]}
  - {from: D0, to: D1, spans: [{km: 9, to_km: 2, sections: b, locks: down}]}
  - {from: D1, spans: [{km: 2, to_km: -5, sections: a, locks: down}]}
  platforms:
  - {station: A, track: 1, section: a}
  - {station: B, track: 1, section: b}
"""


def test_a_direction_lock_keeps_an_opposing_train_out():
    rows = "1,ideal,A,,08:00\n1,,B\n2,ideal,B,,08:01\n2,,A"
    result = support.run(yaml.load(SINGLE, yaml.BaseLoader), rows)
    assert result.summary["arrived"] == 2
    assert support.stop(result, "2", "B").departure_s > support.EIGHT + 240


def added(block):
    return "  platforms:", f"  - {block}\n  platforms:"


@pytest.mark.parametrize(
    ("old", "new", "line", "words"),
    [
        ("to: U1", "to: U2", 7, "unknown signal 'U2'"),
        ("sections: a, locks: up", "sections: aa, locks: up", 7, "did you mean 'a'"),
        ("{km: -5,", "{line: n, km: -5,", 7, "unknown line"),
        ("station: B", "station: C", 13, "unknown station"),
        ("  platforms:", "  turnbacks: [C]\n  platforms:", 11, "unknown station"),
        ("km: 2, to_km: 9", "km: 2, to_km: 2", 8, "no length"),
        ("km: 2, to_km: 9", "km: 2.1, to_km: 9", 8, "but must at km 2"),
        ("km: 2, to_km: 9", "km: 2, to_km: 1", 8, "turns back"),
        ("  - {station: B, track: 1, section: b}\n", "", 1, "'B' has no platform"),
        ("km: -5,", "km: -1,", 7, "5 km before station 'A'"),
        ("to_km: 9", "to_km: 5", 8, "5 km past station 'B'"),
        ("section: b}", "section: a}", 13, "does not reach"),
        ("[a, b,", "[a, b, c,", 3, "'c' is in no block"),
        ("[a, b,", "[a, b, a,", 3, "listed twice"),
        ("{name: D1}", "{name: D1}, {name: E}", 5, "no block begins"),
        ("sections: a, locks: up", "sections: up", 7, "not track"),
        ("sections: a, locks: up", "sections: a, locks: b", 7, "not in directions"),
        ("sections: a, locks: up", "sections: a, locks: [up, down]", 7, "both directions"),
        ("sections: b, locks: up", "sections: b", 8, "runs the other way"),
        ("sections: a, locks: up", "sections: a", 8, "before it lacks"),
        (*added("{from: D0, to: U1, spans: [{km: 1, to_km: 2, sections: a}]}"), 7, "merges"),
        (*added("{from: D0, to: U1, spans: [{km: 1, to_km: 2, sections: b}]}"), 11, "must share"),
        (*added("{name: x, from: U1, spans: [{km: 2, to_km: 3, sections: b}]}"), 8, "parts from"),
        ("name: m,", "name: m, block_length_m: 900,", 1, "no effect"),
        ("km: 4}", "km: 4, tracks: 2}", 1, "no effect"),
    ],
)
def test_a_faulty_layout_is_refused(write, old, new, line, words):
    assert old in SINGLE
    with pytest.raises(opsim.InputError, match=rf"n\.yaml, line {line}: .*{words}"):
        read_network(write("n.yaml", SINGLE.replace(old, new, 1)))


def test_a_ring_needs_a_route(write, refused):
    ring = CROSSING.replace("      route: true\n", "      to: N\n", 1)
    ring = ring.replace("      route: true\n", "      to: W\n").replace(", diamond]", ", d1, d2]")
    ring = ring.replace("sections: diamond", "sections: d1", 1).replace("diamond", "d2")
    refused(lambda: read_network(write("n.yaml", ring)), (12, "ring with no route"))


def export(*arguments):
    with pytest.raises(SystemExit) as exit:
        main(["export", "network", *map(str, arguments)])
    return exit.value.code


def test_the_command_writes_the_file_but_never_over_its_input(write, tmp_path, capsys):
    source, out = write("n.yaml", CROSSING), tmp_path / "new" / "out.yaml"
    assert export(source, "--out", out, "--json") == 0
    facts = {"network": "n", "stations": 4, "blocks": 4, "file": str(out)}
    assert json.loads(capsys.readouterr().out) == facts
    assert opsim.read_network(out).stations == ["West", "East", "North", "South"]
    assert export(source, "--out", source) == export(source, "--out", tmp_path / "n.csv") == 2
    assert source.read_text(encoding="utf-8") == CROSSING


def test_a_file_too_large_to_read_back_is_not_written(write, tmp_path, monkeypatch):
    monkeypatch.setattr(network_writer, "MAX_VALUES", 50)
    with pytest.raises(opsim.InputError, match="could not be read back"):
        opsim.read_network(write("n.yaml", CROSSING)).save(tmp_path / "out.yaml")
    assert not (tmp_path / "out.yaml").exists()


def test_the_documented_python_runs(write, tmp_path, monkeypatch, capsys):
    write("network.yaml", JUNCTION)
    monkeypatch.chdir(tmp_path)
    exec(re.search(r"```python\n(.*?)```", PAGE, re.DOTALL)[1], {})
    assert "['Port', 'Cross', 'Town', 'Mill', 'Hill']" in capsys.readouterr().out
    assert (tmp_path / "explicit.yaml").exists()
