import gc
import os
import signal
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

pytest_plugins = ["tests.browsing"]

# Tests keep many small objects, and several of them run at once, with a core each at best.
gc.set_threshold(100_000)
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
# A shell's background job ignores Ctrl-C, and so would the commands that tests interrupt.
signal.signal(signal.SIGINT, signal.default_int_handler)

settings.register_profile("suite", deadline=None, suppress_health_check=[HealthCheck.too_slow])
settings.load_profile("suite")

SHARED = Path(__file__).parents[2] / "shared"


@pytest.fixture(scope="session")
def public_data():
    """Real public files, which may not be redistributed and so lie beside the checkout.

    Only a clone with no `../shared` skips. Where that folder is there, a missing file fails its test.
    """
    if not SHARED.is_dir():
        pytest.skip(f"there is no {SHARED}, whose folder 'data' holds the public data")
    if not (data := SHARED / "data").is_dir():
        pytest.fail(f"{SHARED} is there, but the public data is not in {data}")
    return data
