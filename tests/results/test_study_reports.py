"""Every study of a timetable writes the same kinds of file."""

import json
from html.parser import HTMLParser

import pytest

import opsim
from opsim.cli import main
from tests.support import line, network, write, write_scenario

TAG, MATHS = "</script><b>x", "$x_1$"
CREDIT = "© <b>Survey</b> of $y_2$"
NET = network(line({TAG: 0, MATHS: 6}, tracks=2), credit=CREDIT)
ROWS = f"1,ideal,{TAG},,08:00\n1,,{MATHS},08:06\n2,ideal,{TAG},,08:00:30\n2,,{MATHS}"
STUDIES = {
    "check": [],
    "headway": [],
    "capacity": [],
    "compare": ["--signalling", "ETCS-L2"],
    "slot": ["--like", "1", "--from", "09:00", "--to", "09:10"],
    "signals": ["--headway-s", "200"],
    "whatif": [],
    "montecarlo": ["--runs", "3", "--workers", "1"],
}


class Reading(HTMLParser):
    """The elements of a page or a figure, and its text."""

    def __init__(self, file):
        super().__init__()
        self.tags, self.text = set(), ""
        self.feed(file.read_text(encoding="utf-8"))

    def handle_starttag(self, tag, attrs):
        self.tags.add(tag)

    def handle_data(self, data):
        self.text += data


def command(folder, name, *options):
    *files, stock = write(folder, NET, ROWS)
    if name == "whatif":
        slow = {"kind": "speed_restriction", "line": "main", "km": 1, "to_km": 3, "kmh": 30}
        files.append(write_scenario(folder, [slow]))
    with pytest.raises(SystemExit) as ended:
        main(list(map(str, [name, *files, "--stock", stock, *STUDIES[name], *options])))
    return ended.value.code


@pytest.mark.parametrize("name", STUDIES)
def test_names_stay_text_in_the_report_and_the_figures(tmp_path, capsys, name):
    out = tmp_path / "out"
    status = command(tmp_path, name, "--out", out, "--figures", "png,svg,pdf", "--json")
    assert status == (name == "check")
    assert json.loads((out / "summary.json").read_text()) == json.loads(capsys.readouterr().out)
    page, figures = Reading(out / "report.html"), list(out.glob("*.svg"))
    assert "b" not in page.tags
    assert TAG in page.text and MATHS in page.text
    assert CREDIT in page.text
    assert all(CREDIT in Reading(figure).text for figure in figures)
    assert "driving = timetable" in page.text.partition("Made from")[2]
    assert figures
    for svg in figures:
        assert "b" not in Reading(svg).tags
        assert svg.with_suffix(".png").read_bytes().startswith(b"\x89PNG")
        assert svg.with_suffix(".pdf").read_bytes().startswith(b"%PDF")
    if name not in ("compare", "montecarlo"):  # whose figures name no station here
        assert any(MATHS in Reading(svg).text for svg in figures)


@pytest.mark.parametrize(("name", "writes"), [("headway", False), ("slot", True)])
def test_with_no_out_only_a_command_whose_files_are_its_point_writes(
    tmp_path, monkeypatch, name, writes
):
    monkeypatch.chdir(tmp_path)
    assert command(tmp_path, name, "--figures", "jpg") == 2
    assert command(tmp_path, name) == 0
    assert (tmp_path / "reports/latest/report.html").exists() == writes
    assert not list(tmp_path.rglob("*.png"))


def test_an_hour_is_as_full_as_its_trains_headways_make_it(tmp_path):
    starts = ("08:00", "08:20", "08:40", "10:30")
    rows = [f"{i},ideal,{TAG},,{start}\n{i},,{MATHS}" for i, start in enumerate(starts)]
    *files, stock = write(tmp_path, NET, "\n".join(rows))
    headway = opsim.headway(*files, stock=stock, leader="0", follower="0").summary["headway_s"]
    result = opsim.capacity(*files, stock=stock)
    hours = result.hours[result.hours["section"] == result.summary["busiest_section"]]
    assert hours["start_s"].tolist() == [8 * 3600, 9 * 3600, 10 * 3600]
    expected = [100 * trains * headway / 3600 for trains in (3, 0, 1)]
    assert hours["occupancy_percent"].tolist() == pytest.approx(expected, abs=0.01)
