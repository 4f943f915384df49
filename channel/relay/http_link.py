"""Links to a relay over HTTP: by WebSocket where it offers one, and otherwise by polling."""

import asyncio
import base64
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager, suppress

import aiohttp

from channel.relay.http_calls import MAX_REPLY, Calls
from channel.relay.polling_link import PollingLink
from channel.relay.reconnecting import PATIENCE_SECONDS, Link
from channel.relay.socket_link import SocketLink
from gsp.urls import parse_endpoint, redact

_ANY_CHANNEL = "00" * 32
_GOODBYE_SECONDS = 0.1


class HttpRelay:
    """The relay at an http:// or https:// URL."""

    def __init__(self, url: str) -> None:
        self._endpoint = parse_endpoint(url, "relay")
        self.name = f"the relay at {redact(url.strip())}"
        self._socket_was_full = False

    @asynccontextmanager
    async def link(self) -> AsyncIterator[Link]:
        async with self._new_session() as session:
            calls = Calls(session, self._endpoint.url)
            await calls.getseq(_ANY_CHANNEL)
            wanted = calls.offers_socket and not self._socket_was_full
            self._socket_was_full = False
            socket = await self._open_socket(session) if wanted else None
            if socket is None:
                yield PollingLink(calls)
                return
            try:
                yield SocketLink(socket)
            finally:
                self._socket_was_full = socket.close_code == aiohttp.WSCloseCode.TRY_AGAIN_LATER
                with suppress(TimeoutError):
                    async with asyncio.timeout(_GOODBYE_SECONDS):
                        await socket.close()

    def _new_session(self) -> aiohttp.ClientSession:
        headers = {"Accept-Encoding": "identity"}
        if credentials := self._endpoint.credentials:
            headers["Authorization"] = "Basic " + base64.b64encode(credentials).decode()
        return aiohttp.ClientSession(
            connector=aiohttp.TCPConnector(limit=0),
            timeout=aiohttp.ClientTimeout(),
            cookie_jar=aiohttp.DummyCookieJar(),
            headers=headers,
            auto_decompress=False,
        )

    async def _open_socket(
        self, session: aiohttp.ClientSession
    ) -> aiohttp.ClientWebSocketResponse | None:
        """None if the relay has no room, or a proxy in between takes no WebSocket."""
        try:
            async with asyncio.timeout(PATIENCE_SECONDS):
                return await session.ws_connect(self._endpoint.url, max_msg_size=MAX_REPLY)
        except (aiohttp.ClientError, OSError):
            return None
