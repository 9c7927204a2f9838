import json
from random import Random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

import opsim
from opsim.cli import main
from tests import railways
from tests.strategies import days, flat
from tests.support import EIGHT, FLEET, HEADER, clock, line, network, write

PLAIN = network(line({"A": 0, "B": 12}, block_length_m=2000))
THREE = [
    row
    for name, time in (("1", "08:00"), ("2", "08:10"), ("3", "08:15"))
    for row in (f"{name},ideal,A,,{time},no", f"{name},,B,,,no")
]
MEETING = "up,ideal,A,,06:00,no\nup,,B,,,no\ndown,ideal,B,,08:00,no\ndown,,A,,,no"


def single(loop_m=400):
    stations = {"A": 0, "M": {"km": 6, "tracks": 2, "length_m": loop_m}, "B": 12}
    return network(line(stations, tracks=1), turnout_kmh=72, kvb=False)


def slot(folder, net, rows, fleet=FLEET, header=HEADER, **options):
    *files, stock = write(folder, net, rows, fleet, header)
    return opsim.slot(*files, stock=stock, **options)


def ranges(result):
    return [(row.from_s - EIGHT, row.to_s - EIGHT) for row in result.ranges.itertuples()]


def test_ranges_keep_a_headway_from_each_train(tmp_path):
    # At 20 m/s: sighting 12 s, two blocks 200 s, the train's length 5 s and release 3 s.
    result = slot(tmp_path, PLAIN, THREE, like="1", start="07:55", end="08:20")
    assert ranges(result) == [(-300, -220), (220, 600 - 220), (900 + 220, 1200)]
    assert list(result.ranges.journey_s) == approx([600] * 3)


def test_with_no_path_the_trains_in_the_way_are_named(tmp_path):
    result = slot(tmp_path, PLAIN, THREE, like="1", start="08:07", end="08:18")
    assert not result.summary["found"]
    assert result.timetable is None
    shut = [(o.train, o.from_s - EIGHT, o.to_s - EIGHT) for o in result.obstacles.itertuples()]
    assert shut == [("2", 420, 820), ("3", 680, 1080)]
    assert "timetable.csv" not in [file.name for file in result.write(tmp_path / "out")]


def test_a_train_waits_in_a_loop_for_the_one_that_it_meets(tmp_path):
    # With no wait, one is off the line 600 + 5 + 3 s before the other comes on. `down` asks for
    # its way out of M 285 - 12 - 6 s after 08:00, and a train that brakes into the loop frees
    # those points 282.5 + 15.505 + 3 s after it leaves A.
    result = slot(tmp_path, single(), MEETING, like="up", start="07:45", end="08:15", path=2)
    assert ranges(result) == [(-900, -608), (-607, -35), (608, 900)]
    assert list(result.ranges.waits_at) == ["", "M", ""]
    added = result.timetable.query("train == 'extra-1' and station == 'M'")
    assert list(added.track) == ["2"]


@pytest.mark.parametrize(("loop_m", "max_wait_min"), [(90, 30), (400, 0)])
def test_no_wait_in_a_short_loop_or_past_the_limit(tmp_path, loop_m, max_wait_min):
    window = {"start": "07:52", "end": "08:05", "max_wait_min": max_wait_min}
    summary = slot(tmp_path, single(loop_m), MEETING, like="up", **window).summary
    assert not summary["found"]
    assert summary["loops_too_short"] == ["M"] * (loop_m < 100)
    assert [each["train"] for each in summary["obstacles"]] == ["down"]


def test_a_new_train_makes_its_stops(tmp_path):
    new = {"train_stock": "ideal", "origin": "A", "destination": "B", "stops": ["M"]}
    result = slot(tmp_path, single(), MEETING, start="10:00", end="10:00", **new)
    # Each 6 km takes 300 s, and 40 s more to start and stop.
    assert list(result.paths.arrival_s)[1:] == approx([36_340, 36_710], abs=0.01)


def check_offers(folder, net, rows, fleet, header, path):
    network_file, timetable, stock = write(folder, net, rows, fleet, header)
    before = opsim.run(network_file, timetable, stock=stock)
    if not before.trains.set_index("train").arrived["T0"]:
        return
    options = {"stock": stock, "like": "T0", "start": "07:45", "end": "08:45"}
    result = opsim.slot(network_file, timetable, **options)
    if not len(result.ranges):
        assert len(result.obstacles) or result.summary["withdrawn"]
        return
    offer = result.ranges.iloc[path % len(result.ranges)]
    # Any second of a range has a path, and not only those that were run to prove it.
    second = int(offer.from_s + path % (offer.to_s - offer.from_s + 1))
    options |= dict.fromkeys(("start", "end"), clock(second))
    table = opsim.slot(network_file, timetable, **options).timetable
    table.to_csv(folder / "more.csv", index=False)
    after = opsim.run(network_file, folder / "more.csv", stock=stock)
    assert after.summary["restrictive_aspects"] <= before.summary["restrictive_aspects"]
    new = after.stops.train == "extra-1"
    assert after.stops[new].departure_s.iloc[0] == approx(second, abs=0.02)
    assert after.stops[new].delay_s.max() < 0.02
    for column in ("arrival_s", "departure_s"):
        later = after.stops[~new][column].to_numpy() - before.stops[column].to_numpy()
        assert not (later > 0.01).any()


