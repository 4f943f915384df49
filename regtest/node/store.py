"""The node's data directory: one SQLite file, for one process at a time."""

from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager
from pathlib import Path

from gsp.errors import SetupError
from gsp.locks import try_lock
from gsp.storage import Database, open_store

_SCHEMA = """
CREATE TABLE blocks (
    id INTEGER PRIMARY KEY,
    hash TEXT NOT NULL UNIQUE,
    parent TEXT,
    height INTEGER NOT NULL,
    time INTEGER NOT NULL,
    median_time INTEGER NOT NULL,
    active INTEGER NOT NULL,
    valid INTEGER NOT NULL DEFAULT 1
);
CREATE UNIQUE INDEX active_blocks ON blocks (height) WHERE active;
CREATE INDEX valid_blocks ON blocks (height DESC, id) WHERE valid;
CREATE INDEX children ON blocks (parent);

-- A transaction is confirmed (it has a height), pending, or neither: dropped in a reorg.
CREATE TABLE transactions (
    id INTEGER PRIMARY KEY,
    txid TEXT NOT NULL UNIQUE,
    name BLOB NOT NULL,
    value TEXT NOT NULL,
    address TEXT NOT NULL,
    spends TEXT,
    sender TEXT NOT NULL,
    payments TEXT NOT NULL,
    time INTEGER NOT NULL,
    lock_height INTEGER NOT NULL,
    height INTEGER,
    pending INTEGER NOT NULL DEFAULT 1
);
CREATE INDEX confirmed_names ON transactions (name, id) WHERE height IS NOT NULL;
CREATE INDEX pending_names ON transactions (name, id) WHERE pending;
CREATE INDEX mempool ON transactions (id) WHERE pending;

CREATE TABLE block_transactions (
    block TEXT NOT NULL,
    position INTEGER NOT NULL,
    txid TEXT NOT NULL,
    PRIMARY KEY (block, position)
) WITHOUT ROWID;

CREATE TABLE wallets (name TEXT NOT NULL UNIQUE, coin_address TEXT NOT NULL, passphrase_hash BLOB);
CREATE TABLE keys (
    address TEXT PRIMARY KEY,
    wallet TEXT NOT NULL,
    secret BLOB NOT NULL,
    label TEXT
) WITHOUT ROWID;

CREATE TABLE settings (name TEXT PRIMARY KEY, value NOT NULL);
"""


@contextmanager
def opened_store(datadir: Path) -> Iterator[Database]:
    try:
        lock = try_lock(datadir / "node.lock")
    except OSError as error:
        raise SetupError(
            f"cannot use {datadir} as the data directory: {error.strerror}. "
            "Name a directory that you may write to."
        ) from error
    if lock is None:
        raise SetupError(
            f"the data directory {datadir} is in use by another node. "
            "Stop that node, or use another data directory."
        )
    with ExitStack() as stack:
        stack.callback(lock.release)
        labels = {"program": "node", "chain": "regtest"}
        db = open_store(datadir / "node.sqlite", [_SCHEMA], labels, synced=False)
        yield stack.enter_context(closing(db))


@contextmanager
def all_or_nothing(db: Database) -> Iterator[None]:
    """Like `with db`, which on a full disk would hide the cause behind a failed rollback."""
    db.execute("BEGIN")
    try:
        yield
        db.execute("COMMIT")
    finally:
        if db.in_transaction:
            db.execute("ROLLBACK")
