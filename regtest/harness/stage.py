"""The stage of a scenario: a node, a GSP, a relay and a cast, all gone when it ends."""

import contextlib
import dataclasses
import tempfile
from collections.abc import AsyncIterator, Callable
from pathlib import Path
from typing import Any, Generic, TypeVar

from channel import moves
from channel.daemon.host import Host, HostSettings
from channel.engine import Policy
from channel.player import Player
from channel.relay import running_relay
from channel.rules import State
from channel.tower import Terms, running_tower, serve_tower
from gsp import Game, Settings, running_gsp
from gsp.rpc_client import RpcClient
from regtest.harness.actors import Actor, LocalActor
from regtest.harness.chain import Chain, Witness
from regtest.harness.expecting import until
from regtest.harness.processes import ProcessActor
from regtest.node import running_node
from regtest.node.running import local_url
from regtest.xayad import running_xayad

_Cast = TypeVar("_Cast", bound=Actor[Any])


class Stage(Generic[State]):
    """Made by `running_stage`. Nothing is mined unless the script says so."""

    chain: Chain

    def __init__(
        self,
        player: Player[State],
        settings: HostSettings,
        stack: contextlib.AsyncExitStack,
        tell: Callable[[str], object],
    ) -> None:
        self.player = player
        self.settings = settings
        self.tell = tell
        self._stack = stack
        self._actors: list[Actor[State]] = []
        self._towers: list[Host[State]] = []

    async def actor(
        self,
        name: str,
        *,
        player: Player[State] | None = None,
        policy: Policy | None = None,
        tower_url: str | None = None,
    ) -> LocalActor[State]:
        """Someone whose daemon runs in this process. Another `player` makes a cheat of them."""
        settings = self.settings_for(name, policy=policy or Policy(), tower_url=tower_url)
        return await self.cast(LocalActor(name, player or self.player, settings))

    async def process_actor(self, name: str) -> ProcessActor[State]:
        """Someone whose daemon is a process of its own."""
        return await self.cast(ProcessActor(name, self.player, self.settings_for(name)))

    def settings_for(self, name: str, **changes: Any) -> HostSettings:
        datadir = self.settings.datadir / name.encode().hex()
        return dataclasses.replace(self.settings, datadir=datadir, **changes)

    async def cast(self, actor: _Cast) -> _Cast:
        """Add an actor of any kind, and register its name."""
        self._actors.append(actor)
        self._stack.push_async_callback(actor.stop)
        await self._register(actor.name)
        return actor

    async def tower(self, name: str) -> str:
        """Start a tower that does not listen on the relay, and give its URL."""
        await self._register(name)
        settings = self.settings_for(name, relay_url=None)
        enter = self._stack.enter_async_context
        tower = await enter(running_tower(lambda _: self.player, settings, Terms(name)))
        self._towers.append(tower.host)
        return f"http://127.0.0.1:{(await enter(serve_tower(tower))).port}"

    async def create(self, actor: Actor[State]) -> str:
        """Open a channel, and give its id once it is mined."""
        move = moves.create_move(await actor.new_address())
        channel_id = await self.chain.send(actor.name, move)
        await self.chain.mine()
        return channel_id

    async def join(self, actor: Actor[State], channel_id: str) -> str:
        """Send a join, and give its txid. It is not mined yet."""
        move = moves.join_move(channel_id, await actor.new_address())
        return await self.chain.send(actor.name, move)

    async def pair(self, creator: Actor[State], joiner: Actor[State]) -> str:
        """Put both into a new channel, start their daemons, and give its id."""
        channel_id = await self.create(creator)
        await self.join(joiner, channel_id)
        await self.chain.mine()
        for actor in (creator, joiner):
            await actor.start(channel_id)
        return channel_id

    async def catch_up(self, tip: str) -> None:
        """Wait until every running daemon has seen the block `tip`, and has acted on it."""
        for actor in self._actors:
            if actor.running:
                await actor.sees(lambda shown: shown.get("blockhash") == tip, "the latest block")

        async def towers_are_there() -> bool:
            drivers = [driver for host in self._towers for driver in host.seats.values()]
            return all(driver.show().get("blockhash") == tip for driver in drivers)

        await until(towers_are_there, "the towers to see the latest block")

    async def _register(self, name: str) -> None:
        await self.chain.register(name)
        await self.chain.mine()


@contextlib.asynccontextmanager
async def running_stage(
    game: Game,
    player: Player[State],
    *,
    xayad: Path | None = None,
    tell: Callable[[str], object] = print,
) -> AsyncIterator[Stage[State]]:
    """On the embedded node, or on the Xaya Core at `xayad`. `tell` is given the story's lines."""
    async with contextlib.AsyncExitStack() as stack:
        enter = stack.enter_async_context
        scratch = Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="broadside-stage-")))
        if xayad is None:
            node_url = (await enter(running_node(scratch / "node"))).url
        else:
            node_url = (await enter(running_xayad(xayad, scratch / "node"))).url
        witness = Witness(game)
        gsp = await enter(
            running_gsp(witness.game, Settings(node_url, scratch / "gsp", rpc_port=0))
        )
        gsp_url, relay = local_url(gsp.port), await enter(running_relay())
        clients = (
            await enter(RpcClient(node_url, version=1)),
            await enter(RpcClient(gsp_url, label="GSP")),
        )
        settings = HostSettings(node_url, gsp_url, relay.url, scratch / "cast")
        stage = Stage(player, settings, stack, tell)
        stage.chain = Chain(*clients, witness, tell, stage.catch_up)
        yield stage
