"""Keeps the store at the node's tip, whatever happens to the node or its notifications.

Notifications are only a short cut. One counts if it fits our tip, and whenever one does not, or
none comes for a while, the follower asks the node where it is and catches up from there.
"""

import asyncio
import logging
import time
from contextlib import aclosing, closing
from typing import NoReturn

from gsp.catchup import CatchUp, leave_unknown_fork, refuse_other_chain
from gsp.errors import SetupError
from gsp.game import Game
from gsp.node import ChainInfo, Node, UnknownBlock
from gsp.notifications import Step
from gsp.rpc_errors import RpcUnavailable
from gsp.settings import Settings
from gsp.status import Status, SyncState
from gsp.store import Store, Tip
from gsp.subscription import Subscription
from gsp.tracker import Tracker, tip_after

POLL_SECONDS = 0.5
RETRY_SECONDS = 0.25
# The node knows its new tip a moment before the notification is out.
GRACE_SECONDS = 0.1
# How long a catch-up waits in silence. It doubles each time, in case the node is just slow.
FIRST_PATIENCE = 0.5
LAST_PATIENCE = 16.0

_log = logging.getLogger(__name__)


class Follower:
    def __init__(
        self, game: Game, chain: str, store: Store, settings: Settings, status: Status
    ) -> None:
        self._game = game
        self._chain = chain
        self._wants_pending = settings.pending_moves and game.pending is not None
        self._status = status
        self._store = store
        self._node = Node(settings)
        self._subscription = Subscription(game.game_id)
        self._tracker = Tracker(game, store, self._node, status)
        self._first_height = game.first_block[0] if game.first_block else 0
        self._patience = FIRST_PATIENCE
        self._reconnect = True
        self._reported: tuple[SyncState, str] | None = None

    async def run(self) -> NoReturn:
        """Follow until cancelled. Raises SetupError for what no retry can mend."""
        with closing(self._subscription):
            async with aclosing(self._node):
                while True:
                    try:
                        await self._sync()
                        await self._follow()
                    except RpcUnavailable as error:
                        self._report(SyncState.DISCONNECTED, f"{error}; waiting for it")
                        self._reconnect = True
                        self._tracker.doubt_pending()
                        await self._idle()

    async def _sync(self) -> None:
        """Return once we are at the node's tip."""
        while (info := await self._ask_node()).tip != (tip := self._store.tip):
            if tip is None:
                await self._begin(info)
            elif info.downloading and info.tip.height < tip.height:
                await self._wait_for_node_to_reach(tip)
            else:
                await self._catch_up(tip, info)
        await self._tracker.refresh_pending()
        if not self._reported or self._reported[0] != SyncState.UP_TO_DATE:
            self._report(SyncState.UP_TO_DATE, f"up to date at block {info.tip.height}")

    async def _follow(self) -> None:
        """Take live notifications. Return once we may have missed one."""
        poll_at, suspicious = time.monotonic() + POLL_SECONDS, False
        while True:
            batch = await self._subscription.receive(poll_at - time.monotonic())
            self._tracker.add_pending(batch.pending)
            if live := [step for step in batch.steps if not step.token]:
                if not await self._take_live(live):
                    return
                poll_at, suspicious = time.monotonic() + POLL_SECONDS, False
            elif time.monotonic() >= poll_at:
                differs = (await self._ask_node()).tip != self._store.tip
                if differs and suspicious:
                    return
                suspicious = differs
                poll_at = time.monotonic() + (GRACE_SECONDS if differs else POLL_SECONDS)
            await self._tracker.refresh_pending()
            await asyncio.sleep(0)  # A stop must get through a flood of notifications.

    async def _take_live(self, steps: list[Step]) -> bool:
        """Take the steps that fit. True if that brought us to where the last of them leads."""
        tip, fitting = self._store.tip, []
        # A detach that is repeated or out of date fits just as well as a true one.
        if not all(step.attach for step in steps) and (await self._node.chain_info()).tip == tip:
            return True
        for step in steps:
            if following := tip_after(tip, step):
                tip = following
                fitting.append(step)
        self._tracker.take(fitting)
        return following is not None and self._store.tip is not None

    async def _ask_node(self) -> ChainInfo:
        """Where the node is. It may have restarted unnoticed, and forgotten us."""
        addresses = await self._node.addresses()
        pending = addresses.pending if self._wants_pending else None
        wanted = {addresses.blocks, pending or addresses.blocks}
        if self._reconnect or wanted != self._subscription.addresses:
            await self._check_chain(await self._node.chain_info())
            await self._subscription.connect(wanted)
            self._reconnect = False
        self._tracker.track_pending(pending is not None)
        await self._node.track(self._game.game_id)
        info = await self._node.chain_info()
        if info.chain != self._chain:
            await self._check_chain(info)
        return info

    async def _check_chain(self, info: ChainInfo) -> None:
        if info.chain != self._chain:
            raise SetupError(
                f"{self._node.name} is now on the chain {info.chain!r}, but the data directory "
                f"is from {self._chain!r}. Point the GSP at the right node, and start it again."
            )
        if info.tip.height >= self._first_height:
            await self._first_block()

    async def _first_block(self) -> Tip:
        found = await self._node.block_hash(self._first_height)
        if self._game.first_block and found != self._game.first_block[1]:
            raise SetupError(
                f"{self._node.name} is on another chain: its block {self._first_height} is "
                f"{found!r:.70}, but the game starts at {self._game.first_block[1]}. "
                "Use a node of the game's chain."
            )
        return Tip(found, self._first_height)

    async def _begin(self, info: ChainInfo) -> None:
        if info.tip.height >= self._first_height:
            self._tracker.start_at(await self._first_block())
        else:
            reason = f"waiting for the node to reach the game's first block, {self._first_height}"
            self._report(SyncState.PREGENESIS, reason)
            await self._idle()

    async def _catch_up(self, tip: Tip, info: ChainInfo) -> None:
        attempt = CatchUp(
            self._game.game_id, self._node, self._subscription, self._tracker, tip, info.tip
        )
        try:
            await attempt.request_pages()
            reason = f"catching up from block {tip.height} to {info.tip.height}"
            self._report(SyncState.CATCHING_UP, reason)
            heard = await attempt.run(self._patience)
        except UnknownBlock:
            await self._recover_from_unknown_tip(self._store.tip or tip, info)
            return
        if self._store.tip != tip:
            self._patience = FIRST_PATIENCE
        elif heard:
            await self._idle(GRACE_SECONDS)  # It led nowhere, so do not hammer the node.
        else:
            self._lose_patience()

    def _lose_patience(self) -> None:
        self._reconnect = True
        self._patience = min(2 * self._patience, LAST_PATIENCE)
        if self._patience > 2 * FIRST_PATIENCE:
            _log.warning(
                "no notifications arrive from %s. Check that this computer can reach that address.",
                " and ".join(sorted(self._subscription.addresses)),
            )

    async def _recover_from_unknown_tip(self, tip: Tip, info: ChainInfo) -> None:
        earliest = min(self._first_height + 1, tip.height, info.tip.height)
        await refuse_other_chain(self._node, self._store, earliest)
        if info.tip.height < tip.height:
            await self._wait_for_node_to_reach(tip)
        elif await self._node.block_hash(tip.height) != tip.hash:
            self._report(
                SyncState.OUT_OF_SYNC, f"the node never saw our block {tip.height}; going back"
            )
            await leave_unknown_fork(self._node, self._tracker)
        else:
            reason = (
                f"the node cannot send the blocks after {tip.height}. If it has pruned them, "
                "use a node that keeps every block."
            )
            self._report(SyncState.OUT_OF_SYNC, reason)
            await self._idle()

    async def _wait_for_node_to_reach(self, tip: Tip) -> None:
        reason = f"the node is behind our block {tip.height}; waiting for it to get there"
        self._report(SyncState.OUT_OF_SYNC, reason)
        await self._idle()

    async def _idle(self, seconds: float = RETRY_SECONDS) -> None:
        """Let time pass. Blocks that arrive meanwhile are dropped, so that they cannot pile up."""
        deadline = time.monotonic() + seconds
        while (left := deadline - time.monotonic()) > 0:
            self._tracker.add_pending((await self._subscription.receive(left)).pending)

    def _report(self, state: SyncState, reason: str) -> None:
        if (state, reason) != self._reported:
            self._reported = (state, reason)
            troubled = state in (SyncState.DISCONNECTED, SyncState.OUT_OF_SYNC)
            _log.log(logging.WARNING if troubled else logging.INFO, "%s", reason)
            self._status.report_state(state)
