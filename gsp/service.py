"""Puts a GSP together: the store, the follower in a thread of its own, and the RPC server."""

import asyncio
import logging
import sys
import threading
from collections.abc import AsyncIterator, Callable, Iterator, Sequence
from contextlib import (
    AsyncExitStack,
    aclosing,
    asynccontextmanager,
    closing,
    contextmanager,
    suppress,
)
from pathlib import Path

import uvloop

from gsp.errors import SetupError
from gsp.flags import FlagParser
from gsp.follower import RETRY_SECONDS, Follower
from gsp.game import Game
from gsp.listening import check_port
from gsp.locks import try_lock
from gsp.methods import Methods
from gsp.node import Node
from gsp.process import run_service
from gsp.rpc_errors import RpcUnavailable
from gsp.rpc_server import serve_rpc
from gsp.settings import Settings, gsp_flags, settings_from_flags
from gsp.snapshots import Snapshots
from gsp.status import Status, SyncState
from gsp.store import RulesFailed, Store, open_database

__all__ = ["RunningGsp", "Settings", "gsp_flags", "run_gsp", "running_gsp", "settings_from_flags"]

_log = logging.getLogger(__name__)


class RunningGsp:
    """A GSP at work. `port` is where it serves JSON-RPC, or 0 if it does not."""

    def __init__(self, game: Game, chain: str) -> None:
        self.game = game
        self.chain = chain
        self.port = 0
        self._ended = asyncio.Event()
        self._failure: Exception | None = None

    def stop(self) -> None:
        """Make `stopped` return, as the RPC method does."""
        self._ended.set()

    async def stopped(self) -> None:
        """Return once a client calls `stop`. Raise the SetupError that ends the GSP instead."""
        await self._ended.wait()
        self._raise_failure()

    def _fail(self, error: Exception) -> None:
        self._failure = error
        self._ended.set()

    def _raise_failure(self) -> None:
        failure, self._failure = self._failure, None
        if failure:
            raise failure


@asynccontextmanager
async def running_gsp(
    game_for: Game | Callable[[str], Game], settings: Settings
) -> AsyncIterator[RunningGsp]:
    """Run a GSP for as long as the context lasts. It is entered once the node has answered.

    `game_for` is the game, or gives it for the name of the node's chain.
    """
    if settings.rpc_port:
        check_port(settings.rpc_host, settings.rpc_port)
    chain = await _meet_node(settings)
    game = game_for if isinstance(game_for, Game) else game_for(chain)
    running, status = RunningGsp(game, chain), Status()
    directory = Path(settings.datadir, game.game_id, chain)
    path = directory / "state.sqlite"
    async with AsyncExitStack() as stack:
        stack.enter_context(_locked(directory))
        db = stack.enter_context(closing(open_database(path, game, chain)))
        snapshots = stack.enter_context(closing(Snapshots(path)))
        store = Store(db, game, settings.pruning, snapshots.writing)
        methods = await stack.enter_async_context(aclosing(Methods(game, chain, snapshots, status)))
        table = methods.table(running.stop)
        _log.info("the state of %s (rule set %s) is in %s", game.game_id, game.rules, directory)
        follower = Follower(game, chain, store, settings, status)
        await stack.enter_async_context(_in_thread(follower, running, status))
        if settings.rpc_port is not None:
            server = serve_rpc(table, settings.rpc_port, host=settings.rpc_host)
            running.port = (await stack.enter_async_context(server)).port
            _log.info("serving JSON-RPC on %s port %d", settings.rpc_host, running.port)
        yield running
    running._raise_failure()


def run_gsp(game_for: Game | Callable[[str], Game], argv: Sequence[str] | None = None) -> int:
    """The whole `main` of a GSP: read the flags, run until stopped, and give the exit status."""
    parser = FlagParser(description="Follow a Xaya node and serve the state of the game.")
    gsp_flags(parser)
    args = parser.parse_args(argv)

    async def serve() -> None:
        async with running_gsp(game_for, settings_from_flags(args)) as running:
            await running.stopped()

    try:
        return run_service(serve)
    except SetupError as error:
        print(f"{parser.prog}: {error}", file=sys.stderr)
        return 1


async def _meet_node(settings: Settings) -> str:
    """The name of the node's chain, as soon as the node answers."""
    said = ""
    async with aclosing(Node(settings)) as node:
        while True:
            try:
                chain = (await node.chain_info()).chain
                await node.addresses()
                return chain
            except RpcUnavailable as error:
                if not settings.wait_for_node:
                    raise SetupError(f"{error}. Start the node, or correct its URL.") from None
                if said != str(error):
                    said = str(error)
                    _log.warning("%s; waiting for it", said)
            await asyncio.sleep(RETRY_SECONDS)


@contextmanager
def _locked(directory: Path) -> Iterator[None]:
    try:
        lock = try_lock(directory / "lock")
    except OSError as error:
        raise SetupError(
            f"cannot use the data directory {directory}: {error.strerror}. "
            "Check its permissions, or use another data directory."
        ) from None
    if lock is None:
        raise SetupError(
            f"the data directory {directory} is in use by another GSP. "
            "Stop that one, or use another data directory."
        )
    try:
        yield
    finally:
        lock.release()


@asynccontextmanager
async def _in_thread(
    follower: Follower, running: RunningGsp, status: Status
) -> AsyncIterator[None]:
    """Run `follower` on a loop of its own, where a long block holds up no client."""
    main, own = asyncio.get_running_loop(), uvloop.new_event_loop()
    task = own.create_task(follower.run())

    def work() -> None:
        try:
            with suppress(asyncio.CancelledError):
                own.run_until_complete(task)
        except Exception as error:
            if isinstance(error, RulesFailed):
                _log.error("the game raised an exception", exc_info=error.__cause__)
            main.call_soon_threadsafe(running._fail, error)
            status.report_state(SyncState.DISCONNECTED)

    thread = threading.Thread(target=work, name="gsp-follower", daemon=True)
    thread.start()
    try:
        await status.wait(lambda: status.state, timeout=None)
        running._raise_failure()
        yield
    finally:
        own.call_soon_threadsafe(task.cancel)
        try:
            await asyncio.to_thread(thread.join)
        finally:
            thread.join()  # Even if cancelled again: the store must not close under the thread.
            own.close()
