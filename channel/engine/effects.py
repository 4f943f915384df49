"""What the engine asks of its driver. Nothing may be done before the new record is on disk."""

from dataclasses import dataclass
from typing import Any, TypeAlias

from channel.engine.seat import Purpose
from channel.proofs import Step


@dataclass(frozen=True, slots=True)
class Sign:
    """Answered by `Signed`."""

    address: str
    text: str


@dataclass(frozen=True, slots=True)
class Broadcast:
    message: bytes


@dataclass(frozen=True, slots=True)
class Submit:
    """Put `value` on chain. Answered by `Submitted`."""

    purpose: Purpose
    value: str
    once: bool = False
    """Not if we have it in the mempool already, as after a restart or a reorg."""
    unless_pending: tuple[tuple[str, str], ...] = ()
    """(name, value): moves of the opponent that will do instead, if one is in the mempool."""


@dataclass(frozen=True, slots=True)
class Advanced:
    """A move joined the game. It replaces any earlier one with its turn count."""

    reinit: bytes
    mover: int
    step: Step[Any]


@dataclass(frozen=True, slots=True)
class Notice:
    """Something that the person who plays should know."""

    text: str


Effect: TypeAlias = Sign | Broadcast | Submit | Advanced | Notice
