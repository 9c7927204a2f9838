"""A mangled file gives a result or a clear error, and what we write we read back."""

import io
import json

import openpyxl
import pytest
import yaml
from hypothesis import given, settings
from hypothesis import strategies as st

from opsim.errors import InputError
from opsim.files.inputs import read_inputs, read_with_scenario
from opsim.files.output import write_files
from opsim.files.stock.reader import read_stock
from opsim.files.timetable.writer import timetable_table
from tests import support

NET = support.network(support.line({"A": 0, "B": 2.5, "C": 4}))
GRID = "train,,1,2\nstock,,ideal,ideal\nA,dep,8:00,9:20\nB,arr,8:05,|\n,dep,8:06,\nC,arr,8:10,9:00"
INCIDENT = {"kind": "speed_restriction", "line": "main", "km": 1, "to_km": 2, "kmh": 30}


def workbook():
    book, data = openpyxl.Workbook(), io.BytesIO()
    for row in GRID.splitlines():
        book.active.append(row.split(","))
    book.save(data)
    return data.getvalue()


SAMPLES = {
    "network": (0, yaml.safe_dump(NET).encode()),
    "long form": (1, f"{support.HEADER}\n1,ideal,A,,8:00,,\n1,,C,8:10,,yes,40".encode()),
    "grid": (1, GRID.encode()),
    "workbook": (1, workbook()),
    "stock": (2, yaml.safe_dump({"format": 1, "stock": [support.IDEAL]}).encode()),
    "scenario": (3, json.dumps({"format": 1, "incidents": [INCIDENT]}).encode()),
}
PIECES = [bytes([byte]) for byte in b",;\n\"'|:-.[{&* 09\x00\xe9"] + [b"", b"1e999", b"train,"]
EDITS = st.lists(
    st.tuples(st.integers(0, 9999), st.integers(0, 6), st.sampled_from(PIECES)),
    min_size=1,
    max_size=4,
)


@pytest.mark.parametrize("kind", SAMPLES)
def test_a_mangled_file_gives_a_result_or_a_clear_error(tmp_path, kind):
    files = [*support.write(tmp_path, NET, "1,ideal,A,,8:00\n1,,C")]
    files.append(support.write_scenario(tmp_path, []))
    index, sample = SAMPLES[kind]
    files[index] = tmp_path / "mangled"
    files[index].write_bytes(sample)
    assert read_with_scenario(*files)[1].services

    @settings(max_examples=80)
    @given(EDITS)
    def check(edits):
        data = sample
        for where, length, piece in edits:
            where %= len(data) + 1
            data = data[:where] + piece + data[where + length :]
        files[index].write_bytes(data)
        try:
            assert read_with_scenario(*files)[1].services
        except InputError as error:
            faults = error.faults
        else:
            return
        assert faults
        assert all(fault.place.file and fault.cause for fault in faults)

    check()


def test_a_written_timetable_reads_back(tmp_path):
    network, timetable, stock = support.write(tmp_path, NET)

    @settings(max_examples=40)
    @given(st.text("=+-@01é,;", min_size=1, max_size=5), st.integers(0, 200_000))
    def check(name, start):
        rows = f'"{name}",ideal,A,,{support.clock(start)},,\n"{name}",,C,,,no,'
        timetable.write_text(f"{support.HEADER}\n{rows}", encoding="utf-8")
        first = read_inputs(network, timetable, stock)[1]
        write_files(tmp_path, {"again.csv": timetable_table(first, read_stock(stock))})
        (again,) = read_inputs(network, tmp_path / "again.csv", stock)[1].services
        assert (again.name, again.calls) == (name, first.services[0].calls)

    check()
