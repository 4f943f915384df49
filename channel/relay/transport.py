"""What a channel daemon needs of a relay, whatever its kind."""

from collections.abc import AsyncIterator
from dataclasses import dataclass
from typing import Protocol


@dataclass(frozen=True)
class Connected:
    """The relay is in reach, and may have lost what it was sent before."""


class RelayUnavailable(Exception):
    """The relay is out of reach, or makes no sense. A message may or may not have got through."""


class Refused(RelayUnavailable):
    """The relay works, but not for this request."""


class Transport(Protocol):
    """A way to one relay, for any number of channels. Channel ids are in hex."""

    async def send(self, channel_id: str, message: bytes) -> None:
        """Broadcast `message`, or raise RelayUnavailable within a few seconds."""

    def listen(self, channel_id: str) -> AsyncIterator[bytes | Connected]:
        """The channel's messages, our own too. It never ends and never raises: cancel it.

        Each time that the relay is reached, or is found to have restarted, it yields `Connected()`
        and then all that the relay still holds. So a message can come more than once.
        """

    async def close(self) -> None:
        """Drop the connection for good."""
