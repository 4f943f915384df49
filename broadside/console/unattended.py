"""`broadside bot`: finds games and plays them, many at once, with nobody watching."""

import asyncio
import contextlib
import enum
import hashlib
import itertools
import math
import time
from collections.abc import Awaitable, Callable, Iterator
from dataclasses import dataclass
from typing import Generic, TypeVar

from broadside.console import seats
from broadside.console.kit import Chair, Market, Opening
from broadside.console.screen import counted, sentence
from broadside.console.venue import SHORT_ID, Venue
from channel.daemon.checks import wallet_problems
from channel.daemon.driver import SeatDriver
from channel.daemon.host import Host
from channel.daemon.problems import Problems
from channel.daemon.wallet import WalletError
from channel.rules import State
from gsp import Json, SetupError
from gsp.locks import try_lock
from gsp.process import first_of

_T = TypeVar("_T")

_RETRY_SECONDS = 1.0
_MOST_UNDECIDED = 8
"""A name may have only 20 moves in the mempool, and disputes need room there."""
_PATIENCE_BLOCKS = 4
"""How long the owner of an older opening gets to come over to ours."""


class _Stage(enum.Enum):
    JOINING = enum.auto()
    WAITING = enum.auto()
    ABORTING = enum.auto()
    PLAYING = enum.auto()
    WATCHING = enum.auto()


@dataclass
class _Place(Generic[State]):
    driver: SeatDriver[State]
    stage: _Stage
    counted: bool = False
    """Among the games played. A reorg must not count it again."""


async def bot(venue: Venue[State]) -> None:
    await venue.kit.check()
    with venue.screen.showing_log("channel.daemon.problems"):
        async with venue.host(patient=True) as host:
            with _own_name(host, venue.args.playername) as name:
                await first_of(_Bot(venue, venue.market(host, name)).run(), host.failure())


@contextlib.contextmanager
def _own_name(host: Host[State], given: str | None) -> Iterator[str]:
    """Two bots under one name could not play each other, and would share out its games."""
    defaults = itertools.chain(["bot"], (f"bot-{number}" for number in itertools.count(2)))
    for name in [given] if given else defaults:
        digest = hashlib.sha256(name.encode()).hexdigest()
        if lock := try_lock(host.journal.directory / f"bot-{digest}.lock"):
            break
    else:
        raise SetupError(f"a bot is already running as {given!r}. Give this one another --name.")
    try:
        yield name
    finally:
        lock.release()


