"""JSON-RPC calls to a relay. Unlike a node it is a stranger's, so no reply is read unbounded."""

import asyncio
import os
from http import HTTPStatus

import aiohttp
import jsonrpcclient
from yarl import URL

from channel.relay.limits import MIB
from channel.relay.reconnecting import PATIENCE_SECONDS
from channel.relay.socket_server import SOCKET_HEADER, SOCKET_VERSION
from channel.relay.transport import Refused, RelayUnavailable
from gsp.jsontext import Json, dumps, loads

MAX_REPLY = 4 * MIB

_JSON = {"Content-Type": "application/json"}


class ReplyTooLarge(RelayUnavailable):
    """A reply is over MAX_REPLY."""


def nonsense() -> RelayUnavailable:
    """The error for a reply that no relay would give."""
    return RelayUnavailable("does not answer like a relay")


def refusal(reason: Json) -> Refused:
    """The error for a refusal. Its reason is quoted, to be safe in a terminal."""
    return Refused(f"refused: {reason!r:.200}")


class Calls:
    """Calls the relay at `url`, and notes whether it offers a WebSocket."""

    def __init__(self, session: aiohttp.ClientSession, url: URL) -> None:
        self.offers_socket = False
        self._session = session
        self._url = url

    async def send(self, channel_id: str, text: str) -> None:
        """Broadcast base64 text. The call has an id, or a refusal could not come back."""
        await self._call("send", {"channel": channel_id, "message": text}, PATIENCE_SECONDS)

    async def getseq(self, channel_id: str) -> int:
        """The number of messages so far."""
        match await self._call("getseq", {"channel": channel_id}, PATIENCE_SECONDS):
            case {"seq": int(seq)} if _is_count(seq):
                return seq
        raise nonsense()

    async def receive(self, channel_id: str, start: int) -> tuple[list[Json], int]:
        """Messages from number `start` on, and the number that follows the last of them."""
        params = {"channel": channel_id, "fromseq": start}
        match await self._call("receive", params, 2 * PATIENCE_SECONDS):
            case {"messages": list(texts), "seq": int(seq)} if _is_count(seq):
                return texts, seq
        raise nonsense()

    async def _call(self, method: str, params: dict[str, Json], seconds: float) -> Json:
        try:
            async with asyncio.timeout(seconds):
                status, body = await self._post(dumps(jsonrpcclient.request(method, params, 1)))
        except aiohttp.ClientConnectorError as error:
            raise RelayUnavailable(f"cannot be reached ({_reason(error.os_error)})") from None
        if status == HTTPStatus.UNAUTHORIZED:
            raise RelayUnavailable("wants another user name or password in its URL")
        if status < HTTPStatus.MULTIPLE_CHOICES and not body.strip():
            return None
        try:
            reply = loads(body)
        except ValueError:
            raise RelayUnavailable(f"did not answer in JSON (HTTP {status})") from None
        match reply:
            case {"error": {"message": reason}} | {"error": str(reason)}:
                raise refusal(reason)
            case {"result": result}:
                return result
        raise nonsense()

    async def _post(self, request: str) -> tuple[int, bytes]:
        async with self._session.post(
            self._url, data=request.encode(), headers=_JSON, allow_redirects=False
        ) as response:
            self.offers_socket = response.headers.get(SOCKET_HEADER) == SOCKET_VERSION
            body = bytearray()
            while chunk := await response.content.readany():
                body += chunk
                if len(body) > MAX_REPLY:
                    raise ReplyTooLarge(f"sent a reply of over {MAX_REPLY} bytes")
            return response.status, bytes(body)


def _is_count(number: int) -> bool:
    return type(number) is int and 0 <= number < 2**63


def _reason(error: OSError) -> str:
    known = isinstance(error, ConnectionError) and error.errno
    return os.strerror(known) if known else error.strerror or type(error).__name__
