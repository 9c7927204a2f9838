"""A side table with French headings gives what the one with our own gives."""

import re

import openpyxl
import pytest

import opsim
from opsim.errors import InputError
from opsim.files.coastdown.reader import read_coastdown
from opsim.files.disturbances.reader import read_disturbances
from opsim.files.network.reader import read_network
from opsim.files.objects import source

FRENCH = {
    "stations": ("Gares", "Gare;PK;Nombre de voies\nA;0+000;2\nB;12,4;2"),
    "speed_limits": ("Vitesses", "PK début;Vitesse (km/h);Sens\n0;140;les deux\n5;90;Croissant"),
    "gradients": ("Déclivités", "PK (km);Rampe (‰)\n0;-2,5"),
    "curves": ("Courbes", "PK début;PK fin;Rayon [m];Dévers en mm\n3;3,6;900;100"),
    "tunnels": ("Tunnels", "Du PK;Au PK;Coefficient\n7;8,2;1,7"),
    "signals": ("Signaux", "Point kilométrique;Carré\n4;oui\n8;non"),
    "no_power": ("Sectionnements", "PKD;PKF\n9;9,1"),
}
OWN = {
    "stations": [{"name": "A", "km": 0, "tracks": 2}, {"name": "B", "km": 12.4, "tracks": 2}],
    "speed_limits": [{"km": 0, "kmh": 140}, {"km": 5, "kmh": 90, "direction": "increasing"}],
    "gradients": [{"km": 0, "permille": -2.5}],
    "curves": [{"km": 3, "to_km": 3.6, "radius_m": 900, "cant_mm": 100}],
    "tunnels": [{"km": 7, "to_km": 8.2, "factor": 1.7}],
    "signals": [{"km": 4, "absolute": True}, {"km": 8}],
    "no_power": [{"km": 9, "to_km": 9.1}],
}


def line(tables):
    """All that is read, except where it was written."""
    network = read_network(source({"lines": [{"name": "main", **OWN, **tables}]}, "network"))
    return re.sub(r"Place\(.*?\)", "", repr(network.lines))


def test_the_tables_of_a_line(write):
    files = {key: write(f"{key}.csv", text.encode("cp1252")) for key, (_, text) in FRENCH.items()}
    assert line(files) == line({})


def workbook(folder, sheets):
    book = openpyxl.Workbook()
    for name, text in sheets:
        sheet = book.create_sheet(name)
        for row in text.splitlines():
            sheet.append(row.split(";"))
    book.save(folder / "ligne.xlsx")
    return folder / "ligne.xlsx"


def test_one_workbook_with_a_sheet_for_each(tmp_path):
    assert line(dict.fromkeys(FRENCH, workbook(tmp_path, FRENCH.values()))) == line({})


def test_our_own_headings_come_before_a_french_title_or_sheet(tmp_path, write):
    own = "km;permille\n0;-2,5"
    assert line({"gradients": write("g.csv", f"PK;Rampe\n{own}")}) == line({})
    book = workbook(tmp_path, [("Profil", "PK;Rampe\n0;9"), ("Feuil2", own)])
    assert line({"gradients": book}) == line({})


@pytest.mark.parametrize("headings", ["PK;Pente (%)", "PK (m);Rampe"])
def test_a_heading_with_another_unit_is_refused(write, headings):
    with pytest.raises(InputError, match="unknown column"):
        line({"gradients": write("g.csv", f"{headings}\n0;1")})


def test_a_table_of_effort(write):
    effort = write("e.csv", "Vitesse;Effort de traction (kN)\n0;123\n160;50")
    train = {"name": "own", "like": "mi09", "effort": effort}
    summary = opsim.stock({"stock": [train]}, name="own").summary
    assert summary["curve"][0]["effort_kn"] == pytest.approx(123)


def test_observed_delays(write):
    drawn = {"entry_delays": [{"observed": write("d.csv", "Retard (min)\n2\n0,5")}]}
    assert "(30.0, 120.0)" in repr(read_disturbances(source(drawn, "disturbances"), None, []))


def test_a_coast_down_log(write):
    rows = "".join(f"{second};{72 - second};2;aller\n" for second in range(10))
    (coast,) = read_coastdown(write("log.csv", f"Temps (s);Vitesse;Déclivité;Essai\n{rows}"))
    assert (coast.name, coast.speeds[0], coast.gradients[0]) == ("aller", 20, 0.002)
