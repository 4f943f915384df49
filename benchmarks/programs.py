"""Starts the programs that are measured, and talks to them."""

import asyncio
import base64
import http.client
import json
import multiprocessing
import os
import socket
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from contextlib import AsyncExitStack, closing, contextmanager
from pathlib import Path
from typing import NamedTuple, TypeVar
from urllib.parse import urlsplit

from gsp import Json
from regtest.xayad import free_ports, running_xayad
from ships.rules import STATEMENT, ShipsRules

_Result = TypeVar("_Result")

_PATIENCE_SECONDS = 120


class WrongResult(Exception):
    """The work was not done, so its time means nothing."""


def expect(condition: object, complaint: str) -> None:
    if not condition:
        raise WrongResult(complaint)


class Programs(NamedTuple):
    """One implementation of Xayaships. A peer's parts may be missing."""

    shipsd: Path | None = None
    channel: Path | None = None
    relay: tuple[Path | str, ...] = ()


_SCRIPTS = Path(sys.executable).parent
OURS = Programs(_SCRIPTS / "shipsd", _SCRIPTS / "ships-channel", (_SCRIPTS / "broadside", "relay"))


class Bench(NamedTuple):
    """What a run has to work with."""

    scratch: Path
    rules: ShipsRules = STATEMENT
    xayad: Path | None = None
    peer: Programs = Programs()
    peer_fleet_check: Path | None = None
    scale: float = 1

    def directory(self) -> Path:
        return Path(tempfile.mkdtemp(dir=self.scratch))

    def scaled(self, count: int, least: int = 1) -> int:
        return max(round(count * self.scale), least)


class Client:
    """Blocking JSON-RPC on one connection: light, so that it takes little from what it times."""

    def __init__(self, url: str) -> None:
        self.url = url
        parts = urlsplit(url)
        self._connection = http.client.HTTPConnection("127.0.0.1", parts.port, _PATIENCE_SECONDS)
        self._headers = {"Content-Type": "application/json"}
        if parts.username:
            login = base64.b64encode(f"{parts.username}:{parts.password}".encode())
            self._headers["Authorization"] = f"Basic {login.decode()}"

    def close(self) -> None:
        self._connection.close()

    def call(self, method: str, *params: Json) -> Json:
        reply = json.loads(self._post({"id": 1, "method": method, "params": params}))
        expect(reply.get("error") is None, f"{method} failed: {reply.get('error')}")
        return reply["result"]

    def notify(self, method: str, params: Json) -> None:
        self._post({"method": method, "params": params})

    def _post(self, request: Json) -> bytes:
        body = json.dumps({"jsonrpc": "2.0", **request}).encode()
        try:
            self._connection.request("POST", "/", body, self._headers)
            return self._connection.getresponse().read()
        except (BrokenPipeError, http.client.RemoteDisconnected):  # It was idle for too long.
            self._connection.close()
            self._connection.request("POST", "/", body, self._headers)
            return self._connection.getresponse().read()


def wait_for(what: str, look: Callable[[], _Result], pause: float = 0.01) -> _Result:
    """The first true result of `look`."""
    deadline = time.monotonic() + _PATIENCE_SECONDS
    while not (found := look()):
        expect(time.monotonic() < deadline, f"waited in vain for {what}")
        time.sleep(pause)
    return found


@contextmanager
def serving(bench: Bench, *command: Path | str | None) -> Iterator[Client]:
    """Run a server until the context ends. Its last argument is the flag that takes a port."""
    [port] = free_ports(1)
    home = bench.directory()
    settings = {"SHIPS_RULES": bench.rules.name, "XDG_DATA_HOME": home, "GLOG_log_dir": home}
    with (home / "output").open("wb") as output:
        process = subprocess.Popen(
            [*map(str, command), str(port)], stdout=output, stderr=output, env=os.environ | settings
        )

    def expect_alive() -> None:
        if (status := process.poll()) is not None:
            last_words = (home / "output").read_text(errors="replace")[-1000:]
            raise WrongResult(f"{command[0]} ended with status {status}: {last_words}")

    def listens() -> bool:
        expect_alive()
        with socket.socket() as visitor:
            return visitor.connect_ex(("127.0.0.1", port)) == 0

    with process, closing(Client(f"http://127.0.0.1:{port}")) as client:
        try:
            wait_for(f"{command[0]} to listen", listens)
            yield client
        except OSError:
            time.sleep(0.1)  # A dying process closes its sockets before it has a status.
            expect_alive()
            raise
        finally:
            process.kill()


@contextmanager
def fresh_node(bench: Bench) -> Iterator[Client]:
    """Xaya Core if the run has one, or else the embedded node."""
    if bench.xayad is None:
        with serving(bench, _SCRIPTS / "broadside", "node", "--port") as node:
            yield node
        return
    with asyncio.Runner() as runner:
        stack = AsyncExitStack()
        xayad = runner.run(stack.enter_async_context(running_xayad(bench.xayad, bench.directory())))
        try:
            with closing(Client(xayad.url)) as node:
                yield node
        finally:
            runner.run(stack.aclose())


@contextmanager
def fresh_gsp(bench: Bench, programs: Programs, node_url: str) -> Iterator[Client]:
    flags = (f"--xaya_rpc_url={node_url}", f"--datadir={bench.directory()}", "--game_rpc_port")
    with serving(bench, programs.shipsd, *flags) as gsp:
        yield gsp


def wait_for_tip(gsp: Client, node: Client) -> None:
    wanted = {"state": "up-to-date", "blockhash": node.call("getbestblockhash")}
    wait_for("the GSP", lambda: wanted.items() <= gsp.call("getnullstate").items(), pause=0.02)


def in_new_process(work: Callable[..., _Result], *arguments: object) -> _Result:
    """So that its memory and its caches are its own."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(work, *arguments).result()


def resident_bytes() -> int:
    return 1024 * int(subprocess.check_output(["ps", "-o", "rss=", "-p", str(os.getpid())]))
