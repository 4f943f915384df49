"""Starts what the channel games need: a chain, a relay, the seats and their referees."""

import contextlib
import logging
from collections.abc import AsyncIterator, Awaitable, Callable
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, NamedTuple

from broadside.api import Games
from broadside.referees.names import Registrar
from broadside.referees.pace import Miner, Pace
from broadside.referees.plugin import Plugin
from broadside.referees.referee import ChannelReferee
from broadside.referees.venue import Venue
from broadside.referees.xayaships import Xayaships
from broadside.rule_sets import rules_on
from channel.daemon.host import HostSettings, running_host
from channel.engine import Policy
from channel.keys import REGTEST
from channel.relay import running_relay
from regtest.network import running_network
from ships.chain import ships_game
from ships.player import ships_player
from ships.rules import ShipsRules

_log = logging.getLogger(__name__)

_NEVER = 10**9  # Blocks.


@dataclass(frozen=True)
class RealChain:
    node_url: str = field(repr=False)
    gsp_url: str = field(repr=False)
    tabletop_url: str | None = field(default=None, repr=False)
    relay_url: str | None = field(default=None, repr=False)
    """Without one, the server's own carries the moves between its seats."""
    tower_url: str | None = field(default=None, repr=False)
    cookie: Path | None = None
    sponsored_games: int | None = None
    """A day. None if only the wallet's owner can reach the server."""


@dataclass(frozen=True)
class ChainSettings:
    datadir: Path
    rules: ShipsRules | None = None
    real: RealChain | None = None
    """None for the embedded node."""
    block_seconds: float = 15
    bot_seconds: float = 0.6
    silent_blocks: int = Policy().silent_blocks
    most_games: int = 200

    @property
    def owner_only(self) -> bool:
        return self.real is not None and self.real.sponsored_games is None


class Referees(NamedTuple):
    by_kind: dict[str, ChannelReferee[Any]]
    duties: list[Callable[[], Awaitable[object]]]
    """To run beside the server. One ends only by raising what must stop it."""


class _Chain(NamedTuple):
    ships: HostSettings
    tabletop: HostSettings | None
    pace: Pace


@contextlib.asynccontextmanager
async def running_referees(games: Games, settings: ChainSettings) -> AsyncIterator[Referees]:
    """Every game that the server had when it stopped is taken up again."""
    async with contextlib.AsyncExitStack() as stack:
        real = settings.real
        chain = await (_reach(stack, settings, real) if real else _embed(stack, settings))
        plugins = await _plugins(stack, settings, chain)
        host = plugins[0].host
        name = host.engine.network.name if real else "embedded"
        registrar = Registrar(settings.datadir, name, host.wallet, trusting=settings.owner_only)
        venue = Venue(
            games,
            stack.enter_context(contextlib.closing(registrar)),
            chain.pace,
            name,
            patience=None if real else settings.silent_blocks * settings.block_seconds,
            bot_seconds=settings.bot_seconds,
            most_games=settings.most_games,
            sponsored_games=real.sponsored_games if real else None,
        )
        referees = Referees({}, [each.host.failure for each in plugins])
        if isinstance(chain.pace, Miner):
            referees.duties.append(chain.pace.run)
        for plugin in plugins:
            referee = referees.by_kind[plugin.kind] = ChannelReferee(plugin, venue)
            games.register(referee)
            stack.push_async_callback(referee.close)
            await referee.resume()
        yield referees


async def _embed(stack: contextlib.AsyncExitStack, settings: ChainSettings) -> _Chain:
    for part in ("gsp", "channel"):  # Ports, paths and free transactions concern nobody.
        logging.getLogger(part).setLevel(logging.WARNING)
    games = [ships_game(rules_on(REGTEST, settings.rules), REGTEST)]
    try:
        from tabletop import tabletop_game
    except ModuleNotFoundError as missing:
        _log.info("serving Xayaships alone: %s", missing)
    else:
        games.append(tabletop_game(REGTEST))
    datadir = settings.datadir / "embedded"
    network = await stack.enter_async_context(running_network(datadir, *games))
    policy = Policy(silent_blocks=_NEVER, grace_blocks=_NEVER)
    ships, *tabletop = (network.host_settings(each.game_id, datadir, policy) for each in games)
    return _Chain(ships, next(iter(tabletop), None), Miner(network.node, settings.block_seconds))


async def _reach(
    stack: contextlib.AsyncExitStack, settings: ChainSettings, real: RealChain
) -> _Chain:
    relay_url = real.relay_url or (await stack.enter_async_context(running_relay())).url
    policy = Policy(silent_blocks=settings.silent_blocks)
    if not settings.owner_only:  # Moves picked for a deserter would cost the sponsor a fee each.
        policy = policy._replace(grace_blocks=_NEVER)
    ships = HostSettings(
        real.node_url,
        real.gsp_url,
        relay_url,
        settings.datadir,
        policy,
        real.cookie,
        tower_url=real.tower_url,
    )
    tabletop = replace(ships, gsp_url=real.tabletop_url) if real.tabletop_url else None
    return _Chain(ships, tabletop, Pace())


async def _plugins(
    stack: contextlib.AsyncExitStack, settings: ChainSettings, chain: _Chain
) -> list[Plugin[Any]]:
    ships = running_host(lambda net: ships_player(rules_on(net, settings.rules)), chain.ships)
    plugins: list[Plugin[Any]] = [Xayaships(await stack.enter_async_context(ships))]
    if chain.tabletop is not None:
        from broadside.referees.chess_and_go import Tabletop
        from tabletop import GAMES, TabletopPlayer

        running = running_host(lambda _: TabletopPlayer(), chain.tabletop)
        host = await stack.enter_async_context(running)
        plugins += [Tabletop(host, kind) for kind in GAMES]
    return plugins
