"""A tower's JSON-RPC methods. Its callers are strangers."""

import asyncio
import contextlib
import functools
from collections.abc import AsyncIterator, Iterator
from typing import Any

from channel.encoding import from_base64, read_id
from channel.engine.adoption import MAX_HELD_BYTES
from channel.errors import Refusal
from channel.relay.limits import Allowance
from channel.tower.guarding import Tower
from gsp import Json, RpcError, SetupError
from gsp.listening import is_loopback
from gsp.rpc_errors import INVALID_PARAMS
from gsp.rpc_server import caller_ip, serve_rpc

MAX_REQUEST_BYTES = MAX_HELD_BYTES
"""Room for a proof of four times the size that fits on chain."""
CALLS_A_SECOND = 1000
UNAVAILABLE = -32000
_CALLERS_REMEMBERED = 4096


class TowerServer:
    def __init__(self, tower: Tower[Any]) -> None:
        self.port = 0
        self.stopped = asyncio.Event()
        self._tower = tower
        self._allowance_of = functools.lru_cache(_CALLERS_REMEMBERED)(
            lambda _: Allowance(CALLS_A_SECOND)
        )

    async def watch(self, channel: str, player: str | None = None) -> Json:
        with self._serving():
            return {"players": await self._tower.watch(read_id(channel.strip()), player)}

    async def send(self, channel: str, message: str) -> None:
        with self._serving():
            await self._tower.take(read_id(channel.strip()), from_base64("".join(message.split())))

    def getseq(self, channel: str) -> Json:
        """A daemon asks this of a relay when it connects. A tower hands out no messages."""
        return {"seq": 0}

    def getcurrentstate(self) -> Json:
        _require_operator()
        with self._serving():
            return self._tower.show()

    def stop(self) -> None:
        _require_operator()
        self.stopped.set()

    @contextlib.contextmanager
    def _serving(self) -> Iterator[None]:
        if not self._allowance_of(caller_ip.get()).take(1):
            raise RpcError(UNAVAILABLE, f"over the limit of {CALLS_A_SECOND} calls a second")
        try:
            yield
        except Refusal as refusal:
            raise RpcError(INVALID_PARAMS, str(refusal)) from None
        except SetupError as error:
            raise RpcError(UNAVAILABLE, str(error)) from None


def _require_operator() -> None:
    """Whoever knew what is watched would also know what is not."""
    if not is_loopback(caller_ip.get()):
        raise RpcError(UNAVAILABLE, "this method is for the operator: call it over loopback")


@contextlib.asynccontextmanager
async def serve_tower(
    tower: Tower[Any], port: int = 0, host: str = "127.0.0.1"
) -> AsyncIterator[TowerServer]:
    """Port 0 picks a free one."""
    server = TowerServer(tower)
    methods = (server.watch, server.send, server.getseq, server.getcurrentstate, server.stop)
    table = {method.__name__: method for method in methods}
    async with serve_rpc(table, port, host=host, max_body=MAX_REQUEST_BYTES) as listener:
        server.port = listener.port
        yield server