class _Bot(Generic[State]):
    def __init__(self, venue: Venue[State], market: Market[State]) -> None:
        self._venue = venue
        self._market = market
        self._host = market.host
        self._at_once: int = venue.args.at_once
        self._games_left: float = venue.args.games or math.inf
        self._places: dict[str, _Place[State]] = {}
        self._tasks: set[asyncio.Task[None]] = set()
        self._changed = asyncio.Event()
        self._problems = Problems()
        self._rivals: dict[str, int] = {}
        """The height at which each stranger's opening was first seen."""

    async def run(self) -> None:
        try:
            await seats.patiently(self._start)
            await first_of(self._keep_busy(), self._follow_blocks())
            self._say("All games are played, and their closes are buried.")
        finally:
            for task in self._tasks:
                task.cancel()
            await asyncio.gather(*self._tasks, return_exceptions=True)

    async def _start(self) -> None:
        market = self._market
        await market.lobby.mined()
        await market.lobby.check_gsp()
        await self._venue.register(market, ask=not self._venue.embedded)
        pending = await market.lobby.pending(market.name)
        for channel_id, name in self._host.journal.unfinished():
            is_new = name == market.name and channel_id not in self._places
            if is_new and (driver := await seats.resume(market, channel_id)):
                self._say("Resuming.", channel_id)
                self._occupy(driver, _Stage.WAITING, *pending)
        # With games to defend it carries on, and says what is wrong as it goes.
        if not self._places and (problems := await wallet_problems(self._host.wallet, market.name)):
            raise SetupError(" Also, ".join(problems))
        self._say(f"{market.name} plays up to {counted(self._at_once, 'game')} at once.")

    async def _keep_busy(self) -> None:
        while self._games_left > 0 or self._places:
            self._changed.clear()
            await self._retrying(self._seek_games)
            await self._changed.wait()
            for task in [task for task in self._tasks if task.done()]:
                self._tasks.remove(task)
                task.result()

    async def _follow_blocks(self) -> None:
        tip = ""
        while True:
            tip = await self._retrying(lambda: self._market.lobby.next_block(tip))  # noqa: B023
            self._changed.set()

    async def _retrying(self, work: Callable[[], Awaitable[_T]]) -> _T:
        """An outage, or a wallet without funds, is waited out."""
        failed = False
        while True:
            try:
                result = await work()
            except SetupError as error:
                self._problems.report("chain", str(error))
                failed = True
                await asyncio.sleep(_RETRY_SECONDS)
            else:
                if failed:
                    self._problems.clear("chain")
                return result

    def _count(self, *stages: _Stage) -> int:
        return sum(place.stage in stages for place in self._places.values())

    def _has_room(self) -> bool:
        undecided = self._count(_Stage.JOINING, _Stage.WAITING, _Stage.ABORTING)
        most = min(self._at_once - self._count(_Stage.PLAYING), self._games_left, _MOST_UNDECIDED)
        return undecided < most

    async def _seek_games(self) -> None:
        if not (self._has_room() or self._count(_Stage.WAITING)):
            return
        market = self._market
        height = await market.lobby.mined()
        openings = sorted(await market.openings())
        own = [each for each in openings if each.name == market.name]
        rivals = [each for each in openings if each not in own and each.id not in self._places]
        self._rivals = {each.id: self._rivals.get(each.id, height) for each in rivals}
        while rivals and self._has_room():
            await self._join(rivals.pop(0))
        if rivals:
            await self._give_way(own, rivals, height)
        # One opening is enough while nobody comes. The busier it gets, the more there are.
        while self._has_room() and self._count(_Stage.JOINING, _Stage.WAITING) < max(
            1, self._count(_Stage.PLAYING)
        ):
            channel_id = await market.open()
            self._say(f"Opened a {market.noun}.", channel_id)
            self._occupy(self._host.sit(channel_id, market.name), _Stage.WAITING, channel_id)

    async def _join(self, opening: Opening) -> None:
        try:
            txid = await self._market.join(opening.id)
        except WalletError:
            raise
        except SetupError as error:  # It went this very moment.
            self._say(sentence(str(error)), opening.id)
        else:
            self._say(f"Joining {opening.name}.", opening.id)
            self._occupy(self._host.sit(opening.id, self._market.name), _Stage.JOINING, txid)

    async def _give_way(self, own: list[Opening], rivals: list[Opening], height: int) -> None:
        """Of two who both wait and have no room for more, the one who opened first comes over."""
        waiting = [each for each in own if self._stage_of(each.id) is _Stage.WAITING]
        if not waiting or self._count(_Stage.ABORTING, _Stage.JOINING):
            return
        stubborn = height - min(self._rivals.values()) >= _PATIENCE_BLOCKS
        if stubborn or own[-1] < rivals[-1]:
            await self._market.abort(waiting[0].id)
            if self._stage_of(waiting[0].id) is _Stage.WAITING:
                self._places[waiting[0].id].stage = _Stage.ABORTING
            self._say(f"Aborting, to play {rivals[-1].name} instead.", waiting[0].id)

    def _stage_of(self, channel_id: str) -> _Stage | None:
        return self._places[channel_id].stage if channel_id in self._places else None

    def _occupy(self, driver: SeatDriver[State], stage: _Stage, *txids: str) -> None:
        place = self._places[driver.seat.channel_id] = _Place(driver, stage)
        task = asyncio.create_task(self._attend(place, txids))
        task.add_done_callback(lambda _: self._changed.set())
        self._tasks.add(task)

    async def _attend(self, place: _Place[State], txids: tuple[str, ...]) -> None:
        async with self._venue.kit.chair(self._host, place.driver) as chair:
            await self._await_opponent(place, txids)
            await self._see_through(place, chair)
        await self._host.leave(place.driver)
        del self._places[place.driver.seat.channel_id]

    async def _await_opponent(self, place: _Place[State], txids: tuple[str, ...]) -> None:
        market, driver = self._market, place.driver
        channel_id = driver.seat.channel_id
        if not seats.is_playing(driver):
            await self._retrying(lambda: market.lobby.mined(*txids))
            await self._retrying(lambda: market.until_decided(channel_id, _first_come))
            await self._retrying(lambda: seats.caught_up(market, driver))
        if not seats.is_playing(driver) and not driver.seat.record.matches:
            self._say(f"The {market.noun} ended without a game.", channel_id)
        elif not seats.is_playing(driver) and driver.seat.channel is not None:
            self._say("Another player was quicker.", channel_id)

    async def _see_through(self, place: _Place[State], chair: Chair[State]) -> None:
        market, driver = self._market, place.driver
        channel_id = driver.seat.channel_id
        while True:
            if seats.is_playing(driver):
                await self._play(place, chair)
            self._enter(place, _Stage.WATCHING)
            blocks = await self._retrying(lambda: seats.blocks_to_burial(market, driver))
            if blocks and place.counted:
                self._say(f"On watch for {counted(blocks, 'block')}, against a reorg.", channel_id)
            if await seats.until_buried(driver, blocks):
                break
        seats.retire(driver)

    async def _play(self, place: _Place[State], chair: Chair[State]) -> None:
        driver = place.driver
        self._games_left -= not place.counted
        place.counted = True
        self._enter(place, _Stage.PLAYING)
        self._say(f"Playing {seats.opponent(driver)}.", driver.seat.channel_id)
        await first_of(
            chair.autoplay(0),
            driver.until(lambda: not seats.is_playing(driver)),
        )
        if driver.seat.channel is None:
            verdict = await self._retrying(chair.verdict)
            self._say(" ".join(verdict), driver.seat.channel_id)

    def _enter(self, place: _Place[State], stage: _Stage) -> None:
        place.stage = stage
        self._changed.set()

    def _say(self, text: str, channel_id: str = "") -> None:
        subject = f"{channel_id[:SHORT_ID]}  " if channel_id else ""
        self._venue.screen.say(f"{time.strftime('%H:%M:%S')}  {subject}{text}")


async def _first_come(contenders: list[Json]) -> str:
    return str(contenders[0]["name"])
