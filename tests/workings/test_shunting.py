"""Moves between two tracks, with times that can be worked out on paper."""

from itertools import pairwise

import pytest
from pytest import approx

import opsim
from opsim.errors import InputError
from tests import laws
from tests.support import EIGHT, FLEET, IDEAL, events, line, network, run, write

HEADER = "train,stock,station,arrival,departure,track,turns_into,stable_at,every_min,until"
SYSTEMS = "BAL", "BAPR", "TVM300", "TVM430", "ETCS-L2", "moving-block"
THROUGH = "t,ideal,Ash,,08:00\nt,,Moor,,08:10,1\nt,,Moor,,08:20,{}\nt,,Birch"


def railway(tracks=2, moor=None, birch=None, **settings):
    moor = {"km": 5, "tracks": tracks + 2} | (moor or {})
    stations = {"Ash": 0, "Moor": moor, "Birch": {"km": 10} | (birch or {})}
    return network(line(stations, tracks=tracks), kvb=False, **settings)


def move(kmh=30, change_ends=60):
    """A centred train of 100 m goes until its tail is 10 m past points that end 300 m from the
    station, and comes back. It gains and loses speed at 0.5 m/s²."""
    speed = kmh / 3.6
    return 2 * ((50 + 300 + 10) / speed + speed / 0.5) + change_ends


def ran(net, rows, **more):
    result = run(net, rows, header=HEADER, **more)
    assert result.summary["unfinished"] == []
    laws.nothing_is_unsafe(result.summary)
    laws.sections_are_exclusive(result)
    return result


def study(function, folder, net, rows, **options):
    *files, stock = write(folder, net, rows, FLEET, HEADER)
    return function(*files, stock=stock, **options)


@pytest.mark.parametrize("signalling", SYSTEMS)
@pytest.mark.parametrize("tracks", [1, 2, 4])
def test_a_move_takes_the_time_to_clear_the_points_and_come_back(tracks, signalling):
    to = str(tracks + 1)
    stops = ran(railway(tracks, signalling=signalling), THROUGH.format(to)).stops
    assert list(stops.station) == ["Ash", "Moor", "Moor", "Birch"]
    assert list(stops.track[1:3]) == ["1", to]
    assert stops.arrival_s[2] - stops.departure_s[1] == approx(move(), abs=0.01)


def test_the_network_sets_the_speed_and_the_time_to_change_ends():
    stops = ran(railway(shunting_kmh=18, change_ends_s=200), THROUGH.format(3)).stops
    assert stops.arrival_s[2] - stops.departure_s[1] == approx(move(18, 200), abs=0.01)


def test_the_head_jumps_only_to_the_other_end_of_the_train():
    points = ran(railway(), THROUGH.format(3)).trajectories
    jumps = [abs(b.km - a.km) for a, b in pairwise(points.itertuples()) if a.time_s == b.time_s]
    assert jumps == approx([0.1, 0.1])


@pytest.mark.parametrize("dead_end", [False, True])
def test_a_train_shunts_on_its_first_and_last_rows(dead_end):
    net = railway(birch={"dead_end": True} if dead_end else {"crossover": True})
    rows = "t,ideal,Moor,,08:00,3\nt,,Moor,,,1\nt,,Birch,,,1\nt,,Birch,,,2"
    result = ran(net, rows)
    stops = result.stops
    assert list(stops.track) == ["3", "1", "1", "2"]
    for row in (1, 3):
        assert stops.arrival_s[row] - stops.departure_s[row - 1] == approx(move(), abs=0.01)
    assert events(result, "t", "reverse").km.iloc[-1] == approx(10 - 0.31)


def test_a_move_keeps_another_train_off_the_line_and_is_blamed_for_it(tmp_path):
    rows = THROUGH.format(3) + "\nu,ideal,Moor,,08:11,3\nu,,Birch"
    net = railway(1, {"tracks": [{}, {"buffers": "decreasing"}, {}]})
    rows = rows.replace("08:20,3", "08:20,2")
    result = ran(net, rows)
    # The tail is clear of the points again when the head has come 210 m back.
    speed = 30 / 3.6
    clear = EIGHT + 600 + (move() + 60) / 2 + speed + 210 / speed
    assert result.stops.departure_s[4] == approx(clear + 3 + 6, abs=0.01)
    assert set(result.losses.query("train == 'u' and lost_s > 0").cause) == {"t"}
    assert not study(opsim.check, tmp_path, net, rows).summary["feasible"]


