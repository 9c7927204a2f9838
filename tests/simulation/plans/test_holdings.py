"""What a train holds where it waits."""

import pytest

from tests.simulation.test_incidents import day
from tests.support import FLEET, line, network, signals


@pytest.mark.parametrize(("overlap", "sections"), [(0, 1), (100, 1), (101, 2)])
def test_a_waiting_train_keeps_the_block_behind_until_its_tail_clears_the_overlap(
    overlap, sections
):
    """The express is 400 m long, and waits at the end of a block of 500 m."""
    track = line({"A": 0, "B": 9}, 100, signals=signals(2, 4, 4.5, 7))
    ready = day(network(track, overlap_m=overlap), "1,express,A,,08:00\n1,,B", FLEET)
    (duty,) = ready.duties
    holdings = ready.simulator.duties.holdings(duty)
    (step,) = (i for i, block in enumerate(holdings.blocks) if block.length == 500)
    assert len(holdings.footprint(holdings.blocks, step)) == sections
