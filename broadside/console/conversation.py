"""The loop between a person and a game: lines in, news out."""

import asyncio
import contextlib
from collections import deque
from collections.abc import Callable
from typing import Generic

from broadside.console.chain_news import ChainNews
from broadside.console.kit import Chair
from broadside.console.screen import sentence
from broadside.console.venue import Venue
from channel.daemon.host import Host
from channel.errors import BadCommand
from channel.rules import State
from gsp import SetupError
from gsp.process import first_of

_GLANCE_SECONDS = 0.2
"""Not everything that is worth telling changes the seat."""
_SCRIPT_PATIENCE_SECONDS = 3.0
"""A piped command waits for our turn, but not for an opponent who is away."""
_MOST_HELD = 100
_HELP, _QUIT = ("help", "?"), ("quit", "exit", "q")


class Conversation(Generic[State]):
    def __init__(self, venue: Venue[State], host: Host[State], chair: Chair[State]) -> None:
        self._screen = venue.screen
        self._keyboard = venue.keyboard
        self._driver = chair.driver
        self._front = chair.front(venue.screen)
        # The embedded network is away only for the moment that it changes hands.
        self._news = ChainNews(chair.driver, () if venue.embedded else host.problems)
        self._held: deque[str] = deque()
        """Moves that were typed before their turn."""
        self._question: asyncio.Future[str] | None = None

    async def run(self) -> None:
        """Until the person quits, or the game needs input and there is no more."""
        try:
            await first_of(self._listen(), self._follow(), self._front.assist())
        finally:
            self._screen.hide_prompt()

    async def answer(self) -> str:
        """The next line that is no command."""
        self._question = asyncio.get_running_loop().create_future()
        try:
            return await self._question
        finally:
            self._question = None

    async def afterword(self) -> str | None:
        """Like `answer`, but a script is not waited for, and only its next line counts."""
        if self._screen.interactive:
            return await self.answer()
        with contextlib.suppress(TimeoutError):
            async with asyncio.timeout(3 * _GLANCE_SECONDS):
                line = await self.answer()
                return line if line.lower() == "rematch" else None
        return None

    def narrate(self) -> None:
        for line in self._news.fresh():
            self._screen.say(line, "yellow")
        self._front.narrate()

    async def _follow(self) -> None:
        while True:
            self.narrate()
            if self._held and self._front.awaited:
                await self._obey(self._held[0])
                self._held.popleft()
            else:
                await self._change()

    async def _change(self) -> None:
        seat = self._driver.seat
        with contextlib.suppress(TimeoutError):
            async with asyncio.timeout(_GLANCE_SECONDS):
                await self._driver.until(lambda: self._driver.seat is not seat)

    async def _until(self, condition: Callable[[], bool]) -> None:
        while not condition():
            await self._change()

    async def _listen(self) -> None:
        while True:
            if not self._keyboard.has_input():  # What is typed ahead has been echoed already.
                self._screen.prompt()
            line = await self._keyboard.line()
            if not self._screen.interactive:
                await self._pace_script(line)
            if line is None:
                return
            self._screen.entered()
            if line.lower() in _QUIT:
                return
            if line:
                await self._take(line)

    async def _pace_script(self, line: str | None) -> None:
        """A script cannot see the game, so its lines wait until the game is ready for them."""
        if line is None:
            await self._until(lambda: self._front.awaited)
        elif line:
            patience = _SCRIPT_PATIENCE_SECONDS if self._is_command(line) else None
            try:
                with contextlib.suppress(TimeoutError):
                    async with asyncio.timeout(patience):
                        await self._until(lambda: self._front.awaited or self._is_asking())
            except asyncio.CancelledError:
                self._keyboard.give_back(line)  # It may be meant for a rematch.
                raise
        self.narrate()
        if line:
            self._screen.say(f"> {line}")

    def _is_asking(self) -> bool:
        return self._question is not None and not self._question.done()

    def _is_command(self, line: str) -> bool:
        return _split(line)[0] in (*_HELP, *_QUIT, *self._front.commands)

    async def _take(self, line: str) -> None:
        if self._is_command(line):
            await self._obey(line)
        elif self._question is not None and self._is_asking():
            self._question.set_result(line)
        elif self._front.awaited and not self._held:
            await self._obey(line)
        elif len(self._held) < _MOST_HELD and self._front.could_be_move(line):
            self._held.append(line)
            self._screen.say(f"It is not your turn yet, so {line} is kept until it is.")
        else:
            self._screen.say("It is not your turn. Type help for what you can do.")

    async def _obey(self, line: str) -> None:
        word, rest = _split(line)
        try:
            if word in _HELP:
                self._help()
            elif word in self._front.commands:
                await self._front.commands[word].run(rest)
            else:
                await self._front.move(line)
        except (BadCommand, SetupError) as refusal:
            self._screen.say(sentence(str(refusal)), "red")
        self.narrate()

    def _help(self) -> None:
        rows = [(word, command.summary) for word, command in self._front.commands.items()]
        leaving = ("quit", "leave for now: nothing is lost, and the same command resumes")
        self._screen.table(("Type", "To"), [*self._front.moves, *rows, leaving])


def _split(line: str) -> tuple[str, str]:
    word, rest, *_ = (*line.split(maxsplit=1), "", "")
    return word.lower(), rest
