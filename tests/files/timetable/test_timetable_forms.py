"""Timetables as planners keep them."""

from datetime import date, datetime, time, timedelta

import openpyxl
import pytest

from opsim.errors import InputError
from opsim.files.stock.fleet import Fleet
from opsim.files.stock.reader import built_in
from opsim.files.timetable import reader as timetable
from opsim.files.values import parse_km, parse_time, parse_time_or_seconds

STATIONS = ("Alpha", "Saint-Étienne", "Charlie")


def at(hours, minutes):
    return hours * 3600 + minutes * 60


DOWN = [
    ("Alpha", None, at(8, 0), True),
    ("Saint-Étienne", at(8, 5), at(8, 10), True),
    ("Charlie", at(8, 16), None, True),
]
UP = [
    ("Charlie", None, at(23, 50), True),
    ("Saint-Étienne", at(23, 59), at(24, 1), True),
    ("Alpha", at(24, 10), None, True),
]


def read(path, stations=STATIONS):
    plan = timetable.read_timetable(path, Fleet({}, others=built_in), stations)
    assert {service.stock.name for service in plan.services} == {"mi09"}
    return {service.name: [call[:4] for call in service.calls] for service in plan.services}


def csv(folder, text, encoding="utf-8"):
    (folder / "t.csv").write_text(text, encoding=encoding)
    return folder / "t.csv"


def xlsx(folder, **sheets):
    book = openpyxl.Workbook()
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(folder / "t.xlsx")
    return folder / "t.xlsx"


@pytest.mark.parametrize(
    ("text", "km"),
    [("235+274", 235.274), ("000-111", -0.111), ("545+1022", 546.022), ("236B+030", 236.03)],
)
def test_kilometre_points(text, km):
    assert parse_km(text) == pytest.approx(km)


@pytest.mark.parametrize("text", ["8:05", "8h05", "08.05", "8 H 05", "8.05.00", "8h05min"])
def test_times(text):
    assert parse_time(text) == at(8, 5)


def test_a_document_takes_four_or_six_digits_as_a_time():
    assert [parse_time_or_seconds(each) for each in ("0805", "080530")] == [at(8, 5), at(8, 5.5)]


def test_french_long_form(tmp_path):
    text = """Service d'hiver;;;;;
N° de train;Matériel;Gare;Arrivée;Heure de départ;Observations
0101;MI 09;ALPHA;;8h00;sauf fêtes
0101;;saint etienne;08.05;08.10;
0101;;charlie;8:16;;
"""
    assert read(csv(tmp_path, text, "cp1252")) == {"0101": DOWN}


@pytest.mark.parametrize(
    "text",
    [
        "Hiver\nGare;km;;0101;0102\nMatériel;;;mi09;mi09\nAlpha;0;dép.;8h00;0h10\n"
        "Saint-Étienne;4,4;arr.;8h05;0h01\n;;dép.;8h10;23h59\nCharlie;9;arr.;8h16;23h50",
        ",0101,0102\nstock,mi09,mi09\nAlpha,8:00,0:10\nSaint-Étienne arr,8:05,23:59\n"
        "Saint-Étienne (dep),8:10,0:01\nCharlie,8:16,23:50",
        "Train,0101\nStock,mi09\nAlpha,8:00\nSaint-Étienne,8:05\n,8:10\nCharlie,8:16\n\nUp\n"
        "Train,0102\nStock,mi09\nCharlie,23:50\nSaint-Étienne,23:59\n,0:01\nAlpha,0:10",
    ],
)
def test_grids_in_both_directions(tmp_path, text):
    assert read(csv(tmp_path, text)) == {"0101": DOWN, "0102": UP}


def test_passing_marks(tmp_path):
    text = "station,a1,a2,a3\nstock,mi09,mi09,mi09\nkvb,no,yes,no\nAlpha,8:00,8:00,8:00\n"
    trains = read(csv(tmp_path, text + "Saint-Étienne,|,(8:05),-\nCharlie,8:16,8:16,8:16"))
    assert trains["a1"][1] == ("Saint-Étienne", None, None, False)
    assert trains["a2"][1] == ("Saint-Étienne", at(8, 5), at(8, 5), False)
    assert trains["a3"] == [DOWN[0], DOWN[2]]


