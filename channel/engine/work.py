"""The scratch pad of one step, on which the parts of the engine build its result."""

from dataclasses import dataclass
from typing import Generic

from msgspec.structs import replace

from channel.engine.effects import Effect, Sign
from channel.engine.policy import Policy
from channel.engine.seat import Match, Seat
from channel.keys import Network
from channel.player import Player, Position
from channel.rules import State

# What a state needs around its bytes to start a proof: a signature, tags and lengths.
_FRAMING_BYTES = 73


@dataclass(frozen=True, slots=True)
class Setup(Generic[State]):
    player: Player[State]
    network: Network
    policy: Policy
    max_proof_bytes: int

    def room_after(self, data: bytes) -> int:
        """The bytes left on chain for moves that follow the state `data`."""
        return self.max_proof_bytes - len(data) - _FRAMING_BYTES

    def position(self, seat: Seat[State], now: float) -> Position[State] | None:
        match = seat.match
        if match is None or seat.me is None or seat.chain is None:
            return None
        return Position(
            pairing=match.pairing,
            me=seat.me,
            proof=match.best,
            fork=match.fork,
            resigned=match.resigned,
            notes=seat.record.notes,
            autopilot=self.policy.autopilot,
            urgent=self.policy.autopilot and self._running_out(seat, match, seat.chain.height),
            room=self.room_after(match.best.last.data),
            height=seat.chain.height,
            now=now,
            entropy=seat.record.entropy,
            signatures=seat.signatures,
            disputed=_disputed(seat),
        )

    def _running_out(self, seat: Seat[State], match: Match[State], height: int) -> bool:
        """Whether a dispute is getting old, and only a new move can answer it."""
        if seat.channel is None or seat.channel.dispute_height is None or seat.on_chain is None:
            return False
        return (
            match.best.turn_count == seat.on_chain.turn_count
            and height - seat.channel.dispute_height >= self.policy.grace_blocks
        )


def _disputed(seat: Seat[State]) -> State | None:
    if seat.channel is None or seat.channel.dispute_height is None or seat.on_chain is None:
        return None
    return seat.on_chain.last.state


@dataclass(slots=True)
class Work(Generic[State]):
    setup: Setup[State]
    seat: Seat[State]
    now: float
    effects: list[Effect]

    @property
    def height(self) -> int:
        return 0 if self.seat.chain is None else self.seat.chain.height

    def position(self) -> Position[State] | None:
        return self.setup.position(self.seat, self.now)

    def keep(self, match: Match[State]) -> None:
        record = self.seat.record
        matches = {**record.matches, match.pairing.meta.reinit: match}
        self.seat = replace(self.seat, record=replace(record, matches=matches))

    def ask_signature(self, position: Position[State], text: str) -> None:
        seat = self.seat
        if text not in seat.signing and text not in seat.unsignable:
            self.seat = replace(seat, signing=seat.signing | {text})
            self.effects.append(Sign(position.pairing.meta.participants[position.me].address, text))

    def wake_by(self, moment: float) -> None:
        if self.seat.wake_at is None or moment < self.seat.wake_at:
            self.seat = replace(self.seat, wake_at=moment)
