"""The Game API beside a bare aiohttp handler that commits one row, synced, and tells listeners.

The two servers take turns, so both meet the same load. Run as a module, this is the bare one.
"""

import asyncio
import json
import sys
import time
from collections.abc import Awaitable, Callable
from dataclasses import dataclass
from pathlib import Path
from statistics import median

import aiohttp
import uvloop
from aiohttp import web

from benchmarks.programs import Bench, serving
from benchmarks.rows import Row, Target
from gsp.listening import listen
from gsp.process import allow_many_connections, run_service
from gsp.storage import open_store

ACTION = {
    "type": "action",
    "state": {"board": list(range(64))},
    "state_hash": "0" * 64,
    "action": {"type": "MOVE", "from": "clearing_1", "to": "clearing_2"},
    "log": [{"text": "Red moves three warriors"}],
}
SAMPLES = 500
BROADCASTS = 30
LISTENERS = 1000
LONG_GAME = 10_000


async def serve_bare(datadir: Path, port: int) -> None:
    db = open_store(datadir / "bare.sqlite", ["CREATE TABLE rows (body TEXT)"], {}, synced=True)
    queues: list[asyncio.Queue[bytes]] = []

    async def commit(request: web.Request) -> web.Response:
        text = json.dumps(await request.json())
        db.execute("INSERT INTO rows VALUES (?)", (text,))
        frame = f"data: {text}\n\n".encode()
        for queue in queues:
            queue.put_nowait(frame)
        return web.json_response({"order": db.last_insert_rowid()})

    async def follow(request: web.Request) -> web.StreamResponse:
        response = web.StreamResponse(headers={"Content-Type": "text/event-stream"})
        await response.prepare(request)
        queues.append(queue := asyncio.Queue())
        await response.write(b"data: {}\n\n")
        while True:
            await response.write(await queue.get())

    app = web.Application()
    app.add_routes([web.post("/", commit), web.get("/", follow)])
    async with listen(app, "127.0.0.1", port, guard=False):
        await asyncio.Event().wait()


@dataclass
class Endpoint:
    http: aiohttp.ClientSession
    actions: str
    events: str

    async def act(self) -> None:
        async with self.http.post(self.actions, json=ACTION) as response:
            await response.read()

    async def broadcaster(self, listeners: int) -> Callable[[], Awaitable[None]]:
        """Connects the listeners. The result acts, and waits until the last of them has heard."""
        streams = [await self.http.get(self.events) for _ in range(listeners)]

        async def hear() -> None:
            for stream in streams:
                while (await stream.content.readuntil(b"\n\n")).startswith(b":"):
                    pass

        async def broadcast() -> None:
            await self.act()
            await hear()

        await hear()
        return broadcast


async def new_game(http: aiohttp.ClientSession, url: str, actions: int = 0) -> Endpoint:
    created = await (await http.post(f"{url}/games", json={"players": [{}, {}]})).json()
    game = Endpoint(
        http, created["players"][0]["urls"]["actions"], created["game"]["urls"]["events"]
    )
    await (await http.post(game.actions, json={"type": "setup", "state": {}})).read()
    for _ in range(actions):
        await game.act()
    return game


async def medians(rounds: int, *jobs: Callable[[], Awaitable[None]]) -> list[float]:
    times: list[list[float]] = [[] for _ in jobs]
    for _ in range(rounds):
        for job, taken in zip(jobs, times, strict=True):
            start = time.perf_counter()
            await job()
            taken.append(time.perf_counter() - start)
    return list(map(median, times))


async def compare(bench: Bench, api_url: str, bare_url: str) -> list[Row]:
    samples, listeners, actions = map(bench.scaled, (SAMPLES, LISTENERS, LONG_GAME))
    connector = aiohttp.TCPConnector(limit=0)
    async with aiohttp.ClientSession(connector=connector, raise_for_status=True) as http:
        bare, game = Endpoint(http, bare_url, bare_url), await new_game(http, api_url)
        acting = await medians(samples, game.act, bare.act)

        long, short = await new_game(http, api_url, actions), await new_game(http, api_url, 100)
        growing = await medians(100, long.act, short.act)

        watched = await new_game(http, api_url), bare
        broadcasters = [await endpoint.broadcaster(listeners) for endpoint in watched]
        telling = await medians(BROADCASTS, *broadcasters)
    return [
        Row("Game API, an action", *acting, "a bare handler", Target(2)),
        Row(
            f"Game API, to the last of {listeners:,} listeners",
            *telling,
            "a bare handler",
            Target(2),
        ),
        Row(f"Game API, an action after {actions:,}", *growing, "after 100", Target(1.5)),
    ]


def measure(bench: Bench) -> list[Row]:
    allow_many_connections()
    with (
        serving(bench, sys.executable, "-m", "broadside", "serve", "--port") as api,
        serving(bench, sys.executable, "-m", __name__, bench.directory()) as bare,
    ):
        return uvloop.run(compare(bench, api.url, bare.url))


if __name__ == "__main__":
    run_service(lambda: serve_bare(Path(sys.argv[1]), int(sys.argv[2])))
