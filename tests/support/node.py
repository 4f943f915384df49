"""Drives a node, embedded or real, the way a client does."""

import json
from contextlib import asynccontextmanager
from typing import NamedTuple

import pytest
import zmq
import zmq.asyncio

from channel.keys import REGTEST, Key
from gsp.rpc_client import RpcClient, RpcError
from tests.support.waiting import until

FOREIGN_ADDRESS = "cdpSgeapVR8ZgRkqA8zF3fDJ2NgaUqm2pu"
_PROBE = "probe"


class NodeClient:
    """`await client.name_show("p/x")` calls the node's method of that name."""

    def __init__(self, rpc):
        self._rpc = rpc

    def __getattr__(self, method):
        return lambda *args, **named: self._rpc.call(method, named or list(args))

    async def mine(self, count=1):
        # At one address, Core would mine an invalidated block again, and refuse it.
        return await self.generatetoaddress(count, Key.generate().address(REGTEST))

    async def move(self, player, move, options=None, game="xs"):
        """Send a move, and register the player if need be."""
        arguments = (f"p/{player}", json.dumps({"g": {game: move}}), options or {})
        try:
            return await self.name_update(*arguments)
        except RpcError as error:
            if error.message != "this name can not be updated":
                raise
        return await self.name_register(*arguments)


@asynccontextmanager
async def client_of(node, wallet=None):
    async with RpcClient(node.url if wallet is None else f"{node.url}/wallet/{wallet}") as rpc:
        yield NodeClient(rpc)


async def refusal(call):
    """The RpcError that awaiting `call` must raise."""
    with pytest.raises(RpcError) as raised:
        await call
    return raised.value


class Notification(NamedTuple):
    topic: str
    text: str
    sequence: int

    @property
    def payload(self):
        return json.loads(self.text)


class Subscriber:
    def __init__(self, socket):
        self._socket = socket

    async def next(self):
        while True:
            assert await self._socket.poll(30_000), "no notification came"
            topic, text, sequence = await self._socket.recv_multipart()
            if not topic.endswith(_PROBE.encode()):
                assert len(sequence) == 4
                number = int.from_bytes(sequence, "little")
                return Notification(topic.decode(), text.decode(), number)

    async def take(self, count):
        return [await self.next() for _ in range(count)]


@asynccontextmanager
async def subscribed(client):
    """Every notification from now on. The chain must have a block beyond the first."""
    first_two = [await client.getblockhash(height) for height in (0, 1)]
    with zmq.asyncio.Context() as context, context.socket(zmq.SUB) as socket:
        socket.subscribe(b"")
        for address in {entry["address"] for entry in await client.getzmqnotifications()}:
            socket.connect(address)

        async def probe_arrives():
            await client.game_sendupdates(_PROBE, *first_two)
            return await socket.poll(10)

        await until(probe_arrives)
        yield Subscriber(socket)
