"""What can happen to a seat."""

from collections.abc import Mapping
from typing import TypeAlias

from msgspec import Struct

from channel.engine.seat import ChainView, Purpose


class ChainSeen(Struct, frozen=True):
    view: ChainView
    in_mempool: Mapping[str, bool]
    """For those of the seat's transactions about which the node could tell, at that very block."""


class MessageReceived(Struct, frozen=True):
    message: bytes


class RelayConnected(Struct, frozen=True):
    """For the first time, or again. The opponent may have missed anything."""


class Signed(Struct, frozen=True):
    text: str
    signature: bytes | None
    """None if the signer refused."""


class Submitted(Struct, frozen=True):
    purpose: Purpose
    value: str
    txid: str | None
    """None if the wallet refused."""
    opponents: bool = False


class Tick(Struct, frozen=True):
    pass


class Order(Struct, frozen=True):
    """A person's wish, in the game's own terms."""

    order: object


class FileDispute(Struct, frozen=True):
    pass


class Resign(Struct, frozen=True):
    pass


Command: TypeAlias = Order | FileDispute | Resign
Event: TypeAlias = (
    ChainSeen | MessageReceived | RelayConnected | Signed | Submitted | Tick | Command
)
