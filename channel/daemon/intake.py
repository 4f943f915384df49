"""Brings a seat what the relay has for it, so that a flood holds up neither moves nor disputes."""

import asyncio
import time

from channel.daemon.driver import SeatDriver
from channel.engine.events import MessageReceived, RelayConnected
from channel.moves import MAX_VALUE_BYTES
from channel.relay import Connected, Transport
from channel.relay.inbox import Inbox
from channel.rules import State

# After a bulky message, the next waits this many times as long as that one took.
_REST_FACTOR = 4


async def listen(driver: SeatDriver[State], relay: Transport) -> None:
    """An honest proof fits on chain. Longer ones can be costly to read, and queue apart."""
    bulky = Inbox(driver.seat.channel_id)
    async with asyncio.TaskGroup() as tasks:
        tasks.create_task(_read_at_leisure(driver, bulky))
        async for item in relay.listen(driver.seat.channel_id):
            if isinstance(item, bytes) and len(item) > MAX_VALUE_BYTES:
                bulky.put(item)
            else:
                _feed(driver, item)


async def _read_at_leisure(driver: SeatDriver[State], inbox: Inbox) -> None:
    while True:
        item = await inbox.take()
        started = time.monotonic()
        _feed(driver, item)
        await asyncio.sleep(_REST_FACTOR * (time.monotonic() - started))


def _feed(driver: SeatDriver[State], item: bytes | Connected) -> None:
    driver.feed(RelayConnected() if isinstance(item, Connected) else MessageReceived(item))
