"""One step of the engine: take in the event, then do whatever the new facts call for."""

from typing import Generic, assert_never

from msgspec.structs import replace

from channel.engine import adoption, broadcasting, defence, events, playing, transactions
from channel.engine.effects import Effect
from channel.engine.policy import Policy
from channel.engine.seat import Seat
from channel.engine.work import Setup, Work
from channel.keys import Network
from channel.moves import max_proof_bytes
from channel.player import Player, Position
from channel.rules import State


class Engine(Generic[State]):
    """Holds no state, so one serves any number of seats."""

    def __init__(self, player: Player[State], network: Network, policy: Policy) -> None:
        self.player = player
        self.network = network
        self.policy = policy
        self._setup = Setup(player, network, policy, max_proof_bytes(player.rules.game_id))

    def step(
        self, seat: Seat[State], event: events.Event, now: float
    ) -> tuple[Seat[State], list[Effect]]:
        """Raises `PeerFault` for bad input from outside, and `BadCommand` for a bad order."""
        work = Work(self._setup, seat, now, [])
        _take_in(work, event)
        if work.seat is seat and isinstance(event, events.MessageReceived):
            return seat, []
        if work.effects:  # The state has moved on, which is a reason to try again.
            transactions.forget_failures(work)
        if work.seat.wake_at is not None:
            work.seat = replace(work.seat, wake_at=None)
        playing.play(work)
        # Moves in a row leave as one proof, once the last is signed.
        if not work.seat.signing:
            defence.defend(work)
            broadcasting.broadcast(work)
        return work.seat, work.effects

    def position(self, seat: Seat[State], now: float) -> Position[State] | None:
        """What the player sees, while the seat has a game."""
        return self._setup.position(seat, now)

    def buried(self, seat: Seat[State]) -> bool:
        """Whether the channel closed so long ago that no reorg is expected to reopen it."""
        if seat.chain is None or seat.gone_at is None:
            return False
        return seat.chain.height - seat.gone_at >= self.policy.burial_blocks


def _take_in(work: Work[State], event: events.Event) -> None:
    match event:
        case events.MessageReceived():
            adoption.receive(work, event.message)
        case events.Signed():
            playing.take_signature(work, event)
        case events.Order():
            playing.obey(work, event.order)
        case events.ChainSeen():
            work.seat = replace(work.seat, unsignable=frozenset())
            transactions.review(work, event)
            adoption.see_chain(work, event.view)
        case events.Submitted():
            transactions.take_receipt(work, event)
        case events.RelayConnected():
            work.seat = replace(work.seat, unsent=work.seat.unsent or work.setup.policy.autopilot)
        case events.FileDispute():
            defence.file_dispute(work)
        case events.Resign():
            playing.resign(work)
        case events.Tick():
            pass
        case _:
            assert_never(event)
