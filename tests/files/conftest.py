import pytest

from opsim.errors import InputError


@pytest.fixture
def write(tmp_path):
    """Write a file in the test's folder and return its path."""

    def write(name, content):
        path = tmp_path / name
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return path

    return write


@pytest.fixture
def refused():
    """Assert that a call gives exactly these faults, each as (line, part of the cause)."""

    def refused(call, *expected):
        with pytest.raises(InputError) as caught:
            call()
        faults = caught.value.faults
        assert [fault.place.line for fault in faults] == [line for line, _ in expected], faults
        for fault, (_, words) in zip(faults, expected, strict=True):
            assert words in fault.cause
            assert fault.place.file
        return faults

    return refused


@pytest.fixture
def real_data(request):
    folder = request.config.rootpath.parent / "shared" / "data"
    if not folder.is_dir():
        pytest.skip("the public data sets are not beside the repository")
    return folder
