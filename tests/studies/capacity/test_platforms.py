import pytest
from pytest import approx

import opsim
from tests.studies.capacity.test_capacity import HOUR, study
from tests.support import EIGHT, HEADER, clock, line, network

TERMINUS = network(line({"A": 0, "T": {"km": 6, "dead_end": True}}, block_length_m=1000))
SHUTTLE = f"{HEADER},every_min,until,turns_into"


def shuttle(layover):
    return (
        "in,ideal,A,,07:30,,,10,09:30,out\nin,,T,07:36\n"
        f"out,ideal,T,,{clock(EIGHT - 24 * 60 + layover)},,,10,09:50\nout,,A"
    )


def capacity(folder, net, rows, header=SHUTTLE, **options):
    return study(opsim.capacity, folder, net, rows, header=header, **HOUR, **options)


def test_a_layover_is_charged_to_the_platforms_and_not_to_the_line(tmp_path):
    """Six trains an hour stay 6 min longer, so two tracks are 30 points fuller."""
    short, long = (capacity(tmp_path, TERMINUS, shuttle(60 * each)) for each in (5, 11))
    for name in ("A to T", "T to A"):
        ours, theirs = (
            r.sections.set_index("section").occupancy_percent[name] for r in (short, long)
        )
        assert ours == theirs < 30
    assert list(short.platforms.query("station == 'T'").trains) == [7, 0]
    assert all(long.platforms.query("station == 'T'").trains > 2)
    wholes = [r.platform_groups.set_index("group").loc["T tracks 1, 2"] for r in (short, long)]
    assert wholes[1].occupancy_percent - wholes[0].occupancy_percent == approx(30, abs=1.5)


def test_a_track_is_occupied_for_its_blocking_times_in_the_window(tmp_path):
    rows = shuttle(300)
    result = capacity(tmp_path, TERMINUS, rows, like="in")
    times = study(opsim.check, tmp_path, TERMINUS, rows, header=SHUTTLE).blocking_times
    arrives = times[(times.train == "in-4") & times.block.str.contains("to T 1")].iloc[0]
    leaves = times[(times.train == "out-4") & times.block.str.contains("to T 1")].iloc[0]
    stay = leaves.free_s - arrives.claimed_s
    facts = result.summary
    assert (facts["tightest_place"], facts["tightest_kind"]) == ("T track 1", "platform")
    assert facts["tightest_percent"] == approx(100 * stay / 600, abs=0.01)
    assert facts["occupancy_percent"] < facts["tightest_percent"]
    assert "The tightest place, T track 1," in repr(result)
    assert (facts["more_trains"], facts["limited_by"]) == (
        (2 * 2700 - 6 * stay) // stay,
        "T tracks 1, 2",
    )


@pytest.mark.parametrize(
    ("tracks", "station", "expected"),
    [
        (1, {"tracks": 3}, ["1, 2, 3"]),
        (2, {"tracks": 4}, ["1, 3", "2, 4"]),
        (2, {}, ["1", "2"]),
    ],
)
def test_a_group_is_the_tracks_that_a_train_can_choose_from(tmp_path, tracks, station, expected):
    net = network(line({"A": 0, "M": {"km": 4} | station, "B": 8}, tracks=tracks))
    groups = capacity(tmp_path, net, "1,ideal,A,,08:00\n1,,M\n1,,B").platform_groups
    assert list(groups[groups.station == "M"].tracks) == expected


def test_a_layover_on_the_running_line_is_the_tightest_place(tmp_path):
    net = network(line({"A": 0, "B": 6}, block_length_m=1000))
    brief, long = (
        capacity(tmp_path, net, f"1,ideal,A,,08:00\n1,,B,,,,{dwell}").summary
        for dwell in (30, 1830)
    )
    assert long["occupancy_percent"] == brief["occupancy_percent"]
    assert (brief["tightest_place"], long["tightest_place"]) == ("A to B", "B track 1")
    assert long["tightest_percent"] == approx(brief["tightest_percent"] + 50, abs=0.01)


@pytest.mark.parametrize("system", ["BAL", "moving-block"])
@pytest.mark.parametrize("like", ["in", "out"])
def test_a_layover_at_a_halt_limits_the_trains_that_come_and_those_that_go(tmp_path, system, like):
    """Each of six trains an hour stands for 8 min."""
    net = network(line({"A": 0, "T": 6}, block_length_m=1000), signalling=system)
    facts = capacity(tmp_path, net, shuttle(480), like=like).summary
    assert [row["track"] for row in facts["platforms"] if row["station"] == "T"] == ["1", "2"]
    assert facts["tightest_place"] == "T track 1" == facts["limited_by"]
    assert facts["tightest_percent"] > 80 and facts["more_trains"] == 0


def test_a_track_that_is_too_short_gives_no_room(tmp_path):
    tracks = [{"length_m": 400}, {"length_m": 50}]
    net = network(line({"A": 0, "T": {"km": 6, "tracks": tracks, "dead_end": True}}))
    facts = capacity(tmp_path, net, shuttle(360), like="in").summary
    assert facts["tightest_percent"] > 75 and facts["more_trains"] == 0
