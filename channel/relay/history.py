"""The messages that a relay keeps, and which of them go when there are too many.

A relay cannot tell who is honest, so it never turns a channel away for want of room. It takes the
room from whoever holds the most, and favours channels that somebody reads.
"""

from collections import OrderedDict, defaultdict
from collections.abc import Iterator

from channel.relay.limits import Allowance, Limits
from gsp.rpc_errors import RpcError

TOO_FAST = -32005

# What Python spends on a string and its place in a list. It bounds empty messages too.
MESSAGE_OVERHEAD = 64
# A channel that is read may hold this many times as much as one that is not.
_READ_WEIGHT = 16


class _Log:
    """One channel's newest messages, as JSON text. `count` includes those that are gone."""

    __slots__ = ("byte_rate", "count", "message_rate", "rank", "size", "texts", "was_read")

    def __init__(self, limits: Limits) -> None:
        self.texts: list[str] = []
        self.count = self.size = self.rank = 0
        self.was_read = False
        self.message_rate = Allowance(limits.message_rate)
        self.byte_rate = Allowance(limits.byte_rate)


class History:
    """Every channel's log. Only `append` allocates one."""

    def __init__(self, limits: Limits) -> None:
        self._limits = limits
        self.size = 0
        # Each has the least recently used first.
        self._unread: OrderedDict[str, _Log] = OrderedDict()
        self._read: OrderedDict[str, _Log] = OrderedDict()
        # Logs by the logarithm of their weighted size, to find a large one without a search.
        self._ranks: defaultdict[int, OrderedDict[_Log, None]] = defaultdict(OrderedDict)

    def __len__(self) -> int:
        return len(self._unread) + len(self._read)

    def count(self, channel: str) -> int:
        """How many messages the channel has had."""
        log = self._find(channel)
        return log.count if log else 0

    def append(self, channel: str, text: str) -> None:
        """Keep a message. Raises RpcError if the channel is over its rate."""
        log = self._find(channel) or self._open(channel)
        if not log.message_rate.take(1):
            raise _too_fast(f"{self._limits.message_rate} messages")
        if not log.byte_rate.take(len(text)):
            raise _too_fast(f"{self._limits.byte_rate} bytes")
        (self._read if log.was_read else self._unread).move_to_end(channel)
        log.texts.append(text)
        log.count += 1
        self._resize(log, len(text) + MESSAGE_OVERHEAD)
        self._trim(log)

    def read(self, channel: str, start: int, budget: int) -> tuple[list[str], int]:
        """The kept messages from number `start` on, and the number to go on from.

        They fit in `budget` bytes, or else there is only one.
        """
        log = self._find(channel)
        if log is None:
            return [], 0
        self._note_read(channel, log)
        oldest = log.count - len(log.texts)
        start = min(max(start, oldest), log.count)
        texts = list(_within(log.texts[start - oldest :], budget))
        return texts, start + len(texts)

    def _find(self, channel: str) -> _Log | None:
        return self._read.get(channel) or self._unread.get(channel)

    def _open(self, channel: str) -> _Log:
        if len(self) >= self._limits.channels:
            # Unread channels keep a share, or a new one would be gone before its first reader.
            crowded = len(self._unread) * 4 >= len(self)
            _, stale = (self._unread if crowded else self._read).popitem(last=False)
            self._resize(stale, -stale.size)
        log = self._unread[channel] = _Log(self._limits)
        return log

    def _note_read(self, channel: str, log: _Log) -> None:
        if log.was_read:
            self._read.move_to_end(channel)
        else:
            log.was_read = True
            self._read[channel] = self._unread.pop(channel)
            self._resize(log, 0)

    def _trim(self, log: _Log) -> None:
        limits = self._limits
        while len(log.texts) > limits.history_messages or (
            log.size > limits.history_bytes and len(log.texts) > 1
        ):
            self._drop_oldest(log)
        while self.size > limits.total_bytes:
            self._drop_oldest(next(iter(self._ranks[max(self._ranks)])))

    def _drop_oldest(self, log: _Log) -> None:
        self._resize(log, -len(log.texts.pop(0)) - MESSAGE_OVERHEAD)

    def _resize(self, log: _Log, change: int) -> None:
        self.size += change
        log.size += change
        rank = (log.size if log.was_read else log.size * _READ_WEIGHT).bit_length()
        if rank == log.rank:
            return
        if log.rank:
            del self._ranks[log.rank][log]
            if not self._ranks[log.rank]:
                del self._ranks[log.rank]
        if rank:
            self._ranks[rank][log] = None
        log.rank = rank


def _within(texts: list[str], budget: int) -> Iterator[str]:
    for number, text in enumerate(texts):
        budget -= len(text) + 1
        if budget < 0 and number > 0:
            return
        yield text


def _too_fast(limit: str) -> RpcError:
    return RpcError(TOO_FAST, f"this channel is over its rate limit of {limit} a second")
