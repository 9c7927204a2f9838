"""What the format allows and is easily misread."""

import pytest

from tests.files.railjson.test_railjson import FORK, convert, on


@pytest.mark.parametrize("keys", [{}, {"logical_signals": []}, {"logical_signals": None}])
def test_a_signal_that_shows_nothing_begins_no_block(tmp_path, keys):
    post = on("trunk", 1500, id="post", direction="START_TO_STOP") | keys
    summary = convert(tmp_path, FORK | {"signals": [*FORK["signals"], post]})
    assert summary["blocks"] == convert(tmp_path, FORK)["blocks"]
    assert any("begin no block: post" in each for each in summary["left_out"])
