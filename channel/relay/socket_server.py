"""The relay's WebSocket, over which one client follows any number of channels.

Each frame is a JSON list. The client's requests are `["send", channel, message]`,
`["follow", tag, channel]`, `["leave", tag]` and `["ping"]`. The relay answers each in order with
`["done", null or a refusal]`, and pushes `["messages", tag, [message, ...]]`.
"""

import asyncio
from collections import OrderedDict
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from functools import partial

from aiohttp import WSCloseCode, WSMsgType, web

from channel.relay.exchange import Exchange, channel_key
from gsp.jsontext import Json, dumps, loads
from gsp.rpc_errors import INVALID_REQUEST, RpcError
from gsp.rpc_server import MAX_BODY

SOCKET_HEADER = "Broadside-Socket"
SOCKET_VERSION = "1"

_IDLE_SECONDS = 60
# Channels take turns at the socket, this much at a time.
_TURN_BYTES = 64 * 1024


class _Full(Exception):
    """There is no room for another subscription."""


@dataclass(slots=True)
class _Subscription:
    channel: str
    wake: Callable[[], None]
    seq: int = 0


class Sockets:
    """All the WebSockets of one relay."""

    def __init__(self, exchange: Exchange) -> None:
        self.exchange = exchange
        self.subscriptions = 0
        self._open = 0

    async def handle(self, request: web.BaseRequest) -> web.StreamResponse:
        """Serve one client until it leaves."""
        if self._open >= self.exchange.limits.sockets:
            raise web.HTTPServiceUnavailable(text="This relay has no WebSocket left: poll it.\n")
        socket = web.WebSocketResponse(
            compress=False, max_msg_size=MAX_BODY, receive_timeout=_IDLE_SECONDS
        )
        self._open += 1
        try:
            await socket.prepare(request)
            await _Client(self, socket).serve()
        except _Full:
            await socket.close(code=WSCloseCode.TRY_AGAIN_LATER)
        except (ConnectionError, TimeoutError):
            if request.transport:
                request.transport.abort()
        finally:
            self._open -= 1
        return socket


class _Client:
    """Nothing is queued for a client, so a slow one costs no memory: it only falls behind."""

    def __init__(self, sockets: Sockets, socket: web.WebSocketResponse) -> None:
        self._sockets = sockets
        self._exchange = sockets.exchange
        self._socket = socket
        self._subscriptions: dict[int, _Subscription] = {}
        self._behind: OrderedDict[int, None] = OrderedDict()
        self._news = asyncio.Event()

    async def serve(self) -> None:
        pusher = asyncio.create_task(self._push())
        try:
            async for frame in self._socket:
                if frame.type is not WSMsgType.TEXT:
                    break
                refusal = self._refusal(frame.data)
                # The message goes out before its receipt, and other clients get their turn.
                await asyncio.sleep(0)
                async with asyncio.timeout(_IDLE_SECONDS):
                    await self._socket.send_str(dumps(["done", refusal]))
        finally:
            pusher.cancel()
            for tag in list(self._subscriptions):
                self._leave(tag)

    def _refusal(self, frame: str) -> str | None:
        try:
            self._carry_out(loads(frame))
        except ValueError:
            return "the request is not valid JSON"
        except RpcError as error:
            return error.message
        return None

    def _carry_out(self, request: Json) -> None:
        match request:
            case ["send", str(channel), str(message)]:
                self._exchange.send(channel, message)
            case ["follow", int(tag), str(channel)] if 0 <= tag < 2**63:
                self._follow(int(tag), channel_key(channel))
            case ["leave", int(tag)]:
                self._leave(tag)
            case ["ping"]:
                pass
            case _:
                raise RpcError(INVALID_REQUEST, "the request is not send, follow, leave or ping")

    def _follow(self, tag: int, channel: str) -> None:
        self._leave(tag)
        if self._sockets.subscriptions >= self._exchange.limits.subscriptions:
            raise _Full
        self._sockets.subscriptions += 1
        wake = partial(self._fall_behind, tag)
        self._subscriptions[tag] = _Subscription(channel, wake)
        self._exchange.watch(channel, wake)
        wake()

    def _leave(self, tag: int) -> None:
        if subscription := self._subscriptions.pop(tag, None):
            self._sockets.subscriptions -= 1
            self._exchange.unwatch(subscription.channel, subscription.wake)
            self._behind.pop(tag, None)

    def _fall_behind(self, tag: int) -> None:
        subscription = self._subscriptions[tag]
        if self._exchange.history.count(subscription.channel) <= subscription.seq:
            subscription.seq = 0  # The channel was forgotten, and counts from 0 again.
        self._behind[tag] = None
        self._news.set()

    async def _push(self) -> None:
        with suppress(ConnectionError):
            while await self._news.wait():
                self._news.clear()
                while self._behind:
                    await self._push_turn(self._behind.popitem(last=False)[0])
                    if self._behind:
                        await asyncio.sleep(0)

    async def _push_turn(self, tag: int) -> None:
        subscription, history = self._subscriptions[tag], self._exchange.history
        texts, subscription.seq = history.read(subscription.channel, subscription.seq, _TURN_BYTES)
        if subscription.seq < history.count(subscription.channel):
            self._behind[tag] = None
        if texts:
            await self._socket.send_str(f'["messages",{tag},[{",".join(texts)}]]')
