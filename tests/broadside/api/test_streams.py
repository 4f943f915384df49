import asyncio

import aiohttp

from broadside.api import streams
from broadside.api.limits import MAX_BODY_BYTES
from tests.support.api import Sse, WebSocket, move, serving


async def test_a_client_that_keeps_reconnecting_gets_each_event_once(table, transport):
    async def play():
        for state in range(150):
            await table.send(move(state))

    stream = await table.connect(transport)
    await stream.next()
    playing = asyncio.create_task(play())
    while len(stream.seen) <= 150:
        await stream.next()
        if len(stream.seen) % 7 == 0:
            await stream.close()
            await stream.open()
    await playing
    assert [event["order"] for event in stream.seen[1:]] == list(range(1, 151))

    stream.last_id = 1
    await stream.open()
    assert [await stream.next() for _ in range(150)] == stream.seen[1:151]


async def test_a_client_that_reads_nothing_holds_up_nobody_and_misses_nothing(table, transport):
    stalled, brisk = await table.connect(transport), await table.connect(transport, 1)
    await brisk.next()
    log = [{"text": "x" * (MAX_BODY_BYTES // 2)}]
    for order in range(1, 25):
        await table.send(move(order, log=log))
        assert (await brisk.next())["order"] == order
    await stalled.next()
    assert [(await stalled.next())["order"] for _ in range(24)] == list(range(1, 25))


async def test_an_id_from_the_future_starts_afresh_and_nonsense_is_refused(table, transport):
    stream = transport(table.client, table.game["urls"])
    stream.last_id = 99
    await stream.open()
    assert (await stream.next())["type"] == "connected"
    refusal = await table.client.get(table.url("events"), 400, headers={"Last-Event-ID": "x"})
    assert refusal["field"] == "Last-Event-ID"


async def test_a_websocket_answers_errors_to_the_sender_alone_and_stays_open(table):
    ada, spectator = await table.connect(WebSocket), await table.connect(WebSocket, None)
    await ada.next(), await spectator.next()
    await ada.socket.send_str("{")
    await ada.send(move(1, order=5))
    await spectator.send(move(1))
    assert [(await each.next())["status"] for each in (ada, ada, spectator)] == [400, 409, 403]
    await ada.send(move(1))
    assert await ada.next() == await spectator.next()


async def test_the_events_url_upgrades_and_an_oversized_message_closes_it(table):
    socket = await table.client.http.ws_connect(table.url("events"))
    assert (await socket.receive_json())["type"] == "connected"
    await socket.send_str(" " * MAX_BODY_BYTES)
    assert (await socket.receive_json())["field"] == "body"
    await socket.send_str(" " * (MAX_BODY_BYTES + 1))
    assert (await socket.receive()).type != aiohttp.WSMsgType.TEXT


async def test_a_quiet_stream_gets_comments_and_asks_proxies_not_to_buffer(tmp_path, monkeypatch):
    monkeypatch.setattr(streams, "HEARTBEAT_SECONDS", 0.01)
    async with serving(tmp_path) as client:
        stream = await (await client.create()).connect(Sse)
        await stream.next()
        assert await stream.response.content.readuntil(b"\n\n") == b":\n\n"
        assert stream.response.headers["X-Accel-Buffering"] == "no"
