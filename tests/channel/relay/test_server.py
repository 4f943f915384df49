import asyncio
import base64
import re
import subprocess
import sys
from contextlib import asynccontextmanager

import aiohttp
import pytest

from channel.relay import Limits, exchange, running_relay
from channel.relay.exchange import Exchange
from gsp.jsontext import loads
from gsp.rpc_client import RpcClient, RpcError

CHANNEL = "ab" * 32
MIB = 2**20


@asynccontextmanager
async def calling(**limits):
    async with running_relay(limits=Limits(**limits)) as relay, RpcClient(relay.url) as client:
        yield client


def send(client, message, channel=CHANNEL):
    return client.call("send", {"channel": channel, "message": message})


def receive(client, fromseq):
    return client.call("receive", {"channel": CHANNEL, "fromseq": fromseq})


async def test_the_three_methods(monkeypatch):
    monkeypatch.setattr(exchange, "RECEIVE_SECONDS", 0.01)
    async with calling() as client:
        assert await client.call("getseq", {"channel": CHANNEL}) == {"seq": 0}
        assert await send(client, "QQ==") is None
        await client.notify("send", {"channel": CHANNEL.upper(), "message": 'no "base64"'})
        await send(client, "Qg==", "cd")
        assert await client.call("getseq", {"channel": CHANNEL}) == {"seq": 2}
        assert await receive(client, 0) == {"messages": ["QQ==", 'no "base64"'], "seq": 2}
        assert await receive(client, 1) == {"messages": ['no "base64"'], "seq": 2}
        assert await receive(client, 2) == {"messages": [], "seq": 2}
        assert await receive(client, 99) == {"messages": [], "seq": 2}


async def test_a_message_may_have_exactly_one_mebibyte():
    async with calling() as client:
        largest = base64.b64encode(bytes(MIB)).decode()
        await send(client, largest)
        with pytest.raises(RpcError, match=f"limit of {MIB} bytes"):
            await send(client, base64.b64encode(bytes(MIB + 1)).decode())
        assert await receive(client, 0) == {"messages": [largest], "seq": 1}


async def test_a_long_history_comes_in_pages():
    async with calling(reply_bytes=14) as client:
        for message in ("AAAA", "BBBB", "C" * 40):
            await send(client, message)
        assert await receive(client, 0) == {"messages": ["AAAA", "BBBB"], "seq": 2}
        assert await receive(client, 2) == {"messages": ["C" * 40], "seq": 3}


@pytest.mark.parametrize(
    ("method", "params", "named"),
    [
        ("send", {"channel": "xyz", "message": ""}, "hex"),
        ("send", {"channel": CHANNEL, "message": "\ud800"}, "base64"),
        ("send", {"channel": CHANNEL, "message": 5}, "message"),
        ("getseq", {"channel": "a" * 65}, "hex"),
        ("receive", {"channel": CHANNEL, "fromseq": -1}, "fromseq"),
        ("receive", {"channel": CHANNEL, "fromseq": "0"}, "fromseq"),
    ],
)
async def test_bad_calls_are_refused_by_name(method, params, named):
    async with calling() as client:
        with pytest.raises(RpcError, match=named):
            await client.call(method, params)


@pytest.mark.parametrize("limits", [Limits(receivers=2), Limits(channel_receivers=2)])
async def test_a_crowd_of_receivers_locks_no_newcomer_out(monkeypatch, limits):
    monkeypatch.setattr(exchange, "RECEIVE_SECONDS", 600)
    relay = Exchange(limits)
    oldest, *others = [asyncio.create_task(relay.receive(CHANNEL, 0)) for _ in range(3)]
    assert loads((await oldest).text) == {"messages": [], "seq": 0}
    assert len(relay.history) == 0
    relay.send(CHANNEL, "QQ==")
    for reply in await asyncio.gather(*others):
        assert loads(reply.text) == {"messages": ["QQ=="], "seq": 1}


@pytest.mark.parametrize("junk", ["", "{", "[]", '["follow",0,"xyz"]', '["leave",[]]', "[" * 9999])
async def test_junk_on_the_socket_is_refused_and_the_socket_lives_on(junk):
    async with (
        running_relay() as relay,
        aiohttp.ClientSession() as session,
        session.ws_connect(relay.url) as socket,
    ):
        await socket.send_str(junk)
        kind, refusal = await socket.receive_json()
        assert (kind, type(refusal)) == ("done", str)
        await socket.send_json(["ping"])
        assert await socket.receive_json() == ["done", None]


async def test_the_command_serves_with_its_limits_and_stops_cleanly():
    flags = ["--port", "0", "--max-message-bytes", "3"]
    process = await asyncio.create_subprocess_exec(
        sys.executable, "-m", "broadside", "relay", *flags, stdout=subprocess.PIPE
    )
    try:
        url = re.search(r"http://\S+", (await process.stdout.readline()).decode())[0]
        async with RpcClient(url) as client:
            await send(client, "AAAA")
            with pytest.raises(RpcError, match="limit of 3 bytes"):
                await send(client, "AAAAAA==")
    finally:
        process.terminate()
        status = await process.wait()
    assert status == 0
