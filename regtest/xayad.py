"""Runs a real Xaya Core on regtest, to stand where the embedded node would."""

import asyncio
import secrets
import socket
from collections.abc import AsyncIterator
from contextlib import ExitStack, asynccontextmanager, suppress
from dataclasses import dataclass
from pathlib import Path

from channel.keys import REGTEST, Key
from gsp.errors import SetupError
from gsp.rpc_client import RpcClient, RpcError, RpcUnavailable
from gsp.rpc_errors import STILL_STARTING
from gsp.storage import make_private_directory
from regtest.node.running import HOST, local_url

_START_SECONDS = 120
_STOP_SECONDS = 30
_POLL_SECONDS = 0.05
_COINS = 50
# A block's reward can be spent 100 blocks later. With no margin beyond that, a reorg makes the
# newest coin immature again, and Core drops whichever transaction happened to spend it.
_BURYING_BLOCKS = 150


@dataclass(frozen=True)
class Xayad:
    """A running Xaya Core. Its `url` includes the credentials."""

    url: str
    port: int


@asynccontextmanager
async def running_xayad(path: Path | str, datadir: Path) -> AsyncIterator[Xayad]:
    """Run the binary at `path` on loopback, without peers, and with the wallet "" funded."""
    make_private_directory(datadir)
    port, zmq_port = free_ports(2)
    credentials = ("broadside", secrets.token_hex(16))
    config, log = datadir / "broadside.conf", datadir / "xayad.log"
    config.touch(mode=0o600)
    config.write_text(_configuration(port, zmq_port, credentials))
    process = await _start(path, config, log)
    try:
        node = Xayad(local_url(port, credentials), port)
        async with RpcClient(node.url, timeout=_START_SECONDS) as rpc:
            await _wait_until_ready(rpc, process, log)
            await _fund_default_wallet(rpc)
        yield node
    finally:
        await _stop(process)


def free_ports(count: int) -> list[int]:
    with ExitStack() as stack:
        probes = [stack.enter_context(socket.create_server((HOST, 0))) for _ in range(count)]
        return [probe.getsockname()[1] for probe in probes]


def _configuration(port: int, zmq_port: int, credentials: tuple[str, str]) -> str:
    settings = {
        "listen": 0,
        "connect": 0,
        "dnsseed": 0,
        "rpcbind": HOST,
        "rpcallowip": HOST,
        "rpcport": port,
        "rpcuser": credentials[0],
        "rpcpassword": credentials[1],
        "zmqpubgameblocks": f"tcp://{HOST}:{zmq_port}",
        "zmqpubgamepending": f"tcp://{HOST}:{zmq_port}",
        "valueencoding": "ascii",
        "fallbackfee": 0.001,
        "keypool": 10,  # The default 1,000 makes a new wallet take seconds.
    }
    return "[regtest]\n" + "".join(f"{name}={value}\n" for name, value in settings.items())


async def _start(path: Path | str, config: Path, log: Path) -> asyncio.subprocess.Process:
    with log.open("wb") as output:
        try:
            return await asyncio.create_subprocess_exec(
                path,
                *(
                    "-regtest",
                    "-noprinttoconsole",
                    f"-datadir={config.parent}",
                    f"-conf={config.name}",
                ),
                stdin=asyncio.subprocess.DEVNULL,
                stdout=output,
                stderr=output,
            )
        except OSError as error:
            raise SetupError(
                f"cannot run {path}: {error.strerror}. Name the xayad binary of Xaya Core."
            ) from None


async def _wait_until_ready(rpc: RpcClient, process: asyncio.subprocess.Process, log: Path) -> None:
    with suppress(TimeoutError):
        async with asyncio.timeout(_START_SECONDS):
            while process.returncode is None:
                if await _answers(rpc):
                    return
                await asyncio.sleep(_POLL_SECONDS)
    raise SetupError(
        f"Xaya Core did not start: {_last_words(log)!r}. "
        "Name a xayad that was built with its wallet and ZeroMQ, and a data directory not in use."
    )


def _last_words(log: Path) -> str:
    return log.read_text(errors="replace").strip()[-500:] or "no output"


async def _answers(rpc: RpcClient) -> bool:
    try:
        await rpc.call("getblockcount")
    except RpcUnavailable:
        return False
    except RpcError as error:
        if error.code != STILL_STARTING:
            raise
        return False
    return True


async def _fund_default_wallet(rpc: RpcClient) -> None:
    if "" not in await rpc.call("listwallets"):
        await rpc.call("createwallet", {"wallet_name": "", "load_on_startup": True})
        await rpc.call("generatetoaddress", [_COINS, await rpc.call("getnewaddress")])
        await rpc.call("generatetoaddress", [_BURYING_BLOCKS, Key.generate().address(REGTEST)])


async def _stop(process: asyncio.subprocess.Process) -> None:
    try:
        with suppress(ProcessLookupError, TimeoutError):
            process.terminate()
            await asyncio.wait_for(process.wait(), _STOP_SECONDS)
    finally:
        if process.returncode is None:
            with suppress(ProcessLookupError):
                process.kill()
            await process.wait()
