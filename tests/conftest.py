import os
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def data_dir():
    """The folder of real networks."""
    folder = os.environ.get("IMCB_DATA_DIR")
    if not folder or not Path(folder).is_dir():
        pytest.skip("needs the real networks: set IMCB_DATA_DIR to their folder")
    return Path(folder).resolve()
