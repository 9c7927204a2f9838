import os

import pandas as pd
import pytest

from opsim.files.output import to_csv, write_files


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


def test_each_kind_of_content(tmp_path):
    folder = tmp_path / "new" / "out"
    write_files(folder, {"a.txt": "old"})
    write_files(folder, {"a.txt": "é", "b.bin": b"\0", "c.csv": pd.DataFrame({"x": ["É"]})})
    assert contents(folder) == {"a.txt": "é".encode(), "b.bin": b"\0", "c.csv": "x\nÉ\n".encode()}


def test_floats_keep_their_digits_and_have_no_exponent():
    frame = pd.DataFrame({"x": [1.5e-7, 1e17, -28800.125, None], "n": [1, 2, 3, -4]})
    assert to_csv(frame) == "x,n\n0.00000015,1\n100000000000000000,2\n-28800.125,3\n,-4\n"


@pytest.mark.parametrize("dtype", [object, "string", "category"])
def test_formulas_are_made_harmless(dtype):
    names = ["=1+1", "@A1", "-A1", "+A1", "-12.5", "0101", "St-Sulpice", None]
    frame = pd.DataFrame({"name": pd.Series(names, dtype=dtype), "n": 0})
    written = [line.split(",")[0] for line in to_csv(frame).splitlines()[1:]]
    assert written == ["'=1+1", "'@A1", "'-A1", "'+A1", "-12.5", "0101", "St-Sulpice", ""]
    assert frame["name"][0] == "=1+1"


def test_never_over_an_input_or_a_table_that_it_names(tmp_path, write, refused):
    inputs = [write("events.csv", "mine"), write("n.yaml", "lines: [{stations: stops.csv}]")]
    write("stops.csv", "mine")
    before = contents(tmp_path)
    files = {"a.txt": "", "events.csv": "", "stops.csv": ""}
    refused(lambda: write_files(tmp_path, files, inputs), (None, "input"), (None, "input"))
    assert contents(tmp_path) == before


def test_a_failure_part_way_changes_nothing(tmp_path, write, refused, monkeypatch):
    write("a.txt", "old")
    replace = os.replace

    def fail_on_c(source, target):
        if target.name == "c.txt":
            raise PermissionError(13, "Permission denied")
        replace(source, target)

    monkeypatch.setattr(os, "replace", fail_on_c)
    files = dict.fromkeys(["a.txt", "b.txt", "c.txt"], "new")
    refused(lambda: write_files(tmp_path, files), (None, "Permission denied"))
    refused(lambda: write_files(tmp_path / "new", files), (None, "Permission denied"))
    assert contents(tmp_path) == {"a.txt": b"old"}


def test_a_file_in_place_of_the_folder(write, refused):
    refused(lambda: write_files(write("out", "") / "x", {"a": ""}), (None, "not a folder"))
