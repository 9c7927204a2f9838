"""What every result offers, tried on a run."""

import json
from hashlib import sha256
from html import unescape

import pytest

import opsim
from opsim.cli import main
from tests.support import line, network, run, write

NET, ROWS = network(line({"A": 0, "$x_1$": 5})), "1,ideal,A,,08:00\n1,,$x_1$"


def test_figures_are_written_in_each_format_asked_for(tmp_path):
    written = run(NET, ROWS).write(tmp_path, "none", figures="png,svg,pdf")
    png, svg, pdf = (file.read_bytes() for file in written)
    assert (png[:4], pdf[:4]) == (b"\x89PNG", b"%PDF")
    assert b">$x_1$<" in svg


def test_an_unknown_format_or_figure_is_refused(tmp_path):
    result = run(NET, ROWS)
    with pytest.raises(opsim.InputError, match="unknown figure format 'jpg'"):
        result.write(tmp_path, figures="jpg")
    with pytest.raises(opsim.InputError, match="did you mean 'train_graph'"):
        result.figure("graph")
    assert list(tmp_path.iterdir()) == []


def test_in_a_notebook_a_result_shows_its_report_with_what_made_it(tmp_path):
    *files, stock = write(tmp_path, NET, ROWS)
    frame = opsim.run(*files, stock=stock, driving="eco")._repr_html_()
    page = unescape(frame.partition('srcdoc="')[2].partition('"')[0])
    assert "1 train ran and arrived" in page
    assert sha256(stock.read_bytes()).hexdigest()[:12] in page
    assert "eco" in page.partition("Made from")[2]
    assert f"opsim {opsim.__version__}" in page


def test_open_hands_the_report_to_the_browser(tmp_path, monkeypatch, capsys):
    opened = []
    monkeypatch.setattr("webbrowser.open", lambda url: opened.append(url) or True)
    with pytest.raises(SystemExit):
        main(["demo", "--open", "--json", "--out", str(tmp_path)])
    assert opened == [(tmp_path / "report.html").as_uri()]
    assert json.loads(capsys.readouterr().out)["arrived"] == 32
