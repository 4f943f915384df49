"""Clients of the Game API, and servers for them: in this process or as `broadside serve`."""

import asyncio
import contextlib
import json
import subprocess
import sys

import aiohttp

from broadside.api import Games, Site, build_app, open_games_store
from gsp.listening import listen

PATIENCE_SECONDS = 30

ROOT_GAME = {
    "game": {"name": "A game of Root"},
    "players": [
        {"name": "Ada", "faction": "cat", "color": "orange"},
        {"name": "Betty", "faction": "eyrie", "color": "blue"},
        {"name": "Carol", "faction": "woodland", "color": "green"},
    ],
}


def move(state, **more):
    """An action that leads to `state`."""
    log = [{"text": f"move to {state}"}]
    return {"type": "action", "state": state, "action": {"type": "MOVE"}, "log": log, **more}


class ServerProcess:
    """`broadside serve`, which comes back on the same port when it is started again."""

    def __init__(self, datadir, *flags):
        self.datadir, self.flags, self.port, self.output = datadir, flags, 0, ""

    def __enter__(self):
        self.start()
        return self

    def __exit__(self, *_):
        self.kill()

    def command(self):
        place = ["--port", str(self.port), "--datadir", str(self.datadir)]
        return [sys.executable, "-m", "broadside", "serve", *place, *self.flags]

    def start(self):
        self.process = subprocess.Popen(
            self.command(), stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True
        )
        while not (line := self.process.stdout.readline()).startswith("Serving on"):
            assert line, f"the server did not start: {self.output}"
            self.output += line
        self.url = line.split()[2]
        self.port = int(self.url.rpartition(":")[2])

    def kill(self):
        self.process.kill()
        self._collect()

    def stop(self):
        self.process.terminate()
        return self._collect()

    def _collect(self):
        if not self.process.stdout.closed:
            self.output += self.process.communicate(timeout=PATIENCE_SECONDS)[0]
        return self.process.returncode


class Client:
    def __init__(self, http, url):
        self.http, self.url = http, url

    async def call(self, method, url, status, **options):
        url = self.url + url if url.startswith("/") else url
        async with self.http.request(method, url, **options) as response:
            body = await response.json()
            assert response.status == status, body
            return body

    async def get(self, url, status=200, **options):
        return await self.call("GET", url, status, **options)

    async def post(self, url, message, status=200, **options):
        return await self.call("POST", url, status, json=message, **options)

    async def create(self, request=ROOT_GAME):
        return Table(self, await self.post("/games", request, 201))

    async def started(self):
        table = await self.create()
        await table.send({"type": "setup", "state": 0})
        return table


class Table:
    """A game, as its creator knows it."""

    def __init__(self, client, created):
        self.client, self.game, self.players = client, created["game"], created["players"]

    def url(self, name, player=0):
        return self.players[player]["urls"][name]

    async def send(self, message, status=200, player=0):
        return await self.client.post(self.url("actions", player), message, status)

    async def get(self, path="", status=200):
        return await self.client.get(f"/games/{self.game['id']}{path}", status)

    async def connect(self, transport, player=0):
        """A stream for a player, or with `player=None` for a spectator."""
        urls = (self.game if player is None else self.players[player])["urls"]
        connection = transport(self.client, urls)
        await connection.open()
        return connection


class Connection:
    """Keeps every event that it got, and resumes from the last when it is opened again."""

    def __init__(self, client, urls):
        self.client, self.urls, self.seen, self.last_id = client, urls, [], None

    async def next(self):
        message = await asyncio.wait_for(self._read(), PATIENCE_SECONDS)
        self.seen.append(message)
        self.last_id = message.get("event_id", self.last_id)
        return message


class Sse(Connection):
    async def open(self):
        headers = {} if self.last_id is None else {"Last-Event-ID": str(self.last_id)}
        self.response = await self.client.http.get(self.urls["events"], headers=headers)
        assert self.response.content_type == "text/event-stream"

    async def send(self, message):
        await self.client.post(self.urls["actions"], message)

    async def close(self):
        self.response.close()

    async def _read(self):
        while (frame := await self.response.content.readuntil(b"\n\n")).startswith(b":"):
            pass
        id_line, data_line = frame.decode().strip().split("\n")
        message = json.loads(data_line.removeprefix("data: "))
        assert id_line == f"id: {message['event_id']}"
        return message


class WebSocket(Connection):
    async def open(self):
        url = self.urls["websocket"]
        query = {} if self.last_id is None else {"last_event_id": self.last_id}
        self.socket = await self.client.http.ws_connect(url, params=query)

    async def send(self, message):
        await self.socket.send_json(message)

    async def close(self):
        await self.socket.close()

    async def _read(self):
        return await self.socket.receive_json()


@contextlib.asynccontextmanager
async def client_of(url):
    async with aiohttp.ClientSession(read_bufsize=1 << 21) as http:
        yield Client(http, url)


@contextlib.asynccontextmanager
async def serving(datadir, site=None, referees=(), **options):
    """A client of a server in this process. It also has the server's `games` and `db`."""
    with contextlib.closing(open_games_store(datadir)) as db:
        db.pragma("synchronous", "off")
        games = Games(db)
        for referee in referees:
            games.register(referee)
        app = build_app(games, site or Site(), **options)
        async with (
            listen(app, "127.0.0.1", 0, guard=False) as listener,
            client_of(f"http://127.0.0.1:{listener.port}") as client,
        ):
            client.games, client.db = games, db
            yield client
