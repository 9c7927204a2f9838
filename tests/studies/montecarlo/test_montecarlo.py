"""The draws and the estimates against closed forms."""

import json
from math import exp, gamma, log, sqrt
from random import Random
from statistics import NormalDist

import numpy as np
import pytest

import opsim
from opsim.files.inputs import DayFiles
from opsim.studies.montecarlo import estimates, replications
from opsim.studies.montecarlo.variants import read_variants
from tests.support import EIGHT, HEADER, line, network, signals, write, write_scenario

NET = network(line({"A": 0, "B": 2, "C": 4}, signals=signals(1, 2.2, 3)), kvb=False)
LONE = "1,ideal,A,,08:00\n1,,C"
"""It has no time in hand, so it ends as late as it starts. The run takes 4000/20 + 40 = 240 s."""
PAIR = f"{LONE}\n2,ideal,A,,08:05\n2,,C"
STOPPING = "1,ideal,A,,08:00\n1,,B\n1,,C"


@pytest.fixture
def files(tmp_path):
    def make(rows, drawn=None, header=HEADER):
        path = tmp_path / "disturbances.json"
        path.write_text(json.dumps({"format": 1} | (drawn or {})))
        return *write(tmp_path, NET, rows, header=header), path

    return make


@pytest.fixture
def study(files):
    def run(rows=LONE, drawn=None, **options):
        net, plan, stock, path = files(rows, drawn)
        path = path if drawn else None
        return opsim.montecarlo(net, plan, stock=stock, disturbances=path, workers=1, **options)

    return run


@pytest.fixture
def days(files):
    def draw(count, rows=LONE, drawn=None, header=HEADER):
        *day, draws = files(rows, drawn, header)
        _, (variant,), disturbances, _ = read_variants(DayFiles.of(*day), draws, [], [])
        services = variant.timetable.services
        return [disturbances.draw(0, i, services, lambda s: s.start + 240) for i in range(count)]

    return draw


def fixed(seconds, **more):
    return {"distribution": "uniform", "min_s": seconds, "max_s": seconds} | more


def assert_follows(values, cdf):
    """Kolmogorov's test at the 0.1 % level."""
    gaps = (abs(cdf(x) - (i + 0.5) / len(values)) for i, x in enumerate(sorted(values)))
    assert max(gaps) < 1.95 / sqrt(len(values))


@pytest.mark.parametrize(
    ("keys", "cdf"),
    [
        ({"mean_min": 2}, lambda x: 1 - exp(-x / 120)),
        (
            {"distribution": "log-normal", "mean_s": 100, "sd_s": 100},
            lambda x: NormalDist(log(100 / sqrt(2)), sqrt(log(2))).cdf(log(x)),
        ),
        (
            {"distribution": "weibull", "mean_s": 100, "shape": 2},
            lambda x: 1 - exp(-((x * gamma(1.5) / 100) ** 2)),
        ),
        (  # Erlang, of four stages of 25 s
            {"distribution": "gamma", "mean_s": 100, "sd_s": 50},
            lambda x: 1 - exp(-x / 25) * sum((x / 25) ** k / gamma(k + 1) for k in range(4)),
        ),
        ({"distribution": "uniform", "min_s": 30, "max_min": 2}, lambda x: (x - 30) / 90),
    ],
)
def test_each_distribution_follows_its_law(days, keys, cdf):
    assert_follows([day[0].delay for day in days(3000, drawn={"entry_delays": [keys]})], cdf)


@pytest.mark.parametrize(
    ("category", "share", "minutes"),
    [("Long-distance", 0.5, 5), ("", 0.5, 2), ("suburban", 0.25, 2), ("freight", 0.4, 20)],
)
def test_the_usual_entry_delays(days, category, share, minutes):
    rows = f"1,ideal,A,,08:00,,,{category}\n1,,C"
    delays = [day[0].delay for day in days(3000, rows, header=f"{HEADER},category") if day]
    assert len(delays) / 3000 == pytest.approx(share, abs=0.03)
    assert_follows(delays, lambda x: 1 - exp(-x / 60 / minutes))


