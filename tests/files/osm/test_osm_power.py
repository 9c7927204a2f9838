"""Each track has the power that the map gives it."""

import pytest

from tests.files.osm.maps import Map

WIRE = "contact_line"


def unpowered(made):
    """The length with no power on the running tracks, and on the others."""
    gaps = {line["name"]: line.get("no_power", []) for line in made.lines}
    found = {}
    for span in (span for block in made.layout["blocks"] for span in block["spans"]):
        low, high = sorted((span["km"], span["to_km"]))
        parts = (min(high, g["to_km"]) - max(low, g["km"]) for g in gaps[span["line"]])
        found[span["line"], span["sections"], low] = sum(max(each, 0) for each in parts)
    loop = sum(km for (_, section, _), km in found.items() if "/3 " in section)
    return sum(km for key, km in found.items() if "/1 " in key[1] or "/2 " in key[1]), loop


def with_loop(folder, main, **loop):
    drawn = Map(folder).way((0, 0), (1000, 0), (2000, 0), (3000, 0), electrified=main)
    drawn.way((1000, 0), (1050, 5), (1950, 5), (2000, 0), service="siding", **loop)
    return drawn.stations(A=(100, 9), B=(1500, 9), C=(2900, 9))


@pytest.mark.parametrize(("main", "loop"), [("no", WIRE), (WIRE, "no"), ("no", "no")])
@pytest.mark.parametrize("fed", [False, True])
def test_a_loop_has_its_own_power_and_keeps_its_platform(tmp_path, main, loop, fed):
    drawn = with_loop(tmp_path, main, electrified=loop)
    stops = {"A": (100, 0), "B": (1500, 0), "C": (2900, 0)}
    made = drawn.imported(**drawn.feed(stops, {"t": {"A": 0, "B": 3, "C": 6}}) if fed else {})
    assert [km > 0 for km in unpowered(made)] == [main == "no", loop == "no"]
    assert len(made.lines) == 1 + (main != loop)
    assert sum(each["station"] == "B" for each in made.layout["platforms"]) == 2


def test_an_untagged_loop_follows_its_line_and_is_named(tmp_path):
    made = with_loop(tmp_path, "no").imported()
    assert unpowered(made)[1] > 0
    assert "no electrified tag has no power, like the track beside it: 1,000 m" in made.notes


def test_a_wired_bay_is_not_shut_by_the_gap_beyond_its_end(tmp_path):
    drawn = Map(tmp_path).way((0, 0), (1000, 0), (2000, 0), electrified=WIRE)
    drawn.way((2000, 0), (6000, 0), electrified="no")
    drawn.way((1000, 0), (1050, 5), (1500, 5), service="siding", electrified=WIRE)
    assert unpowered(drawn.imported(all_track=True))[1] == 0


def test_wires_that_end_close_together_make_one_line_with_the_longer(tmp_path):
    drawn = Map(tmp_path)
    for y, end in ((0, 2000), (4, 2030)):
        drawn.way((0, y), (end, y), electrified=WIRE).way((end, y), (4000, y), electrified="no")
    made = drawn.imported()
    assert [line["no_power"] for line in made.lines] == [[{"km": 2.03, "to_km": 4}]]
    assert "has that of the wired track beside it: 30 m" in made.notes