@pytest.mark.parametrize(
    "incident",
    [{"kind": "points_failure"}, {"kind": "closed_platform", "track": "2"}],
    ids=lambda each: each["kind"],
)
def test_a_train_that_cannot_come_back_waits_on_its_own_track(incident):
    incident = incident | {"station": "Moor", "from": "08:08", "to": "08:40"}
    stops = ran(railway(1, {"tracks": 2}), THROUGH.format(2), incidents=[incident]).stops
    assert stops.arrival_s[2] == approx(EIGHT + 2400 + 6 + (move() - 60) / 2, abs=6.1)
    assert stops.arrival_s[2] - stops.departure_s[1] < move() + 6.1


def test_a_train_waits_on_its_own_track_until_the_other_is_to_be_free():
    rows = THROUGH.format(2) + "\nu,ideal,Moor,08:01,08:30,2\nu,,Ash"
    net = railway(1, {"tracks": [{}, {}]})
    stops = ran(net, rows).stops
    assert EIGHT + 1800 - move() < stops.departure_s[1] < EIGHT + 1800


def test_a_late_departure_is_from_the_last_track_of_a_station():
    late = {"kind": "late_departure", "train": "t", "station": "Moor", "delay_min": 4}
    stops = ran(railway(), THROUGH.format(3), incidents=[late]).stops
    assert list(stops.departure_s[1:3]) == approx([EIGHT + 600, EIGHT + 1200 + 240])


TURN = "a,ideal,Ash,,08:00\na,,Moor,08:06,,1,b\nb,ideal,Moor,,{},2\nb,,Ash"


def test_a_turnaround_between_two_tracks_is_a_move(tmp_path):
    result = ran(railway(), TURN.format("08:20"))
    assert list(result.stops.track) == ["1", "1", "2", "2"]
    assert list(events(result, "b", "shunted").time_s) == approx(
        [EIGHT + 360 + 30 + move()], abs=0.01
    )
    assert result.summary["max_delay_s"] == 0
    needed = 30 + move() + 30
    late = ran(railway(), TURN.format("08:09")).stops.departure_s[2]
    assert late == approx(EIGHT + 360 + needed, abs=0.01)
    links = study(opsim.check, tmp_path, railway(), TURN.format("08:09")).links
    assert list(links.needed_s) == approx([needed], abs=0.01)


@pytest.mark.parametrize(
    ("net", "rows", "words"),
    [
        (railway(), "t,ideal,Ash,,08:00,1\nt,,Ash,,,2", "has no points; give it crossover"),
        (railway(), "t,ideal,Moor,,08:00,1\nt,,Moor,,,1", "name two tracks to shunt"),
        (railway(), "t,freight,Moor,,08:00,1\nt,,Moor,,,3", "600 m long.*which has 400 m"),
        (
            railway(1, {"tracks": [{}, {"buffers": "increasing"}, {"buffers": "decreasing"}]}),
            "t,ideal,Moor,,08:00,2\nt,,Moor,,,3",
            "from track 2 to track 3 at Moor: no points join them",
        ),
        (railway(), TURN.format("08:20").replace(",b\n", ",b,depot\n"), "Moor has no depot"),
        (railway(), "t,ideal,Ash,,08:00,,,depot\nt,,Moor", "no effect without turns_into"),
        (railway(moor={"sidings": [{"name": "2"}]}), "t,ideal,Ash,,08:00\nt,,Moor", "used twice"),
    ],
)
def test_a_move_that_cannot_be_made_is_an_error(net, rows, words):
    with pytest.raises(InputError, match=words):
        run(net, rows, header=HEADER)


TERMINUS = railway(birch={"dead_end": True, "sidings": 1, "depot": 4})
LAYOVER = "a,ideal,Ash,,08:00\na,,Birch,08:10,,,b,{}\nb,ideal,Birch,,09:00\nb,,Ash,09:10"


def stays(result, track):
    rows = result.occupations[result.occupations.section == f"Birch track {track}"]
    return rows.enter_s.min(), rows.leave_s.max()


def test_a_stabled_stock_is_back_a_turnaround_before_its_next_train():
    result = ran(TERMINUS, LAYOVER.format("siding"))
    assert list(result.stops.train) == ["a", "a", "b", "b"]
    assert result.summary["max_delay_s"] == 0
    shunted = events(result, "b", "shunted")
    assert shunted.detail.iloc[0] == "Birch, track S1"
    assert list(shunted.time_s) == approx([EIGHT + 630 + move(), EIGHT + 3600 - 180], abs=0.01)


@pytest.mark.parametrize("minutes", [30, 50])
def test_a_late_arrival_shortens_the_stabling_first(minutes):
    late = {"kind": "late_departure", "train": "a", "station": "Ash", "delay_min": minutes}
    result = ran(TERMINUS, LAYOVER.format("depot"), incidents=[late])
    came, left = result.stops.arrival_s[1], result.stops.departure_s[2]
    assert left == approx(max(EIGHT + 3600, came + 30 + 2 * move() + 60 + 30), abs=0.01)
    lost = result.losses.query("train == 'b' and lost_s > 0")
    assert set(lost.cause) == {"a"} if minutes == 50 else set(lost.cause) <= {"a"}


