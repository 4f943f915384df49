"""The transport against the built-in relay."""

import asyncio
import logging
import sys

import pytest

from channel.relay import Connected, Limits, RelayUnavailable, open_transport, running_relay
from channel.relay.exchange import Exchange
from channel.relay.inbox import MAX_WAITING, Inbox
from gsp.errors import SetupError
from tests.support.waiting import free_port, until

CHANNEL = "ab" * 32


async def test_a_listener_gets_what_it_missed_and_then_what_comes(connect, hear):
    async with running_relay() as relay:
        transport = connect(relay.url)
        missed = [b"", bytes(2**20), *(bytes([number]) * 900 for number in range(200))]
        for message in missed:
            await transport.send(CHANNEL, message)
        listeners = [hear(transport, CHANNEL), hear(transport, CHANNEL)]
        listeners.append(hear(connect(relay.url), CHANNEL))
        await transport.send("cd", b"elsewhere")
        await transport.send(CHANNEL, b"new")
        for heard in listeners:
            await until(lambda heard=heard: b"new" in heard.items)
            assert heard.items == [Connected(), *missed, b"new"]


async def test_an_outage_is_logged_once_and_ends_with_connected(connect, hear, caplog):
    caplog.set_level(logging.INFO)
    port = free_port()
    transport = connect(f"http://user:secret@127.0.0.1:{port}")
    listeners = [hear(transport, f"{number:x}") for number in range(20)]
    for _ in range(3):
        with pytest.raises(RelayUnavailable, match="cannot be reached") as error:
            await transport.send(CHANNEL, b"lost")
    async with running_relay(port):
        await until(lambda: all(heard.items == [Connected()] for heard in listeners))
        assert [record.levelname for record in caplog.records] == ["WARNING", "INFO"]
    assert "secret" not in caplog.text + str(error.value)


async def test_a_restart_is_noticed(connect, hear):
    async with running_relay() as relay:
        transport = connect(relay.url)
        heard = hear(transport, CHANNEL)
        await transport.send(CHANNEL, b"old")
        await until(lambda: heard.messages)
    async with running_relay(relay.port):
        await connect(relay.url).send(CHANNEL, b"new")
        await until(lambda: b"new" in heard.items)
        assert heard.items == [Connected(), b"old", Connected(), b"new"]


async def test_a_forgotten_channel_is_heard_when_it_counts_from_0_again(connect, hear):
    async with running_relay(limits=Limits(channels=1)) as relay:
        transport = connect(relay.url)
        heard = hear(transport, CHANNEL)
        await transport.send(CHANNEL, b"old")
        await until(lambda: heard.messages)
        await transport.send("cd", b"crowds it out")
        await transport.send(CHANNEL, b"new")
        await until(lambda: heard.messages == [b"old", b"new"])


async def test_a_refusal_is_raised_and_keeps_the_link(connect, hear):
    async with running_relay(limits=Limits(message_bytes=3)) as relay:
        transport = connect(relay.url)
        heard = hear(transport, CHANNEL)
        for message in (b"four", bytes(3 * 2**20)):
            with pytest.raises(RelayUnavailable, match="bytes"):
                await transport.send(CHANNEL, message)
        await transport.send(CHANNEL, b"two")
        await until(lambda: heard.messages)
        assert heard.items == [Connected(), b"two"]


async def test_a_thousand_channels_need_no_polls(connect, hear, monkeypatch):
    monkeypatch.setattr(Exchange, "receive", lambda self, channel, fromseq: None)
    async with running_relay() as relay:
        transport = connect(relay.url)
        listeners = {f"{number:x}": hear(transport, f"{number:x}") for number in range(1000)}
        await asyncio.gather(*(transport.send(name, name.encode()) for name in listeners))
        await until(lambda: all(heard.messages for heard in listeners.values()))
        for name, heard in listeners.items():
            assert heard.items == [Connected(), name.encode()]


async def test_a_listener_that_stops_frees_its_subscription(connect, hear):
    async with running_relay(limits=Limits(subscriptions=1)) as relay:
        transport = connect(relay.url)
        await transport.send(CHANNEL, b"proof")
        for _ in range(3):
            heard = hear(transport, CHANNEL)
            await until(lambda heard=heard: heard.messages)
            assert heard.connections == 1
            heard.task.cancel()
            await asyncio.wait([heard.task])


@pytest.mark.parametrize("limits", [Limits(sockets=1), Limits(subscriptions=1)])
async def test_a_relay_without_room_on_its_sockets_is_polled(connect, hear, limits):
    async with running_relay(limits=limits) as relay:
        first = connect(relay.url)
        await first.send(CHANNEL, b"proof")
        early = hear(first, CHANNEL)
        await until(lambda: early.messages)
        late = hear(connect(relay.url), CHANNEL)
        await until(lambda: late.messages == [b"proof"])


async def test_a_closed_transport_sends_nothing(connect):
    async with running_relay() as relay:
        transport = connect(relay.url)
        await transport.send(CHANNEL, b"proof")
        await transport.close()
        with pytest.raises(RelayUnavailable, match="no longer in use"):
            await transport.send(CHANNEL, b"proof")


async def test_a_flooded_inbox_keeps_the_newest_and_lets_other_tasks_run():
    inbox = Inbox(CHANNEL)
    inbox.announce_connection()
    for number in range(MAX_WAITING + 5):
        inbox.put(b"%d" % number)
    other = asyncio.create_task(asyncio.sleep(0))
    assert [await inbox.take() for _ in range(3)] == [Connected(), b"5", b"6"]
    assert other.done()


@pytest.mark.parametrize("url", ["", "ftp://u:secret@host", "nats://", "nats://u:secret@host:port"])
def test_a_bad_url_is_refused(url):
    with pytest.raises(SetupError, match="malformed") as error:
        open_transport(url)
    assert "secret" not in str(error.value)


def test_nats_without_the_extra_says_how_to_get_it(monkeypatch):
    monkeypatch.setitem(sys.modules, "nats", None)
    with pytest.raises(SetupError, match=r"pip install '\.\[nats\]'"):
        open_transport("nats://127.0.0.1")
