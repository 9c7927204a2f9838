"""Splits and joins in the words, the figures and the exports of a run."""

import csv
import zipfile

import numpy as np
import pytest
from openpyxl import load_workbook

import opsim
from opsim.results.train_notes import train_notes
from tests.analysis.portions import (
    BANKED,
    HEADER,
    JOIN,
    LINE,
    SPLIT,
    STABLED,
    STOCK,
    day,
    hauled_day,
    late,
)
from tests.support import write


def test_the_notes_say_what_a_train_was_formed_of_and_became():
    notes = {name: each["Stock"] for name, each in train_notes(day(*SPLIT, *JOIN)._study).items()}
    assert notes["both"] == ["At M it was split, and went on as front (100 m) and rear (60 m)."]
    assert notes["rear"] == ["It was formed at M of the rear 60 m of both."]
    assert notes["two"] == ["At M it joined one, and went on as joined."]
    assert notes["joined"] == ["It was formed at M of one and two, in that order from its head."]


@pytest.mark.parametrize(
    ("incident", "name", "words"),
    [
        (late("both", 600), "front", "at M to be split from both, which lost 10 min"),
        (late("two", 200), "joined", "at M to couple its portion from two, which lost 3 min"),
        (
            late("two", 1800),
            "joined",
            "at M and then left without its portion from two, which lost 30 min",
        ),
    ],
)
def test_why_tells_how_a_delay_was_inherited(tmp_path, incident, name, words):
    result = day(*SPLIT, *JOIN, incidents=[incident])
    result.write(tmp_path, ["summary", "trains", "losses", "causes"])
    told = opsim.why(name, tmp_path)["sentences"]
    assert words in told[1]
    assert train_notes(result._study)[name]["Timekeeping"] == told


def test_a_train_that_leaves_without_a_portion_is_a_finding():
    result = day(*JOIN, incidents=[late("two", 1800)])
    assert result._brief().findings["Left without a portion"] == ["joined at M: without two"]
    notes = train_notes(result._study)
    assert "It left without its portion from two." in notes["joined"]["Stock"]
    assert notes["two"]["Stock"] == ["It was planned to go on as joined, but did not."]


def test_the_notes_tell_of_stabling_and_of_other_locomotives(tmp_path):
    notes = train_notes(hauled_day(tmp_path, STABLED)._study)["out"]["Stock"]
    assert notes[0] == "Its stock came to M as in."
    assert notes[1].startswith("It was stabled on track S1 from 08:")
    assert notes[2] == "It was shunted from track S1 to track 2."
    notes = train_notes(hauled_day(tmp_path, BANKED)._study)["up"]["Stock"]
    assert notes == ["It left M as banked (142 m)."]


def test_a_train_that_shunts_has_one_stop_time_at_that_station(tmp_path):
    rows = "t,pulled,A,,08:00\nt,,M,08:07,,,,1\nt,,M,,08:20,,,3\nt,,B,08:27"
    hauled_day(tmp_path, rows).write(tmp_path / "run", ["trains", "stops"])
    opsim.export_gtfs(tmp_path / "run", tmp_path / "feed.zip")
    with zipfile.ZipFile(tmp_path / "feed.zip") as feed:
        times = feed.read("stop_times.txt").decode().splitlines()
    assert times[2:] == ["t,08:07:00,08:20:00,S2,2", "t,08:27:00,08:27:00,S3,3"]


def test_the_figure_links_the_head_of_a_train_to_that_of_its_rear_portion():
    points = [each.get_xydata() for each in day(*SPLIT).figure().axes[0].lines]
    # The 160 m stand centred on km 5, and the rear portion faces back.
    link = [[8 * 3600 + 300, 5.08], [8 * 3600 + 300, 4.92]]
    assert any(
        np.allclose(xy[i : i + 2], link, 0, 0.01) for xy in points for i in range(len(xy) - 1)
    )


@pytest.mark.parametrize(
    ("incidents", "joining"), [([], ["one", "two"]), ([late("two", 1800)], ["one"])]
)
def test_the_exports_keep_the_links_that_were_made(tmp_path, incidents, joining):
    day(*SPLIT, *JOIN, incidents=incidents).write(tmp_path, ["summary", "trains", "stops", "units"])
    facts = opsim.export_gtfs(tmp_path, tmp_path / "feed.zip")
    with zipfile.ZipFile(tmp_path / "feed.zip") as feed:
        stops, links = (
            list(csv.DictReader(feed.read(name).decode().splitlines()))
            for name in ("stops.txt", "transfers.txt")
        )
    at = next(each["stop_id"] for each in stops if each["stop_name"] == "M")
    pairs = [("both", "front"), ("both", "rear"), *((name, "joined") for name in joining)]
    assert [tuple(each.values()) for each in links] == [(at, at, *pair, "4") for pair in pairs]
    assert facts["linked_trips"] == len(pairs)
    opsim.export_xlsx(tmp_path, tmp_path / "run.xlsx")
    book = load_workbook(tmp_path / "run.xlsx")
    assert next(book["units"].iter_rows(2, values_only=True))[:5] == (
        "short #1",
        "short",
        60,
        "both",
        2,
    )
    assert ("couplings.1.formed_of.1", "both") in book["summary"].values


@pytest.mark.parametrize(
    ("swap", "words"),
    [
        ("short=unit", "'rear' would be 100 m long, but it is formed of 'both'"),
        ("mixed=pair", "'both' would be 200 m long, but it goes on as 'front' and 'rear'"),
    ],
)
def test_other_stock_must_keep_the_lengths_of_the_portions(tmp_path, swap, words):
    *files, stock = write(tmp_path, LINE, [row for each in SPLIT for row in each], STOCK, HEADER)
    with pytest.raises(opsim.InputError, match=f"no longer add up: {words}"):
        opsim.compare(*files, stock=stock, trains=swap)