def test_capacity_shows_that_stabling_frees_the_platform(tmp_path):
    def held(where):
        result = study(opsim.capacity, tmp_path, TERMINUS, LAYOVER.format(where))
        rows = result.platforms.query("station == 'Birch'")
        return rows[rows.track.isin(["1", "2"])].occupied_s.sum(), result

    (standing, _), (stabled, result) = held(""), held("depot")
    assert standing > 3000 and stabled < 600
    assert "track D" not in str(result).splitlines()[0]


PATTERNS = (
    "a,ideal,Ash,,08:00,,,,20,09:00\na,,Birch,08:10,,,b,depot\n"
    "b,ideal,Birch,,09:25,,,,20,10:25\nb,,Ash,09:35"
)


def test_a_depot_takes_the_copies_of_a_pattern_each_on_a_track_of_its_own(tmp_path):
    result = ran(TERMINUS, PATTERNS)
    assert result.summary["max_delay_s"] == 0
    shunted = result.events.query("event == 'shunted'").groupby("train").detail.first()
    assert sorted(shunted) == [f"Birch, track D{i}" for i in (1, 2, 3, 4)]
    assert study(opsim.check, tmp_path, TERMINUS, PATTERNS).summary["feasible"]


def test_a_fix_parts_a_move_from_another_train(tmp_path):
    rows = LAYOVER.format("depot") + "\nc,ideal,Birch,,08:12,2\nc,,Ash"
    result = study(opsim.check, tmp_path, TERMINUS, rows, fix=True)
    assert result.summary["conflicts"]
    assert 0 < result.moves.by_s.sum() < move() + 60
    result.fixed_timetable.to_csv(fixed := tmp_path / "fixed.csv", index=False)
    assert "depot" in set(result.fixed_timetable.stable_at)
    again = opsim.check(tmp_path / "network.json", fixed, stock=tmp_path / "stock.json")
    assert again.summary["feasible"]


def test_a_fix_and_a_slot_work_with_a_train_that_shunts(tmp_path):
    rows = THROUGH.format(3) + "\nu,ideal,Ash,,08:07\nu,,Birch"
    fixed = study(opsim.check, tmp_path, railway(), rows, fix=True)
    assert fixed.summary["conflicts"] and len(fixed.moves)
    assert list(fixed.fixed_timetable.track[1:3]) == ["1", "3"]
    window = {"like": "t", "start": "09:00", "end": "09:30"}
    assert len(study(opsim.slot, tmp_path, railway(), rows, **window).summary["paths"]) == 1


def test_no_train_takes_a_siding_unless_it_is_sent_there():
    net = railway(1, {"tracks": 1, "sidings": 2})
    closed = {"kind": "closed_platform", "station": "Moor", "track": "1", "to": "08:30"}
    result = ran(
        net,
        "t,ideal,Ash,,08:00\nt,,Birch\nu,ideal,Birch,,08:00\nu,,Moor\nu,,Ash",
        incidents=[closed],
    )
    assert not result.occupations.section.str.contains("track S").any()
    assert list(ran(net, "t,ideal,Ash,,08:00\nt,,Moor,,,siding").stops.track) == ["1", "S1"]


@pytest.mark.parametrize("form", ["explicit", "graph"])
def test_sidings_and_moves_survive_the_other_forms_of_a_network(tmp_path, form):
    net = TERMINUS | {"shunting_kmh": 20, "change_ends_s": 90}
    short, timetable, stock = write(tmp_path, net, PATTERNS, FLEET, HEADER)
    other = (
        opsim.Railway.from_graph(opsim.read_network(short).graph)
        if form == "graph"
        else tmp_path / "explicit.yaml"
    )
    if form == "explicit":
        opsim.read_network(short).save(other)
    first, second = (opsim.run(each, timetable, stock=stock).events for each in (short, other))
    assert first.equals(second)


def coupled(rows):
    fleet = [*FLEET, {"name": "pair", "like": "ideal", "coupled_units": 2}]
    result = run(railway(), rows, fleet, HEADER)
    assert result.summary["unfinished"] == []
    laws.nothing_is_unsafe(result.summary)
    return result


def test_a_portion_of_a_split_is_shunted():
    rows = "p,pair,Ash,,08:00\np,,Moor,,,1,f;r\nf,ideal,Moor,,08:12,1\nf,,Birch\n"
    stops = coupled(rows + "r,ideal,Moor,,08:10,1\nr,,Moor,,08:30,2\nr,,Ash").stops
    assert list(stops.query("train == 'r'").track) == ["1", "2", "2"]
    assert stops.query("train == 'r'").departure_s.iloc[0] == EIGHT + 600