def test_a_sheet_for_each_direction(tmp_path):
    def grid(name, calls, *times):
        names = calls[0][0], calls[1][0], None, calls[2][0]
        return [["Train", name], ["Stock", "mi09"], *zip(names, times, strict=True)]

    down = grid("0101", DOWN, 8, 8.05, 8.1, 8.16)
    up = grid("0102", UP, time(23, 50), time(23, 59), time(0, 1), time(0, 10))
    assert read(xlsx(tmp_path, down=down, up=up)) == {"0101": DOWN, "0102": UP}


@pytest.mark.parametrize(
    ("text", "fault"),
    [
        ("train,1,1\nstock,mi09,mi09\nAlpha,8:00,9:00\nCharlie,8:10,9:10", "heads two columns"),
        ("train,1,\nstock,mi09,\nAlpha,8:00,9:00\nCharlie,8:10,", "line 3: .* under no train"),
        ("train,1\nstock,mi09\nAlpha,8:00\nCharlie,8:75", "line 4: arrival must be a time"),
        ("train,1\nAlpha,8:00\nCharlie,8:10", "has no stock"),
        ("train,1\nstock,mi09\nAlpha,8:00\nSaint-Étienne,7:50\nCharlie,8:10", "out of order"),
        ("train,stock,station,arrival,departure,trak\n1,mi09,Alpha,,8:00,1", "unknown column"),
    ],
)
def test_faults(tmp_path, text, fault):
    with pytest.raises(InputError, match=fault):
        read(csv(tmp_path, text))


def test_a_name_that_fits_two_stations(tmp_path):
    path = csv(tmp_path, "train,1\nstock,mi09\nAlpha,8:00\nMACON,8:10")
    with pytest.raises(InputError, match="ambiguous: write 'Macon' or 'Mâcon'"):
        read(path, ["Alpha", "Mâcon", "Macon"])


def test_too_many_trains(tmp_path, monkeypatch):
    monkeypatch.setattr(timetable, "MAX_TRAINS", 1)
    with pytest.raises(InputError, match="limit of 1 trains"):
        read(csv(tmp_path, "train,1,2\nstock,mi09,mi09\nAlpha,8:00,9:00\nCharlie,8:10,9:10"))


def long_form(first, second, third, fourth):
    return [
        ["train", "stock", "station", "arrival", "departure"],
        ["0101", "mi09", "Alpha", None, first],
        ["0101", None, "Saint-Étienne", second, third],
        ["0101", None, "Charlie", fourth, None],
    ]


def as_grid(*times):
    return [
        ["train", "0101", "km"],
        ["stock", "mi09", None],
        *zip([*STATIONS[:2], None, "Charlie"], times, [0, 4.25, None, 105], strict=True),
    ]


def as_csv(folder, rows):
    return csv(folder, "\n".join(";".join(str(cell or "") for cell in row) for row in rows))


def as_xlsx(folder, rows):
    return xlsx(folder, plan=rows)


def times_in(path):
    return [time for call in read(path)["0101"] for time in call[1:3] if time is not None]


MORNING = [at(8, 5), at(8, 30), at(8, 40), at(9, 0)]
NIGHT = [at(23, 50), at(23, 59), at(24, 5), at(24, 10)]


@pytest.mark.parametrize(("form", "save"), [(long_form, as_csv), (as_grid, as_xlsx)])
@pytest.mark.parametrize(
    ("cells", "times"),
    [
        (["0805", "0830", "0840", "0900"], MORNING),
        ([805, 830, 840, 900], MORNING),
        ([2350, 2359, 5, 10], NIGHT),
        (["0805", "083000", "084030", "0900"], [*MORNING[:2], at(8, 40.5), at(9, 0)]),
        ([80500, 83000, 84000, 90000], MORNING),
        (["8:05", 8.3, 8.4, 9], MORNING),
        (["8,05", "8,3", "8,40", "9"], MORNING),
        ([datetime(2026, 2, 28) + timedelta(seconds=each) for each in NIGHT], NIGHT),
        ([46081 + each / 86400 for each in NIGHT], NIGHT),
        (["02/03/2026 23:50", "02/03/2026 23:59", "03/03/2026 0:05", "0:10"], NIGHT),
        (["3/2/26 11:50 PM", "3/2/26 11:59 PM", "3/3/26 12:05 AM", "3/3/26 12:10 AM"], NIGHT),
        (["2026-03-02T08:05", "8:30", "8:40", "3.3.2026 9:00"], [*MORNING[:3], at(33, 0)]),
    ],
)
def test_times_as_people_type_them(tmp_path, form, save, cells, times):
    assert times_in(save(tmp_path, form(*cells))) == times


