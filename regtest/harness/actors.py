"""The players of a scenario. Each has a name, a key, and a daemon that can be stopped."""

import contextlib
from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import Generic

from channel.daemon.driver import SeatDriver
from channel.daemon.host import HostSettings, running_host
from channel.encoding import from_base64
from channel.errors import BadCommand
from channel.journal import Journal
from channel.keys import REGTEST
from channel.player import Player
from channel.rules import State
from gsp import Json
from regtest.harness.expecting import ScenarioFailed, until


class Actor(ABC, Generic[State]):
    """A subclass says how its daemon is run and spoken to."""

    def __init__(self, name: str, player: Player[State], settings: HostSettings) -> None:
        self.name = name
        self.player = player
        self.settings = settings
        self.channel_id = ""
        self.running = False
        self._stack = contextlib.AsyncExitStack()

    async def new_address(self) -> str:
        """For its daemon to sign with, in one channel."""
        journal = Journal(self.settings.datadir, self.player.rules, REGTEST)
        with contextlib.closing(journal):
            return journal.new_key().address(REGTEST)

    async def start(self, channel_id: str | None = None) -> None:
        """Start its daemon, by default on the channel that it had before."""
        await self.stop()
        self.channel_id = channel_id or self.channel_id
        await self._launch(self._stack)
        self.running = True
        await self.sees(lambda shown: "blockhash" in shown, "the chain")

    async def stop(self) -> None:
        """If its daemon is a process, this is a SIGKILL."""
        self.running = False
        await self._stack.aclose()

    @abstractmethod
    async def _launch(self, stack: contextlib.AsyncExitStack) -> None:
        """Start the daemon, and leave on `stack` whatever ends it."""

    @abstractmethod
    async def show(self) -> Json:
        """What the daemon's `getcurrentstate` gives."""

    @abstractmethod
    async def order(self, order: object) -> None:
        """Have the daemon carry out an order, as `Player.obey` takes it."""

    async def state(self) -> State | None:
        """The latest state that it knows, while it has a game."""
        return self._state_in(await self.show())

    async def seat(self) -> int:
        """0 or 1."""
        participants = (await self.show())["current"]["meta"]["participants"]
        return [each["name"] for each in participants].index(self.name)

    async def sees(self, condition: Callable[[Json], object], what: str) -> None:
        """Wait until what it shows meets `condition`."""

        async def look() -> object:
            return condition(await self.show())

        await until(look, f"{self.name} to see {what}")

    async def its_turn(self) -> State:
        """Wait until the game waits for an order to it."""

        async def look() -> tuple[State] | None:
            state = await self.state()
            if state is None or self.player.rules.whose_turn(state) != await self.seat():
                return None
            return (state,)

        return (await until(look, f"{self.name}'s turn"))[0]

    def _state_in(self, shown: Json) -> State | None:
        if "current" not in shown or len(shown["current"]["meta"]["participants"]) < 2:
            return None
        return self.player.rules.decode(from_base64(shown["current"]["state"]["base64"]))

    def _refused(self, order: object, reason: object) -> ScenarioFailed:
        return ScenarioFailed(f"{self.name}'s daemon refused {order!r}: {reason}")


class LocalActor(Actor[State]):
    """Its daemon runs on the scenario's own event loop, where a script can look inside."""

    driver: SeatDriver[State]

    async def _launch(self, stack: contextlib.AsyncExitStack) -> None:
        host = await stack.enter_async_context(running_host(lambda _: self.player, self.settings))
        self.driver = host.sit(self.channel_id, self.name)

    async def show(self) -> Json:
        return self.driver.show()

    async def order(self, order: object) -> None:
        try:
            await self.driver.order(order)
        except BadCommand as refusal:
            raise self._refused(order, refusal) from None

    def proof(self) -> bytes:
        """Its latest, as a dispute takes it."""
        best = self.driver.seat.best
        if best is None:
            raise ScenarioFailed(f"{self.name} has no game, and so no proof")
        return best.encoded
