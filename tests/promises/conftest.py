import pytest

from tests.auctioneer.called_bidders import listening
from tests.auctioneer.hosting import serving


@pytest.fixture(scope="session")
def house(tmp_path_factory):
    with serving(tmp_path_factory.mktemp("house"), "--no-page") as house:
        yield house


@pytest.fixture
def bidders():
    with listening() as server:
        yield server
