"""What a channel game adds to the referee that all of them share."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import TYPE_CHECKING, Generic, NamedTuple

from broadside.api import Conflict, Game, Refusal
from broadside.api.wire import Json
from broadside.referees.chairs import Chair
from channel.daemon.driver import SeatDriver
from channel.daemon.host import Host
from channel.daemon.lobby import Lobby
from channel.rules import State

if TYPE_CHECKING:
    from broadside.referees.live import LiveGame

LISTED = 20
"""The most entries in each list of the lobby."""


class Cancelled(Exception):
    """The game will never begin. The message is a sentence for its players."""


class Told(NamedTuple):
    """A signed move, for people."""

    action: Json
    log: Sequence[str] = ()


def read_text(fields: Json, name: str, path: str) -> str:
    if not isinstance(text := fields.get(name), str):
        raise Refusal(path, "must be a string")
    return text


class Plugin(ABC, Generic[State]):
    kind: str
    levels: Sequence[str]
    """Of its bot. The last is the default."""
    first_come: bool
    """Whether the first to answer an offer gets the game. Otherwise its maker picks."""

    def __init__(self, host: Host[State]) -> None:
        self.host = host
        self.lobby = Lobby(host)

    @abstractmethod
    def read_terms(self, terms: Json) -> Json:
        """Check the terms of a new game, and fill in the defaults. Raises a `Refusal`."""

    def rematch_terms(self, game: Game, chair: Chair) -> Json:
        """The terms on which `chair` asks for another game."""
        return dict(game.describe()["terms"])

    def is_ready(self, chair: Chair) -> bool:
        """Whether a person has done what is best done before any clock runs."""
        return True

    @abstractmethod
    async def arrange(self, live: "LiveGame[State]") -> str:
        """Take the next step towards a channel of two, and name the phase. Raises `Cancelled`.

        It is called after every block and after a restart, so it works from the facts.
        """

    @abstractmethod
    async def attend(self, live: "LiveGame[State]", chair: Chair, seat: SeatDriver[State]) -> None:
        """Runs for as long as the seat is held. A bot plays here."""

    @abstractmethod
    async def tend(self, live: "LiveGame[State]") -> None:
        """Called after every change, to bring what is the game's own up to date."""

    @abstractmethod
    async def move(self, live: "LiveGame[State]", chair: Chair, action: Json) -> None:
        """Make a player's move. Raises a `Refusal` or `BadCommand`."""

    @abstractmethod
    async def receive(self, live: "LiveGame[State]", chair: Chair, message: Json) -> Json | None:
        """The reply to a message of the game's own, or None if it has no such type."""

    async def resign(self, live: "LiveGame[State]", chair: Chair) -> None:
        await live.seat(chair).resign()
        chair.note(resigned=True)
        live.say(f"{chair.name} resigns.")

    async def hear_spectator(self, live: "LiveGame[State]", name: str, text: str) -> None:
        """Pass on a line of the spectators' chat. Raises a `Refusal` or `BadCommand`."""
        raise Conflict("game_id", f"{self.kind} has no chat")

    def has_clock(self, state: State) -> bool:
        """Whether the seat on turn gives up by itself when its player takes too long."""
        return False

    @abstractmethod
    def show(self, state: State, names: Sequence[str]) -> Json:
        """What everybody may see."""

    @abstractmethod
    def tell(self, move: bytes, before: State, after: State, names: Sequence[str]) -> Told: ...

    @abstractmethod
    async def offers(self) -> list[Json]:
        """What waits for an opponent: each has `id` and `name`."""

    @abstractmethod
    async def offer(self, channel_id: str) -> Json | None:
        """The `name` and `terms` of one of those."""

    @abstractmethod
    async def leaderboard(self) -> list[Json]: ...
