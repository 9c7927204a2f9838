"""Feeds small enough to work out on paper, and the four real ones."""

import json
import tempfile
from itertools import pairwise
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from typer.testing import CliRunner

import opsim
from opsim.errors import InputError
from opsim.files.gtfs import archive
from opsim.files.gtfs.stations import match
from opsim.tools.importing.api import import_gtfs
from opsim.units import clock
from tests.files.gtfs.feeds import KM, PLACES, TUESDAY, Imported, save, tables
from tests.support import DATA, line, needs_data, network

PAU = Path(__file__).parents[3] / "networks" / "pau-canfranc" / "network.yaml"
SHORT = "A 08:00, B 08:05"
STOPPER = "A 08:00, B 08:05, C 08:10, D 08:20"


def test_the_calendar_and_the_filters_choose_the_trips(tmp_path):
    heads = ("0101", "gone,R,off", "added,X,on", "road,bus")
    feed = tables({head: STOPPER.replace(" 08", f" {8 + i}") for i, head in enumerate(heads)})
    day = Imported(tmp_path, feed)
    assert day.trains == ["0101", "added"]
    assert "Trips by bus: 1." in day.left_out
    assert Imported(tmp_path, feed, "2024-03-06").trains == ["0101", "gone"]
    assert Imported(tmp_path, feed, route="red").trains == ["0101"]
    assert Imported(tmp_path, feed, agency="South").trains == ["added"]
    part = Imported(tmp_path, feed, area=(-1, 1 + 2 * KM, 1, 1 + 12 * KM))
    assert set(part.table.station) == {"B", "C"}
    assert "2 (A, D)" in part.left_out
    with pytest.raises(InputError, match="from 2024-01-01 to 2024-12-31"):
        Imported(tmp_path, feed, "2024-03-09")
    with pytest.raises(InputError, match="did you mean 'Cross'"):
        Imported(tmp_path, feed, route="Cros")


def test_blank_times_go_by_distance_past_midnight(tmp_path):
    day = Imported(tmp_path, tables({"t": "A 23:50, B, C, D 24:10"}))
    assert list(day.table.arrival) == ["", "23:55:00", "24:00:00", "24:10:00"]
    assert day.run().abs().max() < 30


def test_frequencies_stop_short_of_their_end(tmp_path):
    periods = ["trip_id,start_time,end_time,headway_secs", "t,6:00:00,06:30:00,600"]
    day = Imported(tmp_path, tables({"t": SHORT}, frequencies=periods))
    assert day.trains == ["t-0600", "t-0610", "t-0620"]
    assert list(day.table.arrival[1::2]) == ["06:05:00", "06:15:00", "06:25:00"]


def test_an_express_shares_the_track_and_a_branch_joins_it(tmp_path):
    stops = [f"B1,Platform 1,{KM / 20},{1 + 5 * KM},B", f"C2,C Southbound,0,{1 + 10.1 * KM},"]
    trips = {"s": STOPPER, "x": "D 09:00, A 09:10", "b": "E 10:00, C2 10:06, B1 10:11"}
    day = Imported(tmp_path, tables(trips, stops=stops))
    main, branch = ({row["name"]: row["km"] for row in each["stations"]} for each in day.lines)
    assert main == pytest.approx({"A": 0, "B": 5.4, "C": 10.8, "D": 21.6}, abs=0.01)
    assert set(branch) == {"C", "E"}
    assert day.run().abs().max() < 30


def test_a_shape_gives_the_distance(tmp_path):
    corners = [(0, 0), (0, 1), (5, 1), (5, 0), (9, 0)]
    shapes = ["shape_id,shape_pt_sequence,shape_pt_lat,shape_pt_lon"]
    shapes += [f"u,{i},{y * KM},{1 + x * KM}" for i, (x, y) in enumerate(corners)]
    day = Imported(tmp_path, tables({"t,R,week,,u": SHORT}, shapes=shapes))
    assert day.lines[0]["stations"][1]["km"] == pytest.approx(1 + 5 + 1, abs=0.01)


