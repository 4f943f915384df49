"""The computer as a person's opponent: a second player in the same process."""

import contextlib
import dataclasses
import re
import sys
from typing import Generic, Self

from broadside.console import seats
from broadside.console.kit import Market
from broadside.console.venue import Venue
from channel.daemon.host import running_host
from channel.rules import State

_NAME = re.compile(r"(?:^|-)computer-(?:easy|hard|bot|engine)$")
_MOVE_SECONDS = 0.4
"""Slow enough for a person to follow."""


def is_computer(name: str) -> bool:
    return _NAME.search(name) is not None


class Computer(Generic[State]):
    def __init__(
        self, venue: Venue[State], market: Market[State], stack: contextlib.AsyncExitStack
    ) -> None:
        self._venue = venue
        self._market = market
        self._stack = stack

    @classmethod
    async def seat(cls, venue: Venue[State], name: str, stack: contextlib.AsyncExitStack) -> Self:
        """On a host of its own, which lets a person think for as long as they like."""
        policy = venue.host_settings.policy._replace(silent_blocks=sys.maxsize, autopilot=True)
        settings = dataclasses.replace(venue.host_settings, policy=policy)
        host = await stack.enter_async_context(running_host(venue.kit.player, settings))
        return cls(venue, venue.market(host, name), stack)

    async def play(self, channel_id: str) -> None:
        """Join, and play. This never returns, as a reorg may reopen the game."""
        market, venue = self._market, self._venue
        driver = market.host.sit(channel_id, market.name)
        chair = await self._stack.enter_async_context(venue.kit.chair(market.host, driver))
        await seats.patiently(lambda: self._join(channel_id))
        while True:
            await driver.until(lambda: seats.is_playing(driver))
            await chair.autoplay(_MOVE_SECONDS if venue.screen.interactive else 0)

    async def _join(self, channel_id: str) -> None:
        market = self._market
        await market.lobby.mined(channel_id, *await market.lobby.pending(market.name))
        if not await seats.is_involved(market, channel_id) and await market.opener(channel_id):
            await market.join(channel_id)
            if not self._venue.embedded:
                self._venue.screen.say("The computer joins. Waiting for a block...")

    def retire(self, channel_id: str) -> None:
        seats.retire(self._market.host.sit(channel_id, self._market.name))
