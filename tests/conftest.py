import os

import pytest
from hypothesis import HealthCheck, Phase, settings

pytest_plugins = ["tests.commands"]
pytest.register_assert_rewrite("tests.laws")

settings.register_profile(
    "quick",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=int(os.environ.get("OPSIM_EXAMPLES", "32")),
    # Shrinking a failing day can take minutes, so it is asked for.
    phases=[Phase.explicit, Phase.generate, *([Phase.shrink] * ("OPSIM_SHRINK" in os.environ))],
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("quick")
