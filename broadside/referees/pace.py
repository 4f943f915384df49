"""When blocks come: an estimate on a real chain, and a promise on the embedded one."""

import asyncio
import time
from contextlib import suppress
from typing import NoReturn

from regtest.node import Node

_XAYA_BLOCK_SECONDS = 30
_GATHERING_SECONDS = 0.05
_MOST_BORROWED = 3
# One is the deciding block, and the other allows for a count that is a block behind.
_NEVER_EARLY = 2


class Pace:
    def __init__(self, seconds: float = _XAYA_BLOCK_SECONDS) -> None:
        self.seconds = seconds
        self.disputes: dict[str, int] = {}
        """The blocks that each running dispute has left, by game."""

    def time_of(self, blocks_ahead: int) -> float:
        return time.time() + blocks_ahead * self.seconds


class Miner(Pace):
    """Mines for a transaction at once, yet other games never shorten a player's countdown.

    During a dispute an early block is borrowed: the next one comes that much later.
    """

    def __init__(self, node: Node, seconds: float) -> None:
        super().__init__(seconds)
        self._node = node
        self._due = time.monotonic() + seconds

    def time_of(self, blocks_ahead: int) -> float:
        return super().time_of(blocks_ahead - 1) + self._due - time.monotonic()

    async def run(self) -> NoReturn:
        while True:
            with suppress(TimeoutError):
                async with asyncio.timeout(self._due - time.monotonic()):
                    await self._wanted_early()
            now = time.monotonic()
            self._due = (max(self._due, now) if self.disputes else now) + self.seconds
            self._node.mine()

    async def _wanted_early(self) -> None:
        while True:
            await self._node.has_transactions()
            await asyncio.sleep(_GATHERING_SECONDS)
            if not self.disputes or (
                min(self.disputes.values()) > _NEVER_EARLY
                and self._due - time.monotonic() <= _MOST_BORROWED * self.seconds
            ):
                return
