"""The relay's three methods, and the waking of those who wait for a message."""

import asyncio
import re
from collections import OrderedDict
from collections.abc import Callable
from contextlib import suppress

from channel.relay.history import History
from channel.relay.limits import Limits
from gsp.jsontext import dumps
from gsp.rpc_errors import INVALID_PARAMS, RpcError
from gsp.rpc_server import Encoded

RECEIVE_SECONDS = 3

_HEX_ID = re.compile(r"[0-9a-fA-F]{1,64}")


def channel_key(channel: str) -> str:
    """The one spelling of a channel id. Raises RpcError if it is none."""
    if not _HEX_ID.fullmatch(channel):
        raise RpcError(INVALID_PARAMS, "the channel must be an id of up to 64 hex digits")
    return channel.lower()


class Exchange:
    """The state of one relay."""

    def __init__(self, limits: Limits) -> None:
        self.limits = limits
        self.history = History(limits)
        self._watchers: dict[str, dict[Callable[[], None], None]] = {}
        # Waiting calls, the oldest first.
        self._receivers: OrderedDict[asyncio.Event, str] = OrderedDict()
        self._receivers_of: dict[str, list[asyncio.Event]] = {}

    def send(self, channel: str, message: str) -> None:
        """Broadcast a message. Whether it is base64, and of what, is for its readers to judge."""
        channel, text = channel_key(channel), dumps(message)
        if not message.isascii():
            raise RpcError(INVALID_PARAMS, "the message must be base64")
        decoded_size = (len(text) - len('""') - message[-2:].count("=")) * 3 // 4
        if decoded_size > self.limits.message_bytes:
            raise RpcError(
                INVALID_PARAMS,
                f"the message is over the limit of {self.limits.message_bytes} bytes",
            )
        self.history.append(channel, text)
        for wake in self._watchers.get(channel, ()):
            wake()
        for receiver in self._receivers_of.get(channel, ()):
            receiver.set()

    def getseq(self, channel: str) -> dict[str, int]:
        """The number of messages so far."""
        return {"seq": self.history.count(channel_key(channel))}

    async def receive(self, channel: str, fromseq: int) -> Encoded:
        """The messages after the first `fromseq`, waiting a while if there are none yet."""
        channel = channel_key(channel)
        if fromseq < 0:
            raise RpcError(INVALID_PARAMS, "fromseq must be 0 or more")
        texts, seq = self.history.read(channel, fromseq, self.limits.reply_bytes)
        # A caller who is ahead has missed a restart, and should learn of it at once.
        if seq == fromseq:
            await self._wait(channel)
            texts, seq = self.history.read(channel, fromseq, self.limits.reply_bytes)
        return Encoded(f'{{"messages":[{",".join(texts)}],"seq":{seq}}}')

    def watch(self, channel: str, wake: Callable[[], None]) -> None:
        """Call `wake` after each message on the channel."""
        self._watchers.setdefault(channel, {})[wake] = None

    def unwatch(self, channel: str, wake: Callable[[], None]) -> None:
        """Undo `watch`."""
        del self._watchers[channel][wake]
        if not self._watchers[channel]:
            del self._watchers[channel]

    async def _wait(self, channel: str) -> None:
        # Room is made by answering the oldest call early. A refusal would let a crowd lock
        # newcomers out, and the C++ daemon does not survive an error from `receive`.
        if len(self._receivers_of.get(channel, ())) >= self.limits.channel_receivers:
            self._release(self._receivers_of[channel][0])
        if len(self._receivers) >= self.limits.receivers:
            self._release(next(iter(self._receivers)))
        receiver = asyncio.Event()
        self._receivers[receiver] = channel
        self._receivers_of.setdefault(channel, []).append(receiver)
        try:
            with suppress(TimeoutError):
                async with asyncio.timeout(RECEIVE_SECONDS):
                    await receiver.wait()
        finally:
            self._release(receiver)

    def _release(self, receiver: asyncio.Event) -> None:
        receiver.set()
        if channel := self._receivers.pop(receiver, None):
            self._receivers_of[channel].remove(receiver)
            if not self._receivers_of[channel]:
                del self._receivers_of[channel]
