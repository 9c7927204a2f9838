import pytest

from opsim.files import documents
from opsim.files.documents import read_document

BOMB = "a0: &a0 [x, x, x, x, x, x, x, x, x, x]\n" + "".join(
    f"a{i}: &a{i} [{', '.join([f'*a{i - 1}'] * 10)}]\n" for i in range(1, 12)
)


@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
)
def test_encodings(write, encoding):
    path = write("a.yaml", "name: Éguzon–Châteauroux\r\nkm: 1\r\n".encode(encoding))
    assert read_document(path, []) == {"name": "Éguzon–Châteauroux", "km": "1"}


def test_merged_keys_yield_to_those_given(write):
    document = read_document(write("a.yaml", "a: &a {x: 1, y: 2}\nb: {<<: *a, y: 3}"), [])
    assert document["b"] == {"x": "1", "y": "3"}


@pytest.mark.parametrize(
    ("content", "line", "words"),
    [
        pytest.param(BOMB, 6, "aliases repeat more", id="aliases"),
        pytest.param("a: " + "[" * 25 + "]" * 25, 1, "limit of 20 levels", id="nesting"),
        pytest.param("a: " + "[" * 100_000, 1, "nest", id="endless nesting"),
        ("a: &a [*a]", 1, "no complete anchor"),
        ("a: !include other.yaml", 1, "tag"),
        ("a: 1\n---\nb: 2", 2, "second document"),
        ("a:\n\tb: 1", 2, "tab"),
        ("a: [1,\n 2\nb: 3", 3, "begins on line 1"),
        ("a: 1\nb: \x07", 2, "control character"),
        ("# nothing", 1, "empty"),
        ("- 1", 1, "keys and values"),
        ("a: 1\nname: Москва".encode("cp1251"), 2, "save the file as UTF-8"),
        ("name: Châteauroux".encode("mac-roman") + " é".encode("mac-roman"), 1, "UTF-8"),
        (b"\x89PNG\r\n\x1a\n\x00\x00\x00\rIHDR", None, "not text"),
    ],
)
def test_what_cannot_be_read(write, refused, content, line, words):
    refused(lambda: read_document(write("a.yaml", content), []), (line, words))


def test_an_oversized_file(write, refused, monkeypatch):
    monkeypatch.setattr(documents, "MAX_BYTES", 1_000_000)
    refused(lambda: read_document(write("a.yaml", "#" * 1_000_001), []), (None, "limit of 1 MB"))


def test_a_missing_file_and_a_folder(write, refused, tmp_path):
    write("network.yaml", "")
    refused(lambda: read_document(tmp_path / "netwrk.yaml", []), (None, "mean 'network.yaml'"))
    refused(lambda: read_document(tmp_path, []), (None, "folder"))
