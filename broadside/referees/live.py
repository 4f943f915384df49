"""One channel game, from its invitation until its close is buried."""

import asyncio
import contextlib
import logging
import time
from collections.abc import Awaitable, Callable, Coroutine
from typing import Any, Generic

from broadside.api import Conflict, Game, GameChange
from broadside.api.wire import Json
from broadside.referees.chairs import Chair, chairs_of, seat_players, sides_of
from broadside.referees.mirror import Mirror, last_match
from broadside.referees.plugin import Cancelled, Plugin
from broadside.referees.progress import Reporter, settlement, settlement_line
from broadside.referees.venue import Venue
from channel.daemon.driver import SeatDriver
from channel.encoding import to_base64
from channel.engine.seat import Match
from channel.rules import State
from gsp import SetupError

_log = logging.getLogger(__name__)

WATCHED = "watched"
"""The note that marks a game which a restarted server must take up."""
_RECHECK_SECONDS = 3.0
_CATCH_UP_SECONDS = 10.0
_INVITATION_SECONDS = 24 * 3600


class LiveGame(Generic[State]):
    """After every change it works out afresh what is due, so a restart needs nothing special."""

    def __init__(self, game: Game, plugin: Plugin[State], venue: Venue) -> None:
        self.game = game
        self.chairs = chairs_of(game)
        self.mirror = Mirror(game, plugin)
        self.seats: dict[Chair, SeatDriver[State]] = {}
        self.plugin = plugin
        self.venue = venue
        self._news = asyncio.Event()
        self._tasks: list[asyncio.Task[None]] = []
        self._arranging = False
        self._sent: dict[str, int] = {}
        self._reporter = Reporter(self)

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

    async def let_seat_catch_up(self, chair: Chair) -> None:
        """A move is published once one seat has it, and a quick reply may outrun the relay."""
        if (seat := self.seats.get(chair)) is not None:
            published = self.mirror.turn_count
            with contextlib.suppress(TimeoutError):
                async with asyncio.timeout(_CATCH_UP_SECONDS):
                    await seat.until(lambda: _has_seen(seat, published))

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
        patience = self.plugin.host.engine.policy.burial_blocks
        if purpose not in self._sent or self.height > self._sent[purpose] + patience:
            await send()
            self._sent[purpose] = self.height

    def call_off(self, reason: str) -> None:
        """End a game that has not begun. What is on chain already is withdrawn there."""
        unsent = self.channel_id is None or self.field["opponent"] == "joined"
        if unsent and self.phase in ("waiting", "opening") and not self._arranging:
            self._cancel(reason)
        elif self.withdrawn:
            return  # Every look may come here, so a wake would spin the event loop.
        else:
            self.game.remember({"withdrawn": reason})
        self.wake()

    def _cancel(self, reason: str) -> None:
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
            await asyncio.gather(*map(self.plugin.host.leave, self.seats.values()))

    async def _look(self) -> None:
        try:
            try:
                await self._advance()
                seats = self.seats.values()
                problems = [*self.plugin.host.problems, *(p for s in seats for p in s.problems)]
            except Cancelled as reason:
                self._cancel(self.game.memo.get("withdrawn") or str(reason))
                problems = []
            except SetupError as error:
                problems = [str(error)]
            over = self.game.state == "finished"
            self.show(trouble=problems[0] if problems and not over else None)
        except Exception:  # Such as a full disk. The seats defend themselves meanwhile.
            _log.exception("failed to update the game %s, and will try again", self.game.id)

    async def _advance(self) -> None:
        if self.game.state == "setup":
            if time.time() > self.game.memo["created"] + _INVITATION_SECONDS:
                self.call_off("The game did not begin within a day.")
            elif self.withdrawn and self.phase == "opening" and self.channel_id is None:
                self.call_off(self.game.memo["withdrawn"])
        if self.channel_id is None and not self._may_open():
            return
        if self.game.state != "finished":
            await self._choose_names()
        self._sit()
        if any(seat.seat.chain is None for seat in self.seats.values()):
            return
        self.catch_up()
        await self.plugin.tend(self)
        if self.playing:
            await self._reporter.report()
        elif self.game.state == "finished":
            burial = self.plugin.host.engine.policy.burial_blocks
            if not self.seats or self.height >= self.game.memo["closed_at"] + burial:
                self.game.remember({WATCHED: False})
        else:
            await self._arrange()

    async def _arrange(self) -> None:
        self._arranging = True
        try:
            if not await self._settle():
                self.show(chain={"phase": await self.plugin.arrange(self)})
                self._sit()
        finally:
            self._arranging = False

    def _may_open(self) -> bool:
        """Two seats of this server go on chain only when both are ready, so nobody is hurried."""
        if self.game.state == "finished":
            self.game.remember({WATCHED: False})
            return False
        if self.chairs[1].held and not all(map(self._is_ready, self.chairs)):
            return False
        self.show(chain={"phase": "opening"})
        return True

    def _is_ready(self, chair: Chair) -> bool:
        return bool(chair.bot) or (chair.claimed and self.plugin.is_ready(chair))

    async def _choose_names(self) -> None:
        for chair in self.chairs:
            if chair.held and not chair.chain_name:
                owner, opponent = chair.notes["owner"], chair.other.chain_name
                name = await self.venue.registrar.chain_name(chair.name, owner, opponent)
                chair.announce(chain_name=name)

    def _sit(self) -> None:
        for chair in self.chairs:
            if self.channel_id and chair.held and chair.chain_name and chair not in self.seats:
                seat = self.seats[chair] = self.plugin.host.sit(self.channel_id, chair.chain_name)
                self._start(self._pass_on_news(seat))
                self._start(self.plugin.attend(self, chair, seat))

    def _start(self, work: Coroutine[Any, Any, None]) -> None:
        self._tasks.append(asyncio.create_task(work))

    async def _pass_on_news(self, seat: SeatDriver[State]) -> None:
        while True:
            self.wake()
            await _next_change(seat)

    def catch_up(self) -> None:
        """Publish the moves that the seats have signed or received, and their notices."""
        if self.game.state == "finished":
            if all(seat.seat.me is None for seat in self.seats.values()):
                return
            self.game.amend({}, reopen=True)
            self.say("The chain has the channel open after all, so the game goes on.")
        if match := self._own_match():
            participants = match.pairing.meta.participants
            seat_players(self.game, [each.name for each in participants])
            self.show(reinit=to_base64(match.pairing.meta.reinit))
            for chair, participant in zip(sides_of(self.game), participants, strict=True):
                chair.announce(address=participant.address)
            self.mirror.follow(self.seats.values())
        for chair, seat in self.seats.items():
            told = chair.private.get("notices", [])
            if new := [notice for notice in seat.notices if notice not in told]:
                chair.tell(notices=told + new)

    def _own_match(self) -> Match[State] | None:
        own = self.chairs[0]
        match = last_match(self.seats[own]) if own in self.seats else None
        return match if match and match.pairing.meta.index_of(own.chain_name) is not None else None

    async def _settle(self) -> bool:
        """Finish the game if the chain has closed it."""
        if not self.seats or any(seat.seat.channel for seat in self.seats.values()):
            return False
        if await self.plugin.lobby.knows("getresult"):
            result = (await self.plugin.lobby.ask("getresult", self.channel_id))["result"]
        else:
            match = self._own_match()
            result = self._reporter.guess_result(match) if match else None
        if result is None or self.chairs[0].chain_name not in result["players"]:
            return False
        seat_players(self.game, result["players"])
        winners = [] if result["winner"] is None else [sides_of(self.game)[result["winner"]]]
        line = settlement_line(result, winners[0].name if winners else None)
        self._finish(settlement(result), winners, line)
        self.wake()
        return True

    def _finish(self, chain: Json, winners: list[Chair], line: str) -> None:
        self.venue.pace.disputes.pop(self.game.id, None)
        with self.game.transaction():
            self.say(line)
            self.game.remember({"closed_at": self.height})
            self.game.change(GameChange({"chain": chain}, [each.player.id for each in winners]))


def _has_seen(seat: SeatDriver[State], turn_count: int) -> bool:
    best = seat.seat.best
    return seat.seat.chain is not None and (best is None or best.turn_count >= turn_count)


async def _next_change(seat: SeatDriver[State]) -> None:
    seen = seat.seat
    await seat.until(lambda: seat.seat is not seen)
