"""What a game gives the commands. The commands themselves know no game."""

import argparse
from abc import ABC, abstractmethod
from collections.abc import Awaitable, Callable, Mapping, Sequence
from contextlib import AbstractAsyncContextManager
from typing import Generic, NamedTuple, TypeAlias

from broadside.console.screen import Screen
from channel.daemon.driver import SeatDriver
from channel.daemon.host import Host
from channel.daemon.lobby import Lobby, Queries
from channel.keys import Network
from channel.player import Player
from channel.rules import State
from gsp import Game, Json, SetupError


class Opening(NamedTuple):
    """A channel or a challenge that waits for an opponent. Older ones sort first."""

    height: int
    id: str
    name: str


Picker: TypeAlias = Callable[[list[Json]], Awaitable[str]]
"""Chooses a name among those who have accepted a challenge. It is cancelled if they change."""


class Market(ABC, Generic[State]):
    """How one name comes by a game. What cannot be done raises SetupError."""

    noun: str
    """What an opening is called."""

    def __init__(self, host: Host[State], name: str, args: argparse.Namespace) -> None:
        self.host = host
        self.name = name
        self.lobby = Lobby(host)
        self.args = args

    @abstractmethod
    async def openings(self) -> list[Opening]:
        """Those that this name has made, or could take."""

    @abstractmethod
    async def open(self, computer: str | None = None) -> str:
        """The id, which is also the txid. Name the `computer` if it is to be the opponent."""

    @abstractmethod
    async def check_open(self, channel_id: str) -> None:
        """Raises, before a name is paid for, if there is nothing to join."""

    async def concerns(self, channel_id: str) -> bool:
        """False for another game that shares this one's journal."""
        return True

    async def opener(self, channel_id: str) -> str | None:
        """None unless it is among the `openings`."""
        return next((each.name for each in await self.openings() if each.id == channel_id), None)

    @abstractmethod
    async def join(self, channel_id: str) -> str:
        """The txid."""

    @abstractmethod
    async def abort(self, channel_id: str) -> str:
        """The txid."""

    @abstractmethod
    async def is_waiting(self, channel_id: str) -> bool:
        """Whether the chain has this name waiting there for a game to start."""

    @abstractmethod
    async def until_decided(self, channel_id: str, pick: Picker) -> None:
        """Until this name no longer waits there, because of a game or without one."""


class Command(NamedTuple):
    summary: str
    run: Callable[[str], Awaitable[object]]
    """Is given the rest of the line."""


class Front(ABC):
    """One seat, as a person sees and plays it. A refused line raises BadCommand."""

    @property
    @abstractmethod
    def moves(self) -> Sequence[tuple[str, str]]:
        """For the help: an example of a move, and what it does."""

    @property
    @abstractmethod
    def commands(self) -> Mapping[str, Command]:
        """By their first word."""

    @property
    @abstractmethod
    def awaited(self) -> bool:
        """Whether the game waits for a line from the person."""

    @abstractmethod
    def could_be_move(self, line: str) -> bool:
        """Whether a line that comes out of turn is worth keeping."""

    @abstractmethod
    async def move(self, line: str) -> None: ...

    @abstractmethod
    def narrate(self) -> None:
        """Say what has happened since the last call."""

    @abstractmethod
    async def assist(self) -> None:
        """Does for ever whatever needs no person."""


class Chair(ABC, Generic[State]):
    """One seat, for a person or for the computer."""

    has_rematch = False

    def __init__(self, driver: SeatDriver[State]) -> None:
        self.driver = driver

    @abstractmethod
    def front(self, screen: Screen) -> Front: ...

    @abstractmethod
    async def autoplay(self, pause: float) -> None:
        """Let the computer play, until the channel is closed."""

    @abstractmethod
    async def verdict(self) -> list[str]:
        """Sentences on how the closed channel ended, the winner first."""

    async def rematch(self) -> str:
        """The id of the next game, for which our move is sent."""
        raise SetupError("this game has no rematch. Start a new one.")


def settled(result: Json) -> str:
    transaction = f", by transaction {result['txid']}" if result["txid"] else ""
    return f"Settled in block {result['height']}{transaction}."


class Kit(ABC, Generic[State]):
    """Made from the command line, and so the first to refuse a bad one."""

    game_id: str
    words: tuple[str, ...]
    """Those that select this game on a command line."""
    seat_flags: tuple[str, ...] = ()
    """Those that a resumed game needs again."""
    computer_name: str
    """It tells how the computer plays."""
    has_spectators = False
    market: type[Market[State]]

    def __init__(self, args: argparse.Namespace) -> None:
        self.args = args

    async def check(self) -> None:
        """Raises SetupError, before anything is paid for, if a game could not be played."""

    @abstractmethod
    def player(self, network: Network) -> Player[State]: ...

    @abstractmethod
    def regtest_game(self) -> Game: ...

    @abstractmethod
    def chair(
        self, host: Host[State], driver: SeatDriver[State]
    ) -> AbstractAsyncContextManager[Chair[State]]:
        """The seat may be left with the context."""

    @abstractmethod
    async def show_lobby(self, gsp: Queries, screen: Screen) -> str | None:
        """The page that the flags ask for. Gives the `--after` of the next one, if any."""

    @abstractmethod
    async def show_leaderboard(self, gsp: Queries, screen: Screen) -> str | None:
        """Like `show_lobby`."""

    @abstractmethod
    async def show_player(self, gsp: Queries, screen: Screen, name: str) -> None: ...
