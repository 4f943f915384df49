"""Where a command does its work: on the embedded network, or on the one that its flags name."""

import argparse
import contextlib
import dataclasses
import os
import shlex
import sys
from collections.abc import AsyncIterator, Awaitable, Callable
from pathlib import Path
from typing import Any, Generic

from broadside.commands.relay import DEFAULT_PORT as RELAY_PORT
from broadside.console import flags
from broadside.console.keyboard import Keyboard
from broadside.console.kit import Kit, Market
from broadside.console.screen import Screen
from broadside.exits import INTERRUPTED
from broadside.host_flags import host_settings
from channel.daemon.host import Host, HostSettings, running_host
from channel.daemon.lobby import Lobby, Queries
from channel.journal import default_datadir
from channel.rules import State
from gsp import SetupError
from gsp.process import run_until_signal
from gsp.rpc_client import RpcClient, redact

PLAYER, FRIEND = "player", "friend"
"""The names on the embedded node, unless others are given."""
SHORT_ID = 8

_NETWORK_FLAGS = (
    "xaya_rpc_url",
    "xaya_rpc_cookie",
    "gsp_rpc_url",
    "broadcast_rpc_url",
    "tower_rpc_url",
    "datadir",
)


def run(args: argparse.Namespace, work: Callable[["Venue[Any]"], Awaitable[object]]) -> int:
    """Do a command's work, for the game that it names, and give its exit status."""
    venue = Venue(kit_for(args), Screen(sys.stdout, interactive=os.isatty(0)), Keyboard())
    loggers = () if venue.embedded else ("channel.relay", "channel.daemon.wallet")
    with venue.screen.showing_log("broadside.console", *loggers):
        return 0 if run_until_signal(lambda: work(venue)) else INTERRUPTED


def kit_for(args: argparse.Namespace) -> Kit[Any]:
    """Imported late, as chess and Go are an extra."""
    for name in (*flags.SHIPS_ONLY, *flags.TABLETOP_ONLY):
        vars(args).setdefault(name, None)
    if args.game == flags.SHIPS:
        from broadside.console.ships_kit import ShipsKit

        return ShipsKit(args)
    from broadside.console.tabletop_kit import TabletopKit

    return TabletopKit(args)


