import pytest

from tests.auctioneer.hosting import serving


@pytest.fixture(scope="session")
def hall(tmp_path_factory):
    """A server whose links lead back to it."""
    with serving(tmp_path_factory.mktemp("hall")) as served:
        yield served
