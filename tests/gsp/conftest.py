from contextlib import asynccontextmanager

import pytest

from gsp import Settings, follower, running_gsp, service
from gsp.rpc_client import RpcClient
from tests.support.gsp_game import NOTES
from tests.support.gsp_node import FakeNode
from tests.support.waiting import until


class GspClient(RpcClient):
    def __init__(self, running, node):
        super().__init__(f"http://127.0.0.1:{running.port}", label="GSP")
        self.running = running
        self.node = node

    async def in_state(self, state):
        async def reached():
            reply = await self.call("getnullstate")
            return reply["state"] == state and reply

        return await until(reached, timeout=20)

    async def synced(self, first_height=0):
        """Wait for the node's tip, and check the state there."""

        async def at_tip():
            reply = await self.call("getcurrentstate")
            return (reply["state"], reply.get("blockhash")) == (
                "up-to-date",
                self.node.tip,
            ) and reply

        reply = await until(at_tip, timeout=20)
        assert reply["gamestate"] == self.node.expected_state(first_height)


@pytest.fixture
async def node():
    node = FakeNode()
    await node.start()
    yield node
    await node.stop()


@pytest.fixture
def gsp(node, tmp_path, monkeypatch):
    """`async with gsp() as client` runs a GSP on `node`, with a quicker clock."""
    for name in ("POLL_SECONDS", "RETRY_SECONDS", "GRACE_SECONDS"):
        monkeypatch.setattr(follower, name, 0.02)
    monkeypatch.setattr(service, "RETRY_SECONDS", 0.02)
    monkeypatch.setattr(follower, "FIRST_PATIENCE", 0.1)

    @asynccontextmanager
    async def start(game=NOTES, node=node, **options):
        settings = Settings(**{"node_url": node.url, "datadir": tmp_path, "rpc_port": 0} | options)
        async with running_gsp(game, settings) as running, GspClient(running, node) as client:
            yield client

    return start


@pytest.fixture
def no_polling(gsp, monkeypatch):
    """Only a notification can then move the GSP."""
    monkeypatch.setattr(follower, "POLL_SECONDS", 600)
