"""All the games of a server, and what a player's message does to one."""

import asyncio
import functools
from weakref import WeakKeyDictionary, WeakValueDictionary

from broadside.api import messages
from broadside.api.dice import parse_request
from broadside.api.game import Game, Player
from broadside.api.messages import Draft
from broadside.api.referee import Referee
from broadside.api.rolls import Croupier
from broadside.api.tree import place
from broadside.api.wire import Conflict, Forbidden, Json, Refusal
from gsp.storage import Database

_KEPT_IN_MEMORY = 256


class Games:
    def __init__(self, db: Database) -> None:
        self._db = db
        self.croupier = Croupier(db)
        self.referees: dict[str, Referee] = {}
        # While anybody holds a game, everybody must get that same object.
        self._held: WeakValueDictionary[str, Game] = WeakValueDictionary()
        self._turns: WeakKeyDictionary[Game, asyncio.Lock] = WeakKeyDictionary()
        self.find = functools.lru_cache(_KEPT_IN_MEMORY)(self._find)

    def register(self, referee: Referee) -> None:
        self.referees[referee.kind] = referee

    def unfinished(self, kind: str) -> list[Game]:
        """The games that a referee has to take up again after a restart."""
        query = "SELECT id FROM games WHERE referee = ? AND state != 'finished' ORDER BY number"
        return [self.find(game_id) for (game_id,) in self._db.execute(query, (kind,)).fetchall()]

    def marked(self, kind: str, note: str) -> list[Game]:
        """A referee's games, finished or not, whose memo has `note` set to true."""
        query = "SELECT id FROM games WHERE referee = ? AND memo ->> ? ORDER BY number"
        rows = self._db.execute(query, (kind, note)).fetchall()
        return [self.find(game_id) for (game_id,) in rows]

    def latest_finished(self, kind: str, count: int) -> list[Game]:
        query = (
            "SELECT id FROM games WHERE referee = ? AND state = 'finished' "
            "ORDER BY number DESC LIMIT ?"
        )
        rows = self._db.execute(query, (kind, count)).fetchall()
        return [self.find(game_id) for (game_id,) in rows]

    async def create(self, draft: Draft) -> tuple[Game, set[str]]:
        """The new game, and the ids of the players whose URLs its creator is given."""
        if draft.referee is None:
            game = self._store(draft)
            return game, {player.id for player in game.players}
        if draft.referee not in self.referees:
            known = ", ".join(self.referees) or "none"
            raise Refusal("game.referee", f"is not one that this server has ({known})")
        return await asyncio.shield(self._create_refereed(self.referees[draft.referee], draft))

    async def receive(self, game: Game, player: Player, message: Json) -> Json:
        """The reply. It has an `event_id` if it went to the event stream too."""
        if game.referee is not None:
            return await asyncio.shield(self._refer(game, game.referee, player, message))
        match message.get("type"):
            case "action":
                step, change = messages.parse_action(message), messages.parse_game_change(message)
                _check_order(game, message)
                return game.act(player, step, change)
            case "random":
                return self._roll(game, player, message)
            case "setup":
                step = messages.parse_setup(message)
                game.require("setup")
                _check_turn_to_set_up(game, player)
                return game.start(step)
            case "undo":
                if (order := messages.parse_order(message)) is None:
                    raise Refusal("order", "is required")
                return game.undo(player, order)
        raise Refusal("type", 'must be "setup", "action", "random" or "undo"')

    def private_part(self, game: Game, player: Player | None) -> Json:
        if (referee := self.referees.get(game.referee or "")) is None:
            return {}
        if player is None:
            return referee.spectators_view(game)
        return {"private": referee.private_view(game, player)}

    def greeting(self, game: Game, player: Player | None) -> Json:
        """Where the game stands, for a client that has no last event to resume from."""
        message = {"type": "setup" if game.state == "setup" else "connected", **game.overview()}
        if game.next_order:
            message |= {**game.tree.snapshot(game.next_order - 1), "log": game.tree.log()}
        if record := game.tree.roll(game.next_order):
            message["random"] = _random_message(record)
        return message | self.private_part(game, player) | {"event_id": game.feed.last_id}

    def _find(self, game_id: str) -> Game:
        game = self._held.get(game_id)
        return game or self._held.setdefault(game_id, Game(self._db, game_id))

    def _store(self, draft: Draft) -> Game:
        game = Game.create(self._db, draft)
        self._held[game.id] = game
        return game

    async def _create_refereed(self, referee: Referee, draft: Draft) -> tuple[Game, set[str]]:
        draft = await referee.admit(draft)
        game = self._store(draft)
        await referee.begin(game)
        seated = zip(game.players, draft.players, strict=True)
        return game, {player.id for player, entrant in seated if entrant.invited}

    async def _refer(self, game: Game, kind: str, player: Player, message: Json) -> Json:
        if (referee := self.referees.get(kind)) is None:
            raise Conflict(None, f"this server was started without the game's referee, {kind}")
        if not isinstance(message.get("type"), str):
            raise Refusal("type", "must be a string")
        if message["type"] in ("setup", "random", "undo"):
            raise Conflict("type", f"{message['type']} is refused in this game: {referee.reason}")
        async with self._turns.setdefault(game, asyncio.Lock()):
            if not game.honours(player):
                raise Forbidden("key", "was replaced when the seat was claimed")
            _check_order(game, message)
            return await referee.receive(game, player, message)

    def _roll(self, game: Game, player: Player, message: Json) -> Json:
        asked, order = messages.parse_random(message), game.next_order
        game.require("setup", "active")
        _check_turn_to_set_up(game, player)
        _check_order(game, message)
        record = game.tree.roll(order)
        if record is None:
            record = self.croupier.roll(game.id, game.roll_secret, order, asked)
            record["player"] = player.id
        elif parse_request(record["request"]) != asked.throws:
            # Other dice would be a second chance, even if they came from the same numbers.
            reason = f"action {order} has had its one roll, for another request"
            raise Conflict("request", reason, random=_random_message(record))
        with game.transaction():
            is_news = game.tree.keep_roll(record, game.variants)
            return game.publish(_random_message(record)) if is_news else _random_message(record)


def _random_message(record: Json) -> Json:
    where = place(record["order"])
    return {"type": "random", **record, **where, "action": where}


def _check_turn_to_set_up(game: Game, player: Player) -> None:
    if game.state == "setup" and player.id != game.players[0].id:
        raise Forbidden("type", "only the game's creator sets it up")


def _check_order(game: Game, message: Json) -> None:
    expected = messages.parse_order(message)
    if expected not in (None, game.next_order):
        reason = f"the next action is {game.next_order}, not {expected}"
        raise Conflict("order", reason, next_order=game.next_order)
