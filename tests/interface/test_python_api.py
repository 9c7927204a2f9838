"""The public Python interface, and the examples of it in the docs."""

from pathlib import Path

import networkx as nx
import pandas as pd
import pytest

import opsim

INPUTS = ("network.yaml", "timetable.csv")


def test_every_public_name_exists_and_is_listed():
    for name in opsim.__all__:
        assert getattr(opsim, name)
        assert name in dir(opsim)
    assert not hasattr(opsim, "simulate")


def test_write_returns_the_files_that_it_wrote(study):
    written = opsim.run(*INPUTS, stock="stock.yaml").write("out", ["stops", "summary"])
    assert written == [Path("out/summary.json"), Path("out/stops.csv")]
    assert all(file.is_file() for file in written)


@pytest.mark.parametrize("table", ["trains", "stops", "occupations", "events", "trajectories"])
def test_a_run_without_detail_still_gives_its_tables(study, table):
    brief, full = (opsim.run(*INPUTS, stock="stock.yaml", detail=flag) for flag in (False, True))
    pd.testing.assert_frame_equal(getattr(brief, table), getattr(full, table))


def test_runtime_gives_a_trajectory_from_rest_to_rest(study):
    trajectory = opsim.runtime("network.yaml", "stock.yaml").trajectory
    assert list(trajectory["time_s"].iloc[[0, -1]]) == pytest.approx([0, 530], abs=0.01)
    assert list(trajectory["speed_kmh"].iloc[[0, -1]]) == [0, 0]
    assert trajectory["speed_kmh"].max() == pytest.approx(72)


def test_a_network_has_its_name_and_a_networkx_graph(study):
    network = opsim.read_network("network.yaml")
    assert network.name == "Valley line"
    assert isinstance(network.graph, nx.DiGraph)


def test_an_unknown_choice_is_an_input_error(study):
    with pytest.raises(opsim.InputError, match="did you mean 'flat-out'"):
        opsim.run(*INPUTS, stock="stock.yaml", driving="flat_out")
    with pytest.raises(opsim.InputError, match="did you mean 'point'"):
        opsim.runtime("network.yaml", "stock.yaml", mass_model="points")
