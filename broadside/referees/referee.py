"""The referee of every channel game: who may start one, and what a player's message does."""

import asyncio
import contextlib
import re
import time
from collections.abc import Iterator
from typing import Any, Generic

from broadside.api import Conflict, Draft, Entrant, Game, Player, Referee, Refusal
from broadside.api.game import new_key
from broadside.api.wire import Forbidden, Json, Unavailable
from broadside.referees.chairs import Chair, chair_of, read_name, read_owner
from broadside.referees.live import WATCHED, LiveGame
from broadside.referees.plugin import Plugin, read_text
from broadside.referees.requests import read_request
from broadside.referees.venue import Venue
from channel.errors import BadCommand
from channel.rules import State
from gsp import SetupError

_KEY = re.compile(r"[A-Za-z0-9_-]{22,64}")
_IDLE_SECONDS = 600
"""On a full server, a game that has not begun for this long makes way."""


class ChannelReferee(Referee, Generic[State]):
    reason = "its moves are signed by the players and final, and the engine works out its state"

    def __init__(self, plugin: Plugin[State], venue: Venue) -> None:
        self.kind = plugin.kind
        self.plugin = plugin
        self.venue = venue
        self._running: set[asyncio.Task[None]] = set()

    @property
    def live(self) -> list[LiveGame[State]]:
        return [each for each in self.venue.live.values() if each.game.referee == self.kind]

    @property
    def reserved(self) -> set[str | None]:
        """The channels that are meant for a friend or a bot."""
        return {each.channel_id for each in self.live if each.chairs[1].held}

    async def resume(self) -> None:
        for game in self.venue.games.marked(self.kind, WATCHED):
            await self.begin(game)

    async def close(self) -> None:
        for task in self._running:
            task.cancel()
        await asyncio.gather(*self._running, return_exceptions=True)

    async def admit(self, draft: Draft) -> Draft:
        draft = await read_request(draft, self.plugin)
        if (channel_id := draft.fields.get("channel")) and self._is_spoken_for(channel_id):
            raise Conflict("game.join", "somebody else is about to join this channel")
        if reason := self.venue.why_closed():
            raise Forbidden("game.referee", reason)
        self._make_room()
        if self.venue.sponsored_games is not None:
            self.venue.registrar.sponsor()
        return draft

    def _is_spoken_for(self, channel_id: str) -> bool:
        return channel_id in self.reserved or any(
            each.channel_id == channel_id and self.plugin.first_come and _is_joining(each)
            for each in self.live
        )

    def _make_room(self) -> None:
        running = [each for each in self.venue.live.values() if each.game.state != "finished"]
        if len(running) < self.venue.most_games:
            return
        for each in running:
            idle = time.time() > each.game.memo["created"] + _IDLE_SECONDS
            if idle and each.game.state == "setup" and not each.withdrawn:
                each.call_off("The server needed the room for another game.")
                return
        raise Conflict(None, f"this server is full, with {len(running)} games. Try again later.")

    async def begin(self, game: Game) -> None:
        live = self.venue.live[game.id] = LiveGame(game, self.plugin, self.venue)
        task = asyncio.create_task(live.run())
        self._running.add(task)
        task.add_done_callback(self._running.discard)
        task.add_done_callback(lambda _: self.venue.live.pop(game.id))

    def private_view(self, game: Game, player: Player) -> Json:
        return chair_of(game, player.id).private

    def spectators_view(self, game: Game) -> Json:
        return {"chat": game.memo["chat"]} if "chat" in game.memo else {}

    async def hear_spectator(self, game: Game, message: Json) -> None:
        name, text = (
            read_name(message.get("name"), "name", "Guest"),
            read_text(message, "text", "text"),
        )
        if (live := self.venue.live.get(game.id)) is None:
            raise Conflict("game_id", "the game is finished")
        with _as_refusals():
            await self.plugin.hear_spectator(live, name, text)

    async def receive(self, game: Game, player: Player, message: Json) -> Json:
        chair = chair_of(game, player.id)
        if message["type"] == "claim":
            reply = _claim(chair, message)
        elif not chair.claimed:
            raise Conflict("type", 'claim this seat first, with {"type": "claim"}')
        elif message["type"] == "rematch":
            reply = await self._rematch(chair)
        else:
            reply = await self._play(chair, message)
        if live := self.venue.live.get(game.id):
            live.wake()
        return reply

    async def _play(self, chair: Chair, message: Json) -> Json:
        if live := self.venue.live.get(chair.game.id):
            live.catch_up()
            await live.let_seat_catch_up(chair)
        if live is None or (chair.game.state == "finished" and message["type"] != "chat"):
            raise Conflict("type", "the game is finished")
        with _as_refusals():
            match message["type"]:
                case "action":
                    return await self._move(live, chair, message.get("action"))
                case "resign":
                    await self._resign(live, chair)
                    return {"type": "accepted"}
            reply = await self.plugin.receive(live, chair, message)
        if reply is None:
            raise Refusal("type", f"is no message of {self.kind}")
        return reply

    async def _move(self, live: LiveGame[State], chair: Chair, action: object) -> Json:
        if not isinstance(action, dict):
            raise Refusal("action", "must be a JSON object")
        live.catch_up()
        order = live.game.next_order
        await self.plugin.move(live, chair, action)
        live.catch_up()
        return live.mirror.event(order) or {"type": "accepted"}

    async def _resign(self, live: LiveGame[State], chair: Chair) -> None:
        if live.playing:
            await self.plugin.resign(live, chair)
        else:
            live.call_off(f"{chair.name} called the game off.")

    async def _rematch(self, chair: Chair) -> Json:
        """Each player of the old game is told of their own seat in the new one, and no other."""
        game, other = chair.game, self._opponents_own(chair)
        if game.state != "finished":
            raise Conflict("type", "the game is not finished yet")
        if "rematch" not in chair.private:
            opponent = "bot" if other.bot else "friend" if other.held else "anyone"
            terms = self.plugin.rematch_terms(game, chair)
            fields = {"opponent": opponent, "level": other.bot, "terms": terms}
            players = [Entrant({"name": each.name}) for each in (chair, other)]
            again, _ = await self.venue.games.create(Draft(fields, players, referee=self.kind))
            Chair(again, 0).note(owner=chair.notes["owner"])
            _offer_seat(chair, Chair(again, 0), by=chair)
            if opponent == "friend":
                _offer_seat(other, Chair(again, 1), by=other.other)
        return {"type": "rematch", **game.describe()["rematch"], **chair.private["rematch"]}

    def _opponents_own(self, chair: Chair) -> Chair:
        """Two visitors who met in the lobby have a game each, on one channel."""
        fields, other = chair.game.describe(), chair.other
        if "sides" not in fields:
            return other
        twins = (each.chairs[0] for each in self.live if each.channel_id == fields["channel"])
        return next((twin for twin in twins if twin.chain_name == other.chain_name), other)


