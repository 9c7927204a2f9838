import json

import openpyxl
import pytest

from opsim.files.network.reader import read_network
from opsim.network.description import Balise, Rules, SignalPost, Step, Stretch

STATIONS = "[{name: A, km: 0}, {name: B, km: 10}]"


@pytest.fixture
def network(write):
    """A reader for one line: its stations are on line 3, its limits on 4, and `more` on 5."""

    def network(more="", stations=STATIONS, limits="[{km: 0, kmh: 90}]", top=""):
        text = f"lines:\n- name: main\n  stations: {stations}\n  speed_limits: {limits}\n"
        return lambda: read_network(write("network.yaml", f"{text}  {more}\n{top}\n"))

    return network


def test_the_shortest_file_takes_the_defaults(network):
    description = network()()
    (line,) = description.lines
    assert description.rules == Rules(sighting=12, setup=6, release=3, overlap=0)
    assert (line.signals, line.block_length, line.signalling, line.kvb) == (None, 1500, "BAL", True)
    assert [(s.name, s.position, s.length) for s in line.stations] == [
        ("A", 0, 400),
        ("B", 10_000, 400),
    ]
    assert line.speed_limits == (Step(0, pytest.approx(25)),)


def test_figures_are_converted_and_tables_sorted(network):
    description = network(
        "gradients: [{km: 4, permille: -8}]\n"
        "  curves: [{km: 5, to_km: 6, radius_m: 900}, {km: 3.1, to_km: 5, radius_m: 600}]\n"
        "  tunnels: [{km: 7, to_km: 8.2, factor: 1.7}]\n"
        "  signals: [{km: 3.1, direction: Decreasing}, {km: 1.0050004}]",
        top="kvb: no\nsighting_s: 8\nsetup_s: 5\nrelease_s: 0\noverlap_m: 50",
    )()
    (line,) = description.lines
    assert line.gradients == (Step(4000, -0.008),)
    assert line.curves == (Stretch(3100, 5000, 600), Stretch(5000, 6000, 900))
    assert line.tunnels == (Stretch(7000, 8200, 1.7),)
    assert line.signals == (SignalPost(1005, 1), SignalPost(1005, -1), SignalPost(3100, -1))
    assert not line.kvb
    assert description.rules == Rules(8, 5, 0, 50)


def test_an_empty_list_means_no_signals(network):
    assert network("signals: []")().lines[0].signals == ()


@pytest.mark.parametrize("name", ["NO", "0101", "8:30", "1.10", "on", "2024-01-02", "1e3", "NULL"])
def test_a_name_stays_as_written(network, name):
    line = network(stations=f"[{{name: {name}, km: 0}}, {{name: B, km: 010}}]")().lines[0]
    assert [(s.name, s.position) for s in line.stations] == [(name, 0), ("B", 10_000)]


@pytest.mark.parametrize(
    ("km", "metres"),
    [("235+274", 235_274), ("000-111", -111), ("545+1022", 546_022), ("'201,148'", 201_148)],
)
def test_kilometre_points(network, km, metres):
    assert network(f"signals: [{{km: {km}}}]")().lines[0].signals[0].position == metres


def test_stations_may_all_fall(network):
    line = network(stations="[{name: C, km: 9}, {name: B, km: 4}, {name: A, km: 0}]")().lines[0]
    assert [station.name for station in line.stations] == ["A", "B", "C"]


def test_json_with_tabs_and_escapes(write):
    stations = [{"name": "É 🚆", "km": 0}, {"name": "B", "km": 1e1}]
    line = {"name": 7, "stations": stations, "speed_limits": [{"km": 0, "kmh": 90}]}
    read = read_network(write("n.json", json.dumps({"lines": [line]}, indent="\t"))).lines[0]
    assert (read.name, read.stations[0].name) == ("7", "É 🚆")


def test_tables_in_other_files(network, write, tmp_path):
    write("signals.csv", "km\n1,5\n3\n")
    book = openpyxl.Workbook()
    book.active.append(["km", "kmh"])
    book.active.append([0, 72])
    book.active.title = "Speed limits"
    sheet = book.create_sheet("stations")
    for row in (["Name", "km"], ["A", 0], ["B", "12+400"]):
        sheet.append(row)
    book.save(tmp_path / "line.xlsx")
    line = network("signals: signals.csv", stations="line.xlsx", limits="line.xlsx")().lines[0]
    assert [post.position for post in line.signals] == [1500, 1500, 3000, 3000]
    assert line.stations[1].position == 12_400
    assert line.speed_limits[0].value == pytest.approx(20)


