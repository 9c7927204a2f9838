"""A railway as a graph, and a railway made from a graph."""

import copy
import json
import pickle
import random
from pathlib import Path
from tempfile import TemporaryDirectory

import networkx as nx
import pytest
import yaml
from hypothesis import given, settings
from pandas.testing import assert_frame_equal
from pytest import approx

import opsim
from opsim import Railway
from tests import railways, strategies, support
from tests.files.network.test_layout import CROSSING, DAYS, SINGLE
from tests.support import DATA, EIGHT, line, needs_data, network, signals, stop

ROOT = Path(__file__).resolve().parents[3]
PLAIN = line({"A": 0, "B": 6, "C": 12}, signals=signals(2, 4, 8, 10))
LOOP = line({"A": 0, "M": {"km": 6, "tracks": 3}, "B": 12})
OVERTAKING = "slow,ideal,A,,08:00\nslow,,M,,08:14\nslow,,B\nfast,ideal,A,,08:04\nfast,,B"


@pytest.fixture
def day(tmp_path):
    """Writes a day's files. Gives its railway, and a function that runs the day on any railway."""

    def day(net, rows="", *fleet_and_header):
        file, timetable, stock = support.write(tmp_path, net, rows, *fleet_and_header)
        return opsim.read_network(file), lambda on: opsim.run(on, timetable, stock=stock)

    return day


def assert_same(first, second):
    assert first.summary == second.summary
    for table in ("stops", "occupations", "events", "trajectories"):
        assert_frame_equal(getattr(first, table), getattr(second, table), check_exact=True)


def assert_rebuilt(railway, run):
    rebuilt = Railway.from_graph(railway.graph)
    assert nx.utils.graphs_equal(rebuilt.graph, railway.graph)
    assert list(rebuilt.graph) == list(railway.graph)
    assert_same(run(railway), run(rebuilt))


@pytest.mark.parametrize("name", DAYS)
def test_each_kind_of_network_runs_as_before(day, name):
    assert_rebuilt(*day(*DAYS[name]))


@pytest.mark.parametrize(
    ("text", "rows"),
    [
        (CROSSING, "1,ideal,West,,08:00\n1,,East\n2,ideal,North,,08:00\n2,,South"),
        (SINGLE, "1,ideal,A,,08:00\n1,,B\n2,ideal,B,,08:01\n2,,A"),
    ],
)
def test_an_explicit_layout_runs_as_before(day, text, rows):
    assert_rebuilt(*day(yaml.load(text, yaml.BaseLoader), rows))


@pytest.mark.parametrize("seed", range(30))
def test_a_random_railway_runs_as_before(day, seed):
    rng = random.Random(seed)
    net, trains = (railways.crowded_day if seed % 5 == 4 else railways.random_day)(rng)
    if seed % 5 == 3:
        net |= {"signalling": "moving-block", "moving_block_step_m": 400}
    rows = [row for train in trains for row in train]
    assert_rebuilt(*day(net, rows, railways.FLEET + support.FLEET, railways.HEADER))


@settings(max_examples=25)
@given(strategies.days())
def test_a_line_under_any_signalling_runs_as_before(drawn):
    net, fleet, trains = drawn
    with TemporaryDirectory() as folder:
        file, timetable, stock = support.write(folder, net, strategies.flat(trains), fleet)
        assert_rebuilt(opsim.read_network(file), lambda on: opsim.run(on, timetable, stock=stock))


@pytest.mark.parametrize(
    ("line_name", "day_name"),
    [
        ("argenton-metrolor", "argenton-metrolor"),
        ("pau-canfranc", "pau-bedous"),
        ("rer-a", "rer-a"),
        ("vierzon-limoges", "vierzon-limoges"),
    ],
)
def test_each_example_runs_as_before(line_name, day_name):
    folder = ROOT / "timetables" / day_name
    stock = file if (file := folder / "stock.yaml").exists() else None
    railway = opsim.read_network(ROOT / "networks" / line_name / "network.yaml")
    assert_rebuilt(railway, lambda on: opsim.run(on, folder / "timetable.csv", stock=stock))


