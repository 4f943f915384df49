"""A game's events, in order. Each listener reads at its own pace, so none waits for another."""

import asyncio
from collections import deque
from contextlib import closing
from itertools import islice
from typing import NamedTuple

from gsp.storage import Database

SPECTATORS = "spectators"
"""In place of a player's id, for an event that no player gets."""

_RECENT_EVENTS = 32
_RECENT_EVENT_BYTES = 1 << 13
_BATCH_BYTES = 1 << 16


class Event(NamedTuple):
    id: int
    only_for: str | None
    text: str


class Feed:
    def __init__(self, db: Database, game: int) -> None:
        self._db = db
        self._game = game
        self._recent: deque[Event] = deque(maxlen=_RECENT_EVENTS)
        self._news = asyncio.Event()
        self.last_id: int = (
            db.execute("SELECT max(id) FROM events WHERE game = ?", (game,)).get or 0
        )

    def store(self, event: Event) -> None:
        """Write `event` in the caller's transaction. Listeners get it only from `announce`."""
        self._db.execute("INSERT INTO events VALUES (?, ?, ?, ?)", (self._game, *event))

    def announce(self, event: Event) -> None:
        self.last_id = event.id
        if len(event.text) > _RECENT_EVENT_BYTES:
            self._recent.clear()  # Too large to keep in memory: listeners read it from the store.
        else:
            self._recent.append(event)
        self.wake()

    def wake(self) -> None:
        self._news.set()
        self._news.clear()

    async def after(self, event_id: int) -> list[Event]:
        """The next few events, once there are any. None at all if `wake` came first."""
        if event_id == self.last_id:
            await self._news.wait()
        missing = self.last_id - event_id
        if missing <= len(self._recent):
            return list(islice(reversed(self._recent), missing))[::-1]
        await asyncio.sleep(0)  # Catching up on a long game must leave room for everyone else.
        return self._read(event_id)

    def _read(self, event_id: int) -> list[Event]:
        query = "SELECT id, only_for, message FROM events WHERE game = ? AND id > ? ORDER BY id"
        events, size = [], 0
        with closing(self._db.execute(query, (self._game, event_id))) as rows:
            for row in rows:
                events.append(Event(*row))
                size += len(events[-1].text)
                if size >= _BATCH_BYTES:
                    break
        return events
