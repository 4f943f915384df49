"""The transport against relays that have only the three methods, and against broken ones."""

import asyncio
import base64
import time

import pytest
from aiohttp import web

from channel.relay import Connected, RelayUnavailable, http_calls, polling_link, reconnecting
from gsp.rpc_server import listen
from tests.support.waiting import until

CHANNEL = "ab" * 32


def encoded(*messages):
    return [base64.b64encode(message).decode() for message in messages]


class PlainRelay:
    """Like libxayagame's, it keeps everything, and waits if `fromseq` is beyond its count."""

    def __init__(self):
        self.channels = {}
        self.overrides = {}
        self.calls = []
        self.sent = asyncio.Event()

    async def handle(self, request):
        call = await request.json()
        self.calls.append(call["method"])
        if override := self.overrides.get(call["method"]):
            return web.Response(text=await override())
        result = await getattr(self, call["method"])(**call["params"])
        return web.json_response({"jsonrpc": "2.0", "id": call["id"], "result": result})

    def answer(self, method, text):
        self.overrides[method] = lambda: asyncio.sleep(0, text)

    async def send(self, channel, message):
        self.channels.setdefault(channel, []).append(message)
        self.sent.set()
        self.sent.clear()

    async def getseq(self, channel):
        return {"seq": len(self.channels.get(channel, []))}

    async def receive(self, channel, fromseq):
        if len(self.channels.get(channel, [])) <= fromseq:
            await self.sent.wait()
        messages = self.channels.get(channel, [])
        return {"messages": messages[fromseq:], "seq": len(messages)}


@pytest.fixture
async def relay(monkeypatch):
    monkeypatch.setattr(polling_link, "CHECK_SECONDS", 0.01)
    monkeypatch.setattr(polling_link, "EMPTY_POLL_SECONDS", 0.02)
    relay = PlainRelay()
    async with listen(relay.handle, "127.0.0.1", 0) as listener:
        relay.url = f"http://127.0.0.1:{listener.port}"
        yield relay


async def test_a_steady_relay_is_replayed_once_and_junk_is_passed_over(relay, connect, hear):
    junk = ["not base64!", "QQ", "é", 5, None, ["QQ=="], *encoded(bytes(2**20 + 1))]
    relay.channels[CHANNEL] = [*encoded(b"missed"), *junk]
    transport = connect(relay.url)
    heard = hear(transport, CHANNEL)
    await until(lambda: heard.messages)
    await transport.send(CHANNEL, b"new")
    await until(lambda: b"new" in heard.items and relay.calls.count("getseq") > 4)
    assert heard.items == [Connected(), b"missed", b"new"]
    assert set(relay.calls) == {"send", "getseq", "receive"}


@pytest.mark.parametrize("count", [0, 1, 2, 3])
async def test_a_restart_is_noticed_though_no_call_fails(relay, connect, hear, count):
    relay.channels[CHANNEL] = encoded(b"old 0", b"old 1")
    transport = connect(relay.url)
    heard, idle = hear(transport, CHANNEL), hear(transport, "cd")
    await until(lambda: heard.messages)
    fresh = [b"new %d" % number for number in range(count)]
    relay.channels = {CHANNEL: encoded(*fresh)}
    await relay.send("ef", "")  # Ends the waiting polls, which then see the new count.
    await until(lambda: heard.items[-count - 1 :] == [Connected(), *fresh])
    assert heard.connections == idle.connections == 2


async def test_a_history_too_large_to_read_gives_its_newest_part(relay, connect, hear, monkeypatch):
    monkeypatch.setattr(http_calls, "MAX_REPLY", 2000)
    relay.channels[CHANNEL] = encoded(*[bytes(3000)] * 5, b"proof")
    heard = hear(connect(relay.url), CHANNEL)
    await until(lambda: heard.messages)
    assert heard.items == [Connected(), b"proof"]


@pytest.mark.parametrize(
    "reply",
    [
        "",
        "<html>",
        pytest.param("[" * 100_000, id="deep"),
        '{"result":{"messages":[],"seq":0}}',
        '{"result":{"messages":["QQ=="],"seq":1}}',
        '{"result":{"messages":"QQ==","seq":1}}',
        '{"result":{"messages":[],"seq":-1}}',
        '{"result":{"messages":[],"seq":true}}',
        '{"error":{"code":1,"message":"no"}}',
    ],
)
async def test_instant_junk_is_polled_slowly_and_survived(relay, connect, hear, reply):
    relay.answer("receive", reply)
    started = time.monotonic()
    heard = hear(connect(relay.url), CHANNEL)
    await until(lambda: relay.calls.count("receive") >= 8)
    assert time.monotonic() - started > 0.04
    relay.channels[CHANNEL] = encoded(b"first", b"second")
    relay.overrides.clear()
    await until(lambda: b"second" in heard.items)


async def test_a_refusal_is_quoted_safely(relay, connect):
    relay.answer("send", '{"error":{"code":1,"message":"\\u001b[2Jfull"}}')
    with pytest.raises(RelayUnavailable, match="full") as error:
        await connect(relay.url).send(CHANNEL, b"proof")
    assert str(error.value).isprintable()


async def test_a_relay_may_leave_a_send_unanswered(relay, connect):
    relay.answer("send", "")
    await connect(relay.url).send(CHANNEL, b"proof")
    assert relay.calls.count("send") == 1


@pytest.mark.parametrize("method", ["getseq", "send"])
async def test_a_send_gives_up_on_a_relay_that_hangs(relay, connect, monkeypatch, method):
    monkeypatch.setattr(reconnecting, "PATIENCE_SECONDS", 0.05)
    relay.overrides[method] = asyncio.Event().wait
    with pytest.raises(RelayUnavailable, match="in time"):
        await connect(relay.url).send(CHANNEL, b"proof")