@settings(max_examples=settings().max_examples // 4)
@given(days(most=3), st.integers(0, 10**4))
def test_what_is_offered_on_a_line_disturbs_no_train(tmp_path_factory, day, path):
    net, fleet, trains = day
    check_offers(tmp_path_factory.mktemp("line"), net, flat(trains), fleet, HEADER, path)


@settings(max_examples=settings().max_examples // 4)
@given(st.integers(0, 10**6))
def test_what_is_offered_on_a_railway_disturbs_no_train(tmp_path_factory, seed):
    net, trains = railways.random_day(Random(seed), (2, 4))
    folder = tmp_path_factory.mktemp("railway")
    check_offers(folder, net, flat(trains), railways.FLEET, railways.HEADER, seed)


def test_every_fault_is_told_at_once(tmp_path):
    with pytest.raises(opsim.InputError) as caught:
        slot(tmp_path, PLAIN, THREE, like="9", name="1", start="8:99", end="9:00", max_wait_min=-1)
    flags = [fault.cause.split()[0].rstrip(":") for fault in caught.value.faults]
    assert flags == ["--max-wait-min", "--from", "--name", "--like"]


def test_the_command_writes_a_timetable_that_runs(tmp_path, capsys):
    net, timetable, stock = map(str, write(tmp_path, single(), MEETING))
    flags = ["--like", "up", "--from", "07:55", "--to", "08:05", "--out", str(tmp_path / "out")]
    with pytest.raises(SystemExit, match="0"):
        main(["slot", net, timetable, "--stock", stock, *flags, "--json"])
    (path,) = json.loads(capsys.readouterr().out)["paths"]
    ran = opsim.run(net, tmp_path / "out" / "timetable.csv", stock=stock)
    assert ran.summary["restrictive_aspects"] == 0
    assert ran.trains.set_index("train").arrival_s["extra-1"] == approx(path["arrival_s"])


def works(**incident):
    return {"format": 1, "incidents": [{"line": "main", "km": 4.5, "to_km": 5.5} | incident]}


def test_a_buffer_is_kept_on_each_side_of_every_train(tmp_path):
    result = slot(tmp_path, PLAIN, THREE, like="1", start="07:55", end="08:20", buffer_s=30)
    assert ranges(result) == [(-300, -250), (250, 600 - 250), (900 + 250, 1200)]


def test_a_closure_shuts_departures_as_a_train_does(tmp_path):
    """The tail leaves km 5.5 after 280 s. The block is claimed 12 s before km 2."""
    closure = works(kind="track_closure", **{"from": "10:00", "to": "11:00"})
    result = slot(tmp_path, PLAIN, THREE, like="1", start="09:30", end="11:30", scenario=closure)
    assert ranges(result) == [(5400, 7200 - 280), (10_800 - 88, 12_600)]
    assert list(result.obstacles.works) == [True]


def test_a_restriction_slows_the_paths_that_meet_it(tmp_path):
    """1,100 m at 10 m/s take 55 s more than at 20, and slowing and gaining speed 5 s each."""
    slow = works(kind="speed_restriction", kmh=36, **{"from": "10:00", "to": "11:00"})
    net = PLAIN | {"kvb": False}
    for time, journey in (("09:40", 600), ("10:30", 665), ("11:10", 600)):
        result = slot(tmp_path, net, THREE, like="1", start=time, end=time, scenario=slow)
        assert list(result.ranges.journey_s) == approx([journey], abs=0.01)
    result = slot(tmp_path, PLAIN, THREE, like="1", start="09:30", end="11:30", scenario=slow)
    assert list(result.ranges.direct) == [True, False, True]
    assert result.summary["withdrawn"] == 0


def test_single_line_working_gives_a_path_past_a_closure(tmp_path):
    stations = {
        "A": 0,
        "P": {"km": 3, "crossover": True},
        "Q": {"km": 8, "crossover": True},
        "B": 12,
    }
    net = network(line(stations, wrong_line_kmh=36))
    closure = works(
        kind="track_closure", direction="increasing", **{"from": "09:00", "to": "15:00"}
    )
    options = {"like": "1", "start": "10:00", "end": "10:30"}
    assert not slot(tmp_path, net, THREE, scenario=closure, **options).summary["found"]
    closure["responses"] = [{"kind": "single_line_working"}]
    result = slot(tmp_path, net, THREE, scenario=closure, **options)
    assert ranges(result) == [(7200, 9000)]
    assert result.ranges.journey_s[0] > 600 + 4000 / 10 - 4000 / 20


@pytest.mark.parametrize("time", ["09:50", "09:54", "09:57", "09:59", "10:55", "10:59"])
def test_a_path_with_time_in_hand_passes_its_check_as_a_restriction_comes_and_goes(tmp_path, time):
    slow = works(kind="speed_restriction", kmh=15, **{"from": "10:00", "to": "11:00"})
    rows = "1,ideal,A,,08:00\n1,,B,08:13"
    result = slot(tmp_path, PLAIN, rows, like="1", start=time, end=time, scenario=slow)
    assert list(result.ranges.slowed) == [time != "09:50"]
    net, _, stock = write(tmp_path, PLAIN)
    assert opsim.check(net, result.timetable, stock=stock, scenario=slow).summary["feasible"]


def test_works_with_no_start_are_there_all_day(tmp_path):
    closure = works(kind="track_closure", to="10:00")
    result = slot(
        tmp_path, PLAIN, THREE[:2], like="1", start="05:00", end="06:00", scenario=closure
    )
    assert not result.summary["found"]
