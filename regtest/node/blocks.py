"""The tree of all blocks ever mined, and which branch of it is the chain."""

import time
from statistics import median_high
from typing import NamedTuple

from gsp.storage import Database
from regtest.node.ids import new_id

GENESIS_HASH = "6f750b36d22f1dc3d0a6e483af45301022646dfc3b3ba2187865f5a7d6d83ab1"
_GENESIS_TIME = 1_300_000_000
_MEDIAN_SPAN = 11

_WITH_DESCENDANTS = """
    WITH RECURSIVE family (hash) AS (
        SELECT ?1 UNION ALL SELECT blocks.hash FROM blocks JOIN family ON parent = family.hash
    )"""
_WITH_INVALID_ANCESTORS = """
    WITH RECURSIVE family (hash) AS (
        SELECT ?1 UNION ALL SELECT parent FROM blocks JOIN family USING (hash) WHERE NOT valid
    )"""


class Block(NamedTuple):
    hash: str
    parent: str | None
    height: int
    time: int
    median_time: int
    active: bool


class Route(NamedTuple):
    """The way from one block to another: down to their common ancestor, then up."""

    detach: list[Block]
    ancestor: Block
    attach: list[Block]


_COLUMNS = ", ".join(Block._fields)


class Blocks:
    def __init__(self, db: Database) -> None:
        self._db = db
        if self.find(GENESIS_HASH) is None:
            self._insert(Block(GENESIS_HASH, None, 0, _GENESIS_TIME, _GENESIS_TIME, True))

    def tip(self) -> Block:
        return self._select("active ORDER BY height DESC LIMIT 1")[0]

    def best(self) -> Block:
        """The block that should be the tip: the highest valid one, and of those the first."""
        return self._select("valid ORDER BY height DESC, id LIMIT 1")[0]

    def find(self, block_hash: str) -> Block | None:
        return next(iter(self._select("hash = ?", block_hash)), None)

    def at(self, height: int) -> Block | None:
        return next(iter(self._select("active AND height = ?", height)), None)

    def extend(self) -> Block:
        """A new block on top of the chain."""
        recent = self._select("active ORDER BY height DESC LIMIT ?", _MEDIAN_SPAN - 1)
        tip = recent[0]
        now = max(int(time.time()), tip.median_time + 1)
        median = median_high([now, *(block.time for block in recent)])
        block = Block(new_id(), tip.hash, tip.height + 1, now, median, True)
        self._insert(block)
        return block

    def set_active(self, block: Block, active: bool) -> None:
        self._db.execute("UPDATE blocks SET active = ? WHERE hash = ?", (active, block.hash))

    def invalidate(self, block: Block) -> None:
        self._set_valid(_WITH_DESCENDANTS, block, False)

    def reconsider(self, block: Block) -> None:
        self._set_valid(_WITH_INVALID_ANCESTORS, block, True)
        self._set_valid(_WITH_DESCENDANTS, block, True)

    def route(self, start: Block, end: Block, max_attaches: int | None = None) -> Route:
        """Its cost grows with the steps that it returns, not with the chain."""
        down, up = self._back_to_chain(start), self._back_to_chain(end)
        if down[-1] == up[-1]:
            while down and up and down[-1] == up[-1]:
                ancestor = down.pop()
                up.pop()
            return Route(down, ancestor, up[::-1][:max_attaches])
        left, right = down.pop(), up.pop()
        ancestor = min(left, right, key=lambda block: block.height)
        top = min(right.height, ancestor.height + (max_attaches or right.height))
        detach = down + self._between(ancestor.height, left.height)[::-1]
        attach = self._between(ancestor.height, top) + up[::-1]
        return Route(detach, ancestor, attach[:max_attaches])

    def _back_to_chain(self, block: Block) -> list[Block]:
        """`block` and its ancestors, down to the first that is on the chain."""
        branch = [block]
        while not branch[-1].active:
            branch += self._select("hash = ?", branch[-1].parent)
        return branch

    def _between(self, above: int, top: int) -> list[Block]:
        return self._select("active AND height > ? AND height <= ? ORDER BY height", above, top)

    def _set_valid(self, family: str, block: Block, valid: bool) -> None:
        self._db.execute(
            f"{family} UPDATE blocks SET valid = ?2 WHERE hash IN family", (block.hash, valid)
        )

    def _insert(self, block: Block) -> None:
        self._db.execute(f"INSERT INTO blocks ({_COLUMNS}) VALUES (?, ?, ?, ?, ?, ?)", block)

    def _select(self, condition: str, *values: str | bytes | int | None) -> list[Block]:
        rows = self._db.execute(f"SELECT {_COLUMNS} FROM blocks WHERE {condition}", values)
        return [Block(*row) for row in rows]
