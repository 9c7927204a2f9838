"""Workbooks as spreadsheets save them."""

from datetime import date, datetime

import openpyxl
import pytest

from opsim.errors import InputError
from opsim.files.tables import read_table
from opsim.files.xlsx import cells, package, survey
from tests.files.workbooks import raw_workbook

HEAD = '<row><c t="str"><v>a</v></c><c t="inlineStr"><is><t>b</t></is></c></row>'
ROW = "<row><c><v>1</v></c><c><v>2</v></c></row>"


def read(path):
    faults = []
    table = read_table(path, "ab", "a", faults)
    assert faults == []
    return table


@pytest.fixture
def raw(write):
    return lambda *rows, **parts: read(write("t.xlsx", raw_workbook(rows, **parts)))


def merged(*ranges):
    return ["<mergeCells>", *(f'<mergeCell ref="{each}"/>' for each in ranges), "</mergeCells>"]


def test_numbers_are_read_as_their_formats_show_them(tmp_path):
    shown = [
        (805, "0000", "0805"),
        (805, r"00\:00", "08:05"),
        (2315, '0"h"00', "23h15"),
        (235274, r"0\+000", "235+274"),
        (8.5, "0.00", "8.50"),
        (12.345, "0.00", "12.345"),
        (120, '0" km/h"', "120"),
        (120, "[Red]General", "120"),
        (0.75, "[$-F400]h:mm:ss AM/PM", "18:00:00"),
        (1.25, "h:mm", "30:00:00"),
        (1.25, "[h]:mm:ss", "30:00:00"),
        (datetime(2026, 3, 2, 8, 5), "m/d/yy h:mm", "2026-03-02 08:05:00"),
        (date(2026, 5, 8), "d-mmm", "2026-05-08"),
    ]
    book = openpyxl.Workbook()
    book.epoch = datetime(1904, 1, 1)
    book.active.append(["a"])
    for row, (value, code, _) in enumerate(shown, 2):
        book.active.cell(row, 1, value).number_format = code
    book.save(tmp_path / "t.xlsx")
    assert read(tmp_path / "t.xlsx").columns["a"] == [text for *_, text in shown]


@pytest.mark.parametrize(
    ("saved", "text"),
    [
        ("08:05:00", "08:05:00"),
        ("PT25H10M", "25:10:00"),
        ("1899-12-30T08:05:00", "08:05:00"),
        ("1900-01-01T01:10:00", "25:10:00"),
        ("2026-03-02T08:05:00Z", "2026-03-02 08:05:00"),
    ],
)
def test_times_that_are_saved_as_iso_text(raw, saved, text):
    assert raw(HEAD, f'<row><c t="d"><v>{saved}</v></c></row>').columns["a"] == [text]


def test_rich_text_phonetic_readings_and_saved_results(raw):
    text = "<si><r><t>東</t></r><r><t>京_x000D_</t></r><rPh><t>トウキョウ</t></rPh></si>"
    row = '<row><c t="s"><v>0</v></c><c><f>1+2</f><v>3</v></c></row>'
    assert raw(HEAD, row, texts=[text]).columns == {"a": ["東京"], "b": ["3"]}


def test_names_with_a_prefix(raw):
    rows = (HEAD + ROW).replace("<", "<x:").replace("<x:/", "</x:")
    assert raw(rows, prefix="x:").columns == {"a": ["1"], "b": ["2"]}


def test_a_merged_range_shows_its_first_cell_and_a_banner_is_skipped(raw):
    hidden = "<row><c><v>9</v></c><c><v>3</v></c></row>"
    table = raw(HEAD, ROW, hidden, "<row><c><v>7</v></c></row>", after=merged("A2:A3", "A4:XFD999"))
    assert (table.columns, table.lines) == ({"a": ["1", "1"], "b": ["2", "3"]}, [2, 3])


def test_a_far_cell_counts_only_if_it_has_a_value(raw, refused):
    far = '<row r="1048576"><c r="XFD1048576" s="0">{}</c></row>'
    assert raw(HEAD, ROW, far.format("")).lines == [2]
    limit = "20,000,000 cells: it reaches row 1,048,576 and column 16,384"
    refused(lambda: raw(HEAD, ROW, far.format("<v>1</v>")), (None, limit))


def test_a_fault_names_the_row_and_column_of_the_sheet(write):
    faults = []
    data = raw_workbook([HEAD, '<row r="70"><c r="AA70"><v>1</v></c></row>'])
    read_table(write("t.xlsx", data), "ab", "a", faults)
    assert [(fault.place.line, fault.cause) for fault in faults] == [
        (70, "'1' is in column 27, with no heading")
    ]


@pytest.mark.parametrize(
    ("module", "limit", "parts", "words"),
    [
        (package, "MAX_PARTS", {}, "parts"),
        (survey, "MAX_SHEETS", {"sheets": 3}, "sheets"),
        (survey, "MAX_TEXTS", {"texts": ["<si><t>a</t></si>" * 3]}, "different texts"),
        (survey, "MAX_OTHER_TAGS", {}, "XML tags"),
        (cells, "MAX_CHARACTERS", {}, "characters"),
    ],
)
def test_limits(raw, monkeypatch, module, limit, parts, words):
    monkeypatch.setattr(module, limit, 2)
    with pytest.raises(InputError, match=f"limit of 2 {words}"):
        raw(HEAD, ROW, **parts)


def test_a_giant_row_is_refused_before_it_is_parsed(raw, refused):
    refused(lambda: raw("<row></not-xml>", "<c/>" * 600_000), (None, "limit of 20,000 columns"))
