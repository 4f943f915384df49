import asyncio
import logging

import aiohttp
import pytest
from yarl import URL

from broadside.api import Site
from broadside.api.limits import BURST_SECONDS, DEFAULT_RATE
from broadside.api.rate import RateLimit
from broadside.api.wire import TooFast
from tests.support.api import ROOT_GAME, Sse, WebSocket, move, serving


async def test_an_id_alone_neither_acts_nor_sees_a_secret(table):
    keys = [URL(table.url("actions", player)).query["key"] for player in range(3)]
    betty = f"/games/{table.game['id']}/players/{table.players[1]['id']}"
    for query in ("", "?key=", f"?key={keys[0]}", "?key=é"):
        await table.client.post(betty + query, move(1), 403)
        await table.client.get(betty + query, 403)
        await table.client.get(f"{betty}/events{query}", 403)
        with pytest.raises(aiohttp.WSServerHandshakeError, match="403"):
            await table.client.http.ws_connect(f"{table.client.url}{betty}/events{query}")
    public = [await table.get(path) for path in ("", "/log", "/states", "/actions", "/tree")]
    public.append(await (await table.connect(Sse, None)).next())
    assert not any(key in str(public) for key in keys)


async def test_a_key_reaches_no_log_and_no_referer(table, caplog, monkeypatch):
    caplog.set_level(logging.INFO)
    url = URL(table.url("actions"))
    reader, writer = await asyncio.open_connection(url.host, url.port)
    writer.write(f"GET {url.raw_path_qs} NONSENSE/1.1\r\n\r\n".encode())
    assert b" 400 " in await reader.readline()
    writer.close()
    monkeypatch.setattr(table.client.games, "private_part", lambda *_: 1 / 0)
    async with table.client.http.get(url) as response:
        assert (response.status, response.headers["Referrer-Policy"]) == (500, "no-referrer")
    assert "ZeroDivisionError" in caplog.text
    assert url.query["key"] not in caplog.text


async def test_unknown_paths_and_methods_get_json(client):
    assert (await client.get("/nowhere", 404))["type"] == "error"
    assert (await client.get("/games/%ff", 404))["field"] == "game_id"
    async with client.http.delete(f"{client.url}/games") as response:
        assert ((await response.json())["status"], response.headers["Allow"]) == (405, "POST")


@pytest.mark.parametrize(
    ("header", "value"),
    [
        ("Host", "rebound.example"),
        ("Host", "localhost@rebound.example"),
        ("Host", "localhost:x"),
        ("Origin", "https://other.example"),
        ("Origin", "http://127.0.0.1:1"),
        ("Origin", "null"),
    ],
)
async def test_a_foreign_host_or_origin_is_refused(table, header, value):
    client, headers = table.client, {header: value}
    assert (await client.post("/games", ROOT_GAME, 403, headers=headers))["field"] == header
    with pytest.raises(aiohttp.WSServerHandshakeError, match="403"):
        await client.http.ws_connect(table.url("events"), headers=headers)


def test_an_open_server_answers_to_its_addresses_but_to_no_strangers_name():
    assert Site("0.0.0.0").allows_host("192.0.2.7:8080")
    assert not Site("0.0.0.0").allows_host("rebound.example:8080")
    assert not Site().allows_host("192.0.2.7:8080")
    assert Site().allows_host("[::1]:8080")


async def test_its_own_origin_and_an_allowed_one_get_through(tmp_path):
    async with serving(tmp_path, Site(allowed_origins=["https://client.example"])) as client:
        await client.post("/games", ROOT_GAME, 201, headers={"Origin": client.url})
        table, origin = await client.create(), {"Origin": "https://client.example"}
        preflight = origin | {"Access-Control-Request-Method": "POST"}
        for method, url, headers, status in [
            ("OPTIONS", table.url("actions"), preflight, 204),
            ("GET", table.url("events"), origin, 200),
            ("POST", table.url("actions"), origin, 400),
        ]:
            async with client.http.request(method, url, headers=headers) as response:
                assert response.status == status
                assert response.headers["Access-Control-Allow-Origin"] == origin["Origin"]


@pytest.mark.parametrize(
    ("prefix", "passed_on"), [("", ""), ("/a/b", ""), ("/a/b", "/a/b"), ("/games", "/games")]
)
@pytest.mark.parametrize("host", [{}, {"Host": "play.example"}])
async def test_what_a_tls_proxy_forwards_is_served(tmp_path, prefix, passed_on, host):
    public = f"https://play.example{prefix}"
    async with serving(tmp_path, Site(public_url=URL(f"{public}/"))) as client:
        client.http.headers.update(host | {"Origin": "https://play.example"})
        client.url += passed_on
        table = await client.create()
        urls = table.players[0]["urls"]
        assert urls["websocket"] == urls["events"].replace("https:", "wss:")
        assert all(url.startswith(f"{public}/games/") for url in (urls["actions"], urls["events"]))
        for name in ("actions", "events"):
            urls[name] = urls[name].replace(public, client.url)
        urls["websocket"] = urls["events"]
        await table.send({"type": "setup", "state": 0})
        for transport in (Sse, WebSocket):
            assert (await (await table.connect(transport)).next())["type"] == "connected"
        assert (await client.get("/openapi.json"))["servers"] == [{"url": public}]


async def test_requests_and_websocket_messages_share_the_rate_limit(tmp_path, monkeypatch):
    monkeypatch.setattr("broadside.api.app.RateLimit", lambda rate: RateLimit(rate, lambda: 0))
    async with serving(tmp_path, rate=1) as client:
        table = await client.started()
        socket = await table.connect(WebSocket)
        for state in range(3):
            await socket.send(move(state))
        replies = [await socket.next() for _ in range(4)]
        assert sorted(each["type"] for each in replies) == ["action"] * 2 + ["connected", "error"]
        async with client.http.get(table.url("actions")) as response:
            assert (response.status, response.headers["Retry-After"]) == (429, "1")


def test_the_default_rate_spares_this_machine_and_tells_a_proxys_clients_apart():
    now = [0.0]
    limit = RateLimit(None, lambda: now[0])

    def allowed(peer, forwarded_for=None):
        for count in range(1000):
            try:
                limit.charge(peer, forwarded_for and f"invented-{count}, {forwarded_for}")
            except TooFast:
                return count
        return 1000

    burst = pytest.approx(DEFAULT_RATE * BURST_SECONDS, abs=1)
    assert allowed("127.0.0.1") == 1000
    assert allowed("127.0.0.1", "192.0.2.1") == burst
    assert allowed("127.0.0.1", "192.0.2.2") == burst
    assert allowed("192.0.2.1", "192.0.2.3") == 0
    now[0] += 1
    assert allowed("192.0.2.1") == pytest.approx(DEFAULT_RATE, abs=1)
