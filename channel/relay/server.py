"""The built-in relay."""

from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from dataclasses import dataclass

from aiohttp import web

from channel.relay.exchange import Exchange
from channel.relay.limits import Limits
from channel.relay.socket_server import SOCKET_HEADER, SOCKET_VERSION, Sockets
from gsp.rpc_server import listen, rpc_handler

_DEFAULT_LIMITS = Limits()


@dataclass(frozen=True)
class Relay:
    """A relay that is listening."""

    url: str
    port: int


@asynccontextmanager
async def running_relay(
    port: int = 0, host: str = "127.0.0.1", limits: Limits = _DEFAULT_LIMITS
) -> AsyncIterator[Relay]:
    """Run a relay on this event loop for as long as the context lasts. Port 0 picks a free one."""
    exchange = Exchange(limits)
    sockets = Sockets(exchange)
    answer_call = rpc_handler(
        {"send": exchange.send, "getseq": exchange.getseq, "receive": exchange.receive}
    )

    async def handle(request: web.BaseRequest) -> web.StreamResponse:
        if request.method == "GET" and request.headers.get("Upgrade", "").lower() == "websocket":
            return await sockets.handle(request)
        response = await answer_call(request)
        response.headers[SOCKET_HEADER] = SOCKET_VERSION
        return response

    async with listen(handle, host, port) as listener:
        address = f"[{host}]" if ":" in host else host
        yield Relay(f"http://{address}:{listener.port}", listener.port)