@needs_data
@pytest.mark.parametrize(
    "imported",
    [
        lambda: opsim.import_sncf(DATA / "sncf" / "664000"),
        lambda: opsim.import_gtfs(DATA / "gtfs" / "caltrain-2017.zip", "2017-07-30"),
        lambda: opsim.import_railjson(
            DATA / "railjson" / f"{name}.json"
            for name in ("small_infra", "train_schedules", "fast_rolling_stock")
        ),
        lambda: opsim.import_railtoolkit(
            [DATA / "railtoolkit" / "paths" / "slope.yaml", DATA / "railtoolkit/trains/local.yaml"]
        ),
    ],
    ids=["sncf", "gtfs", "railjson", "railtoolkit"],
)
def test_what_each_importer_writes_runs_as_before(tmp_path, imported):
    imported().write(tmp_path)
    stock = file if (file := tmp_path / "stock.yaml").exists() else None
    railway = opsim.read_network(tmp_path / "network.yaml")
    assert_rebuilt(railway, lambda on: opsim.run(on, tmp_path / "timetable.csv", stock=stock))


def test_the_capacity_of_a_single_line_is_as_before(tmp_path):
    file, timetable, stock = support.write(tmp_path, *DAYS["single track"])
    rebuilt = Railway.from_graph(opsim.read_network(file).graph)
    before, after = (opsim.capacity(on, timetable, stock=stock) for on in (file, rebuilt))
    assert before.summary == after.summary


def test_a_graph_can_be_saved_copied_and_reordered(day, tmp_path):
    railway, run = day(*DAYS["junction"])
    backwards = nx.DiGraph(**railway.graph.graph)
    backwards.add_nodes_from(reversed(list(railway.graph.nodes(data=True))))
    backwards.add_edges_from(railway.graph.edges(data=True))
    for graph in (
        nx.read_graphml(railway.save_graphml(tmp_path / "network.graphml")),
        pickle.loads(pickle.dumps(railway.graph)),
        copy.deepcopy(railway.graph),
        backwards,
    ):
        assert_same(run(railway), run(Railway.from_graph(graph)))


def test_a_lowered_limit_costs_what_it_does_on_paper_and_in_the_file(day):
    rows = "1,ideal,A,,08:00\n1,,C"
    railway, run = day(network(PLAIN, kvb=False), rows)
    graph = railway.graph.copy()
    assert graph.nodes["main/1 2.000"]["speed_limit_kmh"] == 72
    graph.nodes["main/1 2.000"]["speed_limit_kmh"] = 36
    arrival = stop(run(Railway.from_graph(graph)), "1", "C").arrival_s

    # 12 km at 20 m/s, and 40 s to start and stop. The 2 km and the train's 100 m take twice as
    # long at 10 m/s, and each change of speed loses 5 s.
    assert arrival - EIGHT == approx(640 + 2100 / 20 + 2 * 5)
    in_file = line({"A": 0, "B": 6, "C": 12}, {0: 72, 2: 36, 4: 72}, signals=PLAIN["signals"])
    assert arrival == approx(
        stop(support.run(network(in_file, kvb=False), rows), "1", "C").arrival_s
    )
    assert stop(run(railway), "1", "C").arrival_s - EIGHT == approx(640)


def test_a_lowered_limit_is_kept_in_the_new_graph_and_in_a_saved_file(day, tmp_path):
    railway, run = day(network(PLAIN), "1,ideal,A,,08:00\n1,,C")
    graph = railway.graph.copy()
    graph.nodes["main/1 2.000"]["speed_limit_kmh"] /= 2
    slower = Railway.from_graph(graph)
    assert slower.graph.nodes["main/1 2.000"]["speed_limit_kmh"] == 36
    assert_same(run(slower), run(slower.save(tmp_path / "slower.yaml")))


