"""Follows the chain for any number of seats, over one connection to the GSP."""

import asyncio
import time
from collections.abc import Sequence
from typing import Generic

from google.protobuf.message import DecodeError

from channel.daemon.checks import check_gsp
from channel.daemon.driver import SeatDriver
from channel.daemon.problems import Problems
from channel.daemon.wallet import Wallet
from channel.engine.events import ChainSeen
from channel.engine.seat import ChainView
from channel.errors import Malformed
from channel.keys import Network
from channel.ledger import Channel
from channel.rules import BoardRules, State
from gsp import Json, RpcError, SetupError
from gsp.rpc_client import RpcClient, RpcUnavailable

_BATCH = 100
_RETRY_SECONDS = 0.5
_SYNC_POLL_SECONDS = 0.05
_PATIENCE_SECONDS = 2.0
_GARBAGE = (AttributeError, DecodeError, KeyError, Malformed, OverflowError, TypeError, ValueError)


class _Syncing(Exception):
    """The GSP is behind the node. Its old states would only mislead the engine."""


class ChainWatcher(Generic[State]):
    def __init__(
        self,
        gsp: RpcClient,
        wallet: Wallet,
        rules: BoardRules[State],
        network: Network,
        problems: Problems,
    ) -> None:
        self._gsp = gsp
        self._wallet = wallet
        self._rules = rules
        self._network = network
        self._problems = problems
        self._drivers: set[SeatDriver[State]] = set()
        self._newcomer = asyncio.Event()
        self._met = False

    def add(self, driver: SeatDriver[State]) -> None:
        self._drivers.add(driver)
        self._newcomer.set()

    def remove(self, driver: SeatDriver[State]) -> None:
        self._drivers.discard(driver)

    async def run(self) -> None:
        """Raises SetupError if the GSP is the wrong one from the start; else it never ends."""
        while True:
            try:
                await check_gsp(self._gsp, self._rules, self._network)
                self._met = True
                await self._follow()
            except SetupError as error:
                if not self._met:
                    raise
                self._problems.report("GSP", str(error))
            except RpcUnavailable as error:
                self._problems.report("GSP", f"cannot follow the chain, and will retry: {error}")
            except RpcError as error:
                self._problems.report("GSP", f"{self._gsp.name} refused: {error}. Is it a GSP?")
            except _GARBAGE:
                self._problems.report("GSP", f"{self._gsp.name} does not answer as a GSP does")
            await asyncio.sleep(_RETRY_SECONDS)

    async def _follow(self) -> None:
        tip = (await self._gsp.call("getnullstate")).get("blockhash", "")
        while True:
            self._newcomer.clear()
            try:
                await self._look([each for each in self._drivers if _needs_look(each, tip)])
            except _Syncing:
                tip = await self._synced_tip()
            else:
                self._problems.clear("GSP")
                tip = await self._next_tip(tip)

    async def _synced_tip(self) -> str:
        """Waits for the GSP to catch up, and says so if that takes more than a moment."""
        patient_until = time.monotonic() + _PATIENCE_SECONDS
        while True:
            patient = time.monotonic() < patient_until
            await asyncio.sleep(_SYNC_POLL_SECONDS if patient else _RETRY_SECONDS)
            status = await self._gsp.call("getnullstate")
            if status["state"] == "up-to-date":
                return str(status["blockhash"])
            if not patient:
                self._problems.report(
                    "GSP",
                    f"{self._gsp.name} is {status['state']!r:.40}, so a dispute would go unseen. "
                    "Let it catch up, and check that its node runs.",
                )

    async def _next_tip(self, tip: str) -> str:
        """Returns after a block, after a few seconds without one, or when a seat is added."""
        change = asyncio.create_task(self._gsp.call("waitforchange", [tip]))
        newcomer = asyncio.create_task(self._newcomer.wait())
        try:
            await asyncio.wait([change, newcomer], return_when=asyncio.FIRST_COMPLETED)
            return str(change.result()) if change.done() else tip
        finally:
            change.cancel()
            newcomer.cancel()

    async def _look(self, drivers: Sequence[SeatDriver[State]]) -> None:
        # Only for transactions sent before the mempool is read does their absence mean anything.
        txids = {driver: driver.keeper.seat.txids for driver in drivers}
        mempool = await self._wallet.mempool() if any(txids.values()) else None
        for start in range(0, len(drivers), _BATCH):
            batch = drivers[start : start + _BATCH]
            replies = await self._channels([driver.seat.channel_id for driver in batch])
            for driver, reply in zip(batch, replies, strict=True):
                view, known = _read_view(reply), {}
                if mempool is not None and mempool[0] == view.block_hash:
                    known = {txid: txid in mempool[1] for txid in txids[driver]}
                if driver in self._drivers:
                    driver.feed(ChainSeen(view, known))

    async def _channels(self, channel_ids: Sequence[str]) -> list[Json]:
        if len(channel_ids) == 1:
            return [await self._gsp.call("getchannel", list(channel_ids))]
        return await self._gsp.call_batch(("getchannel", [each]) for each in channel_ids)


def _needs_look(driver: SeatDriver[State], tip: str) -> bool:
    """Between blocks, only a seat with something to retry has anything to learn."""
    seat = driver.keeper.seat
    behind = seat.chain is None or seat.chain.block_hash != tip
    return behind or bool(seat.unsignable or (seat.sent and seat.channel is not None))


def _read_view(reply: Json) -> ChainView:
    if isinstance(reply, RpcError):
        raise reply
    if reply["state"] != "up-to-date":
        raise _Syncing
    channel = None if reply["channel"] is None else Channel.from_json(reply["channel"])
    return ChainView(str(reply["blockhash"]), int(reply["height"]), channel)
