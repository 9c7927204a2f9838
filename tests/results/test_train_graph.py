"""The geometry and the labels of the train graph."""

from itertools import pairwise

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from matplotlib.backends.backend_agg import FigureCanvasAgg

from opsim.network.description import Line, Station, Step
from opsim.results.style import category_colours, inline_svg
from opsim.results.train_graph import actual_path, planned_path, spread, train_graph

NAN = float("nan")


def calls(*rows):
    return pd.DataFrame(rows, columns=["station", "planned_arrival_s", "planned_departure_s"])


def graph(kms, hours=1):
    """One train that runs the line at a steady speed from 23:00."""
    stations = tuple(Station(name, km * 1000) for name, km in kms.items())
    first, *_, last = kms
    times = [23 * 3600, (23 + hours) * 3600]
    run = {"train": "1", "line": "main", "time_s": times, "km": [kms[first], kms[last]]}
    stops = calls((first, NAN, times[0]), (last, times[1], NAN)).assign(train="1")
    line = Line("main", stations, (Step(0, 30),))
    return train_graph(line, pd.DataFrame(run | {"speed_kmh": 50}), stops, {"1": "regional"})


@pytest.mark.parametrize("direction", [1, -1])
def test_a_start_from_rest_is_drawn_as_a_parabola(direction):
    run = pd.DataFrame({"time_s": [0, 20], "km": [5, 5 + direction * 0.2], "speed_kmh": [0, 72]})
    time, km = actual_path(run)[:, :-1]
    assert len(time) > 2
    assert km == pytest.approx(5 + direction * time**2 / 2 / 1000)


def test_nothing_is_drawn_while_a_train_is_on_another_line():
    rows = {"time_s": [0, 10, 50, 60], "km": [0, 1, 1, 0], "speed_kmh": 360}
    time, _ = actual_path(pd.DataFrame(rows, index=[0, 1, 5, 6]))
    gap = np.flatnonzero(np.isnan(time[:-1]))
    assert (time[gap[0] - 1], time[gap[-1] + 1]) == (10, 50)


def test_the_plan_joins_timed_calls_and_breaks_off_the_line():
    plan = calls(("A", NAN, 0), ("B", NAN, NAN), ("C", 60, 90), ("elsewhere", 200, NAN))
    path = planned_path(plan, {"A": 0, "B": 1, "C": 2})
    np.testing.assert_equal(path[:, :4], [[0, 60, 90, NAN], [0, 2, 2, NAN]])


@given(st.lists(st.floats(0, 1), min_size=1, max_size=20).map(sorted))
def test_spread_labels_keep_their_order_their_distance_and_the_frame(places):
    moved = spread(places, 0.05)
    assert all(np.diff(moved) >= 0.05 - 1e-9)
    assert -1e-9 <= moved[0] <= moved[-1] <= 1 + 1e-9


def test_labels_with_room_do_not_move():
    assert spread([0.1, 0.5, 0.9], 0.05) == pytest.approx([0.1, 0.5, 0.9])


def test_the_names_of_crowded_stations_do_not_collide():
    figure = graph({f"Station {n}": n * 0.2 for n in range(40)} | {"Far away": 200})
    renderer = FigureCanvasAgg(figure).get_renderer()
    boxes = [text.get_window_extent(renderer) for text in figure.axes[0].texts]
    assert len(boxes) == 41
    assert not any(upper.overlaps(lower) for upper, lower in pairwise(boxes))


def test_times_are_on_the_clock_and_go_on_past_midnight():
    svg = inline_svg(graph({"A": 0, "B": 100}, hours=2))
    assert all(f">{time}<" in svg for time in ("23:00", "24:00", "25:00"))


def test_a_usual_category_keeps_its_colour_and_others_get_their_own():
    colours = category_colours(["tram", "freight", "regional", "metro"])
    assert len(set(colours.values())) == 4
    assert colours["freight"] == category_colours(["freight"])["freight"]
