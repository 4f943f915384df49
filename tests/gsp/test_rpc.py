"""The JSON-RPC server and client, against each other and against raw HTTP."""

import asyncio
import base64
import json
import traceback
from contextlib import asynccontextmanager

import aiohttp
import pytest
from aiohttp import web

from gsp import RpcError, SetupError
from gsp.listening import listen
from gsp.rpc_client import BadCredentials, RpcClient, RpcUnavailable, redact
from gsp.rpc_server import MAX_BATCH, caller_ip, serve_rpc
from tests.support.waiting import free_port, until


@pytest.fixture
async def server():
    notes = []

    def add(a: int, b: int | None = None, tags: list[str] = ()):
        return a + (b or 0)

    async def note(text: str):
        await asyncio.sleep(0.01)
        notes.append(text)

    def refuse():
        raise RpcError(-5, "no")

    methods = {"add": add, "note": note, "refuse": refuse, "notes": lambda: notes}
    methods |= {"crash": lambda: 1 / 0, "nan": lambda: float("nan"), "ip": lambda: caller_ip.get()}
    async with serve_rpc(methods, 0, max_body=100_000) as listener:
        yield f"http://127.0.0.1:{listener.port}"


async def post(url, data, **options):
    async with aiohttp.ClientSession() as session, session.post(url, data=data, **options) as reply:
        return reply.status, await reply.text()


@pytest.mark.parametrize("version", [1, 2])
async def test_calls_batches_and_notifications(server, version):
    async with RpcClient(server, version=version) as client:
        assert await client.call("add", [1, 2]) == await client.call("add", {"a": 3, "b": None})
        assert await client.call("ip") == "127.0.0.1"
        await client.notify("note", ["done before the reply"])
        refusal, notes = await client.call_batch([("refuse", None), ("notes", [])])
    assert (refusal.code, refusal.message, notes) == (-5, "no", ["done before the reply"])


@pytest.mark.parametrize(
    ("method", "params", "code", "complaint"),
    [
        ("add", [True], -32602, "'a' must be an integer"),
        ("add", [1.0], -32602, "'a' must be an integer"),
        ("add", [1, "2"], -32602, "'b' must be an integer or null"),
        ("add", {"a": 1, "tags": [1]}, -32602, "'tags' must be a list, each item a string"),
        ("add", None, -32602, "'a'"),
        ("add", {"a": 1, "c": 1}, -32602, "'c'"),
        ("ip", [1], -32602, "too many"),
        ("missing", None, -32601, "missing"),
        ("crash", None, -32603, "internal error"),
        ("nan", None, -32603, "internal error"),
    ],
)
async def test_a_bad_call_is_refused_with_its_cause(server, method, params, code, complaint):
    async with RpcClient(server) as client:
        with pytest.raises(RpcError, match=complaint) as caught:
            await client.call(method, params)
    assert caught.value.code == code


async def test_malformed_requests(server):
    call = b'{"method":"ip","id":1}'
    for body, code in [
        (b"\xff", -32700),
        (b"[" * 50_000, -32700),
        (b"7", -32600),
        (b"[]", -32600),
        (b'{"method":[],"id":1}', -32600),
        (b'{"method":"ip","id":1e999}', -32600),
        (b'{"method":"\\ud800","id":"\\ud800"}', -32601),
        (b'{"method":"ip","id":1,"params":7}', -32602),
        (b"[%b]" % b",".join([call] * (MAX_BATCH + 1)), -32600),
    ]:
        status, text = await post(server, body)
        assert (status, json.loads(text)["error"]["code"]) == (200, code)


async def test_an_oversized_body_is_refused_with_or_without_a_length(server):
    async def chunks():
        yield b" " * 100_001

    for body in (b" " * 100_001, chunks()):
        status, text = await post(server, body)
        assert (status, "over 100000 bytes" in text) == (413, True)


async def test_a_notification_gets_an_empty_200_as_older_clients_need(server):
    body = b'{"jsonrpc":"2.0","method":"ip","params":null}'
    headers = {"Content-Type": "application/json-rpc"}
    assert await post(server, body, headers=headers, expect100=True) == (200, "")


