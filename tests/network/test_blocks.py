import networkx as nx
import pytest

import opsim
from tests.support import line, network, run, write


def graph(tmp_path, *lines):
    return opsim.read_network(write(tmp_path, network(*lines))[0]).graph


def test_signals_are_spread_evenly_with_no_block_too_long(tmp_path):
    found = graph(tmp_path, line({"A": 0, "B": 10}, block_length_m=3000))
    way = nx.shortest_path(found, "main/1 start", "main/1 7.500")
    assert way == ["main/1 start", "main/1 2.500", "main/1 5.000", "main/1 7.500"]
    assert found.nodes["main/1 2.500"]["length_m"] == 2500
    assert not nx.has_path(found, "main/1 start", "main/2 2.500")


def test_a_station_leads_to_its_block_on_each_track(tmp_path):
    posts = [{"km": 2, "direction": "increasing"}, {"km": 3, "direction": "decreasing"}]
    found = graph(tmp_path, line({"A": 0, "B": 5}, signals=posts))
    assert set(found["station B"]) == {"main/1 2.000", "main/2 start"}


def test_stations_out_of_running_order_are_refused_with_their_line():
    with pytest.raises(opsim.InputError, match=r"line 4: train 1 would have to turn back at C"):
        run(network(line({"A": 0, "B": 5, "C": 9, "D": 12})), "1,ideal,A,,08:00\n1,,C\n1,,B")
