"""Locks that keep two processes off one store."""

from pathlib import Path
from typing import TypeAlias

import filelock

from gsp.storage import make_private_directory

Lock: TypeAlias = filelock.BaseFileLock


def try_lock(path: Path) -> Lock | None:
    """None if it is held. It lasts until `release`, or until the process ends. Raises OSError."""
    make_private_directory(path.parent)
    lock = filelock.FileLock(path, mode=0o600, thread_local=False)
    try:
        lock.acquire(blocking=False)
    except filelock.Timeout:
        return None
    return lock
