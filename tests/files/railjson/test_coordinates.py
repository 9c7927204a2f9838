"""The shapes of tracks, as the geometry of lines and the places of stations."""

import json
from copy import deepcopy

import numpy as np
import pytest
import yaml

from tests.files.railjson.test_railjson import FORK, OSRD, convert
from tests.support import needs_data


def lines(folder):
    network = yaml.safe_load((folder / "network.yaml").read_text())
    return {each["name"]: each for each in network["lines"]}


def trunk(folder, coordinates):
    """The summary, the geometry of the 3 km trunk, and station A at its km 0.5."""
    infra = deepcopy(FORK)
    infra["track_sections"][0]["geo"] = {"type": "LineString", "coordinates": coordinates}
    summary, line = convert(folder, infra), lines(folder)["trunk"]
    rows = [(each["km"], each["lat"], each["lon"]) for each in line.get("geometry", ())]
    return summary, np.array(rows), line["stations"][0]


def test_a_shape_is_spread_over_the_length_of_its_track(tmp_path):
    """At 60° a degree east is half a degree north, so the corner is a third of the way."""
    shape = [[10, 60, 35], [10.01, 60], [10.02, 60], [10.02, 60], [10.02, 60.02]]
    _, rows, station = trunk(tmp_path, shape)
    assert rows == pytest.approx(np.array([(0, 60, 10), (1, 60, 10.02), (3, 60.02, 10.02)]))
    assert station == {"name": "A", "km": 0.5, "lat": 60, "lon": 10.01}


def test_a_track_may_cross_the_date_line(tmp_path):
    _, _, station = trunk(tmp_path, [[179.999, 0], [-179.971, 0]])
    assert station["lon"] == pytest.approx(-179.996)


def test_a_curve_keeps_its_shape_with_fewer_points(tmp_path):
    angles = np.linspace(0, 3, 3001)
    arc = np.column_stack([np.cos(angles), np.sin(angles)]) * 1000 / 111_195
    _, rows, _ = trunk(tmp_path, arc.tolist())
    drawn = np.column_stack([np.interp(angles, rows[:, 0], rows[:, i]) for i in (2, 1)])
    assert np.hypot(*(drawn - arc).T).max() * 111_195 < 1.02
    assert len(rows) < 100


@pytest.mark.parametrize(
    "shape",
    [None, [], [[0, 0], [0, 0]], [[652e3, 6862e3], [653e3, 6862e3]], [[1], [2]], ["12", "34"]],
)
def test_a_shape_that_is_no_line_in_degrees_is_listed(tmp_path, shape):
    summary, rows, station = trunk(tmp_path, shape)
    assert any(each.endswith("(geo): trunk.") for each in summary["left_out"])
    assert not len(rows)
    assert station == {"name": "A", "km": 0.5}


def test_coordinates_never_make_a_network_too_large(tmp_path, monkeypatch):
    monkeypatch.setattr("opsim.files.documents.MAX_BYTES", 10_000)
    summary, rows, _ = trunk(tmp_path, [[i / 1000, i % 2 / 1000] for i in range(500)])
    assert any(each.startswith("Coordinates") for each in summary["left_out"])
    assert not len(rows)


@needs_data
def test_small_infra_has_every_line_and_station_on_the_map(tmp_path):
    infra = json.loads((OSRD / "small_infra.json").read_text())
    convert(tmp_path, infra)
    found = lines(tmp_path)
    for track in infra["track_sections"]:
        rows, given = found[track["id"]]["geometry"], track["geo"]["coordinates"]
        assert (rows[0]["km"], rows[-1]["km"]) == pytest.approx((0, track["length"] / 1000))
        for end in (0, -1):
            assert [rows[end]["lon"], rows[end]["lat"]] == pytest.approx(given[end], abs=1e-7)
        assert all("lat" in station for station in found[track["id"]]["stations"])
