"""`report.html`: self-contained, the same at every run, and safe for any name."""

import json
from collections import Counter
from html.parser import HTMLParser

import pytest

import opsim
from opsim.interface.examples import example

ODD_NAMES = ["</script><b>x", "$x_1$", "_a & b", "東京"]


class Page(HTMLParser):
    def __init__(self, html):
        super().__init__()
        self.html, self.tags, self.texts, self.links = html, Counter(), {}, []
        self.feed(html)

    def handle_starttag(self, tag, attributes):
        self.tags[tag] += 1
        self.links += [value for name, value in attributes if name.endswith(("href", "src"))]

    def handle_data(self, data):
        self.texts.setdefault(self.lasttag, []).append(data)


@pytest.fixture
def report(tmp_path):
    """The page for two lines, with `name` as a station, a train, a category and the title."""

    def make(name="Bravo", category=None):
        lines = [
            {
                "name": line,
                "stations": [{"name": first, "km": 0}, {"name": last, "km": 5}],
                "speed_limits": [{"km": 0, "kmh": 100}],
            }
            for line, first, last in [("north", "Alpha", name), ("south", "Yankee", "Zulu")]
        ]
        network, timetable = tmp_path / "network.json", tmp_path / "timetable.csv"
        network.write_text(json.dumps({"format": 1, "name": name, "lines": lines}))
        timetable.write_text(
            "train,stock,category,station,arrival,departure\n"
            f"{name},intercity,{category or name},Alpha,,08:00:00\n{name},,,{name},08:05:00,\n"
            "2,regional,regional,Zulu,,09:00:00\n2,,,Yankee,,\n",
            encoding="utf-8",
        )
        result = opsim.run(network, timetable, stock=example("vierzon-limoges").stock)
        [file] = result.write(tmp_path / "out", "report")
        return Page(file.read_text(encoding="utf-8"))

    return make


def test_the_page_has_the_answer_and_a_row_a_train(report):
    page = report()
    assert "2 trains ran and arrived" in page.texts["p"][0]
    assert {"Bravo", "2"} <= set(page.texts["button"])
    assert {"08:00:00", "08:05:00", "09:00:00"} <= set(page.texts["td"])


def test_the_page_fetches_nothing(report):
    page = report()
    assert all(link.startswith(("#", "data:")) for link in page.links)
    assert "@import" not in page.html


def test_the_same_inputs_give_the_same_page(report):
    assert report().html == report().html


@pytest.mark.filterwarnings("error::UserWarning")
@pytest.mark.parametrize("name", ODD_NAMES)
def test_a_name_shows_as_written(report, name):
    page = report(name)
    for tag in ("h1", "button", "td"):
        assert name in page.texts[tag]
    assert not page.tags["b"]
