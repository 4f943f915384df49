import asyncio

import pytest

from channel.relay import Connected, open_transport, reconnecting


class Heard:
    """Everything that one listener has yielded."""

    def __init__(self, transport, channel):
        self.items = []
        self.task = asyncio.create_task(self._collect(transport.listen(channel)))

    async def _collect(self, items):
        async for item in items:
            self.items.append(item)

    @property
    def connections(self):
        return self.items.count(Connected())

    @property
    def messages(self):
        return [item for item in self.items if isinstance(item, bytes)]


@pytest.fixture
def _quick_retries(monkeypatch):
    monkeypatch.setattr(reconnecting, "RETRY_SECONDS", 0.01)
    monkeypatch.setattr(reconnecting, "LINK_SPACING_SECONDS", 0.02)


@pytest.fixture
async def connect(_quick_retries):
    """`connect(url)` is a transport that is closed after the test."""
    transports = []

    def connect(url):
        transports.append(open_transport(url))
        return transports[-1]

    yield connect
    for transport in transports:
        await transport.close()


@pytest.fixture
async def hear(connect):
    """`hear(transport, channel)` listens until the test ends."""
    listeners = []

    def hear(transport, channel):
        listeners.append(Heard(transport, channel))
        return listeners[-1]

    yield hear
    assert not any(listener.task.done() and not listener.task.cancelled() for listener in listeners)
    for listener in listeners:
        listener.task.cancel()
    await asyncio.gather(*(listener.task for listener in listeners), return_exceptions=True)
