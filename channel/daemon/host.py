"""Any number of seats in one process, on one journal, one chain connection and one relay."""

import asyncio
import contextlib
import logging
import resource
from collections.abc import AsyncIterator, Callable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Generic

from channel.daemon.checks import wallet_problems
from channel.daemon.driver import SeatDriver
from channel.daemon.intake import listen
from channel.daemon.problems import Problems
from channel.daemon.wallet import Wallet
from channel.daemon.watcher import ChainWatcher
from channel.engine import Engine, Policy
from channel.journal import Journal, default_datadir
from channel.keeper import Keeper
from channel.keys import Network
from channel.player import Player
from channel.relay import Transport, open_transport
from channel.rules import State
from gsp import SetupError
from gsp.rpc_client import RpcClient

_log = logging.getLogger(__name__)

_RECHECK_SECONDS = 3.0
_WANTED_OPEN_FILES = 65_536


@dataclass(frozen=True)
class HostSettings:
    node_url: str = field(repr=False)
    gsp_url: str = field(repr=False)
    relay_url: str | None = field(default=None, repr=False)
    """Without a relay, moves travel over the chain alone."""
    datadir: Path = field(default_factory=default_datadir)
    policy: Policy = field(default_factory=Policy)
    cookie: Path | None = None
    node_protocol: int = 1
    wait_for_node: bool = True
    tower_url: str | None = field(default=None, repr=False)
    """It is sent every proof that the relay is sent."""


class Host(Generic[State]):
    """Made by `running_host`."""

    def __init__(
        self,
        engine: Engine[State],
        journal: Journal[State],
        wallet: Wallet,
        gsp: RpcClient,
        relay: Transport | None,
        tower: Transport | None,
    ) -> None:
        self.engine = engine
        self.journal = journal
        self.wallet = wallet
        self.gsp = gsp
        self.relay = relay
        self.problems = Problems()
        self.seats: dict[tuple[str, str], SeatDriver[State]] = {}
        """By channel id and name."""
        self._outlets = [outlet for outlet in (relay, tower) if outlet is not None]
        self._watcher = ChainWatcher(gsp, wallet, journal.rules, engine.network, self.problems)
        self._watching = asyncio.create_task(self._watcher.run())
        self._tasks: dict[SeatDriver[State], list[asyncio.Task[None]]] = {}

    def sit(
        self, channel_id: str, name: str, *, sender: str | None = None, wallet: Wallet | None = None
    ) -> SeatDriver[State]:
        """Take a seat, or take it up where the journal has it.

        A tower sends transactions as `sender`, through a `wallet` that keeps to its budget.
        """
        if (channel_id, name) in self.seats:
            return self.seats[channel_id, name]
        keeper = Keeper(self.engine, self.journal, channel_id, name)
        driver = SeatDriver(keeper, wallet or self.wallet, self._outlets, sender or name)
        self.seats[channel_id, name] = driver
        self._watcher.add(driver)
        tasks = self._tasks[driver] = []
        if self.relay is not None:
            tasks.append(asyncio.create_task(listen(driver, self.relay)))
        if self.engine.policy.signs:
            tasks.append(asyncio.create_task(_check_wallet(driver, self.wallet)))
        return driver

    async def leave(self, driver: SeatDriver[State], *, for_good: bool = False) -> None:
        """Stop playing a seat. If `for_good`, or if its close is buried, the journal retires it."""
        if self.seats.pop((driver.seat.channel_id, driver.seat.name), None) is None:
            return
        self._watcher.remove(driver)
        for task in self._tasks.pop(driver):
            task.cancel()
        if for_good or driver.buried:
            with contextlib.suppress(SetupError):  # Then it is merely watched once more.
                self.journal.retire(driver.keeper.claim)
        await driver.close()

    async def sign(self, address: str, text: str) -> bytes:
        """With a channel key of our own, or else through the wallet. Raises SetupError."""
        key = self.journal.key_for(address)
        return key.sign(text) if key else await self.wallet.sign(address, text)

    async def failure(self) -> None:
        """Waits for ever, unless the GSP turns out to be the wrong one: that raises SetupError."""
        await asyncio.shield(self._watching)

    async def close(self) -> None:
        self._watching.cancel()
        await asyncio.gather(*map(self.leave, list(self.seats.values())))
        await asyncio.gather(self._watching, return_exceptions=True)


@contextlib.asynccontextmanager
async def running_host(
    player_for: Callable[[Network], Player[State]], settings: HostSettings
) -> AsyncIterator[Host[State]]:
    """Entered once the node has told its chain, for which `player_for` gives the game's player."""
    _allow_many_files()
    async with contextlib.AsyncExitStack() as stack:

        def transport(url: str | None) -> Transport | None:
            if url is None:
                return None
            opened = open_transport(url)
            stack.push_async_callback(opened.close)
            return opened

        node = RpcClient(settings.node_url, version=settings.node_protocol, cookie=settings.cookie)
        wallet = Wallet(await stack.enter_async_context(node))
        gsp = await stack.enter_async_context(RpcClient(settings.gsp_url, label="GSP"))
        relay, tower = transport(settings.relay_url), transport(settings.tower_url)
        network = await wallet.network(wait=settings.wait_for_node)
        player = player_for(network)
        journal = Journal(settings.datadir, player.rules, network, archive=settings.policy.signs)
        stack.callback(journal.close)
        host = Host(Engine(player, network, settings.policy), journal, wallet, gsp, relay, tower)
        stack.push_async_callback(host.close)
        yield host


async def _check_wallet(driver: SeatDriver[State], wallet: Wallet) -> None:
    """Until all is well. It only warns: a daemon that gave up would lose for certain."""
    name = driver.seat.name
    await driver.until(lambda: driver.seat.channel is not None)
    if driver.seat.me is None:
        _log.info("%r is not in the channel, so the daemon only follows it for now", name)
    while True:
        await driver.until(lambda: driver.seat.me is not None)
        channel, me = driver.seat.channel, driver.seat.me
        assert channel is not None
        assert me is not None
        address = channel.meta.participants[me].address
        own_key = driver.keeper.key_for(address) is not None
        problems = await wallet_problems(wallet, name, None if own_key else address)
        if not problems:
            driver.problems.clear("wallet")
            return
        driver.problems.report("wallet", " Also, ".join(problems))
        await asyncio.sleep(_RECHECK_SECONDS)


def _allow_many_files() -> None:
    """Each seat holds a lock, and the usual limit is 1,024 files."""
    soft, hard = resource.getrlimit(resource.RLIMIT_NOFILE)
    wanted = _WANTED_OPEN_FILES if hard == resource.RLIM_INFINITY else min(hard, _WANTED_OPEN_FILES)
    if 0 <= soft < wanted:
        with contextlib.suppress(OSError, ValueError):
            resource.setrlimit(resource.RLIMIT_NOFILE, (wanted, hard))
