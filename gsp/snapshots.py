"""Reads of the committed state, beside the writer and each other."""

import os
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

import apsw

from gsp.storage import Database
from gsp.store import Tip, read_tip

WAL_LIMIT = 16 * 1024 * 1024

_READ_PATIENCE_MS = 5000
_CHECKPOINT_PATIENCE_MS = 10


class Snapshots:
    """Hands out read-only views of the store at `path`, to any thread.

    SQLite can only start its write-ahead log anew while nobody reads it, and overlapping readers
    never leave such a moment. So once the log is over WAL_LIMIT, new snapshots wait until the
    open ones end. The writer never waits for a reader.
    """

    def __init__(self, path: Path) -> None:
        self._path = str(path)
        self._turnstile = threading.Condition()
        self._users = 0
        self._draining = False
        self._idle: list[Database] = []
        self._opened: list[Database] = []
        self._tip_reader = self._connect(apsw.SQLITE_OPEN_READONLY, _READ_PATIENCE_MS)
        self._checkpointer = self._connect(apsw.SQLITE_OPEN_READWRITE, _CHECKPOINT_PATIENCE_MS)

    def tip(self) -> Tip | None:
        """The last committed block. It takes microseconds, so an event loop may ask."""
        return read_tip(self._tip_reader)

    @contextmanager
    def reading(self) -> Iterator[Database]:
        """A view that stays at one block for as long as the context lasts."""
        with self._turnstile:
            self._turnstile.wait_for(lambda: not self._draining)
            if not self._idle:
                self._idle.append(self._connect(apsw.SQLITE_OPEN_READONLY, _READ_PATIENCE_MS))
            db = self._idle.pop()
            self._users += 1
        try:
            with db:
                yield db
        finally:
            self._give_back(db)
            self._leave()

    @contextmanager
    def writing(self) -> Iterator[None]:
        """Goes round each transaction of the writer."""
        with self._turnstile:
            self._users += 1
        try:
            yield
        finally:
            self._leave(log_is_full=self._log_size() > WAL_LIMIT)

    def interrupt(self) -> None:
        """Make the queries that are running fail, so that their threads end."""
        with self._turnstile:
            for db in self._opened:
                db.interrupt()

    def close(self) -> None:
        for db in self._opened:
            db.close()

    def _give_back(self, db: Database) -> None:
        with self._turnstile:
            if db.txn_state() == apsw.SQLITE_TXN_NONE:
                self._idle.append(db)
            else:  # A cursor was left half read, which pins the connection to its block.
                self._opened.remove(db)
                db.close(force=True)

    def _leave(self, *, log_is_full: bool = False) -> None:
        with self._turnstile:
            self._users -= 1
            self._draining |= log_is_full
            if self._draining and not self._users:
                # Busy if another program reads the file. The next block tries again.
                with suppress(apsw.Error):
                    self._checkpointer.wal_checkpoint(mode=apsw.SQLITE_CHECKPOINT_TRUNCATE)
                self._draining = False
                self._turnstile.notify_all()

    def _log_size(self) -> int:
        try:
            return os.stat(f"{self._path}-wal").st_size
        except OSError:
            return 0

    def _connect(self, flags: int, patience_ms: int) -> Database:
        db = apsw.Connection(self._path, flags=flags)
        self._opened.append(db)
        db.set_busy_timeout(patience_ms)
        db.pragma("schema_version")  # A connection learns of the log with its first read.
        return db