@contextlib.contextmanager
def _as_refusals() -> Iterator[None]:
    try:
        yield
    except BadCommand as refusal:
        raise Conflict(None, str(refusal)) from None
    except SetupError as error:
        raise Unavailable(None, str(error)) from None


def _offer_seat(old: Chair, new: Chair, by: Chair) -> None:
    with old.game.transaction():
        old.game.amend({"rematch": {"game": new.game.id, "by": by.player.id}})
        old.tell(rematch={"game": new.game.id, "player": new.player.id, "key": new.player.key})


def _claim(chair: Chair, message: Json) -> Json:
    """The creator knows the invitation's key, so the seat gets a new one before it has secrets."""
    if chair.claimed:
        raise Conflict("type", "this seat has been claimed already")
    chair.game.require("setup")
    name = read_name(message.get("name", chair.name), "name")
    owner, key = read_owner(message.get("token"), "token"), message.get("key") or new_key()
    if not isinstance(key, str) or not _KEY.fullmatch(key) or key == chair.player.key:
        raise Refusal("key", "must be 22 to 64 random letters, digits, - and _")
    with chair.game.transaction():
        chair.note(owner=owner)
        chair.game.change_player(chair.player, {"name": name, "invited": False}, key)
    return {"type": "claimed"}


def _is_joining(live: LiveGame[Any]) -> bool:
    return live.field["opponent"] == "joined" and live.game.state != "finished"
