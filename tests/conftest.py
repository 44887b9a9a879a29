import gc
import os
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

pytest_plugins = ["tests.browsing"]

# Tests keep many small objects, and several of them run at once, with a core each at best.
gc.set_threshold(100_000)
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

settings.register_profile("suite", deadline=None, suppress_health_check=[HealthCheck.too_slow])
settings.load_profile("suite")

PUBLIC_DATA = Path(__file__).parents[2] / "shared" / "data"


@pytest.fixture(scope="session")
def public_data():
    """Real public files, which may not be redistributed and so lie beside the checkout."""
    if not PUBLIC_DATA.is_dir():
        pytest.skip(f"the public data is not in {PUBLIC_DATA}")
    return PUBLIC_DATA


@pytest.fixture
def anyio_backend():
    return "asyncio"