def test_observed_delays_are_drawn_evenly_and_an_early_train_is_on_time(days, tmp_path):
    (tmp_path / "seen.csv").write_text("delay_min\n-1\n2\n2\n9\n")
    drawn = days(2000, drawn={"entry_delays": [{"observed": "seen.csv", "max_min": 5}]})
    delays = [day[0].delay if day else 0 for day in drawn]
    shares = [delays.count(value) / 2000 for value in (0, 120, 300)]
    assert shares == pytest.approx([0.25, 0.5, 0.25], abs=0.035)


def test_incidents_come_as_a_poisson_process_and_failures_along_the_run(days):
    hazard = {"kind": "signal_failure", "line": "main", "per_run": 2, "mean_min": 10}
    failure = {"kind": "train_failure", "probability": 0.3, "mean_min": 10}
    incidents = [hazard | {"from": "07:00", "to": "09:00"}, failure]
    drawn = days(2000, drawn={"entry_delays": [], "incidents": incidents})
    faults = [[each for each in day if hasattr(each, "line")] for day in drawn]
    assert faults.count([]) / 2000 == pytest.approx(exp(-2), abs=0.025)
    assert_follows([each.start for day in faults for each in day], lambda t: (t / 3600 - 7) / 2)
    assert_follows([each.position for day in faults for each in day], lambda x: x / 4000)
    times = [each.at for day in drawn for each in day if hasattr(each, "train")]
    assert len(times) / 2000 == pytest.approx(0.3, abs=0.035)
    assert_follows(times, lambda t: (t - EIGHT) / 240)


def test_a_train_keeps_its_draws_whatever_else_is_drawn(days):
    alone = days(30, STOPPING)
    more = days(30, f"0,ideal,C,,07:00\n0,,A\n{STOPPING}", {"dwells": [{"mean_s": 20}]})
    assert any(alone)
    assert alone == [tuple(i for i in day if i.label == "entry delay of 1") for day in more]


def test_a_lone_train_is_as_punctual_as_its_entry_delay(study, days):
    result = study(runs=600, threshold_s=180)
    facts = result.summary
    share, errors = 1 - 0.5 * exp(-180 / 120), 3.3 / sqrt(600)  # each at the 0.1 % level
    spread = sqrt(share * (1 - share))
    assert facts["punctuality_percent"] / 100 == pytest.approx(share, abs=errors * spread)
    assert facts["mean_delay_s"] == pytest.approx(60, abs=errors * 60 * sqrt(3))
    assert facts["p90_s"] == pytest.approx(120 * log(5), abs=errors * 120 * 3)
    delays = np.array([day[0].delay if day else 0 for day in days(601)[1:]])
    assert result.replications.total_delay_s.tolist() == pytest.approx(delays, abs=0.011)
    half = 1.964 * delays.std(ddof=1) / sqrt(600)
    assert facts["mean_delay_high_s"] == pytest.approx(delays.mean() + half, abs=0.02)
    p95 = np.quantile(delays, 0.95, method="inverted_cdf")
    assert result.stations.p95_s.tolist() == pytest.approx([p95, p95], rel=0.005)


def test_dwells_and_slow_driving_add_their_time(study):
    """At 16 m/s instead of 20, each 2 km takes 125 + 32 s instead of 100 + 40."""
    drawn = {
        "entry_delays": [],
        "dwells": [fixed(5, category="regional"), fixed(45, station="B")],
        "driving": [{"distribution": "uniform", "min_percent": 19.6, "max_percent": 20.4}],
    }
    stops = study(STOPPING, drawn, runs=2).stops
    assert stops.mean_delay_s.tolist() == pytest.approx([0, 17, 17 + 45 + 17], abs=0.02)


def test_variants_are_compared_on_the_same_draws(study, tmp_path):
    late = {"kind": "late_departure", "train": "1", "station": "A", "delay_min": 1}
    other = tmp_path / "later.csv"
    other.write_text(f"{HEADER}\n1,ideal,A,,09:00,,\n1,,C,,,,\n")
    facts = study(runs=40, scenarios=write_scenario(tmp_path, [late]), timetables=other).summary
    assert facts["mean_delay_high_s"] - facts["mean_delay_low_s"] > 20
    for variant, change in zip(facts["variants"], (60, 0), strict=True):
        ends = variant["mean_delay_change_low_s"], variant["mean_delay_change_high_s"]
        assert ends == pytest.approx((change, change), abs=0.02)


