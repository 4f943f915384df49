"""libxayagame's `ships-channel`, as an actor."""

import contextlib
import os
import re
import subprocess
from pathlib import Path

from channel.daemon.host import HostSettings
from gsp import Json, SetupError
from gsp.rpc_client import RpcClient, RpcUnavailable
from regtest.harness.actors import Actor
from regtest.harness.expecting import until
from regtest.harness.processes import running_child
from regtest.node.running import local_url
from regtest.xayad import free_ports
from ships.board import Board
from ships.fleet import board_text
from ships.player import SetFleet, Shoot, ships_player
from ships.rules import DECLARATION, STATEMENT, ShipsRules

_HELP_SECONDS = 30


def peer_rules(path: Path) -> ShipsRules | None:
    """The rule set that a daemon was built for, by its flags. None if it has `--rules`."""
    cure = "Name the ships-channel binary of libxayagame."
    try:
        done = subprocess.run(
            [path, "--help"], stdin=subprocess.DEVNULL, capture_output=True, timeout=_HELP_SECONDS
        )
    except OSError as error:
        raise SetupError(f"cannot run {path}: {error.strerror}. {cure}") from None
    except subprocess.TimeoutExpired:
        raise SetupError(f"{path} does not answer --help. {cure}") from None
    flags = set(re.findall(rb"^\s+--?(\w+)", done.stdout + done.stderr, re.MULTILINE))
    if b"channelid" not in flags:
        raise SetupError(f"{path} is no channel daemon: it has no --channelid. {cure}")
    if b"rules" in flags:
        return None
    return DECLARATION if b"address" in flags else STATEMENT


class Peer(Actor[Board]):
    """It signs through the node's wallet, and forgets its game when it is stopped."""

    def __init__(self, name: str, rules: ShipsRules, settings: HostSettings, path: Path) -> None:
        super().__init__(name, ships_player(rules), settings)
        self._path = path
        self._address = ""

    async def new_address(self) -> str:
        async with RpcClient(self.settings.node_url) as node:
            self._address = str(await node.call("getnewaddress", ["", "legacy"]))
        return self._address

    async def _launch(self, stack: contextlib.AsyncExitStack) -> None:
        settings, rules, [port] = self.settings, self.player.rules, free_ports(1)
        flags = {
            "xaya_rpc_url": settings.node_url,
            "gsp_rpc_url": settings.gsp_url,
            "broadcast_rpc_url": settings.relay_url,
            "rpc_port": port,
            "playername": self.name,
            "channelid": self.channel_id,
        }
        if rules is DECLARATION:
            flags["address"] = self._address
        command = [str(self._path), *[f"--{flag}={value}" for flag, value in flags.items()]]
        # The last two are for our own `ships-channel`, which can take this seat as well.
        environment = os.environ | {
            "GLOG_logtostderr": "1",
            "SHIPS_RULES": rules.name,
            "XDG_DATA_HOME": str(settings.datadir),
        }
        enter = stack.enter_async_context
        self._child = await enter(running_child(command, settings.datadir, environment))
        self._rpc = await enter(RpcClient(local_url(port), label="peer"))

    async def show(self) -> Json:
        async def look() -> Json:
            if self._child.process.returncode is not None:
                raise self._child.death(self.name)
            with contextlib.suppress(RpcUnavailable):
                return await self._rpc.call("getcurrentstate")
            return None

        return await until(look, f"{self.name}'s daemon to answer")

    async def order(self, order: object) -> None:
        match order:
            case SetFleet(fleet):
                await self._rpc.notify("setposition", [board_text(fleet)])
            case Shoot(cell):
                await self._rpc.notify("shoot", {"row": cell // 8, "column": cell % 8})
            case _:
                raise self._refused(order, "it takes only fleets and shots")