@pytest.mark.parametrize("start", ["Ash", "Birch"])
def test_the_front_of_a_train_runs_round_the_rest(start):
    rows = f"p,pair,{start},,08:00\np,,Moor,,,1,e;q\ne,ideal,Moor,,08:10,1\ne,,Moor,,,3\n"
    result = coupled(rows + f"e,,Moor,,,1,q\nq,pair,Moor,,08:30,1\nq,,{start}")
    assert list(events(result, "e", "reverse").km) == approx(
        [5.31, 4.69][:: 1 if start == "Ash" else -1]
    )
    assert result.summary["max_delay_s"] == 0


def by_hand():
    """One-way track. Track 1 of Moor leads on to its track 9, and then meets its track 2."""

    def block(signal, to, *spans):
        rows = [{"km": a, "to_km": b, "sections": name} for a, b, name in spans]
        return {"from": signal, "route": signal != "A", "spans": rows} | ({"to": to} if to else {})

    def platform(station, track, section, km):
        return {"station": station, "track": track, "section": section, "km": km, "length_m": 200}

    layout = {
        "sections": ["in", "west", "one", "nine", "two", "east", "out", "end"],
        "signals": [{"name": name} for name in ("A", "E", "X1", "X9", "X2", "B")],
        "blocks": [
            block("A", "E", (-5, 4.6, "in")),
            block("E", "X1", (4.6, 4.7, "west"), (4.7, 5, "one")),
            block("E", "X2", (4.6, 4.7, "west"), (4.7, 5.3, "two")),
            block("X1", "X9", (5, 5.3, "nine")),
            block("X9", "B", (5.3, 5.4, "east"), (5.4, 7, "out")),
            block("X2", "B", (5.3, 5.4, "east"), (5.4, 7, "out")),
            block("B", None, (7, 15, "end")),
        ],
        "platforms": [
            platform("Ash", 1, "in", 0),
            platform("Moor", 1, "one", 4.85),
            platform("Moor", 9, "nine", 5.15),
            platform("Moor", 2, "two", 5),
            platform("Birch", 1, "end", 10),
        ],
    }
    return network(line({"Ash": 0, "Moor": 5, "Birch": 10}), kvb=False, layout=layout)


@pytest.mark.parametrize(("tracks", "metres"), [((1, 9), [300]), ((9, 2), [310, 460])])
def test_a_layout_that_is_given_by_hand_allows_the_moves_that_its_track_does(tracks, metres):
    rows = "t,ideal,Ash,,08:00\nt,,Moor,,08:10,{}\nt,,Moor,,08:20,{}\nt,,Birch".format(*tracks)
    stops, speed = ran(by_hand(), rows).stops, 30 / 3.6
    expected = sum(each / speed + speed / 0.5 for each in metres) + 60 * (len(metres) - 1)
    assert stops.arrival_s[2] - stops.departure_s[1] == approx(expected, abs=0.01)


@pytest.mark.parametrize("more", [{}, {"diesel": {"power_kw": 500}}])
def test_stabled_stock_is_shut_down(more):
    fleet = [IDEAL | {"auxiliaries_kw": 36} | more]
    result = ran(TERMINUS, LAYOVER.format("siding"), fleet=fleet)
    came = events(result, "b", "shunted").time_s.iloc[0]
    fetched = events(result, "b", "shunt").time_s.pipe(lambda times: times[times > came].min())
    running = result.stops.departure_s.max() - EIGHT - (fetched - came)
    assert fetched - came > 1800
    assert result.summary["energy"]["auxiliaries_kwh"] == approx(running / 100, abs=0.1)


def test_a_siding_can_be_closed():
    closure = {"kind": "closed_platform", "station": "Birch", "track": "D1"}
    result = ran(TERMINUS, LAYOVER.format("depot"), incidents=[closure])
    assert [each for each in result.occupations.section if "track D" in each] == ["Birch track D2"]


def test_a_full_siding_is_cleared_by_retiming_the_train_that_brings_the_stock(tmp_path):
    other = "\nc,ideal,Ash,,08:30\nc,,Birch,08:40,,,d,siding\nd,ideal,Birch,,10:00\nd,,Ash"
    summary = study(opsim.check, tmp_path, TERMINUS, LAYOVER.format("siding") + other).summary
    (conflict,) = summary["conflicts"]
    assert (conflict["retime_train"], conflict["retime_proved"]) == ("c", True)


def test_a_move_out_on_the_line_counts_in_that_line_section(tmp_path):
    summary = study(
        opsim.capacity, tmp_path, railway(1), THROUGH.format(2), start="08:00", end="09:00"
    ).summary
    trains = [each["trains"] for each in summary["sections"] if each["kind"] != "throat"]
    assert sorted(trains) == [1, 2]
