"""What visitors cost the wallet: their names on chain, and their games."""

import asyncio
import itertools
import time
import unicodedata
from pathlib import Path

from broadside.referees.chairs import NAMELESS
from channel.daemon.checks import name_status
from channel.daemon.wallet import Wallet
from gsp.storage import open_store

_SCHEMA = """
CREATE TABLE names (name TEXT PRIMARY KEY, owner TEXT NOT NULL) WITHOUT ROWID;
CREATE TABLE sponsored (at REAL NOT NULL);
"""
_LONGEST = 40  # Characters, so that a name and its number fit the node's 256 bytes.
_DAY_SECONDS = 24 * 3600


def plain_name(typed: str) -> str:
    """Without what a node refuses, or a reader cannot see."""
    spaced = " ".join(unicodedata.normalize("NFC", typed).split())
    visible = "".join(each for each in spaced if not unicodedata.category(each).startswith("C"))
    return visible[:_LONGEST].strip() or NAMELESS


class Registrar:
    """With `trusting`, every visitor is the wallet's owner and may use any name in it."""

    def __init__(self, datadir: Path, chain: str, wallet: Wallet, *, trusting: bool) -> None:
        path = datadir / f"visitors-{chain}.sqlite"
        self._db = open_store(path, [_SCHEMA], {"store": "visitors"}, synced=True)
        self._wallet = wallet
        self._trusting = trusting
        self._choosing = asyncio.Lock()

    def close(self) -> None:
        self._db.close()

    async def chain_name(self, typed: str, owner: str, opponent: str) -> str:
        """`Ada`, or `Ada 2` if that is somebody else's. It is registered if need be."""
        plain = plain_name(typed)
        numbered = (f"{plain} {number}" for number in itertools.count(2))
        names = (name for name in itertools.chain([plain], numbered) if name != opponent)
        async with self._choosing:
            while not await self._take(name := next(names), owner):
                pass
        return name

    async def _take(self, name: str, owner: str) -> bool:
        holder = self._db.execute("SELECT owner FROM names WHERE name = ?", (name,)).get
        if holder not in (None, owner) and not self._trusting:
            return False
        if (status := await name_status(self._wallet, name)) is not None:
            return status.get("ismine") is not False and (self._trusting or holder == owner)
        self._db.execute("REPLACE INTO names VALUES (?, ?)", (name, owner))
        await self._wallet.call("name_register", f"p/{name}", "{}")
        return True

    def sponsored_today(self) -> int:
        """The games of the last 24 hours."""
        since = time.time() - _DAY_SECONDS
        return int(self._db.execute("SELECT count(*) FROM sponsored WHERE at > ?", (since,)).get)

    def sponsor(self) -> None:
        self._db.execute("INSERT INTO sponsored VALUES (?)", (time.time(),))
