"""The private network of a data directory: a node that mines by itself, a GSP and a relay.

Every command on that directory shares it. The first one runs it, and when that one ends, another
takes it over on the same ports, so no game depends on somebody else's terminal.
"""

import asyncio
import contextlib
import json
from collections.abc import AsyncIterator
from pathlib import Path
from typing import NamedTuple

from channel.relay import running_relay
from gsp import Game, Settings, SetupError, running_gsp
from gsp.locks import try_lock
from gsp.storage import make_private_directory
from regtest.node import mine_automatically, running_node

_POLL_SECONDS = 0.1


class Ports(NamedTuple):
    node: int = 0
    gsp: int = 0
    relay: int = 0


@contextlib.asynccontextmanager
async def embedded_network(home: Path, game: Game, block_seconds: float) -> AsyncIterator[Ports]:
    async with contextlib.AsyncExitStack() as stack:
        network = _Network(home, game, block_seconds, stack)
        try:
            make_private_directory(home)
            ports = await network.enter()
        except OSError as error:
            raise SetupError(
                f"cannot use {home}: {error.strerror}. Give a --datadir that you may write to."
            ) from None
        standby = asyncio.create_task(network.stand_by())
        try:
            yield ports
        finally:
            standby.cancel()
            await asyncio.wait([standby])


class _Network:
    def __init__(
        self, home: Path, game: Game, block_seconds: float, stack: contextlib.AsyncExitStack
    ) -> None:
        self._home = home
        self._game = game
        self._block_seconds = block_seconds
        self._stack = stack
        self._ports_file = home / "ports.json"
        self._ours = False

    async def enter(self) -> Ports:
        """The ports, once they are served, by this process or another."""
        async with self._turnstile():
            try:
                await self._run_unless_running(self._known_ports())
            except SetupError:  # Some other program may have one of the ports by now.
                await self._run_unless_running(Ports())
            return self._known_ports()

    async def stand_by(self) -> None:
        while not self._ours:
            await asyncio.sleep(_POLL_SECONDS)
            with contextlib.suppress(SetupError, OSError):
                async with self._turnstile():
                    await self._run_unless_running(self._known_ports())

    @contextlib.asynccontextmanager
    async def _turnstile(self) -> AsyncIterator[None]:
        """Keeps others from reading the ports of a network that is only starting."""
        while (lock := try_lock(self._home / "starting.lock")) is None:  # noqa: ASYNC110
            await asyncio.sleep(_POLL_SECONDS)
        try:
            yield
        finally:
            lock.release()

    async def _run_unless_running(self, ports: Ports) -> None:
        if (lock := try_lock(self._home / "running.lock")) is None:
            return
        async with contextlib.AsyncExitStack() as parts:
            parts.callback(lock.release)
            node = await parts.enter_async_context(running_node(self._home / "node", ports.node))
            relay = await parts.enter_async_context(running_relay(ports.relay))
            settings = Settings(node.url, self._home / "gsp", rpc_port=ports.gsp)
            gsp = await parts.enter_async_context(running_gsp(self._game, settings))
            miner = asyncio.create_task(mine_automatically(node, interval=self._block_seconds))
            parts.callback(miner.cancel)
            self._ports_file.write_text(
                json.dumps(Ports(node.port, gsp.port, relay.port)._asdict())
            )
            self._stack.push_async_exit(parts.pop_all())
        self._ours = True

    def _known_ports(self) -> Ports:
        try:
            return Ports(**json.loads(self._ports_file.read_bytes()))
        except (OSError, TypeError, ValueError):
            return Ports()
