"""The reports and figures of the studies of one train or one line."""

import json
from html import escape

import pytest

import opsim
from opsim.cli import main
from tests.support import RAILCAR, line, network, write

TAG, MATHS = "</script><b>x", "$x_1$"
FIGURES = {
    "runtime": ["distance", "time"],
    "stock": ["effort"],
    "haul": ["effort"],
    "size": [],
    "fit": ["fit"],
    "kvb": ["kvb"],
    "audit": [],
}


@pytest.fixture
def commands(tmp_path):
    net = network(line({"A": 0, MATHS: 5}))
    net, _, stock = write(tmp_path, net, fleet=[RAILCAR | {"name": TAG}])
    log = tmp_path / f"{MATHS}.csv"
    rows = (f"{t},{150 * 0.997**t - 10:.3f}" for t in range(0, 600, 10))
    log.write_text("\n".join(["time_s,speed_kmh", *rows]))
    return {
        "runtime": [net, stock],
        "stock": [stock],
        "haul": [net, stock],
        "size": ["--mass-t", 100, "--inertia-factor", 1.1, "--acceleration-ms2", 0.5],
        "fit": [log, "--mass-t", 100, "--inertia-factor", 1.1],
        "kvb": ["--speed-kmh", 50, "--braking-ms2", 1],
        "audit": [net, "--stock", stock],
    }


def status(*words):
    with pytest.raises(SystemExit) as stopped:
        main([str(word) for word in words])
    return stopped.value.code or 0


@pytest.mark.parametrize(
    ("command", "texts"),
    [
        ("runtime", [TAG, f">{MATHS}</text>", "mass_model = spread"]),
        ("stock", [TAG]),
        ("haul", [TAG, f"to {MATHS} (km)</text>", "coupler_kn = 300"]),
        ("size", ["55.0 kN to start", "mass_t = 100"]),
        ("fit", [f"{MATHS}.csv", "inertia_factor = 1.1"]),
        ("kvb", ["delay_s = 2"]),
        ("audit", [TAG]),
    ],
)
def test_each_study_writes_its_report_and_figures(commands, tmp_path, capsys, command, texts):
    out, names = tmp_path / "out", FIGURES[command]
    asked = ["--figures", "png,svg,pdf"] if names else []
    assert status(command, *commands[command], "--json", "--out", out, *asked) == 0
    assert json.loads((out / "summary.json").read_text()) == json.loads(capsys.readouterr().out)
    page = (out / "report.html").read_text(encoding="utf-8")
    assert TAG not in page
    for text in texts:
        assert (escape(text) if text == TAG else text) in page
    for kind, start in {"png": b"\x89PNG", "svg": b"<?xml", "pdf": b"%PDF"}.items():
        files = sorted(out.glob(f"*.{kind}"))
        assert [file.stem for file in files] == names
        assert all(file.read_bytes().startswith(start) for file in files)


@pytest.mark.parametrize("command", [name for name in FIGURES if FIGURES[name]])
def test_figures_with_no_folder_go_to_the_usual_one(commands, tmp_path, monkeypatch, command):
    monkeypatch.chdir(tmp_path)
    assert status(command, *commands[command], "--figures", "svg") == 0
    assert sorted(file.stem for file in tmp_path.glob("reports/latest/*.svg")) == FIGURES[command]


def test_the_catalogue_has_a_report_and_no_figure(tmp_path):
    assert status("stock", "--out", tmp_path, "--figures", "png") == 2
    opsim.stock().write(tmp_path, "report")
    assert "<td>mi09</td>" in (tmp_path / "report.html").read_text(encoding="utf-8")
