"""What the format allows and is easily misread. At 0.5 m/s², 5 km take 5000/v + 2v seconds."""

from copy import deepcopy
from math import inf

import pytest

import opsim
from opsim.files.railjson.tags import Limits, fallbacks, limit_for
from tests.files.railjson.test_railjson import (
    FORK,
    IDEAL,
    convert,
    durations,
    limit,
    on,
    run,
    train,
)


def said(summary, *words):
    return any(all(w in each for w in words) for each in summary["assumed"] + summary["left_out"])


@pytest.mark.parametrize("keys", [{}, {"logical_signals": []}, {"logical_signals": None}])
def test_a_signal_that_shows_nothing_begins_no_block(tmp_path, keys):
    post = on("trunk", 1500, id="post", direction="START_TO_STOP") | keys
    summary = convert(tmp_path, FORK | {"signals": [*FORK["signals"], post]})
    assert summary["blocks"] == convert(tmp_path, FORK)["blocks"]
    assert said(summary, "begin no block: post")


@pytest.mark.parametrize(
    ("tag", "listed"),
    [
        ("MA80", ""),
        ("TM", "MA90 MA80"),
        ("ME140", "ME120 ME100 MA100 MA90 MA80"),
        ("AR140", "V140 V120 ME100 MA100 MA90 MA80"),
        ("E20N", "V200 E16N V160 E14N V140 E12N V120 ME100 MA100 MA90 MA80"),
        ("E14F", "E14R E14Q E14P E14C E14N V140 E12Q E12N V120 ME100 MA100 MA90 MA80"),
        ("B16C", "T16C V160 T14C T14N V140 T12C T12N V120 ME100 MA100 MA90 MA80"),
    ],
)
def test_fallbacks_are_those_that_osrd_publishes(tag, listed):
    assert fallbacks(tag.lower()) == set(listed.lower().split())


def test_a_tag_is_looked_for_in_all_the_sections_at_a_place():
    slow, fast = Limits(inf, {"ma80": 10, "ma100": 15}), Limits(inf, {"me120": 25})
    assert limit_for("me100", [slow, fast]) == 15
    assert limit_for("me120", [slow, fast]) == 25
    assert limit_for("me140", [slow, fast, Limits(20, {})]) == 20
    assert limit_for("evo", [fast, Limits(30, {})]) == 30


def tagged(folder, sections, *tags, places="AB"):
    trains = [train(str(tag), places, 8 + i, speed_limit_tag=tag) for i, tag in enumerate(tags)]
    summary = convert(folder, FORK | {"speed_sections": sections}, IDEAL, trains)
    return summary, durations(run(folder))


def test_a_tag_falls_back_on_each_track(tmp_path):
    sections = [
        limit("1", 20, "trunk", 0, 3000, speed_limit_by_tag={"MA100": 10, "V120": 0}),
        limit("2", 20, "left", 0, 3000, speed_limit_by_tag={"ME100": 10, "MA80": 5}),
    ]
    summary, times = tagged(tmp_path, sections, "ME100", "V120", "HLP", "other")
    assert times == pytest.approx({"ME100": 520, "V120": 520, "HLP": 520, "other": 290}, abs=0.1)
    assert said(summary, "not above 0", "V120 in 1")


@pytest.mark.parametrize(("places", "seconds"), [("AB", 520), ("BA", 1010)])
def test_each_direction_has_its_own_section_by_tag(tmp_path, places, seconds):
    sections = [
        limit(track + way, 20, track, 0, 3000, way, speed_limit_by_tag={"MA100": speed})
        for track in ("trunk", "left")
        for way, speed in (("START_TO_STOP", 10), ("STOP_TO_START", 5))
    ]
    _, times = tagged(tmp_path, sections, "MA100", "ME100", places=places)
    assert times == pytest.approx({"MA100": seconds, "ME100": seconds}, abs=0.1)


@pytest.mark.parametrize("tag", ["Regional", "regionals"])
def test_a_train_with_no_tag_obeys_the_general_limits(tmp_path, tag):
    sections = [limit(t, 20, t, 0, 3000, speed_limit_by_tag={tag: 10}) for t in ("trunk", "left")]
    assert tagged(tmp_path, sections, tag, None)[1] == pytest.approx({tag: 520, "None": 290})


