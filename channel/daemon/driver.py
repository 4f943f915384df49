"""Drives one seat: events in, effects out, and a view for whoever plays it."""

import asyncio
import contextlib
import logging
import time
from collections import deque
from collections.abc import Callable, Coroutine, Hashable, Sequence
from typing import Any, Generic

from channel.daemon.courier import Courier, send_to
from channel.daemon.problems import Problems
from channel.daemon.view import show_seat
from channel.daemon.wallet import Wallet
from channel.engine import effects, events
from channel.engine.seat import Progress, Purpose
from channel.errors import PeerFault
from channel.journal import JournalError
from channel.keeper import Keeper
from channel.player import Position
from channel.relay import Transport
from channel.rules import State
from gsp import Json

_log = logging.getLogger(__name__)

_DISK_RETRY_SECONDS = 0.5
_MAX_DEFERRED = 100
_SHORTEST_TIMER_SECONDS = 0.001
# A command's reply waits for its proof to reach the relay, but not for a relay that hangs.
_SEND_SECONDS = 1.0
_FIRST_LOOK_SECONDS = 2.0
# Anyone can send junk, and a line for each message would fill the disk that the journal is on.
_QUIET_SECONDS = 10.0


class SeatDriver(Generic[State]):
    """`seat` is on disk, and what it called for has been signed and submitted."""

    def __init__(
        self, keeper: Keeper[State], wallet: Wallet, outlets: Sequence[Transport], sender: str
    ) -> None:
        self.keeper = keeper
        self.seat = keeper.seat
        self.version = 1
        self.notices: deque[str] = deque(maxlen=20)
        self._label = f"{self.seat.name!r} in {self.seat.channel_id[:8]}"
        self.problems = Problems(self._label, self._wake_waiters)
        self._courier = Courier(wallet, sender, self.problems)
        self._outlets = outlets
        self._errands: set[asyncio.Task[None]] = set()
        self._sends: set[asyncio.Task[None]] = set()
        self._on_the_way: set[tuple[Transport, bytes]] = set()
        self._deferred: dict[Hashable, events.Event] = {}
        self._timer: asyncio.TimerHandle | None = None
        self._changed = asyncio.Event()
        self._quiet_until = 0.0
        self._ready_by = asyncio.get_running_loop().time() + _FIRST_LOOK_SECONDS

    @property
    def position(self) -> Position[State] | None:
        return self.keeper.engine.position(self.seat, time.time())

    @property
    def buried(self) -> bool:
        return self.keeper.engine.buried(self.seat)

    def show(self) -> dict[str, Json]:
        private = self.keeper.engine.player.show(self.seat.record.notes, self.position)
        return {**show_seat(self.seat), "version": self.version, **private}

    async def until(self, condition: Callable[[], object]) -> None:
        """Wait for something about this seat to come true."""
        while not condition():
            await self._changed.wait()

    async def ready(self) -> None:
        """Just after the start, wait for the first look at the chain, unless the GSP is slow."""
        if self.seat.chain is None:
            with contextlib.suppress(TimeoutError):
                async with asyncio.timeout_at(self._ready_by):
                    await self.until(lambda: self.seat.chain)

    async def order(self, order: object) -> None:
        """Raises `BadCommand` or `JournalError`, and then nothing has changed."""
        await self._command(events.Order(order))

    async def resign(self) -> None:
        await self._command(events.Resign())

    async def file_dispute(self) -> str | None:
        """The txid, or None if there was nothing to do or the wallet failed."""
        asked = await self._command(events.FileDispute())
        for effect in asked:
            if isinstance(effect, effects.Submit) and effect.purpose is not Purpose.CLOSE:
                sent = self.keeper.seat.sent.get(effect.purpose)
                return sent.txid if sent and sent.progress is not Progress.FAILED else None
        return None

    async def _command(self, event: events.Command) -> list[effects.Effect]:
        await self.ready()
        await self._settled()
        asked = self._apply(event)
        await self.flush()
        return asked

    async def flush(self) -> None:
        """Wait for the effects that are under way."""
        await self._settled()
        if self._sends:
            await asyncio.wait(self._sends, timeout=_SEND_SECONDS)

    async def _settled(self) -> None:
        while self._errands:
            await asyncio.wait(self._errands)

    def feed(self, event: events.Event) -> None:
        """Take an event from outside. This never raises."""
        # A newer look at the chain outdates an older one that still waits for the disk.
        key = events.ChainSeen if isinstance(event, events.ChainSeen) else event
        if self._deferred:
            self._deferred.pop(key, None)
        try:
            self._apply(event)
        except JournalError:
            if len(self._deferred) < _MAX_DEFERRED or not isinstance(event, events.MessageReceived):
                self._deferred[key] = event
            self._set_timer()
        except PeerFault as fault:
            self._refuse(event, fault)
        except Exception:
            # The seat is as it was, and the next event may well save the game.
            _log.exception("%s: failed to handle %s", self._label, type(event).__name__)

    def _refuse(self, event: events.Event, fault: PeerFault) -> None:
        if isinstance(event, events.ChainSeen):
            cure = "Does the GSP run another rule set? Start both with the same --rules."
            self.problems.report("chain", f"the proof on chain is invalid: {fault}. {cure}")
        elif time.monotonic() >= self._quiet_until:
            self._quiet_until = time.monotonic() + _QUIET_SECONDS
            _log.warning("%s: ignoring a message: %s", self._label, fault)

    def _apply(self, event: events.Event) -> list[effects.Effect]:
        before = self.keeper.seat
        try:
            asked = self.keeper.handle(event, time.time())
        except JournalError as error:
            self.problems.report("disk", str(error))
            raise
        if self.keeper.seat.record is not before.record:
            self.problems.clear("disk")
        if isinstance(event, events.ChainSeen):
            self._clear_outdated_problems()
        for effect in asked:
            self._carry_out(effect)
        if self.keeper.seat.wake_at != before.wake_at or self._timer is None:
            self._set_timer()
        self._publish()
        return asked

    def _clear_outdated_problems(self) -> None:
        """After a look at the chain, what failed is either being tried again or not needed."""
        seat = self.keeper.seat
        self.problems.clear("chain")
        if not seat.signing:
            self.problems.clear("signature")
        if not any(each.txid is None for each in seat.sent.values()):
            self.problems.clear("transaction")

    def _carry_out(self, effect: effects.Effect) -> None:
        match effect:
            case effects.Broadcast(message) if not self._deferred:
                for outlet in self._outlets:
                    _start(self._sends, self._send(outlet, message))
            case effects.Sign():
                _start(self._errands, self._errand(self._courier.sign(effect)))
            case effects.Submit():
                _start(self._errands, self._errand(self._courier.submit(effect)))
            case effects.Notice(text) if not self.notices or self.notices[-1] != text:
                self.notices.append(text)
                _log.warning("%s: %s", self._label, text)

    async def _send(self, outlet: Transport, message: bytes) -> None:
        """A repeat of what is still on its way would only lengthen the queue that holds it up."""
        if (outlet, message) not in self._on_the_way:
            self._on_the_way.add((outlet, message))
            try:
                await send_to(outlet, self.seat.channel_id, message)
            finally:
                self._on_the_way.remove((outlet, message))

    async def _errand(self, result: Coroutine[Any, Any, events.Event]) -> None:
        event = await result
        self._errands.discard(asyncio.current_task())
        self.feed(event)
        self._publish()

    def _publish(self) -> None:
        old, new = self.seat, self.keeper.seat
        if self._errands or new is old:
            return
        self.seat = new
        if new.chain != old.chain or new.best is not old.best:
            self.version += 1
        self._wake_waiters()

    def _wake_waiters(self) -> None:
        self._changed.set()
        self._changed.clear()

    def _set_timer(self) -> None:
        if self._timer is not None:
            self._timer.cancel()
            self._timer = None
        wake_at = self.keeper.seat.wake_at
        if self._deferred:
            wake_at = time.time() + _DISK_RETRY_SECONDS
        if wake_at is not None:
            delay = max(_SHORTEST_TIMER_SECONDS, wake_at - time.time())
            self._timer = asyncio.get_running_loop().call_later(delay, self._ring)

    def _ring(self) -> None:
        self._timer = None
        for event in [*self._deferred.values(), events.Tick()]:
            self.feed(event)

    async def close(self) -> None:
        """Give what is under way a moment to finish, and release the seat."""
        try:
            with contextlib.suppress(TimeoutError):
                async with asyncio.timeout(_SEND_SECONDS):
                    await self.flush()
        finally:
            for task in (*self._errands, *self._sends):
                task.cancel()
            if self._timer is not None:
                self._timer.cancel()
            self.keeper.claim.release()


def _start(tasks: set[asyncio.Task[None]], work: Coroutine[Any, Any, None]) -> None:
    task = asyncio.create_task(work)
    tasks.add(task)
    task.add_done_callback(tasks.discard)
