"""The tower itself: a host whose seats sign nothing, and only carry proofs to the chain."""

import asyncio
import contextlib
import dataclasses
import logging
from collections.abc import AsyncIterator, Callable
from typing import Generic

from channel import wire_pb2
from channel.daemon.checks import wallet_problems
from channel.daemon.driver import SeatDriver
from channel.daemon.host import Host, HostSettings, running_host
from channel.daemon.lobby import Lobby
from channel.encoding import parse_message
from channel.engine.broadcasting import broadcast_message
from channel.engine.events import MessageReceived
from channel.errors import BadCommand
from channel.keys import Network
from channel.ledger import Channel
from channel.player import Player
from channel.proofs import read_proof
from channel.rules import Pairing, State
from channel.tower.books import Books, BudgetedWallet, opened_books
from channel.tower.terms import Terms
from gsp import Json, SetupError
from gsp.process import first_of

_log = logging.getLogger(__name__)

_CATCH_UP_SECONDS = 3.0
_RECHECK_SECONDS = 30.0


class Tower(Generic[State]):
    """Made by `running_tower`. It refuses with a `Refusal`, and fails with a SetupError."""

    def __init__(self, host: Host[State], books: Books, terms: Terms) -> None:
        self.host = host
        self._books = books
        self._terms = terms
        self._lobby = Lobby(host)
        self._seats: dict[str, dict[str, SeatDriver[State]]] = {}
        """By channel id, and then by the name that they guard."""
        self._followers: set[asyncio.Task[None]] = set()

    async def watch(self, channel_id: str, player: str | None = None) -> list[str]:
        """Guard `player`, or else both, for a caller. Gives the names now guarded."""
        self._admit(await self._on_chain(channel_id), player)
        return list(self._seats[channel_id])

    async def watch_own(self, channel_id: str, player: str | None = None) -> None:
        """The same for the operator: outside the limits, and as soon as the channel exists."""
        if channel_id not in self._seats:
            _log.info("waiting for the channel %s to be on chain", channel_id)
        reply = await self._lobby.until(lambda reply: reply["channel"], "getchannel", channel_id)
        self._books.enter(channel_id, both=player is None, own=True)
        names = _names_in(Channel.from_json(reply["channel"])) if player is None else [player]
        for name in names:
            self._sit(channel_id, name)

    async def take(self, channel_id: str, data: bytes) -> None:
        """Check a BroadcastMessage, and guard both players with it. It returns once on disk."""
        message = parse_message(wire_pb2.BroadcastMessage, data)
        channel = await self._joined(channel_id, message.reinit)
        pairing = Pairing(
            self.host.journal.rules, self.host.engine.network, channel_id, channel.meta
        )
        proof = read_proof(pairing, message.proof)
        self._admit(channel, None)
        for driver in list(self._seats[channel_id].values()):
            await _catch_up(driver, message.reinit)
            if channel_id not in self._seats:
                raise BadCommand("the channel has closed")
            driver.feed(MessageReceived(data))
            if driver.keeper.seat.record.matches[message.reinit].best.turn_count < proof.turn_count:
                raise BadCommand("the proof was not kept: it is too long, or the disk is failing")

    def show(self) -> Json:
        return {
            "name": self._terms.name,
            "gameid": self.host.journal.rules.game_id,
            "transactionstoday": self._books.transactions_today(),
            "problems": list(self.host.problems),
            "channels": {channel_id: self._show(channel_id) for channel_id in self._seats},
        }

    def _show(self, channel_id: str) -> Json:
        drivers = self._seats[channel_id]
        seat = self._lookout(channel_id).seat
        return {
            "players": list(drivers),
            "existsonchain": seat.channel is not None,
            "turncount": 0 if seat.best is None else seat.best.turn_count,
            "transactions": self._books.transactions(channel_id),
            "problems": [problem for driver in drivers.values() for problem in driver.problems],
        }

    async def failure(self) -> None:
        """Waits for ever, with an eye on the wallet. A GSP of another game raises SetupError."""

        async def keep_checking() -> None:
            while True:
                await asyncio.sleep(_RECHECK_SECONDS)
                await self._check_wallet()

        await first_of(self.host.failure(), keep_checking())

    async def resume(self) -> None:
        """Take up the watches of the last run."""
        seats = self.host.journal.unfinished()
        # With players who rely on it, a tower that may yet be mended is better than none.
        if (problem := await self._check_wallet()) and not seats:
            raise SetupError(problem)
        for channel_id, name in seats:
            self._sit(channel_id, name)
        for channel_id in self._books.channels() - self._seats.keys():
            self._books.strike(channel_id)

    async def close(self) -> None:
        for task in self._followers:
            task.cancel()
        await asyncio.gather(*self._followers, return_exceptions=True)

    async def _check_wallet(self) -> str:
        problem = " Also, ".join(await wallet_problems(self.host.wallet, self._terms.name))
        if not problem:
            self.host.problems.clear("wallet")
        elif self._seats or self.host.journal.unfinished():
            self.host.problems.report("wallet", problem)
        return problem

    async def _on_chain(self, channel_id: str) -> Channel:
        channel = await self._lobby.channel(channel_id)
        if channel is None:
            raise BadCommand("there is no such channel: it is not mined yet, or it has closed")
        return channel

    async def _joined(self, channel_id: str, reinit: bytes) -> Channel:
        channel = self._lookout(channel_id).seat.channel if channel_id in self._seats else None
        if channel is None or channel.meta.reinit != reinit:
            channel = await self._on_chain(channel_id)
        if not channel.joined or channel.meta.reinit != reinit:
            raise BadCommand("the proof is not for the players who are in the channel now")
        return channel

    def _admit(self, channel: Channel, player: str | None) -> None:
        names = [name for name in _names_in(channel) if player in (None, name)]
        if not names:
            raise BadCommand("that player is not in the channel")
        names = list(filter(self._terms.serves, names))
        if not names:
            if player is None and channel.id in self._seats:
                return
            raise BadCommand("this tower guards only the players that its operator has listed")
        if channel.id not in self._seats and self._books.is_full():
            raise BadCommand(f"the tower is full: it watches {self._terms.channels} channels")
        self._books.enter(channel.id, both=player is None, own=False)
        for name in names:
            self._sit(channel.id, name)

    def _sit(self, channel_id: str, name: str) -> None:
        if name in self._seats.get(channel_id, ()):
            return
        wallet = BudgetedWallet(self.host.wallet, self._books, channel_id)
        driver = self.host.sit(channel_id, name, sender=self._terms.name, wallet=wallet)
        _log.info("guarding %r in the channel %s", name, channel_id)
        if channel_id in self._seats:
            for reinit, match in self._lookout(channel_id).seat.record.matches.items():
                driver.feed(MessageReceived(broadcast_message(reinit, match.best)))
            self._seats[channel_id][name] = driver
        else:
            self._seats[channel_id] = {name: driver}
            task = asyncio.create_task(self._follow(channel_id, driver))
            self._followers.add(task)
            task.add_done_callback(self._followers.discard)

    def _lookout(self, channel_id: str) -> SeatDriver[State]:
        """Every seat of a channel sees the same, so the first speaks for all."""
        return next(iter(self._seats[channel_id].values()))

    async def _follow(self, channel_id: str, lookout: SeatDriver[State]) -> None:
        """Seat whoever joins, and drop the channel once it has been gone for long enough."""
        # The engine's own `buried` is blind to a channel aborted while the tower was down.
        view, gone_at = None, None
        while True:
            await lookout.until(lambda: lookout.seat.chain != view)  # noqa: B023
            view = lookout.seat.chain
            assert view is not None
            if view.channel is not None:
                gone_at = None
                self._seat_newcomers(view.channel)
                continue
            gone_at = view.height if gone_at is None else min(gone_at, view.height)
            if view.height - gone_at >= self.host.engine.policy.burial_blocks:
                break
        _log.info("the close of the channel %s is buried", channel_id)
        drivers = self._seats.pop(channel_id).values()
        with contextlib.suppress(SetupError):  # Then the next start strikes it.
            self._books.strike(channel_id)
        await asyncio.gather(*[self.host.leave(driver, for_good=True) for driver in drivers])

    def _seat_newcomers(self, channel: Channel) -> None:
        try:
            for name in _names_in(channel):
                if name not in self._seats[channel.id] and self._covers(channel.id, name):
                    self._sit(channel.id, name)
        except SetupError as error:
            _log.error("cannot guard a player before the next block: %s", error)

    def _covers(self, channel_id: str, name: str) -> bool:
        books = self._books
        return books.guards_both(channel_id) and (
            self._terms.serves(name) or books.is_own(channel_id)
        )


def _names_in(channel: Channel) -> list[str]:
    return [participant.name for participant in channel.meta.participants]


async def _catch_up(driver: SeatDriver[State], reinit: bytes) -> None:
    try:
        async with asyncio.timeout(_CATCH_UP_SECONDS):
            await driver.until(lambda: reinit in driver.seat.record.matches)
    except TimeoutError:
        raise BadCommand("the tower lags behind the chain: send the proof again") from None


@contextlib.asynccontextmanager
async def running_tower(
    player_for: Callable[[Network], Player[State]], settings: HostSettings, terms: Terms
) -> AsyncIterator[Tower[State]]:
    """Its journal is apart from any player's in the data directory, so it never sees a key."""
    settings = dataclasses.replace(
        settings,
        datadir=settings.datadir / "tower",
        policy=settings.policy._replace(signs=False, autopilot=True),
    )
    async with running_host(player_for, settings) as host:
        with opened_books(host.journal.directory, terms) as books:
            tower = Tower(host, books, terms)
            try:
                await tower.resume()
                yield tower
            finally:
                await tower.close()
                await host.close()  # Its seats use the books.
