import pytest

from tests.auctioneer.called_bidders import listening
from tests.auctioneer.hosting import serving


@pytest.fixture(scope="session")
def server(tmp_path_factory):
    """One auctioneer for all the tests that do not stop it."""
    with serving(tmp_path_factory.mktemp("server"), with_toy=True) as server:
        yield server


@pytest.fixture
def bidders():
    with listening() as server:
        yield server
