"""`broadside play`: one person's seat, from finding a game to seeing its close buried."""

import asyncio
import contextlib
import dataclasses
import re
import sys
from typing import Generic

from broadside.console import seats
from broadside.console.conversation import Conversation
from broadside.console.kit import Market
from broadside.console.screen import counted
from broadside.console.venue import FRIEND, PLAYER, SHORT_ID, Venue, joining_name, whole_id
from channel.daemon.driver import SeatDriver
from channel.daemon.host import Host, running_host
from channel.rules import State
from gsp import Json, SetupError
from gsp.process import first_of
from ships.bot import Level

_COMPUTER = re.compile(r"(?:^|-)computer-(easy|hard)$")
_COMPUTER_SECONDS = 0.4
"""Slow enough for a person to follow."""


async def play(venue: Venue[State]) -> None:
    async with venue.host() as host:
        await _Sitting(venue, host).run()


class _Sitting(Generic[State]):
    def __init__(self, venue: Venue[State], host: Host[State]) -> None:
        self._venue = venue
        self._host = host
        self._args = venue.args
        self._say = venue.screen.say
        self._computer: str | None = None
        """Its name, if it plays the other seat."""
        self._over = False

    async def run(self) -> None:
        driver = await (self._named_seat() if self._args.join else self._some_seat())
        venue, host = self._venue, self._host
        front = venue.kit.front(host, driver, venue.screen)
        troubles = () if venue.embedded else host.problems
        talk = Conversation(front, driver, venue.screen, venue.keyboard, troubles)
        try:
            await first_of(
                self._story(driver, talk), talk.run(), self._oppose(driver), host.failure()
            )
        finally:
            if not self._over:
                with contextlib.suppress(OSError):  # The terminal may have hung up.
                    self._say_how_to_resume(driver)

    async def _some_seat(self) -> SeatDriver[State]:
        unfinished = [] if self._args.new else self._host.journal.unfinished()
        names = [self._args.playername] if self._args.playername else [PLAYER, FRIEND]
        for channel_id, name in reversed(unfinished):
            if name in names:
                market = self._venue.market(self._host, name)
                if driver := await seats.resume(market, channel_id):
                    self._say(f"Resuming {name}'s unfinished game {channel_id[:SHORT_ID]}.")
                    self._say("To start another instead, give --new.", "dim")
                    return self._with_computer(driver)
        return await self._new_seat()

    async def _new_seat(self) -> SeatDriver[State]:
        market = self._venue.market(self._host, self._args.playername or PLAYER)
        await self._register(market)
        if not self._args.friend:
            # On a shared chain the plain name would be somebody else's.
            owner = "" if self._venue.embedded else f"{market.name}-"
            self._computer = f"{owner}computer-{self._args.level}"
            await self._register(self._venue.market(self._host, self._computer))
        channel_id = await market.open()
        if self._computer is not None:
            self._host.journal.claim(channel_id, self._computer).release()
        return self._host.sit(channel_id, market.name)

    async def _named_seat(self) -> SeatDriver[State]:
        host = self._host
        channel_id = await whole_id(self._venue.market(host, PLAYER), self._args.join)
        name = await joining_name(self._venue, host, channel_id)
        market = self._venue.market(host, name)
        await market.lobby.mined(channel_id, *await market.lobby.pending(name))
        if await seats.is_involved(market, channel_id):
            return self._with_computer(host.sit(channel_id, name))
        await market.check_open(channel_id)
        await self._register(market)
        driver = host.sit(channel_id, name)
        await market.join(channel_id)
        return driver

    def _with_computer(self, driver: SeatDriver[State]) -> SeatDriver[State]:
        """The journal tells whether the computer had the other seat."""
        for channel_id, name in self._host.journal.unfinished():
            is_other = channel_id == driver.seat.channel_id and name != driver.seat.name
            if is_other and _COMPUTER.search(name):
                self._computer = name
        return driver

    async def _register(self, market: Market[State]) -> None:
        await self._venue.register(market, ask=not self._venue.embedded)

    async def _story(self, driver: SeatDriver[State], talk: Conversation[State]) -> None:
        market = self._venue.market(self._host, driver.seat.name)
        await self._find_opponent(market, driver, talk)
        if not driver.seat.record.matches or (driver.seat.channel and driver.seat.me is None):
            self._over = True
            taken = driver.seat.channel is not None
            await seats.give_up(self._host, driver)
            fate = "went to another player" if taken else "has expired or was aborted"
            raise SetupError(f"the {market.noun} {fate}. Run broadside play for a new game.")
        while True:
            await driver.until(lambda: driver.seat.gone_at is not None)
            talk.narrate()
            for index, line in enumerate(await market.verdict(driver)):
                self._say(line, "" if index else "bold")
            if await self._watch_burial(market, driver):
                break
            self._say("A reorg has reopened the channel, so your daemon fights on.", "yellow")
        self._over = True
        await seats.give_up(self._host, driver)

    async def _find_opponent(
        self, market: Market[State], driver: SeatDriver[State], talk: Conversation[State]
    ) -> None:
        async def pick(contenders: list[Json]) -> str | None:
            return None

        channel_id = driver.seat.channel_id
        pending = await market.lobby.pending(market.name)
        if pending and not self._venue.embedded:
            self._say(f"Waiting for a block with the {market.noun} {channel_id}...")
        if not seats.is_playing(driver):
            await market.lobby.mined(*pending)
        if self._computer is None and await market.is_waiting(channel_id):
            self._venue.invite(market, channel_id)
            self._say("Waiting for an opponent...")
        await market.until_decided(channel_id, pick)
        await seats.caught_up(market, driver)

    async def _watch_burial(self, market: Market[State], driver: SeatDriver[State]) -> bool:
        """False if the channel comes back."""
        if blocks := await seats.blocks_to_burial(market, driver):
            self._say(
                f"Staying on watch for {counted(blocks, 'more block')}, until the close is "
                "buried and no reorg can undo it. To leave now, type quit."
            )
        if (buried := await seats.until_buried(driver, blocks)) and blocks:
            self._say("The close is buried.")
        return buried

    async def _oppose(self, human: SeatDriver[State]) -> None:
        """The computer's seat, if it has one. This never returns."""
        if self._computer is not None and (found := _COMPUTER.search(self._computer)):
            settings = self._venue.host_settings
            # It lets a person think for as long as they like.
            policy = settings.policy._replace(silent_blocks=sys.maxsize, autopilot=True)
            settings = dataclasses.replace(settings, policy=policy, wait_for_node=True)
            async with running_host(self._venue.kit.player, settings) as host:
                driver = host.sit(human.seat.channel_id, self._computer)
                try:
                    await self._play_computer(host, driver, Level(found[1]))
                finally:
                    if self._over:
                        await seats.give_up(host, driver)
        await asyncio.Future()

    async def _play_computer(
        self, host: Host[State], driver: SeatDriver[State], level: Level
    ) -> None:
        market, channel_id = self._venue.market(host, driver.seat.name), driver.seat.channel_id
        await market.lobby.mined(channel_id, *await market.lobby.pending(market.name))
        if not await seats.is_involved(market, channel_id) and await market.is_open(channel_id):
            await market.join(channel_id)
            if not self._venue.embedded:
                self._say("The computer joins. Waiting for a block...")
        pause = _COMPUTER_SECONDS if self._venue.screen.interactive else 0
        while True:
            await driver.until(lambda: seats.is_playing(driver))
            await self._venue.kit.autoplay(host, driver, level, pause)

    def _say_how_to_resume(self, driver: SeatDriver[State]) -> None:
        seat = driver.seat
        if seat.gone_at is not None and seat.record.matches:
            self._say("The close is not buried yet. To go back on watch, run:")
        elif self._computer is None:
            self._say("The game is saved, but a player who stays away loses. To resume it, run:")
        else:
            self._say("The game is saved. To resume it, run:")
        self._venue.screen.command(self._venue.seat_command(seat.name, seat.channel_id))
