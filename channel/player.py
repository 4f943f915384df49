"""What a game tells the engine about how to play it."""

import hmac
from collections.abc import Mapping
from typing import Generic, NamedTuple, TypeAlias

from msgspec import Struct

from channel.errors import BadCommand
from channel.moves import loss_move, resolution_move
from channel.proofs import Proof
from channel.rules import BoardRules, Outcome, Pairing, State
from gsp.jsontext import Json

Notes: TypeAlias = Mapping[str, str]
"""What a player must remember, such as a fleet. It is on disk before a move leaves."""


class SignatureNeeded(Exception):
    """Suspends a player until the engine has the signature that `Position.sign` asked for."""

    def __init__(self, text: str) -> None:
        self.text = text


class Position(Struct, Generic[State], frozen=True):
    """Everything that a player may decide on."""

    pairing: Pairing[State]
    me: int
    proof: Proof[State]
    fork: int
    """The turn count of the last state that was dropped for another branch, or 0."""
    resigned: bool
    notes: Notes
    autopilot: bool
    urgent: bool
    """A dispute is running out, and nobody has chosen a move."""
    room: int
    """The bytes that our moves may add to the proof if it is to fit on chain."""
    height: int
    now: float
    entropy: bytes
    signatures: Mapping[str, bytes]
    disputed: State | None = None
    """The state on chain, while a dispute of it is running."""

    @property
    def state(self) -> State:
        return self.proof.last.state

    def resolution(self) -> Json:
        """The on-chain move that puts this state on chain."""
        return resolution_move(self.pairing.channel_id, self.proof.encoded)

    def secret(self, label: str) -> bytes:
        """32 unguessable bytes: the same after a restart, and new for each reinit and label."""
        return hmac.digest(self.entropy, self.pairing.meta.reinit + label.encode(), "sha256")

    def sign(self, topic: str, data: bytes) -> bytes:
        """Our signature. While there is none yet this raises, and the player is asked again."""
        text = self.pairing.text_to_sign(topic, data)
        if text not in self.signatures:
            raise SignatureNeeded(text)
        return self.signatures[text]


class Decision(NamedTuple):
    move: bytes | None = None
    notes: Notes | None = None
    """Replaces the notes."""
    notice: str | None = None
    """For the person who plays."""
    wake_at: float | None = None
    """When to be asked again, at the latest, on the clock of `Position.now`."""


class Player(Generic[State]):
    """One side of a game, as pure functions. This one plays the moves it is given, and no other."""

    def __init__(self, rules: BoardRules[State]) -> None:
        self.rules = rules

    def obey(self, order: object, notes: Notes, position: Position[State] | None) -> Decision:
        """Carry out a person's order, or raise `BadCommand`. No position: no game is running."""
        if not isinstance(order, bytes):
            raise BadCommand(f"{order!r} is no move")
        return Decision(order)

    def decide(self, position: Position[State]) -> Decision:
        """The move to make unasked, if any. Called when we are on turn."""
        return Decision()

    def closing_move(self, position: Position[State]) -> Json | None:
        """The on-chain move with which we close the channel. Called once the game is over."""
        if position.resigned or self.rules.outcome(position.state) == Outcome(1 - position.me):
            return loss_move(position.pairing.channel_id, position.pairing.meta.reinit)
        return None

    def timeout_wins(self, state: State) -> bool:
        """If not, a dispute of `state` is answered even when it is against the opponent."""
        return True

    def contested(self, position: Position[State]) -> bool:
        """Whether our last move must race to the chain, since the opponent may file a tie."""
        return False

    def show(self, notes: Notes, position: Position[State] | None) -> dict[str, Json]:
        """What only this player knows, to add to the daemon's state."""
        return {}
