"""A whole private network in one process: the embedded node, a GSP for each game, and a relay."""

import contextlib
from collections.abc import AsyncIterator, Mapping
from dataclasses import dataclass
from pathlib import Path

from channel.daemon.host import HostSettings
from channel.engine import Policy
from channel.relay import running_relay
from gsp import Game, Settings, running_gsp
from regtest.node import Node, running_node
from regtest.node.running import local_url


@dataclass(frozen=True)
class LocalNetwork:
    """Its parts talk over loopback sockets, as separate processes would."""

    node: Node
    relay_url: str
    gsp_urls: Mapping[str, str]
    """By game id."""

    def host_settings(
        self, game_id: str, datadir: Path, policy: Policy | None = None
    ) -> HostSettings:
        return HostSettings(
            self.node.url, self.gsp_urls[game_id], self.relay_url, datadir, policy or Policy()
        )


@contextlib.asynccontextmanager
async def running_network(datadir: Path, *games: Game) -> AsyncIterator[LocalNetwork]:
    """The node mines only when asked."""
    async with contextlib.AsyncExitStack() as stack:
        node = await stack.enter_async_context(running_node(datadir / "node"))
        relay = await stack.enter_async_context(running_relay())
        gsp_urls = {}
        for game in games:
            settings = Settings(node.url, datadir / "gsp", rpc_port=0)
            gsp = await stack.enter_async_context(running_gsp(game, settings))
            gsp_urls[game.game_id] = local_url(gsp.port)
        yield LocalNetwork(node, relay.url, gsp_urls)
