"""The Game API beside a bare aiohttp handler that commits one row, synced, and tells listeners.

Run it as `python benchmarks/game_api.py`. The two servers take turns, so both meet the same load.
"""

import argparse
import asyncio
import json
import subprocess
import sys
import tempfile
import time
from collections.abc import Awaitable, Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from statistics import median

import aiohttp
import uvloop
from aiohttp import web

from broadside.commands.serve import allow_many_connections
from gsp.listening import listen
from gsp.process import run_service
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


async def serve_bare(datadir: Path) -> None:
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
    async with listen(app, "127.0.0.1", 0, guard=False) as listener:
        print(f"Serving on http://127.0.0.1:{listener.port}", flush=True)
        await asyncio.Event().wait()


@contextmanager
def server(*arguments: str) -> Iterator[str]:
    with subprocess.Popen([sys.executable, *arguments], stdout=subprocess.PIPE) as process:
        try:
            assert process.stdout
            yield process.stdout.readline().split()[2].decode()
        finally:
            process.terminate()


@dataclass
class Target:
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


async def new_game(http: aiohttp.ClientSession, url: str, actions: int = 0) -> Target:
    created = await (await http.post(f"{url}/games", json={"players": [{}, {}]})).json()
    game = Target(http, created["players"][0]["urls"]["actions"], created["game"]["urls"]["events"])
    await (await http.post(game.actions, json={"type": "setup", "state": {}})).read()
    for _ in range(actions):
        await game.act()
    return game


async def compare(title: str, rounds: int, jobs: dict[str, Callable[[], Awaitable[None]]]) -> None:
    times: dict[str, list[float]] = {name: [] for name in jobs}
    for _ in range(rounds):
        for name, job in jobs.items():
            start = time.perf_counter()
            await job()
            times[name].append(time.perf_counter() - start)
    subject, baseline = map(median, times.values())
    print(f"{title}: {subject / baseline:.2f} times as long", flush=True)
    for name, taken in times.items():
        print(f"  {name:<12}{median(taken) * 1000:8.3f} ms {1 / median(taken):8.0f} a second")


async def measure(api_url: str, bare_url: str, listeners: int, actions: int) -> None:
    connector = aiohttp.TCPConnector(limit=0)
    async with aiohttp.ClientSession(connector=connector, raise_for_status=True) as http:
        bare, game = Target(http, bare_url, bare_url), await new_game(http, api_url)
        await compare("An action", SAMPLES, {"Game API": game.act, "bare": bare.act})

        long, short = await new_game(http, api_url, actions), await new_game(http, api_url, 100)
        await compare("A long game", 100, {f"at {actions}": long.act, "at 100": short.act})

        watched = {"Game API": await new_game(http, api_url), "bare": bare}
        jobs = {name: await target.broadcaster(listeners) for name, target in watched.items()}
        await compare(f"To the last of {listeners} listeners", BROADCASTS, jobs)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--listeners", type=int, default=1000)
    parser.add_argument("--actions", type=int, default=10_000, help="the length of the long game")
    parser.add_argument("--bare", type=Path, help=argparse.SUPPRESS)
    args = parser.parse_args()
    allow_many_connections()
    if args.bare:
        run_service(lambda: serve_bare(args.bare))
        return
    with (
        tempfile.TemporaryDirectory() as datadir,
        server("-m", "broadside", "serve", "--port=0", f"--datadir={datadir}") as api_url,
        server(__file__, f"--bare={datadir}") as bare_url,
    ):
        uvloop.run(measure(api_url, bare_url, args.listeners, args.actions))


if __name__ == "__main__":
    main()
