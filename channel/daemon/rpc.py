"""The JSON-RPC methods that the daemon of any channel game has."""

import asyncio
import contextlib
import logging
from collections.abc import Awaitable, Callable
from typing import Generic, TypeVar

from channel.daemon.driver import SeatDriver
from channel.daemon.host import Host
from channel.errors import BadCommand
from channel.journal import JournalError
from channel.rules import State
from gsp import Json, RpcError
from gsp.rpc_errors import INVALID_PARAMS

_log = logging.getLogger(__name__)
_Result = TypeVar("_Result")

DISK_FAILED = -32000
_WAIT_SECONDS = 5.0


class SeatMethods(Generic[State]):
    def __init__(self, host: Host[State], driver: SeatDriver[State]) -> None:
        self._host = host
        self.driver = driver
        self.stopped = asyncio.Event()

    def table(self) -> dict[str, Callable[..., object]]:
        return {
            "stop": self.stop,
            "getcurrentstate": self.state,
            "waitforchange": self.wait_for_change,
            "filedispute": self.file_dispute,
            "resign": self.resign,
        }

    def stop(self) -> None:
        self.stopped.set()

    async def state(self) -> Json:
        await self.driver.ready()
        shown = self.driver.show()
        if problems := [*self._host.problems, *self.driver.problems]:
            shown["problems"] = problems
        return shown

    async def wait_for_change(self, version: int) -> Json:
        """Version 0 always waits."""
        known = version or self.driver.version
        with contextlib.suppress(TimeoutError):
            async with asyncio.timeout(_WAIT_SECONDS):
                await self.driver.until(lambda: self.driver.version != known)
        return await self.state()

    async def file_dispute(self) -> str:
        return await refusing(self.driver.file_dispute()) or ""

    async def resign(self) -> None:
        await refusing(self.driver.resign())


async def refusing(command: Awaitable[_Result]) -> _Result:
    try:
        return await command
    except BadCommand as error:
        raise refusal(str(error)) from None
    except JournalError as error:
        raise RpcError(DISK_FAILED, str(error)) from None


def refusal(reason: str) -> RpcError:
    """It is logged too, since a notification gets no reply."""
    _log.warning("refused: %s", reason)
    return RpcError(INVALID_PARAMS, reason)