@pytest.mark.parametrize(
    ("headers", "status"),
    [
        ({"Origin": "http://game.example"}, 403),
        ({"Origin": "null"}, 403),
        ({"Host": "localhost:1", "Origin": "http://localhost:2"}, 403),
        ({"Host": "game.example", "Origin": "http://game.example"}, 403),
        ({"Host": "127.0.0.1.game.example"}, 403),
        ({"Host": "localhost:1", "Origin": "http://localhost:1"}, 200),
        ({"Host": "[::1]:1"}, 200),
    ],
)
async def test_other_sites_cannot_drive_a_server(server, headers, status):
    async def page(request):
        return web.Response()

    application = web.Application()
    application.router.add_post("/", page)
    async with listen(application, "127.0.0.1", 0) as site:
        for url in (server, f"http://127.0.0.1:{site.port}"):
            assert (await post(url, b'{"method":"ip"}', headers=headers))[0] == status


async def test_many_long_polls_neither_block_a_call_nor_the_shutdown():
    waiting, stop = [], asyncio.Event()

    async def wait():
        waiting.append(1)
        await asyncio.Event().wait()

    async with serve_rpc({"wait": wait, "stop": stop.set}, 0) as server:
        client = RpcClient(f"127.0.0.1:{server.port}", timeout=600)
        polls = [asyncio.create_task(client.call("wait")) for _ in range(150)]
        await until(lambda: len(waiting) == 150)
        stopping = asyncio.create_task(client.call("stop"))
        await stop.wait()
    assert await stopping is None
    outcomes = await asyncio.gather(*polls, return_exceptions=True)
    await client.close()
    assert {type(outcome) for outcome in outcomes} == {RpcUnavailable}


@asynccontextmanager
async def client_of(handler, credentials="u:secret", **options):
    async with (
        listen(handler, "127.0.0.1", 0) as server,
        RpcClient(f"http://{credentials}@127.0.0.1:{server.port}", **options) as client,
    ):
        yield client


@pytest.mark.parametrize(
    ("written", "sent"),
    [("u:p%40%3a", "u:p@:"), ("u:a@b/c#d?e:f", "u:a@b/c#d?e:f"), ("ü:100%", "ü:100%"), ("u", "u:")],
)
async def test_credentials_come_from_the_url(written, sent):
    async def echo(request):
        return web.json_response({"result": request.headers["Authorization"][6:]})

    async with client_of(echo, written) as client:
        assert base64.b64decode(await client.call("echo")).decode() == sent


@pytest.mark.parametrize(
    ("status", "body", "error", "complaint"),
    [
        (500, '{"result":null,"error":{"code":-28,"message":"soon"}}', RpcError, "soon"),
        (401, "", BadCredentials, "refused the credentials"),
        (503, "Work queue depth exceeded", RpcUnavailable, "HTTP 503"),
        (200, "<html>", RpcUnavailable, "did not answer in JSON"),
        (200, "[1]", RpcUnavailable, "did not answer in JSON-RPC"),
        (None, "", RpcUnavailable, "did not answer within"),
    ],
)
async def test_failures_are_typed_and_keep_the_password_out(status, body, error, complaint):
    async def reply(request):
        if status is None:
            await asyncio.Event().wait()
        return web.Response(status=status, text=body)

    async with client_of(reply, timeout=30 if status else 0.01) as client:
        with pytest.raises(error, match=complaint) as caught:
            await client.call("anything")
    assert "secret" not in repr(client) + "".join(traceback.format_exception(caught.value))


async def test_an_absent_server_is_named():
    url = f"http://u:secret@127.0.0.1:{free_port()}"
    async with RpcClient(url, label="relay") as client:
        with pytest.raises(RpcUnavailable, match=r"relay at http://u:\*\*\*@.*refused") as caught:
            await client.call("anything")
    assert caught.value.__context__ is None


async def test_a_dropped_call_is_sent_again_unless_it_makes_a_transaction():
    received = []

    async def drop_the_first_of_each(request):
        received.append(json.loads(await request.read())["method"])
        if received.count(received[-1]) == 1:
            request.transport.close()
        return web.json_response({"result": 1})

    async with client_of(drop_the_first_of_each) as client:
        assert await client.call("getblockcount") == 1
        with pytest.raises(RpcUnavailable, match="broke off"):
            await client.call("name_update")
    assert received == ["getblockcount", "getblockcount", "name_update"]


@pytest.mark.parametrize(
    "url", ["", "ftp://u:secret@h", "http://u:secret@h:99999", "http://u:secret", "u:secret@a b"]
)
def test_a_malformed_url_is_refused_without_its_password(url):
    with pytest.raises(SetupError, match="malformed") as caught:
        RpcClient(url)
    assert "secret" not in str(caught.value)


def test_redact_leaves_the_rest_of_a_url():
    assert redact("http://h:1/wallet/w") == "http://h:1/wallet/w"
    assert redact("http://u:a@b://c@h:1/wallet/w") == "http://u:***@h:1/wallet/w"
