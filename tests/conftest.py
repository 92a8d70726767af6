import pytest
from hypothesis import HealthCheck, settings

import planner
from tests.mock_service import MockService, closed_port

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    max_examples=60,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


@pytest.fixture(scope="session", autouse=True)
def own_folders(tmp_path_factory):
    """No test touches the user's folders, or knows the address of a real service."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("BYWAY_CACHE_DIR", str(tmp_path_factory.mktemp("cache")))
        patch.setenv("BYWAY_DATA_DIR", str(tmp_path_factory.mktemp("data")))
        patch.setenv("NO_PROXY", "127.0.0.1")
        with closed_port() as url:
            patch.setenv("BYWAY_OVERPASS_URL", url)
            patch.setenv("BYWAY_NOMINATIM_URL", url)
            patch.setenv("BYWAY_TERRAIN_URL", url)
            patch.delenv("BYWAY_SCHEDULER", raising=False)
            yield


@pytest.fixture(scope="session")
def demo_plan():
    return planner.plan(planner.demo())


@pytest.fixture
def mock_service():
    with MockService() as service:
        yield service
