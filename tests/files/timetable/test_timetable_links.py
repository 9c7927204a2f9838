"""Reading patterns, turnarounds, connections and the other columns that go with them."""

import pytest

from opsim.files.inputs import read_inputs
from tests import support

NETWORK = support.network(support.line({"A": 0, "B": 6, "C": 12}))
OUT, BACK = "1,ideal,A,,08:00", "2,ideal,B,,08:10"


@pytest.fixture
def read(tmp_path):
    """The services by name, from the optional columns and rows that are parted by spaces."""

    def read(columns, rows):
        header = f"train,stock,station,arrival,departure,{columns}"
        files = support.write(tmp_path, NETWORK, rows.split(), header=header)
        return {service.name: service for service in read_inputs(*files)[1].services}

    return read


def test_a_pattern_may_cross_midnight_and_be_given_on_any_row(read):
    trains = read("every_min,until,priority", "N,ideal,A,,23:30,22.5 N,,B,23:40,,,00:30,1")
    assert [each.start / 60 for each in trains.values()] == [1410, 1432.5, 1455]
    assert trains["N-3"].calls[1].arrival == 1465 * 60
    assert trains["N-3"].priority == 1


def test_each_copy_takes_the_first_free_copy_that_it_can_make(read):
    """They are ready at 08:09, 08:14 and 08:19, and the copies leave at 08:08, 08:14 and 08:20."""
    trains = read(
        "every_min,until,turns_into",
        "U,ideal,A,,08:00,5,08:10,D U,,B,08:06 D,ideal,B,,08:08,6,08:20 D,,A",
    )
    assert [trains[f"U-{n}"].turns_into for n in (1, 2, 3)] == ["D-2", "D-3", None]


def test_a_copy_that_is_named_is_not_free(read):
    trains = read(
        "every_min,until,turns_into",
        f"{OUT},,,D 1,,B,08:06 X,ideal,C,,08:02,,,D-1 X,,B D,ideal,B,,08:10,10,08:20 D,,A",
    )
    assert (trains["1"].turns_into, trains["X"].turns_into) == ("D-2", "D-1")


def test_each_copy_waits_for_the_last_copy_that_is_planned_in_time(read):
    """Passengers are across at 08:08, 08:18 and 08:28; the trains leave at 08:07, 08:18, 08:29."""
    trains = read(
        "every_min,until,waits_for",
        "F,ideal,A,,08:00,10,08:20 F,,B,08:06 W,ideal,B,,08:07,11,08:30,F W,,C",
    )
    found = [trains[f"W-{n}"].calls[0].connections for n in (1, 2, 3)]
    assert found == [(), (("F-2", 120, 300),), (("F-3", 120, 300),)]


REPEAT, TURN = "every_min,until,turns_into", "turns_into,stop,track"


@pytest.mark.parametrize(
    ("columns", "rows", "line", "words"),
    [
        ("priority", f"{OUT},0 1,,B", 2, "from 1 to 99"),
        ("priority", f"{OUT},1.5 1,,B", 2, "whole number"),
        ("priority", f"{OUT},1 1,,B,,,2", 3, "changes its priority"),
        (REPEAT, f"{OUT},10 1,,B", 2, "needs until"),
        (REPEAT, f"{OUT},,09:00 1,,B", 2, "needs every_min"),
        (REPEAT, f"{OUT},0,09:00 1,,B", 2, "from 0.1 to 1440"),
        (REPEAT, f"{OUT},10,07:00 1,,B", 2, "before train '1' starts"),
        (REPEAT, f"{OUT},1,9000:00 1,,B", 2, "limit of 100,000 trains"),
        (REPEAT, f"{OUT},10,09:00 1,,B 1-2,ideal,A,,10:00 1-2,,B", 2, "would be named '1-2'"),
        (REPEAT, f"{OUT},10,09:00,2 1,,B {BACK} 2,,A", 2, "cannot all turn into one"),
        (REPEAT, f"{OUT},,,2 1,,B {BACK},10,09:00 2,,A", 2, "needs an arrival"),
        (REPEAT, f"{OUT},,,2 1,,B,09:00 {BACK},10,09:00 2,,A", 2, "no free copy"),
        (REPEAT, f"{OUT},,,2-7 1,,B {BACK},10,09:00 2,,A", 2, "last of its pattern is '2-6'"),
        (TURN, f"{OUT},9 1,,B", 2, "unknown train '9'"),
        (TURN, f"{OUT},2 1,,C {BACK} 2,,A", 2, "ends at C"),
        (TURN, f"{OUT},2 1,,B,,,,no {BACK} 2,,A", 2, "both must stop"),
        (TURN, f"{OUT},2 1,,B 2,railcar,B,,08:10 2,,A", 2, "100 m long, and the other 29 m"),
        (TURN, f"{OUT},2 1,,B 2,ideal,B,,07:00 2,,A", 2, "before it starts"),
        (
            TURN,
            f"{OUT},2 1,,B 3,ideal,C,,08:00,2 3,,B {BACK} 2,,A",
            4,
            "200 m arrive, and 100 m leave",
        ),
        (TURN, f"{OUT},2 1,,B 2,ideal,B,,08:00,1 2,,A", 2, "ring: '1' into '2' into '1'"),
        (TURN, f"{OUT},2 1,,B 2,ideal,B,,soon 2,,A", 4, "must be a time"),
        ("min_turnaround_s", f"{OUT},60 1,,B", 2, "without turns_into"),
        ("waits_for", f"{OUT} 1,,B {BACK},1;9 2,,A", 4, "unknown train '9'"),
        ("waits_for", f"{OUT} 1,,C {BACK},1 2,,A", 4, "that train does not stop at B"),
        ("waits_for", f"{OUT} 1,,B {BACK} 2,,A,,,1", 5, "it ends at A"),
        ("waits_for", f"{OUT} 1,,B,,,2 1,,C {BACK} 2,,A", 3, "starts at B"),
        ("waits_for", f"{OUT} 1,,B,,,1 1,,C", 3, "itself"),
        ("waits_for,stop", f"{OUT} 1,,B,,,2,no 1,,C {BACK} 2,,A", 3, "it does not stop"),
        (f"waits_for,{REPEAT}", f"{OUT},,10,09:00 1,,B {BACK},1 2,,A", 4, "both need a time"),
        (f"waits_for,{REPEAT}", f"{OUT},,10,09:00 1,,B,08:09 {BACK},1 2,,A", 4, "never planned"),
        ("transfer_s", f"{OUT},60 1,,B", 2, "without waits_for"),
        ("max_wait_s", f"{OUT},60 1,,B", 2, "without waits_for"),
        ("boarding_s", f"{OUT} 1,,B,,,1", 3, "without passengers_per_min"),
        ("passengers_per_min", f"{OUT},5 1,,B", 2, "first row with no arrival"),
        ("passengers_per_min,stop", f"{OUT} 1,,B,,,5,no", 3, "where stop is no"),
        ("turns_into,passengers_per_min", f"{OUT},2 1,,B,,,,5 {BACK} 2,,A", 2, "on a turnaround"),
    ],
)
def test_a_fault_is_named_once_on_its_line(read, refused, columns, rows, line, words):
    refused(lambda: read(columns, rows), (line, words))
