"""Each limit on a file lets through what is within it, and refuses what is past it."""

import openpyxl
import pytest

from opsim.errors import InputError
from opsim.files import documents, tables, workbook


@pytest.mark.parametrize(
    ("module", "limit", "name"),
    [
        (tables, "MAX_BYTES", "t.csv"),
        (tables, "MAX_ROWS", "t.csv"),
        (tables, "MAX_COLUMNS", "t.csv"),
        (tables, "MAX_CELLS", "t.csv"),
        (tables, "MAX_CELLS", "t.xlsx"),
        (workbook, "MAX_UNPACKED_BYTES", "t.xlsx"),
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