@pytest.mark.parametrize(
    ("speeds", "kilonewtons"),
    [
        ([0, 10, 10, 50], [50, 50, 25, 25]),
        ([0, 0, 10, 10, 10], [0, 50, 50, 40, 25]),
        ([50, 0, 10, 10], [25, 50, 50, 25]),
    ],
)
def test_effort_may_fall_in_a_step(tmp_path, speeds, kilonewtons):
    """To 10 m/s in 20 s and 100 m, to 20 m/s in 40 s and 600 m, and to rest in 40 s and 400 m."""
    stock = deepcopy(IDEAL) | {"inertia_coefficient": 0.99}
    curve = {"speeds": speeds, "max_efforts": [1000 * each for each in kilonewtons]}
    stock["effort_curves"]["modes"]["thermal"]["default_curve"] = curve
    summary = convert(tmp_path, FORK, stock, [train("1", "AB")])
    assert durations(run(tmp_path))["1"] == pytest.approx(100 + 3900 / 20, abs=0.1)
    assert said(summary, "inertia_coefficient", "ideal (0.99)")


def test_no_two_trains_get_one_name(tmp_path):
    paced = {"paced": {"time_window": "PT1H", "interval": "PT30M"}}
    trains = [train("T", "AB", **paced), train("t-1", "AB", 10), train("T", "AB", 11)]
    summary = convert(tmp_path, FORK, IDEAL, [*trains, train("T (2)", "AB", 12)])
    hours = run(tmp_path).stops.groupby("train").departure_s.first() / 3600
    assert hours.to_dict() == {"T-1 (2)": 8, "T-2": 8.5, "t-1": 10, "T (3)": 11, "T (2)": 12}
    assert summary["trains"] == 5
    assert said(summary, "renamed: T-1 (2), T (3)")


def test_no_name_is_lost_in_the_csv_file(tmp_path):
    names = "# 2", "=3", "'=3"
    convert(tmp_path, FORK, IDEAL, [train(name, "AB", 8 + i) for i, name in enumerate(names)])
    assert durations(run(tmp_path)) == pytest.approx({"No. 2": 290, "=3": 290, "=3 (2)": 290})


def at(place, arrival, stop="PT1M"):
    return {"at": place, "arrival": arrival, "stop_for": stop}


THERE_AND_BACK = [{"id": id, "operational_point": id[0]} for id in ("A", "B", "A again")]


@pytest.mark.parametrize(
    "keys",
    [
        {"path": THERE_AND_BACK, "schedule": [at("B", "PT6M"), at("A again", "PT6M30S")]},
        {"path": THERE_AND_BACK, "schedule": [at("B", "PT14H"), at("A again", "PT20M")]},
        {"path": [THERE_AND_BACK[i] for i in (0, 2, 1)]},
        {"schedule": [at("Z", "PT6M")]},
        {"schedule": [at("B", "PT6M"), at("B", "PT9M")]},
        {"start_time": "2034-07-26T08:00:00Z"},
    ],
)
def test_one_bad_train_does_not_stop_the_others(tmp_path, keys):
    trains = [train("first", "AB"), train("odd", "AB", 9, **keys), train("last", "AB", 10)]
    summary = convert(tmp_path, FORK, IDEAL, trains)
    assert said(summary, "Trains ", ": odd (")
    assert summary["trains"] == 2
    assert durations(run(tmp_path)) == pytest.approx({"first": 290, "last": 290}, abs=0.1)


def test_another_version_of_the_format_is_remarked(tmp_path):
    known = FORK | {"version": "3.4.12"}, IDEAL | {"railjson_version": "3.2", "version": 7}
    assert not said(convert(tmp_path, *known, IDEAL | {"version": 7}), "version")
    others = FORK | {"version": "99.0.0"}, IDEAL | {"railjson_version": "0.1"}
    summary = convert(tmp_path, *others, IDEAL | {"version": "3.1"})
    for i, version in enumerate(("99.0.0", "0.1", "3.1")):
        assert said(summary, f"version {version} ", f"{i}.json")
    with pytest.raises(opsim.InputError, match=r"version 99\.0\.0.*\n.*signals"):
        convert(tmp_path, others[0] | {"signals": 1})


def test_words_as_people_type_them(tmp_path):
    stock = deepcopy(IDEAL) | {"const_gamma": {"type": "const", "value": 0.5}}
    stock["rolling_resistance"]["type"] = " Davis"
    infra = deepcopy(FORK)
    infra["operational_points"][0]["extensions"] = {"identifier": {"name": None}}
    name = "1 \N{WOMAN}\N{ZERO WIDTH JOINER}\N{WRENCH}"
    convert(tmp_path, infra, stock, [train(name, "AB", rolling_stock_name="IDEAL")])
    assert durations(run(tmp_path)) == pytest.approx({"1 \N{WOMAN}\N{WRENCH}": 290}, abs=0.1)
