"""What the follower's thread tells the event loop that serves clients."""

import asyncio
from collections.abc import Callable
from contextlib import suppress
from enum import StrEnum
from typing import NamedTuple

from gsp.store import Tip


class SyncState(StrEnum):
    PREGENESIS = "pregenesis"
    OUT_OF_SYNC = "out-of-sync"
    CATCHING_UP = "catching-up"
    UP_TO_DATE = "up-to-date"
    DISCONNECTED = "disconnected"


class PendingState(NamedTuple):
    """The game's pending state as JSON text, and the block that it builds on."""

    version: int
    tip: Tip | None
    text: str


class Status:
    """Read on the loop that made it. The `report_` methods are for any thread."""

    def __init__(self) -> None:
        self.state: SyncState | None = None
        self.pending: PendingState | None = None
        self._loop = asyncio.get_running_loop()
        self._changed = asyncio.Event()

    def report_state(self, state: SyncState) -> None:
        self._loop.call_soon_threadsafe(self._set, "state", state)

    def report_pending(self, pending: PendingState | None) -> None:
        """None says that pending moves are not tracked."""
        self._loop.call_soon_threadsafe(self._set, "pending", pending)

    def report_tip(self) -> None:
        """The tip itself is read from the store, so that no two replies disagree about it."""
        self._loop.call_soon_threadsafe(self._wake)

    async def wait(self, condition: Callable[[], object], timeout: float | None) -> None:
        """Return once a report makes `condition` true, or after `timeout` seconds."""
        with suppress(TimeoutError):
            async with asyncio.timeout(timeout):
                while not condition():
                    await self._changed.wait()

    def _set(self, name: str, value: object) -> None:
        setattr(self, name, value)
        self._wake()

    def _wake(self) -> None:
        self._changed.set()
        self._changed.clear()