@pytest.mark.parametrize(
    ("cells", "fault"),
    [
        ([8, 8.5, 9, 10], "'8.5' may be 8:30 or 8:50"),
        ([500, 1000, 10500, 11000], "'500' may be hours and minutes, or minutes and seconds"),
        ([805, 830, 875, 900], "must be a time .* not '875'"),
        ([8.3, 840, 9, 910], "'9' may be hours or minutes"),
        (["1/2/26 8:00", "1/2/26 8:05", "3/4/26 8:06", "3/4/26 8:10"], "the day or the month"),
        (["2026-03-02 8:00", "8:05", "8:06", "2028-03-02 8:10"], "more than 400 days after"),
        (["2026-02-30 8:00", "8:05", "8:06", "8:10"], "no date of the calendar"),
        ([date(2026, 5, 8), "8:30", "8:40", "9:00"], "must be a time .* not '2026-05-08'"),
    ],
)
def test_times_that_could_be_misread(tmp_path, cells, fault):
    with pytest.raises(InputError, match=fault):
        read(as_xlsx(tmp_path, long_form(*cells)))


def merged(folder, rows, *ranges):
    book = openpyxl.load_workbook(path := as_xlsx(folder, rows))
    for each in ranges:
        book["plan"].merge_cells(each)
    book.save(path)
    return path


def test_merged_trains_and_headings_on_two_levels(tmp_path):
    _, *calls = long_form("8:00", "8:05", "8:10", "8:16")
    top = [["Hiver"], ["Train", "Matériel", "Gare", "Heure"], [*[None] * 3, "Arrivée", "Départ"]]
    ranges = "A1:E1", "A2:A3", "B2:B3", "C2:C3", "D2:E2", "A4:A6", "B4:B6"
    assert read(merged(tmp_path, top + calls, *ranges)) == {"0101": DOWN}


def test_trains_that_are_named_only_on_their_first_rows(tmp_path):
    rows = long_form("8:00", "8:05", "8:10", "8:16")
    rows[3][0] = None
    with pytest.raises(InputError, match="line 4: train is missing"):
        read(as_csv(tmp_path, rows))
    rows[2][0] = None
    assert read(as_csv(tmp_path, rows)) == {"0101": DOWN}


def test_a_column_that_is_merged_with_the_next(tmp_path):
    rows = [[*row[:3], None, *row[3:]] for row in long_form("8:00", "8:05", "8:10", "8:16")]
    ranges = (f"C{row}:D{row}" for row in range(2, 6))
    assert read(merged(tmp_path, [[None, None, None, "Hiver"], *rows], *ranges)) == {"0101": DOWN}


def test_a_merged_title_or_train_name_does_not_spill_into_the_times(tmp_path):
    rows = [
        [None, None, None, "Hiver"],
        ["Gare", None, "0101", None, "Notes"],
        [None, "a/d"],
        ["Matériel", None, "mi09", None, "en semaine"],
        ["Alpha", "dép", "8:00"],
        ["Saint-Étienne", "arr", "8:05"],
        [None, "dép", "8:10"],
        ["Charlie", "arr", "8:16"],
        ["Sauf les jours fériés"],
    ]
    ranges = "A2:A3", "C2:D3", "C5:D5", "A9:C9"
    assert read(merged(tmp_path, rows, *ranges)) == {"0101": DOWN}


def test_a_grid_with_merged_labels_and_stock(tmp_path):
    rows = [
        ["Train", None, "0101", "0102"],
        ["Matériel", None, "mi09"],
        ["Alpha", None, "8:00", "0:10"],
        ["Saint-Étienne", "arr", "8:05", "23:59"],
        [None, "dép", "8:10", "0:01"],
        ["Charlie", None, "8:16", "23:50"],
    ]
    ranges = "A1:B1", "A2:B2", "C2:D2", "A3:B3", "A4:A5", "A6:B6"
    assert read(merged(tmp_path, rows, *ranges)) == {"0101": DOWN, "0102": UP}
