"""Opens the SQLite files of every store: versioned, labelled with what they hold, and private."""

import os
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import TypeAlias

import apsw

from gsp.errors import SetupError

Database: TypeAlias = apsw.Connection

_BUSY_TIMEOUT_MS = 5000
# A short log is soon written over in place, and that syncs twice as fast as a file that grows.
_SYNCED_LOG_PAGES = 48


def open_store(
    path: Path,
    migrations: Sequence[str],
    labels: Mapping[str, str],
    *,
    synced: bool,
    vfs: str | None = None,
) -> Database:
    """Open or create the store at `path`, readable by its owner alone.

    `migrations[n]` is the SQL that takes format version n to n + 1, so the first is the schema.
    `labels` say what the store holds (`{"chain": "main"}`); one made with others is refused.
    With `synced`, a commit survives a power cut. Without, it may be lost, but only whole.
    """
    try:
        _create_private(path)
        db = apsw.Connection(str(path), vfs=vfs)
        try:
            db.set_busy_timeout(_BUSY_TIMEOUT_MS)
            _prepare(db, path, migrations, labels)
            db.pragma("synchronous", "full" if synced else "normal")
            if synced:
                db.pragma("wal_autocheckpoint", _SYNCED_LOG_PAGES)
        except BaseException:
            db.close()
            raise
    except (apsw.NotADBError, apsw.CorruptError) as error:
        raise SetupError(
            f"{path} is damaged or is no Broadside store ({error}). "
            "Restore it from a backup, or use another data directory."
        ) from error
    except (OSError, apsw.Error) as error:
        raise SetupError(
            f"cannot open {path}: {error}. Check its permissions and the free disk space, "
            "or use another data directory."
        ) from error
    return db


def make_private_directory(directory: Path) -> None:
    """Like `mkdir -p`, but what it creates is for the owner alone and survives a power cut."""
    if not directory.is_dir():
        make_private_directory(directory.parent)
        directory.mkdir(mode=0o700, exist_ok=True)
        _sync_directory(directory.parent)


def _create_private(path: Path) -> None:
    make_private_directory(path.parent)
    # Closing a file that SQLite has open would drop its locks, so an existing one is left alone.
    if not path.exists():
        os.close(os.open(path, os.O_CREAT | os.O_WRONLY, 0o600))
        _sync_directory(path.parent)


def _sync_directory(directory: Path) -> None:
    descriptor = os.open(directory, os.O_RDONLY)
    try:
        os.fsync(descriptor)
    finally:
        os.close(descriptor)


def _prepare(
    db: Database, path: Path, migrations: Sequence[str], labels: Mapping[str, str]
) -> None:
    if _checked_version(db, path, len(migrations), labels) < len(migrations):
        db.execute("BEGIN IMMEDIATE")
        # Another process may have done the work while this one waited for the lock.
        version = _checked_version(db, path, len(migrations), labels)
        if version == 0:
            db.execute("CREATE TABLE store_labels (name TEXT PRIMARY KEY, value TEXT NOT NULL)")
            db.executemany("INSERT INTO store_labels VALUES (?, ?)", labels.items())
        for migration in migrations[version:]:
            db.execute(migration).fetchall()
        db.pragma("user_version", len(migrations))
        db.execute("COMMIT")
    _use_write_ahead_log(db)


def _use_write_ahead_log(db: Database) -> None:
    # Two processes that switch at once would deadlock, so SQLite fails one without waiting.
    try:
        db.pragma("journal_mode", "wal")
    except apsw.BusyError:
        db.execute("BEGIN IMMEDIATE; COMMIT")
        db.pragma("journal_mode", "wal")


def _checked_version(db: Database, path: Path, newest: int, labels: Mapping[str, str]) -> int:
    version, tables = db.execute(
        "SELECT user_version, (SELECT count(*) FROM sqlite_schema) FROM pragma_user_version"
    ).get
    if version > newest:
        raise SetupError(
            f"{path} has format version {version}, newer than the {newest} that this Broadside "
            "reads. Upgrade Broadside, or use another data directory."
        )
    if tables:
        _check_labels(db, path, labels)
    return int(version)


def _check_labels(db: Database, path: Path, labels: Mapping[str, str]) -> None:
    if not db.table_exists("main", "store_labels"):
        raise SetupError(f"{path} was made by another program. Use another data directory.")
    stored = {row[0]: row[1] for row in db.execute("SELECT name, value FROM store_labels")}
    for name, wanted in labels.items():
        if stored.get(name) != wanted:
            raise SetupError(
                f"{path} was made for the {name} {stored.get(name)!r}, not {wanted!r}. "
                f"Use that {name}, or another data directory."
            )
