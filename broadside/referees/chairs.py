"""A game's two players, as its referee knows them. All of it is kept in the game's memo."""

import hashlib
from dataclasses import dataclass

from broadside.api import Game, GameChange, Player, Refusal
from broadside.api.game import new_key
from broadside.api.limits import MAX_NAME_LENGTH, MAX_TOKEN_LENGTH
from broadside.api.wire import Json

NAMELESS = "Player"


@dataclass(frozen=True)
class Chair:
    """The place of `game.players[position]`."""

    game: Game
    position: int

    @property
    def player(self) -> Player:
        return self.game.players[self.position]

    @property
    def other(self) -> "Chair":
        return Chair(self.game, 1 - self.position)

    @property
    def name(self) -> str:
        """As the player typed it."""
        return str(self.player.fields["name"])

    @property
    def chain_name(self) -> str:
        """Empty until one is chosen."""
        return str(self.player.fields.get("chain_name", ""))

    @property
    def bot(self) -> str | None:
        """The level, if the computer sits here."""
        return self.player.fields.get("bot")

    @property
    def held(self) -> bool:
        """Whether this server has the seat's keys."""
        return not self.player.fields.get("remote")

    @property
    def claimed(self) -> bool:
        return not self.player.fields.get("invited")

    @property
    def notes(self) -> Json:
        """Nobody is shown these, but for `private`."""
        return dict(self.game.memo["chairs"][self.position])

    @property
    def private(self) -> Json:
        return dict(self.notes.get("private", {}))

    def note(self, **changes: object) -> None:
        chairs = list(self.game.memo["chairs"])
        chairs[self.position] = self.notes | changes
        self.game.remember({"chairs": chairs})

    def tell(self, **changes: object) -> None:
        """Change what this player alone sees."""
        if (private := self.private | changes) != self.private:
            with self.game.transaction():
                self.note(private=private)
                self.game.publish({"type": "private", "private": private}, self.player)

    def announce(self, **changes: object) -> None:
        """Change what everybody sees of this player."""
        if self.player.fields | changes != self.player.fields:
            self.game.change_player(self.player, changes)


def chairs_of(game: Game) -> tuple[Chair, Chair]:
    return Chair(game, 0), Chair(game, 1)


def chair_of(game: Game, player_id: str) -> Chair:
    return next(chair for chair in chairs_of(game) if chair.player.id == player_id)


def sides_of(game: Game) -> list[Chair]:
    """The chairs of the channel's players 0 and 1."""
    return [chair_of(game, player_id) for player_id in game.describe()["sides"]]


def seat_players(game: Game, chain_names: list[str]) -> None:
    """The chain decides who the opponent is: anybody may join an open channel first."""
    own, other = chairs_of(game)
    index = chain_names.index(own.chain_name)
    if (opponent := chain_names[1 - index]) != other.chain_name:
        _reseat(other, opponent)
    sides = [(own if side == index else other).player.id for side in (0, 1)]
    if sides != game.describe().get("sides"):
        game.change(GameChange({"sides": sides}))


def _reseat(chair: Chair, chain_name: str) -> None:
    """A friend or a bot whom a stranger has displaced gets the seat back if a reorg says so."""
    game, player = chair.game, chair.player
    with game.transaction():
        if chair.held:
            chair.note(displaced={"fields": player.fields, "key": player.key})
        displaced = chair.notes.get("displaced")
        if displaced and displaced["fields"].get("chain_name") == chain_name:
            game.change_player(player, displaced["fields"] | {"remote": False}, displaced["key"])
        else:
            stranger = {"name": chain_name, "chain_name": chain_name, "remote": True, "bot": None}
            game.change_player(player, stranger, new_key())


def read_name(name: object, field: str, default: str = NAMELESS) -> str:
    if not isinstance(name, str | None) or len(name or "") > MAX_NAME_LENGTH:
        raise Refusal(field, f"must be a string of at most {MAX_NAME_LENGTH} characters")
    return (name or "").strip() or default


def read_owner(token: object, field: str) -> str:
    """Whoever sends the same token again gets the same name on chain. Only its hash is kept."""
    if not isinstance(token, str | None) or len(token or "") > MAX_TOKEN_LENGTH:
        raise Refusal(field, f"must be a string of at most {MAX_TOKEN_LENGTH} characters")
    return hashlib.sha256((token or "").encode(errors="replace")).hexdigest()
