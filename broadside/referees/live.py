"""One channel game, from its invitation until its close is buried."""

import asyncio
import contextlib
import logging
import time
from collections.abc import Awaitable, Callable, Coroutine
from typing import Any, Generic

from broadside.api import Conflict, Game, GameChange
from broadside.api.game import new_key
from broadside.api.wire import Json
from broadside.referees.chairs import Chair, chair_of, chairs_of
from broadside.referees.mirror import Mirror, last_match
from broadside.referees.plugin import Cancelled, Plugin
from broadside.referees.progress import progress, settlement, settlement_line
from broadside.referees.venue import Venue
from channel.daemon.driver import SeatDriver
from channel.encoding import to_base64
from channel.rules import State
from gsp import SetupError

_log = logging.getLogger(__name__)

WATCHED = "watched"
"""The note that marks a game which a restarted server must take up."""
_RECHECK_SECONDS = 3.0
_INVITATION_SECONDS = 24 * 3600


class LiveGame(Generic[State]):
    """After every change it works out afresh what is due, so a restart needs nothing special."""

    def __init__(self, game: Game, plugin: Plugin[State], venue: Venue) -> None:
        self.game = game
        self.chairs = chairs_of(game)
        self.mirror = Mirror(game, plugin)
        self.seats: dict[Chair, SeatDriver[State]] = {}
        self._plugin = plugin
        self.venue = venue
        self._news = asyncio.Event()
        self._tasks: list[asyncio.Task[None]] = []
        self._sent: dict[str, int] = {}
        self._silence: tuple[object, float] = (None, 0.0)

    @property
    def field(self) -> Json:
        """The game's public fields."""
        return self.game.describe()

    @property
    def channel_id(self) -> str | None:
        return self.field.get("channel")

    @property
    def phase(self) -> str:
        return str(self.field["chain"]["phase"])

    @property
    def withdrawn(self) -> bool:
        """Whether a player has left while the channel was being arranged on chain."""
        return bool(self.game.memo.get("withdrawn"))

    @property
    def height(self) -> int:
        views = [seat.seat.chain for seat in self.seats.values()]
        return max((view.height for view in views if view), default=0)

    @property
    def playing(self) -> list[SeatDriver[State]]:
        return [seat for seat in self.seats.values() if seat.position is not None]

    def seat(self, chair: Chair) -> SeatDriver[State]:
        """Raises `Conflict` unless the game is under way."""
        if (seat := self.seats.get(chair)) is None or seat not in self.playing:
            raise Conflict("type", "the channel is not open yet. Wait for its block.")
        return seat

    def wake(self) -> None:
        self._news.set()

    def show(self, **fields: object) -> None:
        """Change the game's public fields."""
        if any(self.field.get(name) != value for name, value in fields.items()):
            if self.game.state == "finished":
                self.game.amend(fields)
            else:
                self.game.change(GameChange(fields))

    def say(self, text: str) -> None:
        if self.game.next_order:
            self.game.add_log([{"text": text}])

    async def send_once(self, purpose: str, send: Callable[[], Awaitable[object]]) -> None:
        """Send a transaction that does no harm twice, and again if it seems to have been lost."""
        patience = self._plugin.host.engine.policy.burial_blocks
        if purpose not in self._sent or self.height > self._sent[purpose] + patience:
            await send()
            self._sent[purpose] = self.height

    def cancel(self, reason: str) -> None:
        self._finish({"phase": "cancelled", "reason": reason}, [], reason)

    async def run(self) -> None:
        try:
            while self.game.memo[WATCHED]:
                self._news.clear()
                await self._look()
                with contextlib.suppress(TimeoutError):
                    async with asyncio.timeout(min(_RECHECK_SECONDS, self.venue.pace.seconds)):
                        await self._news.wait()
        finally:
            for task in self._tasks:
                task.cancel()
            await asyncio.gather(*self._tasks, return_exceptions=True)
            await asyncio.gather(*map(self._plugin.host.leave, self.seats.values()))

    async def _look(self) -> None:
        try:
            try:
                await self._advance()
                seats = self.seats.values()
                problems = [*self._plugin.host.problems, *(p for s in seats for p in s.problems)]
            except Cancelled as reason:
                self.cancel(str(reason))
                problems = []
            except SetupError as error:
                problems = [str(error)]
            over = self.game.state == "finished"
            self.show(trouble=problems[0] if problems and not over else None)
        except Exception:  # Such as a full disk. The seats defend themselves meanwhile.
            _log.exception("failed to update the game %s, and will try again", self.game.id)

    async def _advance(self) -> None:
        if self.channel_id is None and not self._may_open():
            return
        if self.game.state != "finished":
            await self._choose_names()
        self._sit()
        if any(seat.seat.chain is None for seat in self.seats.values()):
            return
        self.catch_up()
        await self._plugin.tend(self)
        if self.playing:
            await self._follow_play()
        elif self.game.state == "finished":
            burial = self._plugin.host.engine.policy.burial_blocks
            if not self.seats or self.height >= self.game.memo["closed_at"] + burial:
                self.game.remember({WATCHED: False})
        elif not await self._settle():
            phase = await self._plugin.arrange(self)
            self.show(chain={"phase": phase})
            self._sit()

    def _may_open(self) -> bool:
        """Two seats of this server go on chain only when both are ready, so nobody is hurried."""
        if self.game.state == "finished":
            self.game.remember({WATCHED: False})
            return False
        if self.game.memo.get("opening"):
            return True
        if time.time() > self.game.memo["created"] + _INVITATION_SECONDS:
            raise Cancelled("The game did not begin within a day.")
        if self.chairs[1].held and not all(map(self._is_ready, self.chairs)):
            return False
        self.game.remember({"opening": True})
        self.show(chain={"phase": "opening"})
        return True

    def _is_ready(self, chair: Chair) -> bool:
        return bool(chair.bot) or (chair.claimed and self._plugin.is_ready(chair))

    async def _choose_names(self) -> None:
        for chair in self.chairs:
            if chair.held and not chair.chain_name:
                owner, opponent = chair.notes["owner"], chair.other.chain_name
                name = await self.venue.registrar.chain_name(chair.name, owner, opponent)
                chair.announce(chain_name=name)

    def _sit(self) -> None:
        for chair in self.chairs:
            if self.channel_id and chair.held and chair.chain_name and chair not in self.seats:
                seat = self.seats[chair] = self._plugin.host.sit(self.channel_id, chair.chain_name)
                self._start(self._pass_on_news(seat))
                self._start(self._plugin.attend(self, chair, seat))

    def _start(self, work: Coroutine[Any, Any, None]) -> None:
        self._tasks.append(asyncio.create_task(work))

    async def _pass_on_news(self, seat: SeatDriver[State]) -> None:
        while True:
            self.wake()
            await _next_change(seat)

    def catch_up(self) -> None:
        """Publish the moves that the seats have signed or received, and their notices."""
        creator = self.seats.get(self.chairs[0])
        if self.game.state == "finished":
            if not self.playing:
                return
            self.game.amend({}, reopen=True)
            self.say("The chain has the channel open after all, so the game goes on.")
        match = last_match(creator) if creator else None
        if match and match.pairing.meta.index_of(self.chairs[0].chain_name) is not None:
            meta = match.pairing.meta
            self._seat_players([each.name for each in meta.participants])
            self.show(reinit=to_base64(meta.reinit))
            for chair, participant in zip(self.sides, meta.participants, strict=True):
                chair.announce(address=participant.address)
            self.mirror.follow(self.seats.values())
        for chair, seat in self.seats.items():
            told = chair.private.get("notices", [])
            if new := [notice for notice in seat.notices if notice not in told]:
                chair.tell(notices=told + new)

    @property
    def sides(self) -> list[Chair]:
        """The chairs of the channel's players 0 and 1."""
        return [chair_of(self.game, player_id) for player_id in self.field["sides"]]

    def _seat_players(self, names: list[str]) -> None:
        """The chain decides who the opponent is: anybody may join an open channel first."""
        own, other = self.chairs
        index = names.index(own.chain_name)
        if (opponent := names[1 - index]) != other.chain_name:
            stranger = {"name": opponent, "chain_name": opponent, "remote": True, "bot": None}
            self.game.change_player(other.player, stranger, new_key())
        self.show(sides=[self.chairs[side != index].player.id for side in (0, 1)])

    async def _follow_play(self) -> None:
        now, before = (
            progress([s.seat for s in self.playing], self.field["sides"]),
            self.field["chain"],
        )
        disputes = self.venue.pace.disputes
        disputes.pop(self.game.id, None)
        if now["phase"] == "dispute":
            disputes[self.game.id] = now["blocks_left"]
            now["ends_at"] = round(self.venue.pace.time_of(now["blocks_left"]), 1)
            if before | {"ends_at": now["ends_at"]} == now:
                return
        with self.game.transaction():
            self.show(chain=now)
            if now["phase"] == "dispute" and now["against"] != before.get("against"):
                self.say(
                    f"A dispute on chain asks {chair_of(self.game, now['against']).name} to move."
                )
        if now["phase"] == "playing":
            await self._dispute_silence()

    async def _dispute_silence(self) -> None:
        """By the clock, as the embedded node mines the faster the more games begin and end."""
        if self.venue.patience is None:
            return
        if self._silence[0] != self.game.next_order:
            self._silence = (self.game.next_order, time.monotonic() + self.venue.patience)
        if time.monotonic() >= self._silence[1]:
            self._silence = (None, 0.0)
            for seat in self.playing:
                position = seat.position
                waits = position and position.proof.last.turn == 1 - position.me
                if position and waits and not self._plugin.has_clock(position.state):
                    await seat.file_dispute()

    async def _settle(self) -> bool:
        """Finish the game if the chain has its result."""
        if not self.seats or any(seat.seat.channel for seat in self.seats.values()):
            return False
        result = (await self._plugin.lobby.ask("getresult", self.channel_id))["result"]
        if result is None or self.chairs[0].chain_name not in result["players"]:
            return False
        self._seat_players(result["players"])
        winner = None if result["winner"] is None else self.sides[result["winner"]]
        self._finish(
            settlement(result), [winner] if winner else [], settlement_line(result, winner)
        )
        self.wake()
        return True

    def _finish(self, chain: Json, winners: list[Chair], line: str) -> None:
        self.venue.pace.disputes.pop(self.game.id, None)
        with self.game.transaction():
            self.say(line)
            self.game.remember({"closed_at": self.height})
            self.game.change(GameChange({"chain": chain}, [each.player.id for each in winners]))


async def _next_change(seat: SeatDriver[State]) -> None:
    seen = seat.seat
    await seat.until(lambda: seat.seat is not seen)
