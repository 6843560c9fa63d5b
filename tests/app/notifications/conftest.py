import pytest

from support.notifying import Web


@pytest.fixture
def web():
    with Web() as server:
        yield server