def test_a_change_to_the_lines_or_the_rules_is_as_in_the_file(day):
    rows = "1,ideal,A,,08:00\n1,,C\n2,ideal,A,,08:01\n2,,C"
    railway, run = day(network(PLAIN), rows)
    graph = railway.graph.copy()
    lines = json.loads(graph.graph["lines"])
    lines[0]["speed_limits"][0]["kmh"] = 90
    graph.graph.update(lines=lines, release_s=20)
    faster = PLAIN | {"speed_limits": [{"km": 0, "kmh": 90}]}
    assert_same(run(Railway.from_graph(graph)), support.run(network(faster, release_s=20), rows))


def test_without_the_way_into_a_loop_trains_run_as_if_it_were_closed(day):
    railway, run = day(network(LOOP), OVERTAKING)
    graph = railway.graph.copy()
    into_loop = [b for b, edge in graph["station M"].items() if edge["track"] == "3"]
    graph.remove_nodes_from(into_loop)
    without = Railway.from_graph(graph)
    assert set(without.graph) == set(graph)

    def order(result):
        return sorted(["slow", "fast"], key=lambda train: stop(result, train, "B").arrival_s)

    assert order(run(railway)) == ["fast", "slow"]
    assert order(run(without)) == ["slow", "fast"]
    closure = {"kind": "closed_platform", "station": "M", "track": "3"}
    closed = support.run(network(LOOP), OVERTAKING, incidents=[closure])
    times = ["train", "station", "track", "arrival_s", "departure_s"]
    assert_frame_equal(run(without).stops[times], closed.stops[times])


def test_a_line_that_is_cut_still_serves_each_side(day, tmp_path):
    railway, run = day(network(PLAIN), "1,ideal,A,,08:00\n1,,B\n2,ideal,C,,08:00\n2,,A")
    graph = railway.graph.copy()
    graph.remove_node("main/1 8.000")
    cut = Railway.from_graph(graph)
    assert_frame_equal(run(cut).stops, run(railway).stops)
    assert_same(run(cut), run(cut.save(tmp_path / "cut.yaml")))
    _, across = day(network(PLAIN), "1,ideal,A,,08:00\n1,,C")
    with pytest.raises(opsim.InputError, match="no track leads from A to C"):
        across(cut)


@pytest.mark.parametrize("seed", range(30))
def test_with_any_block_removed_every_train_arrives_or_is_refused(day, seed):
    rng = random.Random(seed)
    net, trains = railways.random_day(rng)
    railway, run = day(net, [row for t in trains for row in t], railways.FLEET, railways.HEADER)
    graph = railway.graph.copy()
    graph.remove_node(rng.choice([name for name in graph if not name.startswith("station ")]))
    try:
        summary = run(Railway.from_graph(graph)).summary
    except opsim.InputError as error:
        assert all("train T" in f.cause or "has no platform" in f.cause for f in error.faults)
    else:
        assert summary["arrived"] == summary["trains"]


def test_a_copy_shares_nothing_that_can_be_changed(day):
    railway, _ = day(*DAYS["loops"])
    graph = railway.graph
    for attributes in (graph.graph, *graph.nodes.values(), *graph.edges.values()):
        assert all(isinstance(value, str | int | float) for value in attributes.values())


def test_a_railway_whose_own_graph_was_changed_is_not_run_as_if_it_had_changed(day):
    railway, run = day(network(PLAIN), "1,ideal,A,,08:00\n1,,C")
    railway.graph.nodes["main/1 2.000"]["speed_limit_kmh"] = 36
    with pytest.raises(opsim.InputError, match="from_graph"):
        run(railway)
    assert run(Railway.from_graph(railway.graph)).summary["arrived"] == 1


BLOCK, NEXT = "main/1 2.000", "main/1 4.000"
NODE, EDGE = f"graph, nodes['{BLOCK}']", f"graph, edges['{BLOCK}', '{NEXT}']"


