import pytest

from tests.support.api import Sse, WebSocket, serving


@pytest.fixture
async def client(tmp_path):
    async with serving(tmp_path) as client:
        yield client


@pytest.fixture
async def table(client):
    """A game of three that has been set up."""
    return await client.started()


@pytest.fixture(params=[Sse, WebSocket])
def transport(request):
    return request.param
