"""Keeps one link to a relay up, for every channel, and makes a new one whenever it breaks."""

import asyncio
import logging
import math
import time
from collections.abc import AsyncIterator, Coroutine
from contextlib import AbstractAsyncContextManager
from typing import Protocol

from channel.relay.inbox import Inbox
from channel.relay.limits import MAX_MESSAGE
from channel.relay.transport import Connected, Refused, RelayUnavailable

PATIENCE_SECONDS = 5
RETRY_SECONDS = 0.25
# Every new link makes every channel send its proof, so a flapping relay must not set the pace.
LINK_SPACING_SECONDS = 1
_QUIET_SECONDS = 10

_log = logging.getLogger(__name__)


class Link(Protocol):
    """One unbroken connection to one life of a relay.

    Any error but `Refused` ends it. The text of a RelayUnavailable follows the relay's name.
    """

    async def send(self, channel_id: str, message: bytes) -> None:
        """Return once the relay has the message."""

    async def feed(self, inbox: Inbox) -> None:
        """Fill `inbox` with what the relay holds and then with what comes, until cancelled."""

    async def watch(self) -> None:
        """Raise when the relay is gone or has restarted."""


class Remote(Protocol):
    """A relay that links can be made to. Its name holds no password."""

    name: str

    def link(self) -> AbstractAsyncContextManager[Link]:
        """Connect, or raise RelayUnavailable within a bounded time."""


class ReconnectingTransport:
    """The Transport over any Remote."""

    def __init__(self, remote: Remote) -> None:
        self._remote = remote
        self._inboxes: set[Inbox] = set()
        self._session: _Session | None = None
        self._keeper: asyncio.Task[None] | None = None
        self._attempted = asyncio.Event()
        self._outage = _Outage(remote.name)
        self._closed = False

    async def send(self, channel_id: str, message: bytes) -> None:
        try:
            if len(message) > MAX_MESSAGE:
                raise Refused(f"takes no message of over {MAX_MESSAGE} bytes")
            async with asyncio.timeout(PATIENCE_SECONDS):
                session = self._session or await self._next_session()
                await session.send(channel_id, message)
        except Exception as error:
            problem = _describe(error)
        else:
            return
        raise RelayUnavailable(f"{self._remote.name} {problem}")

    async def listen(self, channel_id: str) -> AsyncIterator[bytes | Connected]:
        self._start()
        inbox = Inbox(channel_id)
        self._inboxes.add(inbox)
        if self._session:
            self._session.add(inbox)
        try:
            while True:
                yield await inbox.take()
        finally:
            self._inboxes.remove(inbox)
            if self._session:
                self._session.remove(inbox)

    async def close(self) -> None:
        self._closed = True
        if self._keeper:
            self._keeper.cancel()
            await asyncio.wait([self._keeper])
        self._announce_attempt()

    def _start(self) -> None:
        if self._keeper is None and not self._closed:
            self._keeper = asyncio.create_task(self._keep_linked())

    async def _next_session(self) -> "_Session":
        self._start()
        if not self._closed:
            await self._attempted.wait()
        if self._session is None:
            raise RelayUnavailable("is no longer in use" if self._closed else self._outage.problem)
        return self._session

    def _announce_attempt(self) -> None:
        self._attempted.set()
        self._attempted.clear()

    async def _keep_linked(self) -> None:
        earliest = 0.0
        while not self._closed:
            try:
                async with self._remote.link() as link:
                    earliest = time.monotonic() + LINK_SPACING_SECONDS
                    await self._use(link)
            except Exception as error:
                self._outage.note(_describe(error))
            self._announce_attempt()
            if not self._closed:
                await asyncio.sleep(max(RETRY_SECONDS, earliest - time.monotonic()))

    async def _use(self, link: Link) -> None:
        session = self._session = _Session(link)
        self._outage.end()
        self._announce_attempt()
        for inbox in self._inboxes:
            session.add(inbox)
        try:
            raise await session.failure
        finally:
            self._session = None
            await session.stop()


class _Session:
    """The tasks on one link. The first of them to fail ends it."""

    def __init__(self, link: Link) -> None:
        self.failure: asyncio.Future[BaseException] = asyncio.get_running_loop().create_future()
        self._link = link
        self._tasks: set[asyncio.Task[None]] = set()
        self._feeds: dict[Inbox, asyncio.Task[None]] = {}
        self._spawn(link.watch())

    async def send(self, channel_id: str, message: bytes) -> None:
        try:
            await self._link.send(channel_id, message)
        except Refused:
            raise
        except Exception as error:
            self._fail(error)
            raise

    def add(self, inbox: Inbox) -> None:
        inbox.announce_connection()
        self._feeds[inbox] = self._spawn(self._link.feed(inbox))

    def remove(self, inbox: Inbox) -> None:
        self._feeds.pop(inbox).cancel()

    async def stop(self) -> None:
        for task in self._tasks:
            task.cancel()
        await asyncio.gather(*self._tasks, return_exceptions=True)

    def _spawn(self, work: Coroutine[None, None, None]) -> asyncio.Task[None]:
        task = asyncio.create_task(work)
        self._tasks.add(task)
        task.add_done_callback(self._reap)
        return task

    def _reap(self, task: asyncio.Task[None]) -> None:
        self._tasks.remove(task)
        if not task.cancelled() and (error := task.exception()):
            self._fail(error)

    def _fail(self, error: BaseException) -> None:
        if not self.failure.done():
            self.failure.set_result(error)


class _Outage:
    """Logs an outage once, and a relay that flaps only now and then."""

    def __init__(self, name: str) -> None:
        self.problem = ""
        self._name = name
        self._logged = False
        self._logged_at = -math.inf

    def note(self, problem: str) -> None:
        self.problem = problem
        if not self._logged and time.monotonic() > self._logged_at + _QUIET_SECONDS:
            self._logged, self._logged_at = True, time.monotonic()
            _log.warning("%s %s; trying again until it is back", self._name, problem)

    def end(self) -> None:
        if self._logged:
            self._logged = False
            _log.info("%s is back", self._name)


def _describe(error: Exception) -> str:
    if isinstance(error, RelayUnavailable):
        return str(error)
    if isinstance(error, TimeoutError):
        return "did not answer in time"
    # Only the type, because a library's message may quote the credentials.
    return f"broke off the connection ({type(error).__name__})"
