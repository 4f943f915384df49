"""What a game tells the framework about its board, and the pairing that it is played in."""

import functools
import hashlib
from abc import ABC, abstractmethod
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Generic, NamedTuple, TypeVar

from channel import wire_pb2
from channel.encoding import from_base64, to_base64
from channel.keys import Network
from channel.recovery import signer_of
from gsp.chain_text import from_chain, shown, to_chain
from gsp.jsontext import Json

State = TypeVar("State")

STATE_TOPIC = "state"
# Consensus: a signature that recovers to nobody counts as made by this address.
_NOBODY = "invalid"


class Outcome(NamedTuple):
    winner: int | None
    """Player 0 or 1, or None for a draw."""


class BoardRules(ABC, Generic[State]):
    """The rules of a two-player game. They are consensus: pure, with no clock and no randomness.

    A state is an immutable value, and two states are the same when they compare equal.
    """

    game_id: str
    name: str = "default"
    """Of the rule set. Stores remember it."""
    dispute_blocks: int = 10
    """The player on turn loses when a dispute is this old."""
    reply_bytes: int = 0
    """The most that one player's moves in a row add to a proof, with states and signatures."""

    @abstractmethod
    def opening(self, custom: bytes) -> State:
        """The state when the second player has joined. `custom` is from the channel's metadata."""

    @abstractmethod
    def decode(self, data: bytes) -> State:
        """Raises a `PeerFault`, and nothing else, unless `data` is a valid state."""

    @abstractmethod
    def encode(self, state: State) -> bytes: ...

    @abstractmethod
    def apply(self, state: State, move: bytes, pairing: "Pairing[State]") -> State:
        """The state after a move by the player on turn. Raises a `PeerFault` if it is illegal."""

    @abstractmethod
    def whose_turn(self, state: State) -> int | None: ...

    @abstractmethod
    def turn_count(self, state: State) -> int:
        """Rises with each move. Of two proven states, the chain takes the higher."""

    @abstractmethod
    def outcome(self, state: State) -> Outcome | None:
        """None while the game is undecided."""

    @abstractmethod
    def show(self, state: State) -> Json: ...

    def shorten_move(self, move: bytes) -> bytes:
        """The shortest encoding of a legal move. Moves are unsigned, so anyone may pad them."""
        return move

    def read_base64(self, text: str) -> bytes:
        """Of a proof in an on-chain move. Raises a `PeerFault`."""
        return from_base64(text)

    def text_to_sign(self, channel_id: str, reinit: bytes, topic: str, data: bytes) -> str:
        return (
            f"Game-Channel Signature\nGame ID: {self.game_id}\nChannel: {channel_id}\n"
            f"Reinit: {to_base64(reinit)}\nTopic: {topic}\n"
            f"Data Hash: {hashlib.sha256(data).hexdigest()}"
        )


class Participant(NamedTuple):
    name: str
    address: str

    def show(self) -> dict[str, str]:
        return {"name": shown(self.name), "address": shown(self.address)}


def next_reinit(reinit: bytes, move_id: str) -> bytes:
    return hashlib.sha256(reinit + bytes.fromhex(move_id)).digest()


class Metadata(NamedTuple):
    participants: tuple[Participant, ...]
    reinit: bytes = b""
    """Names one joining of the channel. A reorg may replace it, or bring it back."""
    custom: bytes = b""

    @classmethod
    @functools.lru_cache(maxsize=1024)
    def decode(cls, data: bytes) -> "Metadata":
        message = wire_pb2.ChannelMetadata.FromString(data)
        participants = tuple(
            Participant(from_chain(each.name), from_chain(each.address))
            for each in message.participants
        )
        return cls(participants, message.reinit, message.custom)

    @functools.lru_cache(maxsize=1024)  # noqa: B019
    def encode(self) -> bytes:
        message = wire_pb2.ChannelMetadata(reinit=self.reinit or None, custom=self.custom or None)
        for name, address in self.participants:
            message.participants.add(name=to_chain(name), address=to_chain(address))
        return message.SerializeToString()

    def joined_by(self, joiner: Participant, move_id: str) -> "Metadata":
        reinit = next_reinit(self.reinit, move_id)
        return Metadata((*self.participants, joiner), reinit, self.custom)

    def index_of(self, name: str) -> int | None:
        for index, participant in enumerate(self.participants):
            if participant.name == name:
                return index
        return None

    def show(self) -> Json:
        return {
            "participants": [participant.show() for participant in self.participants],
            "reinit": to_base64(self.reinit),
            "proto": to_base64(self.encode()),
        }


@dataclass(frozen=True, slots=True)
class Pairing(Generic[State]):
    """Two players in one channel: everything that a signature or a proof depends on."""

    rules: BoardRules[State]
    network: Network
    channel_id: str
    meta: Metadata

    @property
    def opening(self) -> State:
        return self.rules.opening(self.meta.custom)

    def text_to_sign(self, topic: str, data: bytes) -> str:
        return self.rules.text_to_sign(self.channel_id, self.meta.reinit, topic, data)

    def signers(self, topic: str, data: bytes, signatures: Iterable[bytes]) -> dict[int, bytes]:
        """The players who signed `data`, each with one signature. Bad ones do no harm."""
        text = self.text_to_sign(topic, data)
        found: dict[int, bytes] = {}
        for signature in signatures:
            address = signer_of(text, signature, self.network) or _NOBODY
            for index, participant in enumerate(self.meta.participants):
                if participant.address == address:
                    # Any junk signs for nobody, so one byte does as well as a padded one.
                    found.setdefault(index, signature[:1] if address == _NOBODY else signature)
        return found


def show_state(rules: BoardRules[State], state: State, data: bytes) -> dict[str, Json]:
    return {
        "base64": to_base64(data),
        "parsed": rules.show(state),
        "turncount": rules.turn_count(state),
        "whoseturn": rules.whose_turn(state),
    }


def show_unjoined() -> dict[str, Json]:
    """In place of a state, while a channel has one participant."""
    parsed = {"phase": "single participant"}
    return {"base64": "", "parsed": parsed, "turncount": 0, "whoseturn": None}
