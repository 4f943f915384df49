"""How much the built-in relay puts up with."""

import time
from dataclasses import dataclass, field, fields

from gsp.errors import SetupError

MIB = 1024 * 1024
MAX_MESSAGE = MIB
BURST_SECONDS = 2


def _limit(default: int, meaning: str) -> int:
    return field(default=default, metadata={"meaning": meaning})


@dataclass(frozen=True)
class Limits:
    """The limits of a relay. Each is also a flag of `broadside relay`."""

    message_bytes: int = _limit(MAX_MESSAGE, "bytes in a message, before base64")
    message_rate: int = _limit(5000, "messages a second on one channel")
    byte_rate: int = _limit(8 * MIB, "bytes a second on one channel")
    history_messages: int = _limit(1024, "messages kept for one channel")
    history_bytes: int = _limit(8 * MIB, "bytes kept for one channel")
    total_bytes: int = _limit(64 * MIB, "bytes kept for all channels together")
    channels: int = _limit(65536, "channels remembered")
    reply_bytes: int = _limit(2 * MIB, "bytes of messages in one reply")
    channel_receivers: int = _limit(256, "receive calls waiting on one channel")
    receivers: int = _limit(8192, "receive calls waiting in all")
    sockets: int = _limit(1024, "open WebSockets")
    subscriptions: int = _limit(65536, "channels followed over all WebSockets")

    def __post_init__(self) -> None:
        for limit in fields(self):
            if getattr(self, limit.name) < 1:
                raise SetupError(f"the limit on {limit.metadata['meaning']} must be 1 or more.")
        if self.message_bytes > MAX_MESSAGE:
            raise SetupError(
                f"no daemon reads a message of over {MAX_MESSAGE} bytes. Choose a lower limit."
            )


class Allowance:
    """A token bucket: `rate` a second, of which BURST_SECONDS' worth can be saved up."""

    __slots__ = ("_checked", "_left", "_rate")

    def __init__(self, rate: int) -> None:
        self._rate = rate
        self._left: float = rate * BURST_SECONDS
        self._checked = time.monotonic()

    def take(self, amount: int) -> bool:
        """False if nothing is left. The last taker may overdraw, so that any amount can pass."""
        now = time.monotonic()
        earned = (now - self._checked) * self._rate
        self._left = min(self._left + earned, self._rate * BURST_SECONDS)
        self._checked = now
        if self._left < 1:
            return False
        self._left -= amount
        return True
