"""Coordinates and the credit of a network, and the routes of a timetable, in every form."""

import json
from pathlib import Path

import networkx as nx
import pytest
import yaml

import opsim
from opsim.files.network.reader import read_network
from tests import support
from tests.support import line, network

BEND = [
    {"km": 0, "lat": 45.0, "lon": 0.0},
    {"km": 3, "lat": 45.02, "lon": 0.025},
    {"km": 6, "lat": 45.0, "lon": 0.05},
]
A, B = {"km": 0, "lat": 45, "lon": 0}, {"km": 6, "lat": 45, "lon": 0.05}
FORK = network(
    line({"A": A, "B": B, "C": 9}, geometry=BEND),
    line({"B": 0, "D": {"km": 4, "lat": 44.97, "lon": 0.07}}, name="south"),
    line({"B": {"km": 0, "lat": 45.001, "lon": 0.05}, "E": 4}, name="north"),
    credit="© The <surveyors>",
)


def assert_is_the_fork(railway, file):
    railway.save(file)
    read = read_network(file)
    assert read.credit == "© The <surveyors>"
    assert [[each.location for each in line.stations] for line in read.lines] == [
        [(45, 0), (45, 0.05), None],
        [(45, 0.05), (44.97, 0.07)],
        [(45.001, 0.05), None],
    ]
    assert read.lines[0].geometry == ((0, 45, 0), (3000, 45.02, 0.025), (6000, 45, 0.05))


@pytest.mark.parametrize("name", ["saved.yaml", "saved.json"])
def test_the_explicit_form_keeps_them(tmp_path, name):
    assert_is_the_fork(opsim.read_network(FORK), tmp_path / name)


def test_a_graph_keeps_them_and_its_station_nodes_can_be_moved(tmp_path):
    graph = nx.read_graphml(opsim.read_network(FORK).save_graphml(tmp_path / "net.graphml"))
    assert_is_the_fork(opsim.Railway.from_graph(graph), tmp_path / "saved.yaml")
    graph.nodes["station C"].update(lat=45.01)
    with pytest.raises(opsim.InputError, match=r"station C.*lat is given without lon"):
        opsim.Railway.from_graph(graph)
    graph.nodes["station C"].update(lon=0.08)
    saved = opsim.Railway.from_graph(graph).save(tmp_path / "moved.json")
    row = json.loads(saved.read_text("utf-8"))["lines"][0]["stations"][2]
    assert row == {"name": "C", "km": 9, "lat": 45.01, "lon": 0.08}


@pytest.mark.parametrize("rows", ["0;45,125;1,500\n6;45,2;1,6", "0;45.125;1.500\n6;45.2;1.6"])
def test_geometry_may_be_a_table_with_either_decimal_mark(tmp_path, rows):
    (tmp_path / "shape.csv").write_text(f"PK;Latitude;Longitude\n{rows}")
    file = tmp_path / "net.yaml"
    file.write_text(yaml.safe_dump(network(line({"A": 0, "B": 6}, geometry="shape.csv"))))
    assert read_network(file).lines[0].geometry == ((0, 45.125, 1.5), (6000, 45.2, 1.6))


@pytest.mark.parametrize(
    ("station", "more", "cause"),
    [
        ({"lat": 45}, {}, "lat is given without lon"),
        ({"lon": 0}, {}, "lon is given without lat"),
        ({"lat": 95, "lon": 2}, {}, "lat must be at most 90"),
        ({"lat": 45, "lon": "2°E"}, {}, "lon must be a number"),
        ({}, {"geometry": BEND[:1]}, "geometry must list at least 2"),
        ({}, {"geometry": BEND[1::-1]}, "geometry out of order: km must rise"),
        ({}, {"geometry": [BEND[0], {"km": 6, "lat": 45}]}, "lon is missing"),
    ],
)
def test_each_fault_is_told_once(station, more, cause):
    with pytest.raises(opsim.InputError, match=cause) as error:
        opsim.read_network(network(line({"A": {"km": 0} | station, "B": 6}, **more)))
    assert len(error.value.faults) == 1


def test_the_example_of_the_manual_is_read():
    page = (Path(__file__).resolve().parents[3] / "docs/networks.md").read_text("utf-8")
    example = page.partition("## Coordinates")[2].split("```")[1].removeprefix("yaml")
    assert opsim.read_network(yaml.safe_load(example)).graph.nodes["station Aston"]["lon"] == 3


def test_a_credit_is_one_line_of_text():
    with pytest.raises(opsim.InputError, match="credit must be one line"):
        opsim.read_network(FORK | {"credit": ["a", "b"]})


@pytest.mark.parametrize(
    ("rows", "cause"),
    [
        ("1,ideal,A,,08:00,M1,bus\n1,,B", "mode must be rail, metro or tram, not 'bus'"),
        ("1,ideal,A,,08:00,M1\n1,,B,,,M2", "changes its route from 'M1' to 'M2'"),
        ("1,ideal,A,,08:00,,Métro\n1,,B,,,,tram", "changes its mode from 'Métro' to 'tram'"),
    ],
)
def test_a_train_has_one_route_and_one_known_mode(rows, cause):
    with pytest.raises(opsim.InputError, match=cause):
        support.run(FORK, rows, header="train,stock,station,arrival,departure,route,mode")
