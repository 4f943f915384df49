"""The daemon of a `ProcessActor`. It answers each line of its input, and ends with its parent."""

import asyncio
import pickle
import sys
from typing import Any

from channel.daemon.driver import SeatDriver
from channel.daemon.host import running_host
from channel.encoding import from_base64
from channel.errors import BadCommand
from gsp import Json
from gsp.jsontext import dumps
from gsp.process import run_service

_LONGEST_REQUEST = 16 * 1024 * 1024


def main() -> None:
    run_service(_serve)


async def _serve() -> None:
    requests = asyncio.StreamReader(_LONGEST_REQUEST)
    await asyncio.get_running_loop().connect_read_pipe(
        lambda: asyncio.StreamReaderProtocol(requests), sys.stdin
    )
    player, settings, channel_id, name = _read(await requests.readline())
    async with running_host(lambda _: player, settings) as host:
        driver = host.sit(channel_id, name)
        _reply(None)
        async for line in requests:
            request = _read(line)
            _reply(await _obey(driver, *request) if request else driver.show())


async def _obey(driver: SeatDriver[Any], order: object) -> str | None:
    try:
        await driver.order(order)
    except BadCommand as refusal:
        return str(refusal)
    return None


def _read(line: bytes) -> Any:
    return pickle.loads(from_base64(line.decode().strip()))


def _reply(reply: Json) -> None:
    print(dumps(reply), flush=True)
