"""The report in real headless Chromium."""

import os
import shutil
from itertools import combinations

import numpy as np
import pytest
from pytest import approx

import opsim
from opsim.interface.examples import example
from tests import laws
from tests.analysis.portions import BANKED, JOIN, SPLIT, STABLED, day, hauled_day, train
from tests.support import EIGHT, line, network, run

CHROMIUM = shutil.which("chromium") or shutil.which("chromium-browser")
QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-sync"]
PAINTED = "new Promise((done) => requestAnimationFrame(() => setTimeout(done)))"


@pytest.fixture(scope="module")
def browser():
    if CHROMIUM is None:
        if os.environ.get("OPSIM_NEED_BROWSER"):
            pytest.fail("chromium is not on the PATH")
        pytest.skip("chromium is not on the PATH, so the report is not tested in a browser")
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=CHROMIUM, args=QUIET)


@pytest.fixture
def show(browser, tmp_path):
    """Open a result's report. Any error, and any request but for the page, fails the test."""
    page, faults = browser.new_page(viewport={"width": 1366, "height": 768}), []
    url = (tmp_path / "report.html").as_uri()
    page.on("console", lambda message: faults.append(message.text))
    page.on("pageerror", lambda error: faults.append(error.stack))
    page.on("request", lambda request: request.url == url or faults.append(request.url))

    def open_report(result):
        result.write(tmp_path, "report")
        page.goto(url)
        page.wait_for_selector("body[data-ready]")
        page.evaluate(PAINTED)
        return page

    yield open_report
    page.evaluate(PAINTED)
    page.close()
    assert faults == []


@pytest.fixture(scope="module")
def demo():
    files = example("vierzon-limoges")
    return opsim.run(files.network, files.timetable, stock=files.stock)


def test_the_first_screen_has_the_answer_and_the_whole_graph(show, demo):
    page = show(demo)
    assert "32 trains ran" in page.inner_text(".answer")
    box = page.locator("#graph").bounding_box()
    assert box["y"] + box["height"] <= 768
    assert page.evaluate("document.documentElement.scrollWidth") <= 1366


def test_a_click_selects_the_train_under_it(show):
    rows = "1,ideal,A,,08:00,no\n1,,B,,,no\n2,ideal,A,,08:20,no\n2,,B,,,no"
    page = show(run(network(line({"A": 0, "B": 10})), rows))
    box = page.locator("#graph").bounding_box()
    # The axes are 150 px from the left and 56 from the right, and span 08:00 to 08:28:25 and 30 s.
    for name, seconds in (("1", 250), ("2", 1450)):
        x = 150 + (box["width"] - 206) * (seconds + 30) / (1705 + 60)
        page.locator("#graph").click(position={"x": x, "y": 8 + (box["height"] - 44) / 2})
        assert page.inner_text("#train-title") == f"Train {name} (ideal): A to B"
    assert "2 reached B on time." in page.inner_text("#notes")
    page.locator("#graph").click(position={"x": box["width"] / 2 + 47, "y": 100})
    assert page.is_hidden("#train")


def test_the_keyboard_selects_trains_too(show, demo):
    page = show(demo)
    for key in ("+", "ArrowRight", "n", "n"):
        page.press("#graph", key)
    assert page.input_value("#pick") == demo.trains.train[1]
    page.locator(".train-name").last.press("Enter")
    assert page.input_value("#pick") == page.locator(".train-name").last.inner_text()


def test_in_the_replay_the_trains_are_where_the_trajectories_put_them(show, demo):
    page, seen = show(demo), 0
    for time in demo.trains.departure_s[::4].round().astype(int) + 25:
        page.fill("#time", str(time))
        cells = page.locator("#positions td").all_text_contents()
        shown = dict(zip(cells[::5], map(float, cells[2::5]), strict=True))
        expected = {
            name: laws.head_at(rows, np.array([time]))[0][0] / 1000
            for name, rows in demo.trajectories.groupby("train")
            if rows.time_s.min() <= time <= rows.time_s.max()
        }
        assert shown == approx(expected, abs=0.001)
        seen += len(shown)
    assert seen > 20


