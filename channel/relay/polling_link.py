"""The link to any relay that has `send`, `getseq` and `receive`: one long poll a channel."""

import asyncio
import base64
import time
from collections import OrderedDict
from contextlib import suppress
from typing import NamedTuple

from channel.relay.http_calls import Calls, ReplyTooLarge
from channel.relay.inbox import Inbox
from channel.relay.limits import Allowance
from channel.relay.transport import Refused, RelayUnavailable
from gsp.jsontext import Json

CHECK_SECONDS = 0.5
# The least time that a poll takes if it brings nothing new.
EMPTY_POLL_SECONDS = 0.2
_POLLS_A_SECOND = 300
# Simple servers queue only a few new connections, and drop the rest.
_START_SPACING_SECONDS = 0.003
_SENDS_AT_ONCE = 4


class _Landmark(NamedTuple):
    """A message that the relay has at this number, unless it has restarted."""

    number: int
    fingerprint: int


class PollingLink:
    """The protocol has no word for a restart, so this link looks for the signs of one."""

    def __init__(self, calls: Calls) -> None:
        self._calls = calls
        self._landmarks: OrderedDict[Inbox, _Landmark] = OrderedDict()
        self._sending = asyncio.Semaphore(_SENDS_AT_ONCE)
        self._starting = asyncio.Lock()

    async def send(self, channel_id: str, message: bytes) -> None:
        async with self._sending:
            await self._calls.send(channel_id, base64.b64encode(message).decode())

    async def feed(self, inbox: Inbox) -> None:
        async with self._starting:
            await asyncio.sleep(_START_SPACING_SECONDS)
        seq, pace = 0, Allowance(_POLLS_A_SECOND)
        try:
            while True:
                started, before = time.monotonic(), seq
                with suppress(Refused):
                    seq = await self._poll(inbox, seq)
                if seq == before:
                    await asyncio.sleep(started + EMPTY_POLL_SECONDS - time.monotonic())
                elif not pace.take(1):
                    await asyncio.sleep(EMPTY_POLL_SECONDS)
        finally:
            self._landmarks.pop(inbox, None)

    async def watch(self) -> None:
        # A restart wipes every channel, so one channel a time is enough to look at.
        while True:
            await asyncio.sleep(CHECK_SECONDS)
            if self._landmarks:
                inbox = next(iter(self._landmarks))
                self._landmarks.move_to_end(inbox)
                with suppress(Refused):
                    await self._check(inbox, self._landmarks[inbox])

    async def _poll(self, inbox: Inbox, start: int) -> int:
        try:
            texts, seq = await self._calls.receive(inbox.channel_id, start)
        except ReplyTooLarge:
            # Pass over the older half, until the rest fits.
            await asyncio.sleep(EMPTY_POLL_SECONDS)
            return max(start, (start + await self._calls.getseq(inbox.channel_id) + 1) // 2)
        if seq < start:
            raise _restarted()
        if texts and seq > start:
            inbox.put_encoded(texts)
            self._landmarks.setdefault(inbox, _Landmark(seq - 1, _fingerprint(texts[-1])))
        return seq

    async def _check(self, inbox: Inbox, landmark: _Landmark) -> None:
        # `receive` alone would wait if the relay has fewer messages than before.
        if await self._calls.getseq(inbox.channel_id) <= landmark.number:
            raise _restarted()
        try:
            texts, seq = await self._calls.receive(inbox.channel_id, landmark.number)
        except ReplyTooLarge:
            self._landmarks.pop(inbox, None)
            return
        if not texts:
            return
        still_held = seq - len(texts) == landmark.number
        if still_held and _fingerprint(texts[0]) != landmark.fingerprint:
            raise _restarted()
        if inbox in self._landmarks:
            self._landmarks[inbox] = _Landmark(seq - 1, _fingerprint(texts[-1]))


def _fingerprint(text: Json) -> int:
    return hash(text) if isinstance(text, str) else 0


def _restarted() -> RelayUnavailable:
    return RelayUnavailable("has restarted")
