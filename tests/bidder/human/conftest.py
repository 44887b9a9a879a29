import pytest

from tests.auctioneer.hosting import serving


@pytest.fixture(scope="session")
def server(tmp_path_factory):
    with serving(tmp_path_factory.mktemp("server"), with_toy=True) as served:
        yield served