def standing(page, time):
    """Each train of the replay, with its head and its tail in metres from km 5."""
    page.fill("#time", str(time))
    cells = page.locator("#positions td").all_text_contents()
    ends = ([round(float(km) * 1000) - 5000 for km in cells[i::5]] for i in (2, 3))
    return sorted(zip(cells[::5], *ends, strict=True))


def test_the_replay_has_each_portion_once_where_its_vehicles_stand(show):
    page = show(day(*SPLIT, *JOIN))
    assert [name for name, _, _ in standing(page, EIGHT + 299)] == ["both"]
    for time in (301, 590):
        assert standing(page, EIGHT + time) == [("front", 80, -20), ("rear", -80, -20)]
    assert standing(page, EIGHT + 3600 + 302)[0] == ("one", 100, 0)
    assert standing(page, EIGHT + 3600 + 950) == [("joined", 100, -100)]


def test_coaches_stay_in_the_replay_while_their_locomotive_is_changed(show):
    page = show(
        day(
            train("in", "wired", "AM", "08:00", "off;on"),
            train("off", "electric", "MB", "08:10"),
            train("fresh", "diesel", "BM", "08:20", "on"),
            train("on", "unwired", "MB", "08:35"),
        )
    )
    assert standing(page, EIGHT + 500) == [("in", 90, -110), ("off", 110, 90)]
    assert standing(page, EIGHT + 2000) == [("on", 110, -110)]


def test_a_train_is_longer_in_the_replay_once_it_has_a_banker(show, tmp_path):
    page = show(hauled_day(tmp_path, BANKED))
    lengths = [head - tail for t in (100, 1000) for _, head, tail in standing(page, EIGHT + t)]
    assert lengths == approx([110, 142], abs=1)


def test_stabled_stock_is_on_its_siding_and_not_at_the_platform(show, tmp_path):
    page = show(hauled_day(tmp_path, STABLED))
    page.select_option("#station", "M")
    page.evaluate(PAINTED)
    tips = []
    for lane in range(3):  # tracks 1, 2 and S1, at about 09:00
        page.locator("#platforms").hover(position={"x": 700, "y": 18 + 28 * lane})
        tips.append(page.is_visible("#tip"))
    assert tips == [False, False, True]


def test_the_units_are_drawn_a_page_at_a_time(show):
    page = show(day(*(train(f"t{i}", "triple", "AB", f"{6 + i}:00") for i in range(11))))
    assert page.inner_text("#fleet") == "The timetable needs 33 units."
    assert page.input_value("#unit-page") == "unit #1 to unit #30"
    page.press("#graph", "p")
    assert page.input_value("#unit-page") == "unit #31 to unit #33"
    page.select_option("#unit-page", index=0)
    page.locator("#units").click(position={"x": 170, "y": 15})
    assert page.input_value("#pick") == "t0"


def test_play_moves_the_clock_on(show, demo):
    page = show(demo)
    start = page.inner_text("#clock")
    page.click("#play")
    page.wait_for_function(
        "start => document.getElementById('clock').textContent > start", arg=start
    )
    assert page.inner_text("#play") == "Pause"


@pytest.mark.parametrize("name", ["</script><b>x", "$x_1$", "=1+1"])
def test_a_name_shows_as_that_text(show, name):
    page = show(run(network(line({"A": 0, name: 5})), f"{name},ideal,A,,08:00\n{name},,{name}"))
    page.press("#graph", "n")
    assert page.inner_text("#train-title") == f"Train {name} (ideal): A to {name}"
    for place in ("#stops", "#heat", "#notes", "#station"):
        assert name in page.text_content(place)
    assert page.locator("b").count() == 0


@pytest.mark.parametrize("tracks", [1, 2])
def test_the_graph_marks_a_loop_where_there_is_one(show, tracks):
    net = network(line({"A": 0, "B": {"km": 4, "tracks": tracks}, "C": 8}, tracks=1))
    page = show(run(net, "1,ideal,A,,08:00\n1,,C"))
    assert ("station with a loop" in page.inner_text("#legend")) == (tracks == 2)