def block(**attributes):
    return lambda graph: graph.nodes[BLOCK].update(attributes)


@pytest.mark.parametrize(
    ("edit", "message"),
    [
        (block(speed_limit_kmh=100), f"{NODE}.speed_limit_kmh: speed_limit_kmh can only lower"),
        (block(speed_limit_kmh=0), f"{NODE}.speed_limit_kmh: speed_limit_kmh must be at least 1"),
        (block(original_limit_kmh=30), "leave original_limit_kmh as it is"),
        (block(speed_limit=30), "unknown key 'speed_limit'; did you mean 'speed_limit_kmh'?"),
        (block(length_m=900), f"{NODE}.length_m: length_m follows from the block's spans"),
        (block(line="other"), f"{NODE}.line: line follows from"),
        (block(sections="x"), f"{NODE}.sections: sections follows from"),
        (block(kind="tunnel"), f"{NODE}.kind: kind cannot be 'tunnel'"),
        (block(route="perhaps"), f"{NODE}.route: route must be yes or no"),
        (block(spans="[{"), f"{NODE}: spans must be a list, or the JSON text of one"),
        (block(spans=[]), f"{NODE}.spans: spans must list at least 1"),
        (
            block(spans=[{"km": 2, "to_km": 4, "sections": "x"}]),
            f"{NODE}.spans[0]: unknown section",
        ),
        (block(next_signal="nowhere"), f"{EDGE}: there can be no such edge"),
        (block(signal=None), f"{NODE}.signal: signal is missing"),
        (block(order={1}), f"{NODE}.order: this must be text, a number"),
        (lambda g: g.remove_edge(BLOCK, NEXT), f"{EDGE}: this edge is missing"),
        (lambda g: g.add_edge(NEXT, BLOCK), f"edges['{NEXT}', '{BLOCK}']: there can be no such"),
        (lambda g: g.add_edge(BLOCK, "typo"), "nodes['typo']: this node has no attributes"),
        (lambda g: g.add_edge(BLOCK, NEXT, weight=1), f"{EDGE}.weight: weight follows from"),
        (lambda g: g.add_edge(BLOCK, NEXT, kmh=30), f"{EDGE}.kmh: unknown key 'kmh'"),
        (lambda g: g.add_edge("station B", NEXT, track="9"), ".track: track follows from"),
        (lambda g: g.remove_node("station B"), "stations[1]: station 'B' has no platform"),
        (lambda g: g.nodes["station B"].update(name="Z"), "unknown station 'Z'"),
        (lambda g: g.graph.update(signalling="TVM430"), "signalling has no effect here"),
        (lambda g: g.graph.update(single_track_lines=["x"]), "unknown line 'x'"),
        (lambda g: g.graph.pop("lines"), "graph: lines is missing"),
        (lambda g: g.remove_nodes_from(list(g)), "graph: the graph has no blocks"),
        (lambda g: g.clear(), "graph: sections is missing"),
    ],
)
def test_a_graph_that_makes_no_sense_is_refused_by_name(edit, message):
    graph = opsim.read_network(network(PLAIN)).graph.copy()
    edit(graph)
    with pytest.raises(opsim.InputError) as caught:
        Railway.from_graph(graph)
    assert message in str(caught.value)


def test_blocks_must_agree_about_the_signal_that_they_share():
    graph = opsim.read_network(network(LOOP)).graph.copy()
    graph.nodes[next(iter(graph["station M"]))]["absolute"] = False
    with pytest.raises(opsim.InputError, match="absolute must be as in block"):
        Railway.from_graph(graph)


@pytest.mark.parametrize("graph", [None, {}, nx.Graph(), nx.MultiDiGraph()])
def test_only_a_directed_graph_is_taken(graph):
    with pytest.raises(opsim.InputError, match="must be a networkx DiGraph"):
        Railway.from_graph(graph)