@pytest.mark.parametrize(
    "incident",
    [
        {"kind": "track_closure", "line": "main", "km": 3.2, "to_km": 3.5, "from": "08:04:50"},
        {"kind": "cancelled_train", "train": "2"},
    ],
)
def test_a_train_that_does_not_finish_is_not_punctual(study, tmp_path, incident):
    scenario = write_scenario(tmp_path, [incident])
    facts = study(PAIR, {"entry_delays": []}, runs=3, scenarios=[scenario]).summary
    (variant,) = facts["variants"]
    assert (facts["punctuality_percent"], variant["punctuality_percent"]) == (100, 50)
    assert (variant["unfinished"], variant["punctuality_change_points"]) == (3, -50)


def test_knock_on_delay_is_charged_to_the_train_in_the_way(study):
    drawn = {"entry_delays": [], "dwells": [fixed(600)]}
    result = study(f"{STOPPING}\n2,ideal,A,,08:05\n2,,C", drawn, runs=2)
    lost = result.trains.set_index("train").mean_delay_s["2"]
    assert lost > 300
    spread = result.spread.set_index(["by", "name"]).knock_on_s
    assert spread["train"].to_dict() == {"1": pytest.approx(lost, abs=0.1)}
    assert spread["cause"].to_dict() == {"long dwell of 1 at B": pytest.approx(lost, abs=0.1)}
    assert spread["place"].sum() == pytest.approx(lost, abs=0.1)


def test_one_replication_runs_again_alone(study, monkeypatch):
    monkeypatch.setattr(replications, "RENEWAL", 4)
    drawn = {"entry_delays": [{"mean_min": 5}], "dwells": [{"mean_s": 60}]}
    rows = f"{STOPPING}\n2,ideal,A,,08:03\n2,,C"
    totals = study(rows, drawn, runs=9, seed=5).replications.total_delay_s
    for number in (3, 9):
        alone = study(rows, drawn, seed=5, replication=number)
        assert alone.summary["total_delay_s"] == totals[number - 1] > 0


def test_students_t_against_the_tables():
    found = [estimates.student(freedom) for freedom in (1, 6, 10, 30, 120)]
    assert found == pytest.approx([12.706, 2.447, 2.228, 2.042, 1.980], abs=0.002)


def test_intervals_cover_the_truth_when_a_days_trains_share_their_luck():
    stream, studies = Random(1), 2000
    ratios = estimates.Ratios(studies)
    for _ in range(60):
        ratios.add([20 * stream.betavariate(4, 1) for _ in range(studies)], 20)
    for (_, low, high), truth in ((ratios.percents(), 80), (ratios.means(), 0.8)):
        assert np.mean((low < truth) & (truth < high)) == pytest.approx(0.95, abs=0.02)


def test_a_paired_interval_is_students_on_the_differences():
    difference, pairs = estimates.Difference(), [(12, 10), (25, 21), (36, 30)]
    for this, other in pairs:
        difference.add((this, 1), (other, 1))
    half = 4.303 * 2 / sqrt(3)
    assert difference.estimate() == pytest.approx((4, 4 - half, 4 + half))


def test_every_fault_of_a_disturbance_file_is_named(study, tmp_path):
    (tmp_path / "seen.csv").write_text("delay_s\n12\nlate\n")
    drawn = {
        "entry_delays": [
            {"category": "frieght", "mean_s": 5, "sd_s": 1},
            {"probability": 2, "distribution": "weibull", "mean_s": 5},
            {"station": "B", "observed": "seen.csv"},
        ],
        "dwells": [{"station": "Z", "mean_s": 5, "mean_min": 1}],
        "incidents": [
            {"kind": "points_failure", "station": "B", "per_run": 1, "mean_s": 9},
            {"kind": "signal_failure", "line": "mian", "per_run": 1, "mean_s": 9},
            {"kind": "flood"},
        ],
    }
    with pytest.raises(opsim.InputError) as refused:
        study(STOPPING, drawn)
    for words in (
        "unknown category 'frieght'; did you mean 'freight'?",
        "the exponential distribution takes no sd_s",
        "probability must be at most 1",
        "the weibull distribution needs shape",
        "no train starts at 'B'",
        "seen.csv, line 3: delay_s must be a number",
        "unknown station 'Z'",
        "give mean_s or mean_min, not both",
        "'B' has no points",
        "unknown line 'mian'",
        "unknown kind 'flood'",
    ):
        assert words in str(refused.value)
