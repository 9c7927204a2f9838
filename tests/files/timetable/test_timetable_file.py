from datetime import time, timedelta

import openpyxl
import pytest

from opsim.dynamics.effort import ZonedEffort
from opsim.dynamics.resistance import Davis
from opsim.dynamics.stock import Stock
from opsim.files.stock.fleet import Fleet, Train
from opsim.files.timetable.reader import read_timetable
from opsim.timetable.model import Call

EMU = Stock("emu", 1e5, 1e5, 100, 40, ZonedEffort(1e5, 1e6), Davis(0, 0, 0), 0.8, 1.0)
STOCK = Fleet({"emu": Train(EMU), "dmu": Train(EMU)})
STATIONS = {"Alpha", "Bravo", "Éguzon"}
HEAD = "train,stock,station,arrival,departure,stop,min_dwell_s\n"
H = 3600


@pytest.fixture
def read(write):
    return lambda text: read_timetable(write("t.csv", text), STOCK, STATIONS).services


def test_a_plain_train(read):
    (train,) = read(HEAD + "0101,emu,Alpha,,08:00,,\n0101,,Bravo,8:07:30,08:08:30,,45\n")
    assert (train.name, train.stock.name, train.category) == ("0101", "emu", "regional")
    assert train.calls == (
        Call("Alpha", None, 8 * H, True, 30, 2),
        Call("Bravo", 8 * H + 450, 8 * H + 510, True, 45, 3),
    )


def test_interleaved_trains_with_a_category(read):
    first, second = read(
        "train,stock,station,arrival,departure,category\n"
        "1,emu,Alpha,,8:00,freight\n2,emu,Bravo,,7:00\n1,,Bravo\n2,emu,Alpha\n"
    )
    assert [call.station for call in second.calls] == ["Bravo", "Alpha"]
    assert (first.category, second.category) == ("freight", "regional")


def test_a_passing_time_is_both_arrival_and_departure(read):
    (train,) = read(HEAD + "1,emu,Alpha,,8:00,no\n1,,Bravo,8:05,,No\n")
    assert [call[1:4] for call in train.calls] == [
        (8 * H, 8 * H, False),
        (8 * H + 300, 8 * H + 300, False),
    ]


@pytest.mark.parametrize(
    ("written", "hours"),
    [
        (["23:30", "00:30", "01:00"], [23.5, 24.5, 25]),
        (["23:30", "00:30", "25:00"], [23.5, 24.5, 25]),
        (["23:30", "25:00", "01:30"], [23.5, 25, 25.5]),
        (["21:00", "08:30", "21:00"], [21, 32.5, 45]),
        (["99:30:00", "100:00:00", "250:00:00"], [99.5, 100, 250]),
        (["12:30 AM", "8h30", "12:30 pm"], [0.5, 8.5, 12.5]),
    ],
)
def test_times(read, written, hours):
    rows = zip(["Alpha", "Bravo", "Alpha"], written, strict=True)
    (train,) = read(HEAD + "".join(f"1,emu,{station},,{at}\n" for station, at in rows))
    assert [call.departure / H for call in train.calls] == hours


@pytest.mark.parametrize("separator", [";", "\t"])
def test_a_file_from_a_spreadsheet(read, separator):
    text = (
        "Horaires, hiver\r\n\r\nTrain;Stock; Station ;ARRIVAL;Departure;Min dwell s;\r\n"
        '="0101";emu;"Alpha" ;;8:00;;\r\n;;;;;;\r\n0101 ;;Éguzon\xa0;;;45,5;\r\n'
    )
    (train,) = read(text.replace(";", separator).encode("cp1252"))
    assert train.name == "0101"
    assert train.calls[1] == Call("Éguzon", None, None, True, 45.5, 6)


def test_a_workbook(tmp_path, refused):
    book = openpyxl.Workbook()
    sheet = book.active
    sheet.append(["Winter"])
    sheet.append(HEAD.strip().split(","))
    sheet.append([101, "emu", "Alpha", None, time(8, 0, 30), False])
    sheet.append(["0101", None, "Bravo", 0.5, timedelta(hours=25), None, 45])
    sheet.append(["0101", None, "Alpha", 26 / 24])
    sheet["A3"].number_format = "0000"
    sheet["D5"].number_format = "h:mm"
    path = tmp_path / "t.xlsx"
    book.save(path)
    (train,) = read_timetable(path, STOCK, STATIONS).services
    assert train.name == "0101"
    assert train.calls == (
        Call("Alpha", 8 * H + 30, 8 * H + 30, False, 30, 3),
        Call("Bravo", 12 * H, 25 * H, True, 45, 4),
        Call("Alpha", 26 * H, None, True, 30, 5),
    )

    sheet["E4"] = "=D4+0.1"
    book.save(path)
    refused(lambda: read_timetable(path, STOCK, STATIONS), (4, "no saved result"))
    path.write_bytes(path.read_bytes()[:500])
    refused(lambda: read_timetable(path, STOCK, STATIONS), (None, "damaged"))


@pytest.mark.parametrize(
    ("row", "words"),
    [
        ("1,,Brvo", "unknown station 'Brvo'; did you mean 'Bravo'?"),
        ("1,,Alpha", "two rows running"),
        ("1,,", "station is missing"),
        ("1,dmu,Bravo", "changes its stock"),
        ("1,,Bravo,19:59", "out of order"),
        ("1,,Bravo,08:00", "out of order"),
        ("1,,Bravo,20:10,20:09", "out of order"),
        ("1,,Bravo,20:61", "must be a time"),
        ("1,,Bravo,20:10,20:11,no", "one passing time"),
        ("1,,Bravo,,,no,30", "no effect"),
        ("1,,Bravo,,,maybe", "yes or no"),
        ("1,,Bravo,,,,-1", "must be from 0"),
        ("1,,Bravo,,,,nan", "must be a number"),
        ("1,,Bravo,,,,45,5", "no heading"),
        ('1,,"Bravo,\n1,,Alpha', "not closed"),
    ],
)
def test_a_bad_row(read, refused, row, words):
    refused(lambda: read(f"{HEAD}1,emu,Alpha,,20:00\n{row}\n"), (3, words))


def test_a_point_between_semicolons_may_mark_thousands(read, refused):
    text = (HEAD + "1,emu,Alpha,,8:00\n1,,Bravo,,,,1.200\n").replace(",", ";")
    refused(lambda: read(text), (3, "write 1200 or 1,200"))


def test_all_faults_come_together(read, refused):
    refused(
        lambda: read(HEAD.replace("stop", "stops") + "1,emus,Alpha\n1,,Bravo\n2,,Alpha,,8:00\n"),
        (1, "did you mean 'stop'"),
        (2, "did you mean 'emu'"),
        (2, "needs a time"),
        (4, "only one row"),
        (4, "no stock"),
    )


def test_names_are_not_checked_against_none(write, refused):
    path = write("t.csv", HEAD + "1,any,Here,,8:00\n1,,There,7:00\n")
    refused(lambda: read_timetable(path, None, None), (3, "out of order"))


@pytest.mark.parametrize(
    ("text", "words"), [("", "empty"), (HEAD, "no trains"), ("a,b\n1,2", "no row of headings")]
)
def test_no_timetable(read, refused, text, words):
    refused(lambda: read(text), (1, words))