def test_a_branched_network_offers_its_routes_and_every_layer_draws(show):
    stations = {"A": 0, "J": {"km": 5, "tracks": 3}, "B": 10}
    net = network(
        line(stations), line({"J": 0, "C": {"km": 6, "tracks": 2}}, name="branch", tracks=1)
    )
    rows = "1,ideal,A,,08:00\n1,,C\n2,ideal,A,,08:01\n2,,B\n2,,A\n3,ideal,A,,08:30\n3,,C"
    incidents = [
        {"kind": "train_failure", "train": "1", "at": "08:02", "duration_min": 5},
        {"kind": "late_departure", "train": "2", "station": "A", "delay_min": 1},
        {"kind": "track_closure", "line": "branch", "km": 2, "to_km": 3, "from": "08:30"},
    ]
    result = run(net, rows, incidents=incidents)
    assert result.summary["first_departure_s"] == EIGHT
    page = show(result)
    routes = page.locator("#route option").all_text_contents()
    assert sorted(routes) == ["A – C", "Line branch: J – C", "Line main: A – B"]
    page.check("#show-stairs")
    page.select_option("#colour", "delay")
    assert page.is_checked("#show-incidents")
    for route in routes:
        page.select_option("#route", label=route)
        page.press("#graph", "n")
        page.evaluate(PAINTED)
    page.fill("#pick", "3")
    page.press("#pick", "Enter")
    assert "3 did not reach C." in page.inner_text("#notes")


def tip_at(page, x, y):
    page.evaluate(PAINTED)
    page.locator("#map").hover(position={"x": x, "y": y})
    return page.inner_text("#tip") if page.is_visible("#tip") else None


def test_the_map_has_each_train_and_stretch_where_it_lies(show):
    ends = {"A": {"km": 0, "lat": 45, "lon": 2}, "<b>": {"km": 10, "lat": 45, "lon": 2.127}}
    late = [{"kind": "late_departure", "train": "1", "station": "A", "delay_min": 4}]
    net = network(line(ends), credit="© <b>us")
    page = show(run(net, "1,ideal,A,,08:00\n1,,<b>", incidents=late))
    assert (page.inner_text("#credit"), page.locator("b").count()) == ("© <b>us", 0)
    assert page.input_value("#map-colour") == "mean"
    # The line spans the canvas but for 40 px each side. The head starts at 50 m, and has run
    # 400 m in 40 s and 20 m in each second since.
    page.fill("#map-time", str(EIGHT + 240 + 140))
    assert page.inner_text("#clock") == "08:06:20"
    box = page.locator("#map").bounding_box()
    across, y = box["width"] - 80, box["height"] / 2
    assert tip_at(page, 40 + 0.245 * across, y) == "1: 72 km/h"
    assert tip_at(page, 40 + across, y) == "<b>"
    assert "A – <b>: 1 train\nDelay: mean 4 min 0 s" in tip_at(page, 40 + 0.7 * across, y)
    colour = page.eval_on_selector(
        "#map", "(map, y) => [...map.getContext('2d').getImageData(900, y, 1, 1).data]", y
    )
    assert colour == [0xD5, 0x5E, 0x00, 255]  # that of 3 to 6 min in the legend
    page.press("#map", "+")
    page.press("#map", "ArrowLeft")
    x = box["width"] * 0.65 + (0.245 - 0.5) * across / 0.6
    assert tip_at(page, x, y) == "1: 72 km/h"
    page.locator("#map").click(position={"x": x, "y": y})
    assert page.input_value("#pick") == "1"


def test_on_a_phone_the_map_fits_and_its_names_keep_apart(show, demo):
    page = show(demo)
    page.evaluate("""() => {
        const context = document.getElementById("map").getContext("2d");
        window.boxes = new Map();
        context.strokeText = (text, x, y) =>
            boxes.set(text, [x, y - 6, x + context.measureText(text).width, y + 6]);
    }""")
    page.set_viewport_size({"width": 360, "height": 640})
    page.wait_for_function("boxes.size > 4")
    assert page.evaluate("document.documentElement.scrollWidth") <= 360
    boxes = page.evaluate("[...boxes.values()]")
    assert all(0 <= left < right <= 360 - 48 for left, _, right, _ in boxes)
    for a, b in combinations(boxes, 2):
        assert a[2] <= b[0] or b[2] <= a[0] or a[3] <= b[1] or b[3] <= a[1]


def test_a_network_with_no_coordinates_has_no_map(show):
    page = show(run(network(line({"A": 0, "B": 5})), "1,ideal,A,,08:00\n1,,B"))
    assert page.locator("#map, #credit").count() == 0
