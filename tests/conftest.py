import os
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    max_examples=40,
    database=None,
    suppress_health_check=[HealthCheck.too_slow],
)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def reference():
    """The folder of other projects' files, which are not part of this repository."""
    folder = os.environ.get("CORRLAB_REFERENCE_DIR")
    if not folder:
        pytest.skip("CORRLAB_REFERENCE_DIR is not set, so the outside reference files are unavailable")
    return Path(folder)