def test_a_fault_in_a_table_names_that_file(network, write, refused):
    path = write("signals.csv", "km,direction\n1,up\n\nx,\n")
    faults = refused(network("signals: signals.csv"), (2, "'up'"), (4, "km must be a number"))
    assert {fault.place.file for fault in faults} == {str(path)}


@pytest.mark.parametrize(
    ("more", "words"),
    [
        ("tracks: 3", "must be 1, 2 or 4"),
        ("tracks: 2.5", "whole number"),
        ("signalling: BALL", "did you mean 'BAL'"),
        ("gradient: []", "did you mean 'gradients'"),
        ("name: again", "given twice"),
        ("block_length_m: 0", "at least 10"),
        ("block_length_m: .nan", "must be a number"),
        ("block_length_m: 1e999", "must be a number"),
        ("block_length_m: true", "must be a number"),
        ("block_length_m: 1,500", "ambiguous"),
        ("block_length_m: 900\n  signals: []", "no effect"),
        ("signals: [{km: 1,5}]", "with a point"),
        ("release_kmh: 20", "must be 30 or 10"),
        ("signals: [{km: 1}, {km: 1, absolute: true, direction: decreasing}]", "listed twice"),
        ("balises: [{km: 1}, {km: 1}]", "listed twice"),
        ("balises: [{km: 100}]", "off the line"),
        ("balises: [{km: 1, limit_km: 2}]", "no lower limit begins"),
        ("balises: [{km: 1, limit_km: 2, direction: decreasing}]", "not ahead"),
        ("balises: [{km: 1, limit_km: 2, direction: both}]", "one direction"),
        ("signals: [1.5]", "keys and values"),
        ("signals: nowhere.csv", "no such file"),
        ("signals: [{km: 1}, {km: 1, direction: increasing}]", "listed twice"),
        ("gradients: [{km: 2, permille: 1}, {km: 1, permille: 0}]", "out of order"),
        ("curves: [{km: 2, to_km: 2, radius_m: 500}]", "to_km must be above"),
        ("tunnels: [{km: 1, to_km: 3, factor: 2}, {km: 2, to_km: 4, factor: 2}]", "overlaps"),
    ],
)
def test_a_bad_key_of_a_line(network, refused, more, words):
    refused(network(more), (5, words))


@pytest.mark.parametrize(
    ("stations", "words"),
    [
        ("[{name: A, km: 0}]", "at least 2"),
        ("[{name: A, km: 0}, {name: A, km: 1}]", "listed twice"),
        ("[{name: A, km: 0}, {name: B, km: 0}]", "out of order"),
        ("[{name: A, km: 0}, {name: B, km: 9}, {name: C, km: 5}]", "'C' at km 5"),
        ("[{name: A, km: 0, tracks: 2.5}, {name: B, km: 1}]", "whole number"),
        ("[{name: A, km: 0, tracks: 1}, {name: B, km: 1}]", "fewer"),
        ("[{nmae: A, km: 0}, {name: B, km: 1}]", "did you mean 'name'"),
    ],
)
def test_bad_stations(network, refused, stations, words):
    refused(network(stations=stations), (3, words))


def test_faults_of_every_kind_come_together(network, refused):
    refused(
        network(
            "trakcs: 2",
            stations="[{name: A, km: 0}, {name: B, km: 0}]",
            limits="[{km: 0, kmh: -5}]",
            top="permissive: maybe\nrelease_s: soon",
        ),
        (3, "out of order"),
        (4, "kmh must be at least 1, not '-5'"),
        (5, "did you mean 'tracks'"),
        (6, "yes or no"),
        (7, "must be a number"),
    )


def test_a_newer_format_is_the_only_fault(network, refused):
    refused(network("novelty: 1", top="format: 2"), (6, "newer"))


def test_too_many_blocks(network, refused):
    far = "[{name: A, km: 0}, {name: B, km: 9000}]"
    refused(network("block_length_m: 10", stations=far), (2, "limit of 200,000 blocks"))


def test_limits_by_category(network, refused):
    freight = "{km: 2, kmh: 36, category: Freight}"
    (line,) = network(limits=f"[{{km: 0, kmh: 90}}, {{km: 5, kmh: 72}}, {freight}]")().lines
    assert [step.position for step in line.speed_limits] == [0, 5000]
    assert line.category_limits == {"freight": (Step(2000, pytest.approx(10)),)}
    refused(network(limits=f"[{freight}]"), (4, "a row with no category"))


