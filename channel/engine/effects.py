"""What the engine asks of its driver. Nothing may be done before the new record is on disk."""

from typing import Any, TypeAlias

from msgspec import Struct

from channel.engine.seat import Purpose
from channel.proofs import Step


class Sign(Struct, frozen=True):
    """Answered by `Signed`."""

    address: str
    text: str


class Broadcast(Struct, frozen=True):
    message: bytes


class Submit(Struct, frozen=True):
    """Put `value` on chain. Answered by `Submitted`."""

    purpose: Purpose
    value: str
    once: bool = False
    """Not if we have it in the mempool already, as after a restart or a reorg."""
    unless_pending: tuple[tuple[str, str], ...] = ()
    """(name, value): moves of the opponent that will do instead, if one is in the mempool."""


class Advanced(Struct, frozen=True):
    """A move joined the game. It replaces any earlier one with its turn count."""

    reinit: bytes
    mover: int
    step: Step[Any]


class Notice(Struct, frozen=True):
    """Something that the person who plays should know."""

    text: str


Effect: TypeAlias = Sign | Broadcast | Submit | Advanced | Notice
