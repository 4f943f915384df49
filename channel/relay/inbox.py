"""What has arrived for one listener."""

import asyncio
import binascii
from collections import deque

from channel.relay.limits import MAX_MESSAGE, MIB
from channel.relay.transport import Connected
from gsp.jsontext import Json

MAX_WAITING = 1024
_MAX_WAITING_BYTES = 8 * MIB


class Inbox:
    """A bounded queue. When it overflows the oldest message goes: a later proof replaces it."""

    def __init__(self, channel_id: str) -> None:
        self.channel_id = channel_id
        self._messages: deque[bytes] = deque()
        self._size = 0
        self._connected = False
        self._filled = asyncio.Event()

    def announce_connection(self) -> None:
        """Have `Connected()` taken next."""
        self._connected = True
        self._filled.set()

    def put(self, message: bytes) -> None:
        """Add a message, unless it is larger than the protocol allows."""
        if len(message) > MAX_MESSAGE:
            return
        self._messages.append(message)
        self._size += len(message)
        while len(self._messages) > MAX_WAITING or self._size > _MAX_WAITING_BYTES:
            self._pop()
        self._filled.set()

    def put_encoded(self, texts: list[Json]) -> None:
        """Add those of `texts` that are base64."""
        for text in texts[-MAX_WAITING:]:
            try:
                self.put(binascii.a2b_base64(text.replace("\n", ""), strict_mode=True))
            except (AttributeError, ValueError):
                continue

    async def take(self) -> bytes | Connected:
        """The next item. It always lets other tasks run first, so a flood starves none."""
        if self._filled.is_set():
            await asyncio.sleep(0)
        await self._filled.wait()
        item = Connected() if self._connected else self._pop()
        self._connected = False
        if not self._messages:
            self._filled.clear()
        return item

    def _pop(self) -> bytes:
        message = self._messages.popleft()
        self._size -= len(message)
        return message
