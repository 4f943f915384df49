"""What can happen to a seat."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import TypeAlias

from channel.engine.seat import ChainView, Purpose


@dataclass(frozen=True, slots=True)
class ChainSeen:
    view: ChainView
    in_mempool: Mapping[str, bool]
    """For those of the seat's transactions about which the node could tell, at that very block."""


@dataclass(frozen=True, slots=True)
class MessageReceived:
    message: bytes


@dataclass(frozen=True, slots=True)
class RelayConnected:
    """For the first time, or again. The opponent may have missed anything."""


@dataclass(frozen=True, slots=True)
class Signed:
    text: str
    signature: bytes | None
    """None if the signer refused."""


@dataclass(frozen=True, slots=True)
class Submitted:
    purpose: Purpose
    value: str
    txid: str | None
    """None if the wallet refused."""
    opponents: bool = False


@dataclass(frozen=True, slots=True)
class Tick:
    pass


@dataclass(frozen=True, slots=True)
class Order:
    """A person's wish, in the game's own terms."""

    order: object


@dataclass(frozen=True, slots=True)
class FileDispute:
    pass


@dataclass(frozen=True, slots=True)
class Resign:
    pass


Command: TypeAlias = Order | FileDispute | Resign
Event: TypeAlias = (
    ChainSeen | MessageReceived | RelayConnected | Signed | Submitted | Tick | Command
)
