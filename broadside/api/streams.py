"""A game's events over SSE and over WebSocket: the same messages, resumable either way."""

import asyncio
import contextlib
from collections.abc import AsyncIterator, Awaitable, Callable, Iterator

from aiohttp import WSMsgType, hdrs, web

from broadside.api.context import GAMES, charge, query_count
from broadside.api.feed import SPECTATORS, Event
from broadside.api.game import Game, Player
from broadside.api.guards import explain
from broadside.api.limits import MAX_BODY_BYTES
from broadside.api.messages import parse_body, parse_count
from broadside.api.wire import Forbidden, Json
from gsp.jsontext import dumps

# Proxies close a connection that is quiet for a minute or so.
HEARTBEAT_SECONDS = 15.0

_SSE_HEADERS = {
    "Content-Type": "text/event-stream",
    "Cache-Control": "no-store, no-transform",
    "X-Accel-Buffering": "no",
}


class Listeners:
    """The open streams, to keep them alive and to end them when the server stops."""

    def __init__(self) -> None:
        self._open: dict[asyncio.Task[object], Game] = {}

    @contextlib.contextmanager
    def hold(self, game: Game) -> Iterator[None]:
        task = asyncio.current_task()
        assert task is not None
        self._open[task] = game
        try:
            yield
        finally:
            del self._open[task]

    async def keep_alive(self, _app: web.Application) -> AsyncIterator[None]:
        beating = asyncio.create_task(self._beat())
        yield
        beating.cancel()

    async def hang_up(self, _app: web.Application) -> None:
        for task in self._open:
            task.cancel()

    async def _beat(self) -> None:
        while True:
            await asyncio.sleep(HEARTBEAT_SECONDS)
            for game in set(self._open.values()):
                game.feed.wake()


LISTENERS = web.AppKey("listeners", Listeners)


class Stream:
    """One client's place in one game's events."""

    def __init__(self, request: web.Request, game: Game, player: Player | None) -> None:
        self._request = request
        self._game = game
        self._player = player
        last_seen = _last_event_id(request)
        # An id from the future means a store restored from a backup: the client starts afresh.
        if last_seen is None or last_seen > game.feed.last_id:
            greeting = dumps(request.app[GAMES].greeting(game, player))
            self._cursor = game.feed.last_id
            self._opening = [Event(self._cursor, None, greeting)]
        else:
            self._cursor, self._opening = last_seen, []

    async def serve(self) -> web.StreamResponse:
        with self._request.app[LISTENERS].hold(self._game):
            if self._request.headers.get(hdrs.UPGRADE, "").lower() == "websocket":
                return await self._serve_websocket()
            return await self._serve_sse()

    async def _serve_sse(self) -> web.StreamResponse:
        response = web.StreamResponse(headers=_SSE_HEADERS)

        async def send(events: list[Event]) -> None:
            frames = "".join([f"id: {event.id}\ndata: {event.text}\n\n" for event in events])
            await response.write(frames.encode() or b":\n\n")

        with contextlib.suppress(ConnectionError):
            await response.prepare(self._request)
            await self._follow(send)
        return response

    async def _serve_websocket(self) -> web.StreamResponse:
        # aiohttp refuses a message of exactly `max_msg_size` too.
        socket = web.WebSocketResponse(
            max_msg_size=MAX_BODY_BYTES + 1, compress=False, heartbeat=2 * HEARTBEAT_SECONDS
        )

        async def send(events: list[Event]) -> None:
            for event in events:
                await socket.send_str(event.text)

        with contextlib.suppress(ConnectionError):
            await socket.prepare(self._request)
            following = asyncio.create_task(self._follow(send))
            following.add_done_callback(lambda _: self._drop_unless_closed(socket))
            try:
                await self._listen(socket)
            finally:
                following.cancel()
        return socket

    def _drop_unless_closed(self, socket: web.WebSocketResponse) -> None:
        """A socket that gets no more events must not look alive: its client has to resume."""
        if not socket.closed and self._request.transport:
            self._request.transport.close()

    async def _follow(self, send: Callable[[list[Event]], Awaitable[None]]) -> None:
        readers = (None, self._player.id if self._player else SPECTATORS)
        events, self._opening = self._opening, []
        try:
            await send(events)
            while True:
                events = await self._game.feed.after(self._cursor)
                if self._player and not self._game.honours(self._player):
                    return
                if events:
                    self._cursor = events[-1].id
                await send([event for event in events if event.only_for in readers])
        except ConnectionError:
            pass
        except Exception as error:  # Too late for an error response; the client will resume.
            explain(error)

    async def _listen(self, socket: web.WebSocketResponse) -> None:
        async for frame in socket:
            if frame.type in (WSMsgType.TEXT, WSMsgType.BINARY):
                reply = await self._answer(frame.data)
                if "event_id" not in reply:
                    await socket.send_str(dumps(reply))
                await asyncio.sleep(0)  # Frames that have queued up must not keep others waiting.

    async def _answer(self, data: bytes | str) -> Json:
        try:
            charge(self._request)
            if self._player is None:
                raise Forbidden("key", "a spectator can only listen. Use a player's events URL.")
            games = self._request.app[GAMES]
            return await games.receive(self._game, self._player, parse_body(data))
        except Exception as error:
            return explain(error)


def _last_event_id(request: web.Request) -> int | None:
    # A browser that reconnects sends the header, and the query of its first attempt as well.
    if header := request.headers.get(hdrs.LAST_EVENT_ID, "").strip():
        return parse_count(header, "Last-Event-ID")
    return query_count(request, "last_event_id")
