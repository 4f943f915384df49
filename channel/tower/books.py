"""What a tower has promised and what it has spent. Both outlast a restart."""

import contextlib
import time
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import apsw

from channel.daemon.wallet import Wallet, WalletError
from channel.tower.terms import Terms
from gsp import Database, SetupError
from gsp.locks import try_lock
from gsp.storage import open_store

_DAY_SECONDS = 24 * 60 * 60

_MIGRATIONS = [
    """
    CREATE TABLE watches (
        channel_id TEXT PRIMARY KEY,
        both_players INTEGER NOT NULL,
        own INTEGER NOT NULL,
        transactions INTEGER NOT NULL DEFAULT 0
    ) WITHOUT ROWID;
    CREATE TABLE fees (id INTEGER PRIMARY KEY, paid_at REAL NOT NULL);
    """
]


class Books:
    """A channel is `own` if the operator named it. Every method may raise SetupError."""

    def __init__(self, db: Database, terms: Terms) -> None:
        self._db = db
        self._terms = terms

    def enter(self, channel_id: str, *, both: bool, own: bool) -> None:
        """A later entry can widen a watch, but never narrow it."""
        self._run(
            "INSERT INTO watches (channel_id, both_players, own) VALUES (?1, ?2, ?3) "
            "ON CONFLICT DO UPDATE SET both_players = max(both_players, ?2), own = max(own, ?3) "
            "WHERE ?2 > both_players OR ?3 > own",
            *(channel_id, both, own),
        )

    def strike(self, channel_id: str) -> None:
        self._run("DELETE FROM watches WHERE channel_id = ?", channel_id)

    def channels(self) -> set[str]:
        return {row[0] for row in self._run("SELECT channel_id FROM watches")}

    def is_full(self) -> bool:
        [(count,)] = self._run("SELECT count(*) FROM watches WHERE NOT own")
        return bool(count >= self._terms.channels)

    def guards_both(self, channel_id: str) -> bool:
        return bool(self._column("both_players", channel_id))

    def is_own(self, channel_id: str) -> bool:
        return bool(self._column("own", channel_id))

    def transactions(self, channel_id: str) -> int:
        return self._column("transactions", channel_id)

    def transactions_today(self) -> int:
        """For callers, in the last 24 hours."""
        since = time.time() - _DAY_SECONDS
        return int(self._run("SELECT count(*) FROM fees WHERE paid_at > ?", since)[0][0])

    def over_budget(self, channel_id: str) -> str | None:
        """Why no more may be spent on the channel, if that is so."""
        terms = self._terms
        if self.is_own(channel_id):
            return None
        if self.transactions(channel_id) >= terms.channel_transactions:
            return f"the tower has sent its {terms.channel_transactions} transactions for a channel"
        if self.transactions_today() >= terms.daily_transactions:
            return f"the tower has sent its {terms.daily_transactions} transactions for a day"
        return None

    def charge(self, channel_id: str, count: int) -> None:
        """Count one transaction, or with -1 take the last one back."""
        now = time.time()
        self._run(
            "UPDATE watches SET transactions = transactions + ? WHERE channel_id = ?",
            *(count, channel_id),
        )
        if self.is_own(channel_id):
            return
        if count < 0:
            self._run("DELETE FROM fees WHERE id = (SELECT max(id) FROM fees)")
        else:
            self._run("DELETE FROM fees WHERE paid_at <= ?", now - _DAY_SECONDS)
            self._run("INSERT INTO fees (paid_at) VALUES (?)", now)

    def _column(self, name: str, channel_id: str) -> int:
        rows = self._run(f"SELECT {name} FROM watches WHERE channel_id = ?", channel_id)
        return int(rows[0][0]) if rows else 0

    def _run(self, statement: str, *bindings: str | float) -> list[Any]:
        try:
            return self._db.execute(statement, bindings).fetchall()
        except apsw.Error as error:
            raise SetupError(
                f"cannot use {self._db.filename}: {error}. Free some disk space, or mend the disk."
            ) from error


@contextlib.contextmanager
def opened_books(directory: Path, terms: Terms) -> Iterator[Books]:
    db = open_store(directory / "tower.sqlite", _MIGRATIONS, {"role": "tower"}, synced=True)
    with contextlib.closing(db):
        if (lock := try_lock(directory / "tower.lock")) is None:
            raise SetupError(
                f"another tower is running from {directory}. "
                "Stop that one, or use another data directory."
            )
        try:
            yield Books(db, terms)
        finally:
            lock.release()


class BudgetedWallet(Wallet):
    """The tower's wallet, as the seats of one channel may use it."""

    def __init__(self, wallet: Wallet, books: Books, channel_id: str) -> None:
        super().__init__(wallet.node)
        self._books = books
        self._channel_id = channel_id

    async def submit(self, name: str, value: str) -> str:
        # Charged first, so that neither a crash nor many seats at once can overdraw the budget.
        try:
            if reason := self._books.over_budget(self._channel_id):
                raise SetupError(f"{reason}. Raise the limit, or name the channel with --watch.")
            self._books.charge(self._channel_id, 1)
        except SetupError as error:
            raise WalletError(str(error)) from None
        try:
            return await super().submit(name, value)
        except WalletError:
            with contextlib.suppress(SetupError):
                self._books.charge(self._channel_id, -1)
            raise