def test_the_unit_of_distance_travelled_is_found(tmp_path):
    feed = tables({"t": SHORT})
    head, last, first = feed["stop_times"]
    feed["stop_times"] = [f"{head},shape_dist_traveled", f"{first},0", f"{last},3.5"]
    assert Imported(tmp_path, feed).lines[0]["stations"][1]["km"] == round(3.5 * 1.609344, 3)


def test_an_express_overtakes_on_time(tmp_path):
    trips = {"slow": "A 08:00, B 08:07, C 08:14, D 08:28", "fast": "A 08:05, D 08:16"}
    assert Imported(tmp_path, tables(trips)).run().max() < 30


@pytest.mark.parametrize("block", ["", "k"])
def test_a_circle_line_runs_round(tmp_path, block):
    laps = {
        f"{h},R,week,{block}": f"A {h}:00, C {h}:10, E {h}:20, F {h}:35, A {h}:50" for h in (8, 9)
    }
    assert Imported(tmp_path, tables(laps)).run().max() < 30


def test_a_block_makes_turnarounds(tmp_path):
    trips = {
        "out,R,week,k": SHORT,
        "back,R,week,k": "B 08:07, A 08:12",
        "far,R,week,k": "C 09:00, B 09:05",
    }
    day = Imported(tmp_path, tables(trips))
    assert list(day.table.turns_into) == ["", "back", "", "", "", ""]
    assert day.table.min_turnaround_s[1] == "120"
    assert "back to far" in day.left_out
    assert day.run().max() < 30


def test_a_given_network_keeps_what_fits(tmp_path):
    file = tmp_path / "mine.json"
    file.write_text(json.dumps(network(line({"a": 0, "Gare de B": 5, "C": 10}, 120))))
    trips = {"t": STOPPER, "off": "E 08:00, C 08:10", "turns": "A 09:00, B 09:05, A 09:10"}
    day = Imported(tmp_path, tables(trips), network=file)
    assert list(day.table.station) == ["a", "Gare de B", "C"]
    assert all(name in day.left_out for name in ("(D, E)", "(off)", "(turns)"))
    assert day.run().max() < 30


def test_a_name_that_fits_two_stations_fits_none():
    ours = ["Gare de Oloron-Sainte-Marie", "Buzy", "Lyon", "Terminal 1"]
    theirs = ["OLORON STE MARIE", "Buzy-en-Béarn", "Lyon Vaise", "Lyon Perrache", "Terminal 2"]
    assert match(ours, theirs) == dict(zip(ours[:2], theirs[:2], strict=True))


@pytest.mark.parametrize("mark", [";", "\t"])
def test_stops_saved_from_a_spreadsheet_read_alike(tmp_path, mark):
    feed = tables({"t": STOPPER})
    clean = Imported(tmp_path, feed).lines
    feed["stops"] = [row.replace(",", mark).replace(".", ",") for row in feed["stops"]]
    assert Imported(tmp_path, feed).lines == clean


def test_faults_come_together_with_their_lines(tmp_path):
    with pytest.raises(InputError) as error:
        Imported(tmp_path, tables({"t": "A 08:00, B 8h05, Z 08:20"}))
    assert [fault.place.line for fault in error.value.faults] == [2, 3]
    assert "'Z' is not in stops.txt" in str(error.value)
    assert not (tmp_path / "out").exists()


@pytest.mark.parametrize("limit", ["MAX_ZIP", "MAX_UNPACKED"])
def test_a_feed_past_a_limit_is_refused(tmp_path, monkeypatch, limit):
    monkeypatch.setattr(archive, limit, 100)
    with pytest.raises(InputError, match="larger than the limit"):
        Imported(tmp_path, tables({"t": SHORT}))


def test_too_many_copies_are_refused(tmp_path):
    periods = ["trip_id,start_time,end_time,headway_secs", "t,0:00:00,900:00:00,1"]
    with pytest.raises(InputError, match="100,000 trains"):
        Imported(tmp_path, tables({"t": SHORT}, frequencies=periods))


