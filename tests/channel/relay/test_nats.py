"""The transport against a real nats-server."""

import asyncio
import logging
import shutil
import subprocess

import nats
import pytest

from channel.relay import Connected, RelayUnavailable, nats_link
from tests.support.waiting import free_port, until

CHANNEL = "ab" * 32
NATS_SERVER = shutil.which("nats-server") or shutil.which("nats-server", path="/usr/sbin")

pytestmark = pytest.mark.skipif(
    not NATS_SERVER, reason="nats-server is not on PATH or in /usr/sbin"
)


class Server:
    def __init__(self, store):
        self.store = store
        self.port = free_port()
        self.url = f"nats://127.0.0.1:{self.port}"
        self.process = None

    async def start(self, *flags, jetstream=True):
        storage = ["--jetstream", "--store_dir", self.store] if jetstream else []
        address = ["--addr", "127.0.0.1", "--port", str(self.port)]
        self.process = await asyncio.create_subprocess_exec(
            NATS_SERVER, *address, *storage, *flags, stderr=subprocess.PIPE
        )
        await self.process.stderr.readuntil(b"Server is ready")

    async def kill(self):
        self.process.kill()
        await self.process.wait()


@pytest.fixture
async def server(tmp_path):
    server = Server(tmp_path / "store")
    yield server
    await server.kill()


async def test_channels_are_kept_apart_and_replayed(server, connect, hear):
    await server.start()
    transport = connect(server.url)
    missed = [b"first", b"", bytes(2**20), *(b"%d" % number for number in range(100))]
    for message in missed:
        await transport.send(CHANNEL, message)
    heard, other = hear(transport, CHANNEL), hear(transport, "cd")
    await connect(server.url).send("cd", b"elsewhere")
    await transport.send(CHANNEL, b"new")
    await until(lambda: b"new" in heard.items and other.messages)
    assert heard.items == [Connected(), *missed, b"new"]
    assert other.items == [Connected(), b"elsewhere"]


@pytest.mark.parametrize("keeps_store", [True, False])
async def test_a_restart_is_survived(server, connect, hear, caplog, keeps_store):
    await server.start()
    transport = connect(server.url)
    heard = hear(transport, CHANNEL)
    await transport.send(CHANNEL, b"old")
    await until(lambda: heard.messages)
    await server.kill()
    for _ in range(3):
        with pytest.raises(RelayUnavailable):
            await transport.send(CHANNEL, b"lost")
    if not keeps_store:
        shutil.rmtree(server.store)
    await server.start()
    await until(lambda: heard.connections == 2)
    await transport.send(CHANNEL, b"new")
    await until(lambda: b"new" in heard.items)
    assert heard.items == [Connected(), b"old", Connected(), *[b"old"] * keeps_store, b"new"]
    assert len(caplog.records) == 1


async def test_a_deleted_stream_is_made_again_with_its_limits(server, connect, hear, monkeypatch):
    monkeypatch.setattr(nats_link, "CHECK_SECONDS", 0.02)
    await server.start()
    heard = hear(connect(server.url), CHANNEL)
    await until(lambda: heard.connections)
    async with await nats.connect(server.url) as operator:
        await operator.jetstream().delete_stream(nats_link.STREAM)
        await until(lambda: heard.connections == 2)
        config = (await operator.jetstream().stream_info(nats_link.STREAM)).config
    assert (config.max_msgs_per_subject, config.max_bytes) == (1024, 256 * 2**20)


@pytest.mark.parametrize(
    ("flags", "credentials"),
    [(["--user", "ann", "--pass", "se@cret/"], "ann:se@cret/"), (["--auth", "secret"], "secret")],
)
async def test_credentials_work_and_are_never_shown(server, connect, caplog, flags, credentials):
    caplog.set_level(logging.DEBUG)
    await server.start(*flags)
    await connect(f"nats://{credentials}@127.0.0.1:{server.port}").send(CHANNEL, b"proof")
    with pytest.raises(RelayUnavailable, match="credentials") as error:
        await connect(f"nats://{credentials}x@127.0.0.1:{server.port}").send(CHANNEL, b"proof")
    shown = [record.getMessage() for record in caplog.records if record.name != "asyncio"]
    assert shown
    assert "cret" not in f"{shown} {error.value}"


async def test_a_server_without_jetstream_is_named(server, connect):
    await server.start(jetstream=False)
    with pytest.raises(RelayUnavailable, match="--jetstream"):
        await connect(server.url).send(CHANNEL, b"proof")
