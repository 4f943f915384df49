"""Tests that take `node` run on the embedded node, and on Xaya Core if BROADSIDE_XAYAD names it."""

import asyncio
import os
import shutil

import pytest

from regtest.node import running_node
from regtest.xayad import running_xayad
from tests.support.node import client_of, subscribed

XAYAD = os.environ.get("BROADSIDE_XAYAD")


@pytest.fixture(scope="session")
def funded_datadir(tmp_path_factory):
    if not XAYAD:
        pytest.skip("BROADSIDE_XAYAD does not name Xaya Core's xayad")
    datadir = tmp_path_factory.mktemp("xayad")

    async def fund():
        async with running_xayad(XAYAD, datadir):
            pass

    asyncio.run(fund())
    return datadir


@pytest.fixture
async def xayad(funded_datadir, tmp_path):
    async with running_xayad(XAYAD, shutil.copytree(funded_datadir, tmp_path / "xayad")) as node:
        yield node


@pytest.fixture
async def embedded(tmp_path):
    async with running_node(tmp_path / "node", credentials=("user", "p@ss:word")) as node:
        node.mine(12)
        yield node


@pytest.fixture(params=["embedded", "xayad"] if XAYAD else ["embedded"])
def node(request):
    return request.getfixturevalue(request.param)


@pytest.fixture
async def rpc(node):
    async with client_of(node, wallet="") as client:
        yield client


@pytest.fixture
async def notifications(rpc):
    await rpc.trackedgames("add", "xs")
    async with subscribed(rpc) as subscriber:
        yield subscriber
