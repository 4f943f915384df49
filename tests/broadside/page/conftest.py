import pytest

from tests.support.api import ServerProcess
from tests.support.browser import chromium


@pytest.fixture
async def browser():
    async with chromium() as browser:
        yield browser


@pytest.fixture
def server(browser, tmp_path):
    with ServerProcess(tmp_path, "--bot-seconds=0.01") as server:
        yield server
    assert "Traceback" not in server.output
