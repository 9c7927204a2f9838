"""Scenarios, and what else a run checks across its files."""

import re
from math import inf
from pathlib import Path

import pytest
from pytest import approx

from opsim.errors import InputError
from opsim.files.inputs import read_inputs, read_with_scenario
from opsim.simulation.control.rules import POLICIES
from opsim.timetable.responses import DISPATCHING_RULES
from opsim.timetable.scenario import ErringDriver, SpeedRestriction
from tests import support
from tests.support import HEADER, IDEAL, line, network

LINE = line({"A": 0, "B": 20})
ROWS = "0101,ideal,A,,08:00\n0101,,B\n0102,ideal,B,,08:00\n0102,,A"
WORKS = "kind: speed_restriction, line: main, km: 10, to_km: 10+500, kmh: 36"


@pytest.fixture
def read(tmp_path, write):
    """A reader for these incidents, the first of which is on line 2."""

    def read(*incidents):
        path = write("day.yaml", "incidents:\n" + "".join(f"- {{{i}}}\n" for i in incidents))
        files = support.write(tmp_path, network(LINE), ROWS)
        return lambda: read_with_scenario(*files, path)[2]

    return read


def test_a_restriction_holds_all_day_or_between_its_times(read):
    always, night, late = read(
        f"{WORKS}, from: ", f"{WORKS}, from: 23:30, to: 1:00, name: Tamping", f"{WORKS}, from: 8:30"
    )().incidents
    label = "36 km/h on main, km 10 to 10.5"
    assert always == SpeedRestriction(label=label, line="main", low=10e3, high=10.5e3, speed=10)
    assert (night.label, night.start, night.end) == ("Tamping", 23.5 * 3600, 25 * 3600)
    assert (late.start, late.end, late.place.line) == (8.5 * 3600, inf, 4)


@pytest.mark.parametrize(
    ("keys", "error", "reaction", "excess_kmh"),
    [
        ("inattentive_driver", "inattentive", 0, 0),
        ("slow_driver", "slow", 4, 0),
        ("Slow driver, reaction_s: 7", "slow", 7, 0),
        ("overspeeding_driver", "overspeeding", 0, 15),
        ("overspeeding_driver, excess_kmh: 8", "overspeeding", 0, 8),
    ],
)
def test_drivers_who_err(read, keys, error, reaction, excess_kmh):
    (driver,) = read(f"train: 0101, kind: {keys}")().incidents
    assert isinstance(driver, ErringDriver)
    assert (driver.train, driver.error, driver.reaction) == ("0101", error, reaction)
    assert driver.excess == approx(excess_kmh / 3.6)


@pytest.mark.parametrize(
    ("incident", "words"),
    [
        ("kind: slow_drivr, train: 0101", "did you mean 'slow_driver'"),
        ("knid: slow_driver, train: 0101", "did you mean 'kind'"),
        ("train: 0101", "needs a kind"),
        ("kind: slow_driver", "train is missing"),
        ("kind: slow_driver, train: 101", "unknown train '101'; did you mean '0101'"),
        ("kind: inattentive_driver, train: 0101, reaction_s: 3", "unknown key 'reaction_s'"),
        (WORKS.replace("main", "mian"), "did you mean 'main'"),
        (WORKS.replace("10+500", "21"), "to_km 21 is off line 'main', which runs from km 0 to 20"),
        (WORKS.replace("10+500", "9"), "to_km must be above km"),
        (f"{WORKS}, form: 8:00", "did you mean 'from'"),
        (f"{WORKS}, from: noon", "from must be a time"),
        (f"{WORKS}, from: 9:00, to: 8:00", "to must be after from"),
    ],
)
def test_a_bad_incident(read, refused, incident, words):
    refused(read(incident), (2, words))


def test_a_driver_has_one_error(read, refused):
    both = read("kind: slow_driver, train: 0101", "kind: inattentive_driver, train: 0101")
    refused(both, (3, "already has an error (on line 2)"))


def test_its_faults_come_with_those_of_the_other_files(tmp_path, write):
    files = support.write(tmp_path, network(LINE, kvb="maybe"), ROWS, [IDEAL | {"mass_t": 0}])
    day = write("day.yaml", "incidents:\n- {kind: slow_driver, train: 0101}\n- {kind: flood}")
    with pytest.raises(InputError) as caught:
        read_with_scenario(*files, day)
    names = [Path(fault.place.file).name for fault in caught.value.faults]
    assert names == ["network.json", "stock.json", "day.yaml"]


def test_the_documented_scenario(request, tmp_path, write):
    page = (request.config.rootpath / "docs" / "scenarios.md").read_text(encoding="utf-8")
    text = re.search(r"## The scenario file\n.*?```yaml\n(.*?)```", page, re.DOTALL)[1]
    files = support.write(tmp_path, network(LINE), ROWS)
    scenario = read_with_scenario(*files, write("day.yaml", text))[2]
    assert (scenario.name, len(scenario.incidents)) == ("Works at Bravo", 2)


def trains(folder, column, cells, railway=LINE, fleet=(IDEAL,)):
    """The stock of one train for each of these cells of an optional column."""
    rows = [
        row
        for i, (kind, cell) in enumerate(cells)
        for row in (f"{i},{kind},A,,08:00,,,{cell}", f"{i},,B")
    ]
    files = support.write(folder, network(railway), rows, list(fleet), f"{HEADER},{column}")
    return [service.stock for service in read_inputs(*files)[1].services]


def test_kvb_is_off_for_a_stock_or_for_one_train(tmp_path):
    fleet = [IDEAL, {"name": "old", "like": "ideal", "kvb": False}]
    cells = [("ideal", cell) for cell in ("", "yes", "no", "FALSE")] + [("old", ""), ("old", "yes")]
    stocks = trains(tmp_path, "kvb", cells, fleet=fleet)
    assert [stock.kvb for stock in stocks] == [True, True, False, False, False, True]
    assert stocks[0] is stocks[1] and stocks[2] is stocks[3]


def test_a_slip_in_a_category_does_not_lose_its_limits(tmp_path, refused):
    own = [{"km": 0, "kmh": 50, "category": name} for name in ("freight", "ME120", "IC")]
    railway = LINE | {"speed_limits": LINE["speed_limits"] + own}

    def read(*categories):
        return trains(tmp_path, "category", [("ideal", name) for name in categories], railway)

    assert len(read("FREIGHT", "ME100", "ICE", "suburban", "")) == 5
    refused(lambda: read("frieght", "frieght", "me 120"), (2, "'freight'"), (6, "'me120'"))


def test_a_scenario_can_name_every_built_in_dispatching_rule():
    assert tuple(POLICIES) == DISPATCHING_RULES