class Venue(Generic[State]):
    def __init__(self, kit: Kit[State], screen: Screen, keyboard: Keyboard) -> None:
        self.kit = kit
        self.args = kit.args
        self.screen = screen
        self.keyboard = keyboard
        self.embedded = not (self.args.xaya_rpc_url or self.args.gsp_rpc_url)

    @property
    def name(self) -> str:
        return self.args.playername or PLAYER

    @contextlib.asynccontextmanager
    async def settings(self) -> AsyncIterator[HostSettings]:
        """They hold for as long as the context lasts."""
        settings = dataclasses.replace(host_settings(self.args), wait_for_node=False)
        if not self.embedded:
            if not settings.gsp_url:
                raise SetupError("a real node needs its GSP. Give --gsp_rpc_url too.")
            yield dataclasses.replace(settings, relay_url=settings.relay_url or _local(RELAY_PORT))
            return
        from broadside.console.embedded import embedded_network  # Late: it loads a whole node.

        game = self.kit.regtest_game()
        home = settings.datadir / "embedded" / f"{game.game_id}-{game.rules}"
        async with embedded_network(home, game, self.args.mine) as ports:
            yield dataclasses.replace(
                settings,
                node_url=_local(ports.node),
                gsp_url=_local(ports.gsp),
                relay_url=settings.relay_url or _local(ports.relay),
                datadir=home,
                policy=settings.policy._replace(burial_blocks=0),  # It has no reorgs.
                wait_for_node=True,
            )

    @contextlib.asynccontextmanager
    async def gsp(self) -> AsyncIterator[Queries]:
        async with self.settings() as settings, RpcClient(settings.gsp_url, label="GSP") as client:
            gsp = Queries(client)
            if self.embedded:
                await gsp.until(lambda reply: reply["state"] == "up-to-date", "getnullstate")
            await self._check_gsp(gsp)
            yield gsp

    async def _check_gsp(self, gsp: Queries) -> None:
        status = await gsp.ask("getnullstate")
        if not isinstance(status, dict) or status.get("gameid") != self.kit.game_id:
            raise SetupError(
                f"{gsp.gsp.name} does not follow the game {self.kit.game_id!r}. "
                "Give the URL of one that does, or name its game."
            )
        if status.get("state") != "up-to-date":
            self.screen.say(f"The GSP is {status.get('state')}, so it may be behind.", "yellow")

    @contextlib.asynccontextmanager
    async def host(
        self, *, patient: bool = False, named: bool = True
    ) -> AsyncIterator[Host[State]]:
        """A `patient` command waits for a node or a GSP that is away. Any other refuses."""
        if not self.embedded:
            self._check_flags(named)
        async with self.settings() as settings:
            self.host_settings = dataclasses.replace(
                settings, wait_for_node=settings.wait_for_node or patient
            )
            async with running_host(self.kit.player, self.host_settings) as host:
                lobby = Lobby(host)
                if self.embedded:
                    await lobby.mined()
                elif not patient:
                    await lobby.check_gsp()
                    await self._check_gsp(lobby)
                yield host

    def _check_flags(self, named: bool) -> None:
        if not self.args.xaya_rpc_url:
            raise SetupError("a GSP of your own needs its node. Give --xaya_rpc_url too.")
        if named and not self.args.playername:
            raise SetupError("on a real node you need a name. Give --name NAME.")

    def market(self, host: Host[State], name: str) -> Market[State]:
        return self.kit.market(host, name, self.args)

    async def register(self, market: Market[State], *, ask: bool = True) -> None:
        """See that the market's name exists."""
        name = f"p/{market.name}"
        if await market.lobby.is_registered(market.name):
            return
        cost = "" if self.embedded else ", at the wallet's expense"
        question = f"The name {name} does not exist. Register it{cost}?"
        if ask and not (self.args.yes or await self.confirm(question)):
            raise SetupError(
                f"the name {name!r} is not registered. "
                "Give --yes to register it, or another name with --name."
            )
        await market.lobby.register(market.name)
        if ask:
            self.screen.say(f"Registered {name}.")

    async def confirm(self, question: str) -> bool:
        """Only a person at a terminal can say yes."""
        if not self.screen.interactive:
            return False
        self.screen.ask(f"{question} [y/N]")
        return (await self.keyboard.line() or "").lower() in ("y", "yes")

    def command_line(self, command: str, *words: str) -> str:
        """Another command for the same game and network, without passwords."""
        network = []
        for flag in _NETWORK_FLAGS:
            value = getattr(self.args, flag)
            if value and value != default_datadir():
                shown = value.expanduser().absolute() if isinstance(value, Path) else redact(value)
                network += [f"--{flag}", str(shown)]
        return shlex.join(["broadside", command, *self.kit.words, *words, *network])

    def seat_command(self, name: str, channel_id: str) -> str:
        shown = channel_id[:SHORT_ID] if self.embedded else channel_id
        return self.command_line("play", "--join", shown, "--name", name, *self.kit.seat_flags)

    def invite(self, channel_id: str) -> None:
        """Say how a friend joins."""
        if self.embedded:
            name = ("--name", self.args.to) if self.args.to else ()
            self.screen.say("A friend joins from another terminal with:")
            self.screen.command(self.command_line("play", "--join", channel_id[:SHORT_ID], *name))
        else:
            self.screen.say("A friend adds the flags of their own node, and your relay's, to:")
            words = ["--join", channel_id, "--name", self.args.to or "THEIR_NAME"]
            self.screen.command(shlex.join(["broadside", "play", *self.kit.words, *words]))


def _local(port: int) -> str:
    return f"http://127.0.0.1:{port}"
