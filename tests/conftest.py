import pytest
from hypothesis import HealthCheck, settings

import sdts_ogr
from tests.handmade import Handmade

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=60,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")
pytest.register_assert_rewrite("tests.support")

HOST_FOLDERS = ("driver", "install", "qgis")


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    for item in items:
        if item.path.parent.name in HOST_FOLDERS:
            item.add_marker(pytest.mark.hosts)


@pytest.fixture
def made():
    return Handmade()


@pytest.fixture
def read(tmp_path):
    """Write a handmade transfer and open it."""
    return lambda made, **options: sdts_ogr.open(made.write(tmp_path / "made"), **options)
