"""Serves HTTP on a port, out of reach of the web pages that the user happens to visit."""

import errno
import ipaddress
import socket
from collections.abc import AsyncIterator, Awaitable, Callable
from contextlib import asynccontextmanager
from dataclasses import dataclass
from functools import lru_cache
from typing import TypeAlias

from aiohttp import web
from aiohttp.typedefs import Handler
from yarl import URL

from gsp.errors import SetupError

RequestHandler: TypeAlias = Callable[[web.BaseRequest], Awaitable[web.StreamResponse]]

_BACKLOG = 2048
# Long enough for a reply that is on its way. Long polls are cut off after it.
_SHUTDOWN_SECONDS = 0.1


@dataclass(frozen=True)
class Listener:
    """A server that is listening."""

    host: str
    port: int


@asynccontextmanager
async def listen(
    target: RequestHandler | web.Application, host: str, port: int, *, guard: bool = True
) -> AsyncIterator[Listener]:
    """Serve one handler, or a whole application. Port 0 picks a free port.

    With `guard`, a request on behalf of another site's page is refused with 403.
    """
    with _bind(host, port) as bound:
        runner = _runner(target, is_loopback(bound.getsockname()[0]), guard)
        await runner.setup()
        try:
            await web.SockSite(runner, bound, backlog=_BACKLOG).start()
            yield Listener(host, bound.getsockname()[1])
        finally:
            await runner.cleanup()


def check_port(host: str, port: int) -> None:
    """Raise now the SetupError that `listen` would raise later."""
    _bind(host, port).close()


async def read_body(request: web.BaseRequest, limit: int) -> bytes | None:
    """The body of `request`, or None as soon as it is known to have over `limit` bytes."""
    if (request.content_length or 0) > limit:
        return None
    if request.headers.get("Expect", "").lower() == "100-continue":
        # curl, and with it the C++ daemons, would wait a second for this.
        await request.writer.write(b"HTTP/1.1 100 Continue\r\n\r\n")
        request.writer.output_size = 0
    body = bytearray()
    while chunk := await request.content.readany():
        body += chunk
        if len(body) > limit:
            return None
    return bytes(body)


def is_loopback(host: str) -> bool:
    """Whether the name or address `host` can only mean this computer."""
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host.lower().removesuffix(".").rpartition(".")[2] == "localhost"


def _bind(host: str, port: int) -> socket.socket:
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    try:
        return socket.create_server((host, port), family=family, backlog=_BACKLOG)
    except (OSError, OverflowError, TypeError) as error:
        if isinstance(error, OSError) and error.errno == errno.EADDRINUSE:
            raise SetupError(
                f"port {port} is already in use. "
                "Stop the program that listens there, or choose another port."
            ) from None
        raise SetupError(
            f"cannot listen on {host} port {port}: {error}. Choose another address or port."
        ) from None


def _runner(
    target: RequestHandler | web.Application, local: bool, guard: bool
) -> web.AppRunner | web.ServerRunner:
    @web.middleware
    async def middleware(request: web.Request, handler: Handler) -> web.StreamResponse:
        _refuse_foreign(request, local)
        return await handler(request)

    if isinstance(target, web.Application):
        if guard:
            target.middlewares.append(middleware)
        return web.AppRunner(target, access_log=None, shutdown_timeout=_SHUTDOWN_SECONDS)

    async def guarded(request: web.BaseRequest) -> web.StreamResponse:
        _refuse_foreign(request, local)
        return await target(request)

    server = web.Server(guarded if guard else target, access_log=None, auto_decompress=False)
    return web.ServerRunner(server, shutdown_timeout=_SHUTDOWN_SECONDS)


def _refuse_foreign(request: web.BaseRequest, local: bool) -> None:
    host, origin = request.headers.get("Host"), request.headers.get("Origin")
    # A site can point its own name at 127.0.0.1, and is then of the same origin.
    if local and host is not None and not _names_this_computer(host):
        raise web.HTTPForbidden(text="This server answers to localhost and 127.0.0.1 only.\n")
    if origin is not None and origin.partition("://")[2].lower() != (host or "?").lower():
        raise web.HTTPForbidden(text="This server takes no requests from other sites' pages.\n")


@lru_cache(maxsize=64)
def _names_this_computer(host_header: str) -> bool:
    try:
        return is_loopback(URL(f"http://{host_header}").host or "")
    except ValueError:
        return False
