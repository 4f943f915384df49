"""`broadside play`: one person's seat, from finding a game to seeing its close buried."""

import asyncio
import contextlib
import itertools
from typing import Generic

from broadside.console import seats
from broadside.console.computer import Computer
from broadside.console.conversation import Conversation
from broadside.console.finding import find_seat
from broadside.console.kit import Chair
from broadside.console.screen import counted, sentence
from broadside.console.venue import SHORT_ID, Venue
from channel.daemon.driver import SeatDriver
from channel.daemon.host import Host
from channel.rules import State
from gsp import Json, SetupError
from gsp.process import first_of


async def play(venue: Venue[State]) -> None:
    await venue.kit.check()
    # A rematch leaves the earlier seats on the stack, where they stay on watch.
    async with venue.host() as host, contextlib.AsyncExitStack() as stack:
        driver, computer_name = await find_seat(venue, host)
        computer = await Computer.seat(venue, computer_name, stack) if computer_name else None
        for game in itertools.count():
            chair = await stack.enter_async_context(venue.kit.chair(host, driver))
            rematch = await _Sitting(venue, host, chair, computer).run(invite=not game)
            if rematch is None:
                return
            driver = rematch


class _Sitting(Generic[State]):
    def __init__(
        self,
        venue: Venue[State],
        host: Host[State],
        chair: Chair[State],
        computer: Computer[State] | None,
    ) -> None:
        self._venue = venue
        self._chair = chair
        self._computer = computer
        self._driver = chair.driver
        self._id = chair.driver.seat.channel_id
        self._market = venue.market(host, chair.driver.seat.name)
        self._say = venue.screen.say
        self._talk = Conversation(venue, host, chair)
        self._over = False
        self._rematch: SeatDriver[State] | None = None

    async def run(self, *, invite: bool) -> SeatDriver[State] | None:
        """The seat of the rematch, if there is to be one."""
        opponent = [self._computer.play(self._id)] if self._computer else []
        try:
            story = self._story(invite)
            await first_of(story, self._talk.run(), self._market.host.failure(), *opponent)
        finally:
            if not (self._over or self._rematch):
                with contextlib.suppress(OSError):  # The terminal may have hung up.
                    self._say_how_to_resume()
        return self._rematch

    async def _story(self, invite: bool) -> None:
        await seats.patiently(lambda: self._find_opponent(invite))
        seat = self._driver.seat
        if not seat.record.matches or (seat.channel is not None and seat.me is None):
            self._finish()
            fate = "went to another player" if seat.channel else "has expired, or was aborted"
            raise SetupError(f"the {self._market.noun} {fate}. Run broadside play for a new game.")
        while not (self._over or self._rematch):
            await self._driver.until(lambda: self._driver.seat.gone_at is not None)
            await self._aftermath()

    async def _find_opponent(self, invite: bool) -> None:
        market = self._market
        if seats.is_playing(self._driver):
            return
        pending = await market.lobby.pending(market.name)
        if pending and not self._venue.embedded:
            self._say(f"Waiting for a block with your move for the {market.noun} {self._id}...")
        await market.lobby.mined(*pending)
        if self._computer is None and await market.is_waiting(self._id):
            if invite and await market.opener(self._id) == market.name:
                self._venue.invite(self._id)
            if self._venue.kit.has_spectators and self._venue.embedded:
                self._say("Once it has begun, others can watch with:")
                self._venue.screen.command(self._venue.command_line("watch", self._id[:SHORT_ID]))
            self._say("Waiting for the opponent...")
        await market.until_decided(self._id, self._pick)
        await seats.caught_up(market, self._driver)

    async def _pick(self, contenders: list[Json]) -> str:
        names = [str(each["name"]) for each in contenders]
        wanted = self._venue.args.pick
        if wanted in names or not (wanted or self._venue.screen.interactive):
            return wanted or names[0]
        self._say("Your challenge is accepted by:")
        rows = [
            (number, each["name"], each["rating"], each["comment"])
            for number, each in enumerate(contenders, start=1)
        ]
        self._venue.screen.table(("No.", "Name", "Rating", "Comment"), rows)
        if not self._venue.screen.interactive:
            await asyncio.Future()
        choices = {str(number): name for number, name, *_ in rows} | {name: name for name in names}
        while True:
            self._say("Type a number or a name to start the game, or wait for more.")
            if (line := await self._talk.answer()) in choices:
                return choices[line]

    async def _aftermath(self) -> None:
        """Ends when the close is buried or undone, or with a rematch."""
        verdict = await seats.patiently(self._chair.verdict)
        self._talk.narrate()
        for index, line in enumerate(verdict):
            self._say(line, "" if index else "bold")
        blocks = await seats.patiently(lambda: seats.blocks_to_burial(self._market, self._driver))
        if not blocks:
            self._finish()
            await self._offer_rematch()
            return
        self._say(
            f"Staying on watch for {counted(blocks, 'more block')}, until the close is buried "
            "and no reorg can undo it. To leave now, type quit."
        )
        await first_of(self._watch_burial(blocks), self._until_rematch())

    async def _watch_burial(self, blocks: int) -> None:
        if await seats.until_buried(self._driver, blocks):
            self._say("The close is buried.")
            self._finish()
        else:
            self._say("A reorg has reopened the channel, so your daemon fights on.", "yellow")

    async def _until_rematch(self) -> None:
        await self._offer_rematch()
        if self._rematch is None:
            await asyncio.Future()

    async def _offer_rematch(self) -> None:
        if not self._chair.has_rematch:
            return
        if self._venue.screen.interactive:
            self._say("Type rematch for another game, or quit.")
        while line := await self._talk.afterword():
            if line.lower() != "rematch":
                self._say("The game is over. Type rematch, or quit.")
                continue
            try:
                game_id = await self._chair.rematch()
            except SetupError as error:  # The close may still need watching.
                self._say(sentence(str(error)), "red")
            else:
                self._rematch = self._market.host.sit(game_id, self._market.name)
                return

    def _finish(self) -> None:
        self._over = True
        seats.retire(self._driver)
        if self._computer is not None:
            self._computer.retire(self._id)

    def _say_how_to_resume(self) -> None:
        seat = self._driver.seat
        if seat.gone_at is not None and seat.record.matches:
            self._say("The close is not buried yet. To go back on watch, run:")
        elif self._computer is None:
            self._say("The game is saved, but a player who stays away loses. To resume it, run:")
        else:
            self._say("The game is saved. To resume it, run:")
        self._venue.screen.command(self._venue.seat_command(seat.name, self._id))
