import pytest


@pytest.fixture
def trip(tmp_path):
    from tests.cad.support import Trip

    return Trip(tmp_path)
