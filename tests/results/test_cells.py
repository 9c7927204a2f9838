import pandas as pd
import pytest

from opsim.results.cells import sheet
from opsim.results.clocks import with_times_of_day


def shown(table):
    made = sheet(table)
    return [[column.heading for column in made.columns], *made.rows]


def test_a_time_of_day_is_on_the_clock_beside_its_seconds():
    table = pd.DataFrame({"from_s": [90610.0, None], "delay_s": [75.0, 0.0]})
    assert shown(table) == [
        ["From", "From (s)", "Delay (s)"],
        ["25:10:10", "90,610.0", "75.0"],
        ["–", "–", "0.0"],
    ]


@pytest.mark.parametrize(
    "name", ["running_time_s", "start_gap_s", "planned_s", "retime_s", "to_km"]
)
def test_a_duration_or_a_place_is_not_on_the_clock(name):
    assert shown(pd.DataFrame({name: [3600]}))[1] == ["3600"]


def test_a_table_can_list_its_own_times_of_day():
    table = pd.DataFrame({"arrival_s": [60], "busiest_s": [3600]})
    assert shown(with_times_of_day(table, "busiest_s"))[1] == ["60", "01:00:00", "3600"]
    assert shown(table)[1] == ["00:01:00", "60", "3600"]
