"""The JSON-RPC methods of a GSP."""

import asyncio
import inspect
import re
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor

from gsp.errors import SetupError
from gsp.game import Game, Query
from gsp.jsontext import Json, dumps, dumps_large
from gsp.rpc_errors import INTERNAL_ERROR, RpcError
from gsp.rpc_server import Encoded
from gsp.schema import state_hash
from gsp.snapshots import Snapshots
from gsp.status import PendingState, Status, SyncState
from gsp.storage import Database
from gsp.store import Tip, read_tip

WAIT_SECONDS = 5.0

_PENDING_LAG_SECONDS = 1.0
_BLOCK_HASH = re.compile(r"(?!0{64})[0-9a-fA-F]{64}")


class Methods:
    """Whatever reads more than the tip runs in a thread, on a snapshot."""

    def __init__(self, game: Game, chain: str, snapshots: Snapshots, status: Status) -> None:
        self._game = game
        self._chain = chain
        self._snapshots = snapshots
        self._status = status
        # Apart, so that clients who ask for everything never queue up in front of a small query.
        self._whole_reads = ThreadPoolExecutor(2, "gsp-state")
        self._query_reads = ThreadPoolExecutor(4, "gsp-query")

    def table(self, stop: Callable[[], None]) -> dict[str, Callable[..., object]]:
        built_in: dict[str, Callable[..., object]] = {
            "stop": stop,
            "getinfo": self._get_info,
            "getnullstate": self._get_null_state,
            "getcurrentstate": self._method(Query("gamestate", self._game.show), self._whole_reads),
            "getstatehash": self._method(Query("statehash", state_hash), self._whole_reads),
            "getpendingstate": self._get_pending_state,
            "waitforchange": self._wait_for_change,
            "waitforpendingchange": self._wait_for_pending_change,
        }
        queries = self._game.queries
        if taken := sorted(built_in.keys() & queries.keys()):
            raise SetupError(f"every GSP has the method {taken[0]}. Give the query another name.")
        return built_in | {name: self._method(queries[name], self._query_reads) for name in queries}

    async def aclose(self) -> None:
        for threads in (self._whole_reads, self._query_reads):
            threads.shutdown(wait=False, cancel_futures=True)
        self._snapshots.interrupt()
        for threads in (self._whole_reads, self._query_reads):
            await asyncio.to_thread(threads.shutdown)

    def _get_info(self) -> Json:
        return {"gameid": self._game.game_id, "chain": self._chain, "rules": self._game.rules}

    def _get_null_state(self) -> Json:
        return self._envelope(self._status.state, self._snapshots.tip())

    async def _wait_for_change(self, known: str = "") -> str:
        tip, was_current = self._snapshots.tip(), self._is_up_to_date()
        behind = tip and _BLOCK_HASH.fullmatch(known) and known.lower() != tip.hash
        if not behind:
            # Clients ignore a GSP that is catching up, so the end of that is news to them.
            await self._status.wait(
                lambda: self._snapshots.tip() != tip or self._is_up_to_date() > was_current,
                WAIT_SECONDS,
            )
            tip = self._snapshots.tip()
        return tip.hash if tip else ""

    async def _get_pending_state(self) -> Encoded:
        # After a block, the follower first asks the node which moves still wait.
        await self._status.wait(
            lambda: self._pending().tip == self._snapshots.tip() or not self._is_up_to_date(),
            _PENDING_LAG_SECONDS,
        )
        pending = self._pending()
        tip = pending.tip if self._is_up_to_date() else self._snapshots.tip()
        envelope = self._envelope(self._status.state, tip) | {"version": pending.version}
        return _joined(envelope, "pending", pending.text)

    async def _wait_for_pending_change(self, version: int = 0) -> Encoded:
        known = version or self._pending().version
        await self._status.wait(lambda: self._pending().version != known, WAIT_SECONDS)
        return await self._get_pending_state()

    def _pending(self) -> PendingState:
        if self._status.pending is None:
            raise RpcError(INTERNAL_ERROR, "pending moves are not tracked")
        return self._status.pending

    def _is_up_to_date(self) -> bool:
        return self._status.state == SyncState.UP_TO_DATE

    def _method(self, query: Query, threads: ThreadPoolExecutor) -> Callable[..., object]:
        def method(*args: Json, **kwargs: Json) -> asyncio.Future[Encoded]:
            # Taken before the snapshot, so that an old one is never called up to date.
            state = self._status.state
            return asyncio.get_running_loop().run_in_executor(
                threads, self._read, state, query.field, lambda db: query.read(db, *args, **kwargs)
            )

        signature = inspect.signature(query.read, eval_str=True)
        parameters = list(signature.parameters.values())[1:]
        vars(method)["__signature__"] = signature.replace(parameters=parameters)
        return method

    def _read(
        self, state: SyncState | None, field: str, read: Callable[[Database], Json]
    ) -> Encoded:
        with self._snapshots.reading() as db:
            tip, result = read_tip(db), read(db)
        envelope = self._envelope(state, tip)
        return _joined(envelope, field, dumps_large(result)) if tip else Encoded(dumps(envelope))

    def _envelope(self, state: SyncState | None, tip: Tip | None) -> dict[str, Json]:
        envelope = {"gameid": self._game.game_id, "chain": self._chain, "state": state}
        return envelope | {"blockhash": tip.hash, "height": tip.height} if tip else envelope


def _joined(envelope: dict[str, Json], field: str, text: str) -> Encoded:
    return Encoded(f"{dumps(envelope)[:-1]},{dumps(field)}:{text}}}")
