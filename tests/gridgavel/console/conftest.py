import pytest

from tests.auctioneer.hosting import serving


@pytest.fixture(scope="session")
def server(tmp_path_factory):
    """One `gridgavel serve` for all the tests that need not stop it. It must log no failure."""
    folder = tmp_path_factory.mktemp("console")
    with serving(folder, "--public-url", "https://lab.example.org/a/") as server:
        yield server
        assert "Traceback" not in server.running.errors.read_text()
