from random import Random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

import opsim
from opsim.analysis.blocking import Hold
from opsim.analysis.occupancy.compression import Compressor
from opsim.analysis.occupancy.passages import Shape
from opsim.network.description import Rules
from opsim.network.model import Layout, Network
from tests import railways, strategies
from tests.strategies import flat
from tests.support import EIGHT, FLEET, HEADER, IDEAL, clock, later, line, network, signals, write

HOUR = {"start": "08:00", "end": "09:00"}
PLAIN = network(line({"A": 0, "M": 3, "B": 6}, signals=signals(*range(-3, 7))), release_s=0)
HEADWAY = 12 + 2100 / 20
"""Sighting, and two blocks and the train at 20 m/s."""
SLOW = IDEAL | {"name": "slow", "max_speed_kmh": 36}


def through(name, after, origin="A", destination="B", stock="ideal"):
    return f"{name},{stock},{origin},,{clock(EIGHT + after)},no\n{name},,{destination},,,no\n"


def study(function, folder, net, rows, fleet=FLEET, header=HEADER, **options):
    *files, stock = write(folder, net, rows, fleet, header)
    return function(*files, stock=stock, **options)


@pytest.mark.parametrize("interval", [100, 150, 600, 3600])
def test_like_trains_at_even_intervals_take_headway_over_interval(tmp_path, interval):
    rows = "".join(through(i, i * interval) for i in range(-2, 3600 // interval + 2))
    facts = study(opsim.capacity, tmp_path, PLAIN, rows, like="0", **HOUR).summary
    assert facts["occupancy_percent"] == approx(100 * HEADWAY / interval, abs=0.001)
    assert facts["over_ceiling"] == ["A to B"] * (HEADWAY / interval > 0.75)
    assert facts["more_trains"] == max(0, 0.75 * 3600 // HEADWAY - 3600 // interval)


@pytest.mark.parametrize(
    ("options", "ceiling"),
    [
        ({"line_kind": "suburban"} | HOUR, 85),
        ({"line_kind": "suburban", "period": "day"}, 70),
        ({"line_kind": "high-speed"}, 75),
        ({"start": "06:00", "end": "22:00"}, 60),
    ],
)
def test_the_advised_ceilings(tmp_path, options, ceiling):
    result = study(opsim.capacity, tmp_path, PLAIN, through(1, 0), **options)
    assert result.summary["ceiling_percent"] == ceiling


def test_unlike_trains_take_the_sum_of_their_headways_round_the_circle(tmp_path):
    """The slow one enters, knowing the block from km 1, once the fast one is 2,100 m on."""
    rows = through(1, 0) + through(2, 900, stock="slow")
    result = study(opsim.capacity, tmp_path, PLAIN, rows, [IDEAL, SLOW], **HOUR)
    headways = [2100 / 20, 610 - 3760 / 20]
    assert list(result.sequence.headway_s) == approx(headways)
    assert list(result.sections.compressed_s) == approx([sum(headways)])


def test_a_train_that_joins_on_the_way_goes_between_those_that_pass_there(tmp_path):
    """Train 1 leaves A before train 2 leaves M, but passes M after it, at 150 s."""
    rows = through(1, 0) + through(2, 20, "M") + through(3, 0, "B", "A") + through(4, 900)
    result = study(opsim.capacity, tmp_path, PLAIN, rows)
    sections = result.sections.set_index("section")
    assert dict(sections.trains) == {"A to B": 3, "B to A": 1}
    assert sections.cuts["A to B"] == "A: the line ends; B: the line ends"
    assert list(result.sequence.train[:3]) == ["2", "1", "4"]
    assert sections.compressed_s["A to B"] == approx(3 * HEADWAY)


def test_trains_on_two_halves_of_a_section_share_a_path(tmp_path):
    net = network(
        line({"A": 0, "M": 3, "N": 7, "B": 10}, signals=signals(*range(-3, 11))), release_s=0
    )
    rows = through(1, 0) + through(2, 600, "A", "M") + through(3, 1200, "N", "B")
    sections = study(opsim.capacity, tmp_path, net, rows).sections
    assert list(sections.trains) == [3]
    assert list(sections.compressed_s) == approx([2 * HEADWAY])


def test_single_track_takes_both_directions_and_is_cut_at_loops_only(tmp_path):
    """Each holds the line from A to L for at least 6 km at 20 m/s."""
    stations = {"A": {"km": 0, "tracks": 2}, "H": 3, "L": {"km": 6.6, "tracks": 2}, "B": 9}
    rows = through(1, 0) + through(2, 1200, "B", "A") + through(3, 2400, "A", "H")
    result = study(opsim.capacity, tmp_path, network(line(stations, tracks=1)), rows, **HOUR)
    sections = result.sections.set_index("section")
    assert dict(sections.trains[sections.kind == "single track"]) == {"A – L": 3, "L – B": 2}
    assert sections.trains["L falling throat"] == 2
    sequence = result.sequence[result.sequence.section == "A – L"]
    assert list(sequence.train) == ["1", "2", "3"]
    assert all(300 < each < 400 for each in sequence.headway_s[:2])


@pytest.mark.parametrize(
    ("moves", "expected"),
    [
        ([{0: 60}, {1: 50}, {0: 60}, {1: 50}], 120),
        ([{0: 60}, {1: 50}, {0: 30, 1: 30}], 90),
        ([{0: 60}, {0: 10, 1: 40}, {1: 50}], 130 - 40),
        ([], 0),
    ],
)
def test_moves_through_a_throat_run_side_by_side_where_they_can(moves, expected):
    """Each move holds some sections for so many seconds, all from its start."""
    order = [
        Shape(tuple(Hold("", section, None, 0, 0, end) for section, end in move.items()))
        for move in moves
    ]
    compressor = Compressor(Network("", Rules(), {}, Layout()), order)
    assert compressor.time(order) == approx(expected)


@pytest.mark.parametrize("seed", range(12))
def test_every_train_of_a_random_railway_is_counted(tmp_path, seed):
    net, trains = railways.random_day(Random(seed))
    result = study(opsim.capacity, tmp_path, net, flat(trains), railways.FLEET, railways.HEADER)
    lines = result.sections[result.sections.kind != "throat"]
    counted = result.sequence[result.sequence.section.isin(lines.section)]
    assert set(counted.train) == {f"T{i}" for i in range(len(trains))}
    assert result.sections.section.is_unique
    assert (result.sections.compressed_s > 0).all()


def test_a_comparison_changes_one_thing_at_a_time(tmp_path):
    """ETCS needs the 400 m of braking where BAL needs the sighting and a block."""
    (other := tmp_path / "other").mkdir()
    faster = network(line({"A": 0, "B": 6}, 144, signals=signals(*range(-4, 12, 2))), release_s=0)
    file = write(other, faster)[0]
    rows = through(1, 0) + through(2, 100)
    options = {"networks": file, "signalling": "ETCS-L2", "trains": "ideal=slow"}
    result = study(opsim.compare, tmp_path, PLAIN, rows, [IDEAL, SLOW], **options)
    table = result.variants
    assert list(table.variant) == ["base", "other/network.json", "ETCS-L2", "ideal=slow"]
    headways = [HEADWAY, 12 + 4100 / 40, 1500 / 20, 2340 / 10]
    assert list(table.longest_headway_s) == approx(headways, abs=0.01)
    assert list(table.occupancy_percent) == approx([2 * each / 36 for each in headways], abs=0.01)
    assert list(table.mean_flat_out_s) == approx([300, 150, 300, 600])
    assert list(table.conflicting_pairs) == [1, 1, 0, 1]
    assert list(table.restrictive_aspects > 0) == [True, True, False, True]


def test_a_comparison_shows_a_gain_beside_a_place_that_does_not_change(tmp_path):
    """The branch gets blocks half as long. The main line is the busier in both."""

    def railway(step):
        main = line({"A": 0, "B": 6}, signals=signals(*range(-3, 7)))
        posts = signals(*(step * i for i in range(-4, 14)))
        return network(
            main, line({"C": 0, "D": 6}, name="branch", signals=posts), release_s=0, kvb=False
        )

    (other := tmp_path / "other").mkdir()
    rows = through(1, 0) + through(2, 600) + through(3, 0, "C", "D")
    result = study(
        opsim.compare, tmp_path, railway(1), rows, networks=write(other, railway(0.5))[0]
    )
    assert list(result.variants.occupancy_percent) == approx([2 * HEADWAY / 36] * 2, abs=0.001)
    changes = dict(zip(result.places.place, result.places.change_percent, strict=True))
    assert changes == approx({"A to B": 0, "C to D": -1000 / 20 / 36}, abs=0.002)
    assert "C to D: 3.2 to 1.9 % (-1.4)" in result._html


@pytest.mark.parametrize("system", sorted(set(strategies.SYSTEMS) - {"moving-block"}))
@settings(max_examples=settings().max_examples // 10)
@given(data=st.data())
def test_taking_signals_away_never_lowers_an_occupancy(tmp_path_factory, system, data):
    net, fleet, trains = data.draw(strategies.days(strategies.networks([system]), most=3))
    net["kvb"], found = False, []
    net["lines"][0].pop("block_length_m", None)
    for step in (3, 6):
        net["lines"][0]["signals"] = signals(*(0.2 + km for km in range(-6, 19, step)))
        result = study(opsim.capacity, tmp_path_factory.mktemp("line"), net, flat(trains), fleet)
        found.append(result.sections.set_index("section").compressed_s.sort_index())
    assert (found[1] >= found[0] - 0.01).all()


@pytest.mark.parametrize("system", sorted(set(strategies.SYSTEMS)))
@settings(max_examples=settings().max_examples // 10)
@given(data=st.data())
def test_the_compressed_sequence_really_runs(tmp_path_factory, system, data):
    """On a line that is one section, with trains that start and end anywhere on it."""
    net, fleet, trains = data.draw(strategies.days(strategies.networks([system]), most=4))
    net["lines"][0]["tracks"] = data.draw(st.sampled_from([1, 2]))
    folder = tmp_path_factory.mktemp("line")
    sequence = study(opsim.capacity, folder, net, flat(trains), fleet).sequence
    rows = {True: [], False: []}
    for _, section in sequence.groupby("section"):
        for name, enter, pushed in section[["train", "enter_s", "compressed_enter_s"]].values:
            for lap in range(2):
                for runs, spare in ((True, 0.5), (False, -2)):
                    number = lap * len(section) + list(section.train).index(name)
                    by = pushed - enter + lap * section.headway_s.sum() + number * spare
                    own = later(trains[int(name[1:])], by)
                    rows[runs] += [f"{lap}{row}" for row in own]
    for runs, timetable in rows.items():
        facts = study(opsim.run, folder, net, timetable, fleet).summary
        assert (facts["restrictive_aspects"] == 0) == runs
