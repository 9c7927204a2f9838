"""Summaries in words."""

import pytest

from opsim.results.words import duration
from opsim.studies.run.words import headline


@pytest.mark.parametrize(
    ("seconds", "words"),
    [(0, "0 s"), (59.4, "59 s"), (59.6, "1 min 00 s"), (3725, "1 h 02 min 05 s")],
)
def test_a_duration_is_given_to_the_second(seconds, words):
    assert duration(seconds) == words


@pytest.mark.parametrize(
    ("trains", "arrived", "punctual", "worst", "words"),
    [
        (1, 1, 100, 0, "1 train ran and arrived, with no delay"),
        (4, 4, 75, 400, "75 % were punctual, and the latest ended 6 min 40 s late."),
        (4, 3, 75, 0, "3 of 4 trains arrived"),
        (2, 0, 0, 0, "2 trains planned, and none arrived."),
        (5000, 5000, 99.98, 400, "5,000 trains ran and arrived; 99.9 %"),
    ],
)
def test_the_headline_says_how_the_run_went(trains, arrived, punctual, worst, words):
    counts = {"trains": trains, "arrived": arrived}
    counts |= dict.fromkeys(["collisions", "signals_passed_at_danger", "overspeeds"], 0)
    assert words in headline(counts | {"punctuality_percent": punctual, "max_delay_s": worst})