def test_cant_and_supply(network):
    (line,) = network(
        "curves: [{km: 5, to_km: 6, radius_m: 900, cant_mm: 0}, {km: 3, to_km: 4, radius_m: 600},\n"
        "    {km: 1, to_km: 2, radius_m: 400, cant_mm: 150}]\n"
        "  no_power: [{km: 7, to_km: 7.2}]\n  voltage_v: 1500\n  receptivity_percent: 40"
    )().lines
    assert line.cants == (Stretch(1000, 2000, 0.15), Stretch(5000, 6000, 0))
    assert [(gap.start, gap.end) for gap in line.no_power] == [(7000, 7200)]
    assert (line.voltage, line.receptivity, line.gauge) == (1500, 0.4, 1.435)


@pytest.mark.parametrize(
    ("keys", "radius", "permille"),
    [
        ("", 200, 4),
        ("gauge_mm: 1067", 100, 5.25),
        ("gauge_mm: 760", 100, 3.75),
        ("gauge_mm: 600", 100, 2.1),
        ("curve_resistance: tram", 25, 6),
        ("curve_resistance: {kappa: 750, greasing_percent: 40}", 100, 4.5),
        ("curve_resistance: von-roeckl", 380, 2),
        ("curve_resistance: {model: von-roeckl, greasing_percent: 30}", 130, 3.5),
        ("curve_resistance: von-roeckl\n  gauge_mm: 1000", 120, 4),
        ("curve_resistance: {model: von-roeckl, chi: 600, rho_m: 50}", 250, 3),
    ],
)
def test_curve_resistance(network, keys, radius, permille):
    assert network(keys)().lines[0].curve_resistance(radius) == pytest.approx(permille / 1000)


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ("curve_resistance: von-röckl", "did you mean 'von-roeckl'"),
        ("curve_resistance: {model: von-roeckl, chi: 600}", "both chi and rho_m"),
        ("curves: [{km: 1, to_km: 2, radius_m: 30}]\n  curve_resistance: von-roeckl", "above 30"),
        ("no_power: [{km: 1, to_km: 3}, {km: 2, to_km: 4}]", "overlaps"),
        ("gauge_mm: 1.4", "at least 300"),
    ],
)
def test_faults_in_curves_and_supply(network, refused, keys, words):
    refused(network(keys), (5, words))


def test_the_keys_of_the_whole_network(network):
    top = (
        "permissive: yes\nvisa: yes\nsight_kmh: 18\nkvb_reset_s: 60\ndistant_m: 1200\n"
        "moving_block_margin_m: 80\nmoving_block_step_m: 25"
    )
    assert network(top=top)().rules == Rules(12, 6, 3, 0, True, True, 5, 60, 1200, 60, 300, 80, 25)


@pytest.mark.parametrize("system", ["BAL", "BAPR", "TVM300", "TVM430", "ETCS-L2", "moving-block"])
def test_one_word_switches_the_system(network, system):
    for blocks in ("signals: [{km: 5}]", "block_length_m: 900"):
        (line,) = network(blocks, top=f"signalling: {system.lower()}")().lines
        assert line.signalling == system


def test_a_line_and_a_signal_override_the_networks_kvb(network):
    top = "kvb_infill: true\nrelease_kmh: 10"
    (line,) = network(top=top)().lines
    assert (line.infill, line.release_speed) == (True, pytest.approx(10 / 3.6))
    signals = "signals: [{km: 5, direction: decreasing, absolute: true, release_kmh: 10}]"
    (line,) = network(f"kvb_infill: false\n  release_kmh: 30\n  {signals}", top=top)().lines
    assert (line.infill, line.release_speed) == (False, pytest.approx(30 / 3.6))
    assert line.signals == (SignalPost(5000, -1, True, pytest.approx(10 / 3.6)),)


def test_a_balise_announces_a_limit_where_it_falls_in_its_direction(network, refused):
    limits = (
        "[{km: 0, kmh: 90}, {km: 4, kmh: 30}, {km: 5, kmh: 90}, {km: 8, kmh: 60, category: slow}]"
    )
    rows = "[{km: 7, limit_km: 8}, {km: 6, limit_km: 5}, {km: 3, limit_km: 4}, {km: 1}]"
    assert network(f"balises: {rows}", limits=limits)().lines[0].balises == (
        *(Balise(1000, 1), Balise(1000, -1)),
        *(Balise(3000, 1, 4000), Balise(6000, -1, 5000), Balise(7000, 1, 8000)),
    )
    refused(network("balises: [{km: 6, limit_km: 4}]", limits=limits), (5, "nearest is at km 5"))


def test_the_steps_of_a_moving_block_count_as_blocks(network, refused):
    far, top = "[{name: A, km: 0}, {name: B, km: 1100}]", "signalling: moving-block"
    assert network(stations=far, top=top)().lines
    fine = network("signals: []", stations=far, top=f"{top}\nmoving_block_step_m: 5")
    refused(fine, (2, "moving_block_step_m"))
