"""The forms of an extract, and the faults of a file or a command."""

import bz2
import gzip
import json

import osmium
import pytest

import opsim
from opsim.cli import main
from opsim.files.osm import extract
from tests.files.osm.maps import Imported, Map, spot


@pytest.fixture
def drawn(tmp_path):
    drawn = Map(tmp_path).way((0, 0), (2000, 0), (4000, 0), (6000, 0), maxspeed=70)
    drawn.way((0, 50), (900, 50), railway="disused")
    for node in drawn.stations(A=(500, 9), B=(3500, 9)).nodes.values():
        node |= {key: round(node[key], 7) for key in ("lat", "lon")}
    return drawn


def written(drawn, suffix):
    path = drawn.folder / f"osmium.{suffix}"
    with osmium.SimpleWriter(str(path)) as writer:
        for n in drawn.nodes.values():
            place = n["lon"], n["lat"]
            writer.add_node(osmium.osm.mutable.Node(id=n["id"], location=place, tags=n["tags"]))
        for way in drawn.ways:
            writer.add_way(osmium.osm.mutable.Way(**{k: way[k] for k in ("id", "nodes", "tags")}))
    return path.read_bytes()


def with_geometry(drawn):
    places = {node["id"]: node for node in drawn.nodes.values()}
    ways = [way | {"geometry": [places[n] for n in way["nodes"]]} for way in drawn.ways]
    return json.dumps({"elements": ways + [n for n in places.values() if n["tags"]]}).encode()


FORMS = {
    "pbf": lambda drawn: written(drawn, "pbf"),
    "xml": lambda drawn: written(drawn, "osm"),
    "gzip": lambda drawn: gzip.compress(written(drawn, "osm")),
    "bzip2": lambda drawn: bz2.compress(written(drawn, "osm")),
    "packed json": lambda drawn: gzip.compress(drawn.save().read_bytes()),
    "out geom": with_geometry,
}


@pytest.mark.parametrize("small", [0, extract.SMALL])
@pytest.mark.parametrize("form", FORMS)
def test_every_form_gives_the_same_network_under_any_name(drawn, form, small, monkeypatch):
    monkeypatch.setattr(extract, "SMALL", small)
    (path := drawn.folder / "map").write_bytes(FORMS[form](drawn))
    made, plain = Imported(opsim.import_osm(path), drawn.folder / "other"), drawn.imported()
    assert (made.lines, made.layout, made.notes) == (plain.lines, plain.layout, plain.notes)
    assert made.summary["track_km"] == 6


def test_an_area_cuts_the_track_and_brings_an_extract_under_the_limit(drawn, monkeypatch):
    monkeypatch.setattr(extract, "MAX_NODES", 3)
    with pytest.raises(opsim.InputError, match=r"4 nodes, and the limit is 3; .* --area"):
        drawn.imported()
    assert drawn.imported(area=(-1, 9, 1, spot(4500, 0)["lon"])).summary["track_km"] == 4


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "not PBF, XML or Overpass JSON"),
        (b"<osm version='0.6'><way", "cannot be read as an OpenStreetMap extract"),
        (b"<osm version='0.6'/>", "no railway track"),
        (b"\x1f\x8bnot gzip", "cannot be read"),
        (b'{"type": "FeatureCollection"}', "no list of 'elements'"),
        (b'{"elements": [{"type": "node", "id": 1}]}', "element 1 has no lat"),
        (b'{"elements": [{"type": "Way"}]}', "element 1 is not a sound node or way"),
        (b'{"elements": [3]}', "element 1 is not a sound node or way"),
        (b'{"elements": [], "remark": "runtime error: timed out"}', "did not finish"),
    ],
)
def test_a_faulty_file_is_refused_with_its_cause(tmp_path, content, cause):
    (path := tmp_path / "map.osm").write_bytes(content)
    with pytest.raises(opsim.InputError, match=rf"map\.osm.*{cause}"):
        opsim.import_osm(path)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"gtfs": "feed.zip"}, "--gtfs needs --date"),
        ({"date": "2026-03-02"}, "--date chooses the trips of a feed"),
        ({"mode": "bus"}, "--mode must be"),
        ({"side": "up"}, "--side must be"),
    ],
)
def test_options_that_do_not_fit_are_refused(options, cause):
    with pytest.raises(opsim.InputError, match=cause):
        opsim.import_osm("map.osm", **options)


def test_the_command_writes_the_three_files_and_its_notes(drawn, capsys):
    feed = drawn.feed({"P": (500, 0), "Q": (3500, 0)}, {"one": {"P": 0, "Q": 5}})
    flags = ["--gtfs", str(feed["gtfs"]), "--date", feed["date"], "--json"]
    out = drawn.folder / "project"
    with pytest.raises(SystemExit, match="0"):
        main(["import", "osm", str(drawn.save()), *flags, "--out", str(out)])
    assert json.loads(capsys.readouterr().out)["trains"] == 1
    names = {"network.yaml", "timetable.csv", "stock.yaml", "import.txt"}
    assert {file.name for file in out.iterdir()} == names
    assert opsim.read_network(out / "network.yaml").stations == ["P", "Q"]
