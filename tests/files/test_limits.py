"""Each limit on a file lets through what is within it, and refuses what is past it."""

import openpyxl
import pytest
import yaml

from opsim.errors import InputError
from opsim.files import documents, sizes, tables
from opsim.files.xlsx import package


@pytest.mark.parametrize(
    ("module", "limit", "name"),
    [
        (tables, "MAX_BYTES", "t.csv"),
        (sizes, "MAX_ROWS", "t.csv"),
        (sizes, "MAX_COLUMNS", "t.csv"),
        (sizes, "MAX_CELLS", "t.csv"),
        (sizes, "MAX_CELLS", "t.xlsx"),
        (package, "MAX_UNPACKED_BYTES", "t.xlsx"),
    ],
)
def test_limits_on_a_table(tmp_path, monkeypatch, module, limit, name):
    rows = [["a", "b", "c"], ["1", "2", "3"], ["4", "5", "6"]]
    (tmp_path / "t.csv").write_text("\n".join(map(",".join, rows)))
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    book.save(tmp_path / "t.xlsx")
    assert tables.read_table(tmp_path / name, rows[0], rows[0], []).columns["c"] == ["3", "6"]
    monkeypatch.setattr(module, limit, 2)
    with pytest.raises(InputError, match="than the limit of"):
        tables.read_table(tmp_path / name, rows[0], rows[0], [])


@pytest.mark.parametrize("limit", ["MAX_VALUES", "MAX_ALIASED_VALUES", "MAX_DEPTH"])
def test_limits_on_a_document(tmp_path, monkeypatch, limit):
    (tmp_path / "a.yaml").write_text("a: &a [[1, 2]]\nb: *a")
    assert documents.read_document(tmp_path / "a.yaml", [])["b"] == [["1", "2"]]
    monkeypatch.setattr(documents, limit, 2)
    with pytest.raises(InputError, match="than the limit of 2 "):
        documents.read_document(tmp_path / "a.yaml", [])


DOCUMENTS = [
    "a:\n" + "  - {km: 1, name: Paris - Lyon, at: 8:05}  # a: b, c\n" * 3,
    "a:\n" + "- name: l'Est\n  to: 'b, c: d'\n  by: [1, 2, [], ]\n" * 3,
    '{"a":[' + '{"km":-1,"at":"8:05, [x] - y","on":[[1,2],{}]},' * 3 + "null]}",
]


@pytest.mark.parametrize("text", DOCUMENTS)
def test_the_quick_count_of_values_is_that_of_the_parser(text):
    nodes = (yaml.ScalarEvent, yaml.CollectionStartEvent)
    inside = sum(isinstance(event, nodes) for event in yaml.parse(text)) - 1
    sizes.check_values(text, inside, "f")
    with pytest.raises(InputError, match="values"):
        sizes.check_values(text, inside - 1, "f")


def test_a_long_text_counts_as_many_values_where_aliases_repeat_it(write, refused):
    path = write("a.yaml", f"a: &a {'x' * 200_000}\nb: [{'*a,' * 300}]")
    refused(lambda: documents.read_document(path, []), (2, "aliases repeat more"))


def test_separators_within_quotation_marks_make_no_columns(refused):
    sizes.check_csv(b'a,"' + b"1," * 100_000 + b'"\n', ",", "f")
    refused(lambda: sizes.check_csv(b'"1,",' * 20_000, ",", "f"), (None, "20,000 columns"))
