import pytest

from tests.support.tabletop import Chain, running_club


@pytest.fixture
def chain():
    with Chain() as chain:
        yield chain


@pytest.fixture
async def club(tmp_path):
    async with running_club(tmp_path) as club:
        yield club
