"""The link to the built-in relay: one WebSocket for all channels. See socket_server.py."""

import asyncio
import base64
import itertools
from collections import deque
from contextlib import suppress

from aiohttp import ClientWebSocketResponse, WSMsgType

from channel.relay.http_calls import nonsense, refusal
from channel.relay.inbox import Inbox
from channel.relay.reconnecting import PATIENCE_SECONDS
from channel.relay.transport import RelayUnavailable
from gsp.jsontext import Json, dumps, loads

_PING_SECONDS = 1
# Reading never waits while frames are buffered, so it pauses after this much. After each frame,
# it would fall behind a thousand seats that all get to send in between.
_TURN_BYTES = 64 * 1024


class SocketLink:
    """A restart closes the socket, so it cannot go unnoticed."""

    def __init__(self, socket: ClientWebSocketResponse) -> None:
        self._socket = socket
        self._inboxes: dict[int, Inbox] = {}
        self._tags = itertools.count()
        self._receipts: deque[asyncio.Future[RelayUnavailable | None]] = deque()
        self._bytes_read = 0
        self._ended = False

    async def send(self, channel_id: str, message: bytes) -> None:
        await self._ask("send", channel_id, base64.b64encode(message).decode())

    async def feed(self, inbox: Inbox) -> None:
        tag = next(self._tags)
        self._inboxes[tag] = inbox
        try:
            await self._tell("follow", tag, inbox.channel_id)
            await asyncio.Future()
        finally:
            del self._inboxes[tag]
            with suppress(OSError, RelayUnavailable):
                async with asyncio.timeout(_PING_SECONDS):
                    await self._tell("leave", tag)

    async def watch(self) -> None:
        try:
            async with asyncio.TaskGroup() as tasks:
                tasks.create_task(self._read())
                tasks.create_task(self._ping())
        except ExceptionGroup as failures:
            raise failures.exceptions[0] from None
        finally:
            self._ended = True
            while self._receipts:
                self._settle(_closed())

    async def _read(self) -> None:
        pause_at = _TURN_BYTES
        async for frame in self._socket:
            if frame.type is not WSMsgType.TEXT:
                break
            self._bytes_read += len(frame.data)
            match loads(frame.data):
                case ["messages", int(tag), list(texts)]:
                    if inbox := self._inboxes.get(tag):
                        inbox.put_encoded(texts)
                case ["done", reason] if self._receipts:
                    self._settle(None if reason is None else refusal(reason))
                case _:
                    raise nonsense()
            if self._bytes_read >= pause_at:
                pause_at = self._bytes_read + _TURN_BYTES
                await asyncio.sleep(0)
        raise _closed()

    async def _ping(self) -> None:
        while True:
            await asyncio.sleep(_PING_SECONDS)
            bytes_read = self._bytes_read
            try:
                async with asyncio.timeout(PATIENCE_SECONDS):
                    await self._ask("ping")
            except TimeoutError:
                # With many channels and a slow disk, the answer may queue behind their messages.
                if self._bytes_read == bytes_read:
                    raise

    async def _ask(self, *request: Json) -> None:
        receipt = await self._tell(*request)
        if error := await receipt:
            raise error

    async def _tell(self, *request: Json) -> asyncio.Future[RelayUnavailable | None]:
        if self._ended:
            raise _closed()
        receipt = asyncio.get_running_loop().create_future()
        self._receipts.append(receipt)
        await self._socket.send_str(dumps(request))
        return receipt

    def _settle(self, outcome: RelayUnavailable | None) -> None:
        receipt = self._receipts.popleft()
        if not receipt.done():
            receipt.set_result(outcome)


def _closed() -> RelayUnavailable:
    return RelayUnavailable("closed the connection")
