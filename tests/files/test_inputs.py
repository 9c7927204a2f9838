import re
from contextlib import suppress
from pathlib import Path

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from opsim.errors import InputError
from opsim.files.inputs import read_inputs


@pytest.fixture
def examples(request):
    """The network, timetable and stock shown in the reference pages, which must stay valid."""
    docs = request.config.rootpath / "docs"
    network, stock, timetable = (
        re.findall(r"```(?:yaml|csv)\n(.*?)```", (docs / page).read_text("utf-8"), re.DOTALL)[0]
        for page in ("networks.md", "files.md", "timetables.md")
    )
    return {"network.yaml": network, "timetable.csv": timetable, "stock.yaml": stock}


def test_the_documented_examples(examples, write):
    description, timetable = read_inputs(*(write(*item) for item in examples.items()))
    assert description.name == "Valley line"
    assert [service.name for service in timetable.services] == ["0101", "0102"]


def test_the_faults_of_three_files_come_together(examples, write):
    typos = {"network.yaml": "kmh:", "timetable.csv": "08:00", "stock.yaml": "mass_t"}
    paths = [
        write(name, text.replace(typos[name], "x" + typos[name])) for name, text in examples.items()
    ]
    with pytest.raises(InputError) as caught:
        read_inputs(*paths)
    assert {Path(fault.place.file).name for fault in caught.value.faults} == set(examples)


def test_no_stock_file(examples, write):
    network = write("network.yaml", examples["network.yaml"])
    timetable = write("timetable.csv", examples["timetable.csv"].replace("mi09", "emu"))
    with pytest.raises(InputError, match="no stock file was given"):
        read_inputs(network, timetable, None)


def test_the_real_line(real_data):
    names = ("network.yaml", "timetable.csv", "stock.yaml")
    description, timetable = read_inputs(*(real_data / "vierzon-limoges" / name for name in names))
    assert (len(description.lines[0].signals), len(timetable.services)) == (194, 79)


PIECES = [
    *"[]{}:,;\"'\n\t-#&*!|~\0é",
    "",
    "[]",
    "{}",
    "1e999",
    "<<",
    "null",
    ": ",
    "a.csv",
    "9" * 99,
]


@settings(
    derandomize=True,
    max_examples=200,
    deadline=None,
    database=None,
    suppress_health_check=[HealthCheck.function_scoped_fixture],
)
@given(data=st.data())
def test_a_mangled_file_is_read_or_refused(examples, write, data):
    name = data.draw(st.sampled_from(sorted(examples)))
    words = re.findall(r"[\w.]+|\W", examples[name])
    edits = st.tuples(st.integers(0, len(words) - 1), st.sampled_from(PIECES))
    for index, piece in data.draw(st.lists(edits, min_size=1, max_size=3)):
        words[index] = piece
    with suppress(InputError):
        read_inputs(*(write(*item) for item in {**examples, name: "".join(words)}.items()))
