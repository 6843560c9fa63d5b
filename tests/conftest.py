import os
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

# As the command does. The tests run in several processes.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

settings.register_profile(
    "zencho",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=50,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("zencho")


@pytest.fixture(scope="session")
def data():
    """The folder of real observations, which is not part of the repository."""
    folder = Path(os.environ.get("ZENCHO_DATA", Path(__file__).parents[2] / "shared" / "data"))
    if not folder.is_dir():
        pytest.skip("no real observations: set ZENCHO_DATA to their folder")
    return folder.resolve()


def pytest_collection_modifyitems(items):
    """A test on real observations or in a browser is slow without saying so."""
    for item in items:
        if {"data", "browser"} & set(item.fixturenames):
            item.add_marker(pytest.mark.slow)
