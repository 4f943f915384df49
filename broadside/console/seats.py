"""The life of a seat round its game: taking it up again, and watching until it can be left."""

import asyncio
import contextlib
from collections.abc import Awaitable, Callable
from typing import TypeVar

from broadside.console.kit import Market
from channel.daemon.driver import SeatDriver
from channel.daemon.host import Host
from channel.daemon.lobby import GspAway
from channel.daemon.wallet import WalletError
from channel.journal import JournalError
from channel.rules import State
from gsp import SetupError

_T = TypeVar("_T")

_RETRY_SECONDS = 0.2
# No answer, still starting, and still downloading blocks.
_NODE_AWAY = (None, -28, -10)


async def patiently(work: Callable[[], Awaitable[_T]]) -> _T:
    """Do `work` again for as long as the node or the GSP is away."""
    while True:
        try:
            return await work()
        except GspAway:
            pass
        except WalletError as error:
            if error.code not in _NODE_AWAY:
                raise
        await asyncio.sleep(_RETRY_SECONDS)


def is_playing(driver: SeatDriver[State]) -> bool:
    return driver.seat.match is not None and driver.seat.me is not None


def opponent(driver: SeatDriver[State]) -> str:
    """Of a seat that is playing."""
    seat = driver.seat
    assert seat.channel is not None
    assert seat.me is not None
    return seat.channel.meta.participants[1 - seat.me].name


async def is_involved(market: Market[State], channel_id: str) -> bool:
    """Whether the name plays there, waits there, or has played there."""
    channel = await market.lobby.channel(channel_id)
    if channel is not None:
        return channel.meta.index_of(market.name) is not None
    result = await market.lobby.known_result(channel_id)
    return market.name in result["players"] if result else await market.is_waiting(channel_id)


async def resume(market: Market[State], channel_id: str) -> SeatDriver[State] | None:
    """The seat, if there is anything left to do in it, and no other process has it."""
    if not await market.concerns(channel_id):
        return None
    try:
        driver = market.host.sit(channel_id, market.name)
    except JournalError:
        raise
    except SetupError:
        return None
    pending = await market.lobby.pending(market.name)
    await driver.until(lambda: driver.seat.chain is not None)
    if driver.seat.gone_at is not None and driver.seat.record.matches:
        # Without a result it may belong to another regtest chain, so it stays in the journal.
        result = await market.lobby.known_result(channel_id)
        if result is None:
            await market.host.leave(driver)
            return None
        if market.name in result["players"] and await blocks_to_burial(market, driver):
            return driver
    elif pending or await is_involved(market, channel_id):
        return driver
    retire(driver)
    await market.host.leave(driver)
    return None


async def caught_up(market: Market[State], driver: SeatDriver[State], *txids: str) -> None:
    """Until `txids` are mined or dropped, and the seat has seen the node's tip."""
    height = await market.lobby.mined(*txids)
    await driver.until(lambda: _height(driver) >= height)


async def blocks_to_burial(market: Market[State], driver: SeatDriver[State]) -> int:
    """For a seat whose channel is closed."""
    result = await market.lobby.known_result(driver.seat.channel_id)
    depth = _height(driver) - result["height"] if result else 0
    return max(0, market.host.engine.policy.burial_blocks - int(depth))


async def until_buried(driver: SeatDriver[State], blocks: int) -> bool:
    """Wait for that many blocks. False as soon as a reorg puts the seat into a game."""
    height = _height(driver) + blocks
    await driver.until(lambda: is_playing(driver) or _height(driver) >= height)
    return not is_playing(driver)


def remember(host: Host[State], channel_id: str, name: str) -> None:
    """Put a seat into the journal, where `play` and `bot` find it."""
    if (channel_id, name) not in host.journal.unfinished():
        host.journal.claim(channel_id, name).release()


def retire(driver: SeatDriver[State]) -> None:
    """Never offer the seat again."""
    with contextlib.suppress(JournalError):  # Then it is merely looked at once more.
        driver.keeper.journal.retire(driver.keeper.claim)


def _height(driver: SeatDriver[State]) -> int:
    return -1 if driver.seat.chain is None else driver.seat.chain.height
