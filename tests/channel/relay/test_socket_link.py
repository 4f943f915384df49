import asyncio

import pytest
from aiohttp import WSMessage, WSMsgType

from channel.relay import socket_link


class Backlog:
    """A socket on which messages come until three pings have gone unanswered, and then nothing."""

    pings = 0

    async def send_str(self, frame):
        self.pings += 1

    async def __aiter__(self):
        while self.pings <= 3:
            yield WSMessage(WSMsgType.TEXT, '["messages",0,[]]', None)
        await asyncio.Future()


async def test_a_ping_times_out_in_silence_but_not_behind_messages(monkeypatch):
    monkeypatch.setattr(socket_link, "_PING_SECONDS", 0)
    monkeypatch.setattr(socket_link, "PATIENCE_SECONDS", 0.02)
    socket = Backlog()
    with pytest.raises(TimeoutError):
        await socket_link.SocketLink(socket).watch()
    assert socket.pings > 3
