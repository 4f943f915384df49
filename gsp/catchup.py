"""Fetches the blocks between our tip and the node's, a page at a time."""

import asyncio
import logging
import time
from collections import deque

from gsp.errors import SetupError
from gsp.node import Node, Page
from gsp.notifications import Step
from gsp.store import Store, Tip
from gsp.subscription import Subscription
from gsp.tracker import Tracker, tip_after

PAGE_BLOCKS = 1000
PROGRESS_SECONDS = 2.0

_BATCH_SECONDS = 0.02
_NEARLY_THERE = 50

_log = logging.getLogger(__name__)


class CatchUp:
    """One attempt to get from `start` to `goal`. The node sends a page while we apply the last."""

    def __init__(
        self,
        game_id: str,
        node: Node,
        subscription: Subscription,
        tracker: Tracker,
        start: Tip,
        goal: Tip,
    ) -> None:
        self._game_id = game_id
        self._node = node
        self._subscription = subscription
        self._tracker = tracker
        self._start = self._reached = start
        self._goal = goal
        self._pages: deque[Page] = deque()
        self._next_start: Tip | None = start
        self._began = self._last_logged = time.monotonic()

    async def run(self, patience: float) -> bool:
        """Apply the requested pages. False if the node fell silent for `patience` seconds.

        It ends early at a gap in the notifications, for the caller to begin another.
        """
        deadline = time.monotonic() + patience
        while self._pages:
            batch = await self._subscription.receive(deadline - time.monotonic())
            began = time.monotonic()
            self._tracker.add_pending(batch.pending)
            steps, intact = self._select(batch.steps)
            self._tracker.take(steps)
            if not intact or self._tracker.store.tip is None:
                break
            if steps:
                self._log_progress()
                await self.request_pages()
                await asyncio.sleep(self._pause(began))
                deadline = time.monotonic() + patience
            elif time.monotonic() >= deadline:
                return False
        return True

    async def request_pages(self) -> None:
        """Keep two pages on order. Raises UnknownBlock if the node lacks the block before one."""
        while self._next_start and len(self._pages) < 2:
            start, end = self._next_start, None
            if self._goal.height > start.height + PAGE_BLOCKS:
                # Without an end, Xaya Core walks the whole rest of the chain for every page.
                end = await self._node.block_hash(start.height + PAGE_BLOCKS)
            page = await self._node.request_page(self._game_id, start, end)
            if page.steps > 0:
                self._pages.append(page)
            more = start.height < page.last.height < self._goal.height
            self._next_start = page.last if more else None

    def _pause(self, batch_began: float) -> float:
        """If we outrun the node, let blocks gather: a commit for each would only slow it down."""
        if not self._pages or self._goal.height - self._reached.height < _NEARLY_THERE:
            return 0
        return max(batch_began + _BATCH_SECONDS - time.monotonic(), 0)

    def _select(self, steps: list[Step]) -> tuple[list[Step], bool]:
        """The steps that we asked for, up to the first gap, and whether there was none."""
        selected: list[Step] = []
        for step in steps:
            if not any(step.token == page.token for page in self._pages):
                continue
            page, tip = self._pages[0], tip_after(self._reached, step)
            if tip is None or step.token != page.token:
                if self._is_repeat(step):
                    continue
                return selected, False
            selected.append(step)
            self._reached = tip
            if tip.hash == page.last.hash:
                self._pages.popleft()
        return selected, True

    def _is_repeat(self, step: Step) -> bool:
        return self._reached.hash == (step.block.hash if step.attach else step.block.parent)

    def _log_progress(self) -> None:
        now = time.monotonic()
        done, total = (
            self._reached.height - self._start.height,
            self._goal.height - self._start.height,
        )
        if now - self._last_logged >= PROGRESS_SECONDS and 0 < done <= total:
            self._last_logged = now
            _log.info(
                "catching up: block %d of %d (%d%%, %d blocks a second)",
                self._reached.height,
                self._goal.height,
                100 * done // total,
                done / (now - self._began),
            )


async def refuse_other_chain(node: Node, store: Store, height: int) -> None:
    """Stop if the node's block at `height`, early in the game, is not ours. That is no reorg."""
    ours = store.hash_at(height)
    if ours and ours != await node.block_hash(height):
        raise SetupError(
            f"{store.db.filename} is from another chain: {node.name} has none of its blocks. "
            "Use the node that it was made with, or another data directory."
        )


async def leave_unknown_fork(node: Node, tracker: Tracker) -> None:
    """Go back to the last of our blocks that the node has, though it never saw our tip."""
    heights = tracker.store.undoable_heights()
    low, high = heights.start, heights.stop
    while low < high:
        middle = (low + high) // 2
        if await node.block_hash(middle) == tracker.store.hash_at(middle):
            low = middle + 1
        else:
            high = middle
    if low - 1 in heights:
        tracker.rewind(low - 1)
    else:
        tracker.resync("the node has none of the blocks that can still be undone")
