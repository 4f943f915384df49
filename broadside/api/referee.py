"""A game whose rules the server knows, behind the same routes as any other."""

from abc import ABC, abstractmethod

from broadside.api.game import Game, Player
from broadside.api.messages import Draft
from broadside.api.wire import Json


class Referee(ABC):
    """Runs every game that was created with `game.referee` equal to its `kind`.

    Nothing that a player sends is stored as given. The referee writes the game itself, at any
    time, through the methods of `Game`, and raises a `Refusal` to turn a client down.
    """

    kind: str
    #: Why setup, random and undo messages are refused in its games.
    reason: str

    @abstractmethod
    async def admit(self, draft: Draft) -> Draft:
        """Check a request for a game, and return the game to create."""

    @abstractmethod
    async def begin(self, game: Game) -> None:
        """Take on a game that was just stored. After a restart, see `Games.unfinished`."""

    @abstractmethod
    async def receive(self, game: Game, player: Player, message: Json) -> Json:
        """Handle a player's message, and return the reply: an event, or a message for them alone.

        A game's messages arrive one at a time, and a client that hangs up cancels nothing.
        """

    @abstractmethod
    def private_view(self, game: Game, player: Player) -> Json:
        """What only `player` may see: `private` in their view and in their stream's greeting."""

    def spectators_view(self, game: Game) -> Json:
        """More fields for the greeting of a spectator's stream."""
        return {}
