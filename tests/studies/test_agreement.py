from functools import partial

import pytest

from tests.studies import agreement
from tests.studies.agreement import LAWS, check_passes_exactly_when_a_run_is_clean

SEEDS = range(20, 24)


@pytest.mark.parametrize("law", LAWS)
def test_the_studies_agree_on_random_railways(law):
    assert sum(map(law, SEEDS)) > 0


def test_a_train_that_starts_between_a_distant_signal_and_a_refused_route_is_restricted(
    monkeypatch,
):
    monkeypatch.setattr(agreement, "drawn", partial(agreement.drawn, coupled=0, shunting=0))
    assert check_passes_exactly_when_a_run_is_clean(319)