def test_the_command_streams_a_folder(tmp_path, monkeypatch):
    from typer import Typer

    from opsim.tools.importing.command import gtfs as command

    monkeypatch.setattr(archive, "MAX_WHOLE", 0)
    for name, rows in tables({"t": STOPPER}).items():
        (tmp_path / f"{name}.txt").write_text("\n".join(rows), encoding="utf-8-sig")
    app = Typer()
    app.command()(command)
    arguments = [str(tmp_path), "--date", TUESDAY, "--out", str(tmp_path / "out"), "--json"]
    assert json.loads(CliRunner().invoke(app, arguments).stdout)["calls"] == 4


JOURNEYS = st.tuples(
    st.lists(st.sampled_from(sorted(PLACES)), min_size=2, max_size=6, unique=True),
    st.booleans(),
    st.integers(0, 40),
    st.integers(0, 12),
    st.sampled_from(["", "k", "m"]),
)


@settings(max_examples=40)
@given(st.lists(JOURNEYS, min_size=1, max_size=7), st.sampled_from([None, 1, 2]))
def test_every_train_arrives_on_what_is_inferred(journeys, tracks):
    trips = {
        f"t{i},R,week,{block}": ", ".join(
            f"{stop} {clock(60 * (480 + start + j * step))}"
            for j, stop in enumerate(stops + stops[:1] * returns)
        )
        for i, (stops, returns, start, step, block) in enumerate(journeys)
    }
    with tempfile.TemporaryDirectory() as folder:
        day = Imported(folder, tables(trips), tracks=tracks)
        day.run()
    legs = {leg for stops, *_ in journeys for leg in pairwise(stops)}
    assert legs <= set(pairwise(day.table.station))


CELLS = ["", "-1", "nan", "1e999", "0", "89", "99:00:00", '"', "A", "=1", "a: #b", "²", ",", "\0"]
EDITS = st.tuples(*[st.integers(0, 99)] * 3, st.sampled_from(CELLS))


@settings(max_examples=100)
@given(st.lists(EDITS, max_size=3), st.none() | st.none() | st.integers(0, 5000))
def test_a_mangled_feed_gives_readable_files_or_a_clear_error(edits, byte):
    periods = ["trip_id,start_time,end_time,headway_secs", "u,09:00:00,09:20:00,600"]
    feed = tables({"t": STOPPER, "u": "E 09:00, C, A 09:20"}, frequencies=periods)
    for table, row, column, cell in edits:
        rows = feed[sorted(feed)[table % len(feed)]]
        cells = rows[row % len(rows)].split(",")
        cells[column % len(cells)] = cell
        rows[row % len(rows)] = ",".join(cells)
    with tempfile.TemporaryDirectory() as folder:
        path = save(folder, feed)
        if byte is not None:
            data = bytearray(path.read_bytes())
            data[byte % len(data)] ^= 0xFF
            path.write_bytes(data)
        try:
            day = Imported(folder, path)
        except InputError as error:
            faults = error.faults
        else:
            assert set(day.table.station) <= set(
                opsim.read_network(day.out / "network.yaml").stations
            ) | {"'=1", "'-1"}
            return
    assert all("feed.zip" in fault.place.file for fault in faults)


@needs_data
@pytest.mark.parametrize(
    ("feed", "date", "trains", "given_network"),
    [
        ("pau-bedous", "2019-09-17", 16, None),
        ("pau-bedous", "2019-09-17", 16, PAU),
        ("caltrain-2017", "2017-07-25", 92, None),
        ("rer-a", "2019-06-12", 635, None),
    ],
)
def test_real_feeds_run_to_time(tmp_path, feed, date, trains, given_network):
    day = Imported(tmp_path, DATA / "gtfs" / f"{feed}.zip", date, network=given_network)
    assert len(day.trains) == trains
    assert (day.run().abs() <= 120).mean() >= 0.95
    if trains < 20:
        found = day.check()
        assert found["too_fast"] == found["short_stops"] == []


@needs_data
def test_the_large_feeds_give_their_trains():
    rer = import_gtfs(DATA / "gtfs" / "rer-a.zip", "2019-06-12").summary
    assert (rer["trains"], rer["stations"]) == (635, 46)
    france = import_gtfs(DATA / "gtfs" / "sncf-ter.zip", "2019-09-17").summary
    assert (france["trips"], france["road_coaches"]) == (7496 - 260, 260)
