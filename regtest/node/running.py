"""Starts and stops the node, and mines for those who do not want to ask."""

import asyncio
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager, suppress
from pathlib import Path
from typing import NoReturn
from urllib.parse import quote

from gsp.listening import listen
from regtest.node.calls import Services
from regtest.node.chain import Chain
from regtest.node.publisher import publishing
from regtest.node.server import RpcServer
from regtest.node.store import opened_store
from regtest.node.wallets import Wallets

HOST = "127.0.0.1"


def local_url(port: int, credentials: tuple[str, str] | None = None) -> str:
    login = ":".join(quote(part, safe="") for part in credentials) + "@" if credentials else ""
    return f"http://{login}{HOST}:{port}"


class Node:
    """A running node. Its `url` includes the credentials, if it has any."""

    def __init__(self, services: Services, port: int, credentials: tuple[str, str] | None) -> None:
        self.port = port
        self.url = local_url(port, credentials)
        self._services = services

    @property
    def mempool_size(self) -> int:
        return self._services.chain.ledger.mempool_size()

    def mine(self, count: int = 1) -> list[str]:
        """Mine `count` blocks, the first with the whole mempool, and return their hashes."""
        return self._services.chain.mine(count)

    async def has_transactions(self) -> None:
        """Wait until the mempool is not empty."""
        arrival = self._services.chain.arrival
        while not self.mempool_size:
            arrival.clear()
            await arrival.wait()

    async def stopped(self) -> None:
        """Wait until a client calls `stop`. The node serves until its context is left."""
        await self._services.stop_requested.wait()


@asynccontextmanager
async def running_node(
    datadir: Path, port: int = 0, credentials: tuple[str, str] | None = None
) -> AsyncIterator[Node]:
    """Serve the chain in `datadir` on loopback. Without `credentials`, any or none will do."""
    with opened_store(Path(datadir)) as db, publishing(db) as publisher:
        services = Services(Chain(db, publisher), Wallets(db), publisher)
        async with listen(RpcServer(services, credentials).handle, HOST, port) as listener:
            yield Node(services, listener.port, credentials)


async def mine_automatically(node: Node, *, interval: float, delay: float = 0.05) -> NoReturn:
    """Mine `delay` seconds after a transaction arrives, and otherwise every `interval` seconds."""
    while True:
        with suppress(TimeoutError):
            async with asyncio.timeout(interval):
                await node.has_transactions()
                await asyncio.sleep(delay)
        node.mine()
