"""The engine's state: one player's view of one channel. All of it is immutable."""

import enum
from collections.abc import Mapping
from types import MappingProxyType
from typing import Any, Generic, NamedTuple

from msgspec import Struct

from channel.ledger import Channel
from channel.player import Notes
from channel.proofs import Proof, Step
from channel.rules import Pairing, State

_EMPTY: Mapping[Any, Any] = MappingProxyType({})


class Draft(Struct, Generic[State], frozen=True):
    """A move that we are committed to. It is journaled before anyone is asked to sign it."""

    base: Proof[State]
    step: Step[State]
    text: str
    """To be signed."""


class Match(Struct, Generic[State], frozen=True):
    """The game under one reinit. Every one is kept, because a reorg may bring it back.

    `best` never falls in turn count, and a draft is always above it. That alone keeps us from
    signing two states for one turn.
    """

    pairing: Pairing[State]
    best: Proof[State]
    since: int
    """The height at which `best` last changed."""
    disputable: Proof[State] | None = None
    """The last proof with the opponent on turn that fits on chain."""
    draft: Draft[State] | None = None
    fork: int = 0
    resigned: bool = False


class Record(Struct, Generic[State], frozen=True):
    """The part of a seat that must outlive the process."""

    entropy: bytes
    notes: Notes = _EMPTY
    matches: Mapping[bytes, Match[State]] = _EMPTY


class ChainView(NamedTuple):
    block_hash: str
    height: int
    channel: Channel | None


class Purpose(enum.StrEnum):
    """Why a transaction was sent. One of each may be under way."""

    DISPUTE = "dispute"
    RESOLUTION = "resolution"
    RESULT = "putstateonchain"
    CLOSE = "close"


class Progress(enum.Enum):
    SENDING = enum.auto()
    FAILED = enum.auto()
    PENDING = enum.auto()
    LEFT_MEMPOOL = enum.auto()


class Transaction(Struct, frozen=True):
    value: str
    reinit: bytes
    turn_count: int
    progress: Progress = Progress.SENDING
    txid: str | None = None
    opponents: bool = False
    """The opponent sent one to the same end, so we did not."""
    pressing: bool = False
    """It is in a race, so the opponent hears nothing from us until the node has it."""


class Seat(Struct, Generic[State], frozen=True):
    channel_id: str
    name: str
    record: Record[State]

    chain: ChainView | None = None
    me: int | None = None
    """Our index among the participants on chain."""
    on_chain: Proof[State] | None = None
    """The chain's proof, while the channel is joined."""
    gone_at: int | None = None
    """The height at which the channel was found closed."""
    listening_until: float = 0.0
    """Until then, the relay may still bring a move that was made while we were away."""

    held: tuple[tuple[bytes, bytes], ...] = ()
    """(reinit, message), for reinits that the chain has not shown yet."""
    sent: Mapping[Purpose, Transaction] = _EMPTY

    signing: frozenset[str] = frozenset()
    unsignable: frozenset[str] = frozenset()
    """Texts that the signer refused. They are tried again at the next look at the chain."""
    signatures: Mapping[str, bytes] = _EMPTY
    """Those that the player asked for."""

    unsent: bool = False
    changed_at: float = 0.0
    resends: int = 0
    broadcast_at: float = 0.0
    wake_at: float | None = None
    """When the driver should send a `Tick`."""

    @property
    def channel(self) -> Channel | None:
        return None if self.chain is None else self.chain.channel

    @property
    def match(self) -> Match[State] | None:
        """The game that the chain is in now."""
        channel = self.channel
        return None if channel is None else self.record.matches.get(channel.meta.reinit)

    @property
    def best(self) -> Proof[State] | None:
        match = self.match
        return None if match is None else match.best

    @property
    def txids(self) -> list[str]:
        return [sent.txid for sent in self.sent.values() if sent.txid is not None]
