"""Turns notifications into the confirmed and the pending state."""

import logging
from collections.abc import Iterable, Sequence

from gsp.game import Game, Move
from gsp.jsontext import dumps
from gsp.mempool import Mempool
from gsp.node import Node
from gsp.notifications import Step
from gsp.status import PendingState, Status
from gsp.store import CannotUndo, Store, Tip

_log = logging.getLogger(__name__)


def tip_after(tip: Tip | None, step: Step) -> Tip | None:
    """Where `step` leads from `tip`. None if it starts somewhere else."""
    block = step.block
    child, parent = Tip(block.hash, block.height), Tip(block.parent, block.height - 1)
    start, end = (parent, child) if step.attach else (child, parent)
    return end if start == tip else None


class Tracker:
    """Keeps the store and the mempool in step, and reports each change."""

    def __init__(self, game: Game, store: Store, node: Node, status: Status) -> None:
        self.store = store
        self._game = game
        self._node = node
        self._status = status
        self._mempool: Mempool | None = None
        self._version = 0
        self._stale = False
        self._doubtful = False

    def take(self, steps: Sequence[Step]) -> None:
        """Commit `steps`, which must fit. If one cannot be undone, forget every block."""
        if not steps:
            return
        try:
            self.store.advance(steps)
        except CannotUndo as error:
            self.resync(f"a reorg goes deeper than can be undone: {error}")
            return
        if self._mempool is not None:
            self._mempool.follow(steps)
        self._moved()

    def start_at(self, first: Tip) -> None:
        self.store.reset(first)
        self._moved()

    def rewind(self, height: int) -> None:
        try:
            self.store.rewind(height)
        except CannotUndo as error:
            self.resync(str(error))
        self._moved()

    def resync(self, reason: str) -> None:
        _log.warning("%s; resyncing from the game's first block", reason)
        self.store.reset()
        self._moved()

    def track_pending(self, wanted: bool) -> None:
        if wanted != (self._mempool is not None):
            self._mempool = Mempool() if wanted else None
            self._publish_pending()

    def add_pending(self, notifications: Iterable[Sequence[Move]]) -> None:
        if self._mempool is not None:
            for moves in notifications:
                self._mempool.add(moves)
                self._stale = True

    def doubt_pending(self) -> None:
        """The node may have dropped transactions, which it never announces."""
        self._doubtful = self._stale = True

    async def refresh_pending(self) -> None:
        if self._mempool and self._doubtful:
            self._mempool.keep_only(await self._node.mempool())
        if self._mempool is not None and self._stale:
            self._publish_pending()
        self._doubtful = self._stale = False

    def _moved(self) -> None:
        self._status.report_tip()
        self.doubt_pending()

    def _publish_pending(self) -> None:
        if self._mempool is None or self._game.pending is None:
            self._status.report_pending(None)
            return
        try:
            with self.store.reading() as db:
                text = dumps(self._game.pending(db, self._mempool.moves()))
        except Exception:
            # The pending state is only a forecast, and not worth the confirmed one.
            _log.exception("the game failed to work out the pending state")
            return
        self._version += 1
        self._status.report_pending(PendingState(self._version, self.store.tip, text))
