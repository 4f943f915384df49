"""Name transactions, confirmed and pending.

Each spends the one before it on its name, so their order of creation is always a valid order to
mine them in, and the newest confirmed one is the name's current state.
"""

from collections.abc import Iterable
from typing import NamedTuple

from gsp.storage import Database


class Transaction(NamedTuple):
    txid: str
    name: bytes
    value: str
    address: str
    spends: str | None  # None registers the name.
    sender: str  # A wallet's name.
    payments: str  # JSON: {"sendCoins": {address: amount}, "burn": {data: amount}}.
    time: int
    lock_height: int  # As Core's wallet has it, it can be mined only above the tip it was made at.
    height: int | None = None


_COLUMNS = ", ".join(Transaction._fields)


class Ledger:
    def __init__(self, db: Database) -> None:
        self._db = db

    def current(self, name: bytes) -> Transaction | None:
        """The last confirmed transaction on `name`."""
        found = self._select("WHERE name = ? AND height IS NOT NULL ORDER BY id DESC LIMIT 1", name)
        return found[0] if found else None

    def names_of(self, wallet: str, only: bytes = b"") -> list[Transaction]:
        """Of each name, or of `only`, the last confirmed transaction to or from `wallet`."""
        return self._select(
            f"""WHERE id IN (
                SELECT max(id) FROM transactions LEFT JOIN keys USING (address)
                WHERE height IS NOT NULL AND ? IN (sender, wallet) AND name {"=" if only else ">"} ?
                GROUP BY name
            ) ORDER BY name""",
            wallet,
            only,
        )

    def mempool(self) -> list[Transaction]:
        return self._select("WHERE pending ORDER BY id")

    def mempool_size(self) -> int:
        return int(self._db.execute("SELECT count(*) FROM transactions WHERE pending").get)

    def pending_on(self, name: bytes) -> list[Transaction]:
        return self._select("WHERE name = ? AND pending ORDER BY id", name)

    def pending(self, txid: str) -> Transaction | None:
        found = self._select("WHERE txid = ? AND pending", txid)
        return found[0] if found else None

    def in_block(self, block: str) -> list[Transaction]:
        return self._select(
            "JOIN block_transactions USING (txid) WHERE block = ? ORDER BY position", block
        )

    def add(self, transaction: Transaction) -> None:
        marks = ", ".join("?" * len(transaction))
        self._db.execute(f"INSERT INTO transactions ({_COLUMNS}) VALUES ({marks})", transaction)

    def include(self, block: str, transactions: Iterable[Transaction]) -> None:
        self._db.executemany(
            "INSERT INTO block_transactions VALUES (?, ?, ?)",
            [(block, position, tx.txid) for position, tx in enumerate(transactions)],
        )

    def set_height(self, block: str, height: int | None) -> None:
        """Confirm the transactions of a block, or with None, take that back."""
        self._db.execute(
            """UPDATE transactions SET height = ?, pending = 0
            WHERE txid IN (SELECT txid FROM block_transactions WHERE block = ?)""",
            (height, block),
        )

    def restore(self, transactions: Iterable[Transaction]) -> None:
        """Put those of `transactions` that are not confirmed back into the mempool."""
        self._db.executemany(
            "UPDATE transactions SET pending = 1 WHERE txid = ? AND height IS NULL",
            [(tx.txid,) for tx in transactions],
        )

    def drop_unminable(self, changed: set[bytes], tip_height: int) -> None:
        """Drop what is locked above the tip, and what no longer continues its name's history."""
        locked = self._select("WHERE pending AND lock_height > ?", tip_height)
        for name in changed | {tx.name for tx in locked}:
            current = self.current(name)
            last = current.txid if current else None
            for tx in self.pending_on(name):
                if tx.spends == last and tx.lock_height <= tip_height:
                    last = tx.txid
                else:
                    self._db.execute(
                        "UPDATE transactions SET pending = 0 WHERE txid = ?", (tx.txid,)
                    )

    def can_mine(self, transactions: Iterable[Transaction]) -> bool:
        """Whether each of `transactions`, in this order, continues its name's history."""
        last: dict[bytes, Transaction] = {}
        for tx in transactions:
            before = last.get(tx.name) or self.current(tx.name)
            if tx.spends != (before.txid if before else None):
                return False
            last[tx.name] = tx
        return True

    def _select(self, clauses: str, *values: str | bytes | int | None) -> list[Transaction]:
        rows = self._db.execute(f"SELECT {_COLUMNS} FROM transactions {clauses}", values)
        return [Transaction(*row) for row in rows]
