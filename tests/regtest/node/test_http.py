import json

import aiohttp
import pytest
from yarl import URL

from regtest.node import running_node
from regtest.node.server import MAX_BODY

GENESIS = "6f750b36d22f1dc3d0a6e483af45301022646dfc3b3ba2187865f5a7d6d83ab1"
FIRST_HASH = {"method": "getblockhash", "params": [0]}
NO_HASH = {"method": "getblockhash", "params": [-1]}
OUT_OF_RANGE = {"code": -8, "message": "Block height out of range"}


async def post(url, request, method="POST", **options):
    data = request if isinstance(request, bytes) else json.dumps(request).encode()
    async with aiohttp.request(method, url, data=data, **options) as response:
        is_json = response.content_type == "application/json"
        return response.status, await response.json() if is_json else None


async def test_version_1_has_both_members_and_fails_with_a_status(node):
    assert await post(node.url, FIRST_HASH | {"id": "a", "jsonrpc": "1.0"}) == (
        200,
        {"result": GENESIS, "error": None, "id": "a"},
    )
    assert await post(node.url, NO_HASH) == (500, {"result": None, "error": OUT_OF_RANGE})
    status, reply = await post(node.url, {"method": "unknown", "id": None})
    assert (status, reply["error"]["code"], reply["id"]) == (404, -32601, None)


async def test_version_2_has_one_member_and_notifications(node):
    version = {"jsonrpc": "2.0", "id": 1}
    assert await post(node.url, FIRST_HASH | version) == (200, version | {"result": GENESIS})
    assert await post(node.url, NO_HASH | version) == (200, version | {"error": OUT_OF_RANGE})
    notification = {"jsonrpc": "2.0", "method": "trackedgames", "params": ["add", "xs"]}
    assert await post(node.url, notification) == (204, None)
    assert (await post(node.url, {"method": "trackedgames", "params": None}))[1]["result"] == ["xs"]


async def test_batches(node):
    notification = FIRST_HASH | {"jsonrpc": "2.0"}
    batch = [FIRST_HASH | {"id": 1}, notification, NO_HASH | {"id": 2, "jsonrpc": "2.0"}]
    assert await post(node.url, batch) == (
        200,
        [
            {"result": GENESIS, "error": None, "id": 1},
            {"jsonrpc": "2.0", "error": OUT_OF_RANGE, "id": 2},
        ],
    )
    assert await post(node.url, []) == (200, [])
    assert await post(node.url, [notification]) == (204, None)
    assert (await post(node.url, [5]))[1][0]["error"]["code"] == -32600


async def test_named_parameters(node):
    for params in ({"blockhash": GENESIS}, {"args": [GENESIS], "verbose": True}, [GENESIS, None]):
        _, reply = await post(node.url, {"method": "getblockheader", "params": params})
        assert reply["result"]["height"] == 0


async def test_malformed_requests(node):
    for body, status, code in [
        (b"", 500, -32700),
        (b"\xff", 500, -32700),
        (b"5", 500, -32700),
        (b"[" * 5000, 500, -32700),
        (rb'{"method":"name_show","params":["p/\ud800"]}', 500, -32700),
        ({}, 400, -32600),
        ({"method": 5}, 400, -32600),
        ({"method": "getblockcount", "params": 5}, 400, -32600),
        ({"method": "getblockcount", "jsonrpc": "3.0"}, 400, -32600),
        ({"method": "getblockcount", "jsonrpc": []}, 400, -32600),
    ]:
        answered, reply = await post(node.url, body)
        assert (answered, reply["error"]["code"]) == (status, code), body
    assert (await post(node.url, b"", "GET"))[0] == 405
    assert (await post(f"{node.url}/elsewhere", FIRST_HASH))[0] == 404


async def test_wrong_credentials_are_refused(node):
    for url in (URL(node.url).with_user(None), URL(node.url).with_password("wrong é")):
        assert await post(url, FIRST_HASH) == (401, None)


@pytest.mark.parametrize("login", ["", "anyone:anything@"])
async def test_without_credentials_anyone_may_call(tmp_path, login):
    async with running_node(tmp_path) as node:
        assert (await post(f"http://{login}localhost:{node.port}", FIRST_HASH))[0] == 200


@pytest.mark.parametrize("header", [{"Origin": "https://example.org"}, {"Host": "example.org"}])
async def test_another_sites_page_cannot_call(tmp_path, header):
    async with running_node(tmp_path) as node:
        assert await post(node.url, FIRST_HASH, headers=header) == (403, None)


@pytest.mark.filterwarnings("ignore:Sending a large body")
async def test_a_huge_request_is_refused(embedded):
    assert await post(embedded.url, b" " * (MAX_BODY + 1)) == (413, None)
