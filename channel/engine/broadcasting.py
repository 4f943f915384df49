"""When our latest proof goes to the relay."""

from msgspec.structs import replace

from channel import wire_pb2
from channel.engine.effects import Broadcast
from channel.engine.seat import Progress
from channel.engine.work import Work
from channel.proofs import Proof
from channel.rules import State

_MAX_DOUBLINGS = 16


def broadcast_message(reinit: bytes, proof: Proof[State]) -> bytes:
    message = wire_pb2.BroadcastMessage(reinit=reinit)
    message.proof.MergeFromString(proof.encoded)
    return message.SerializeToString()


def broadcast(work: Work[State]) -> None:
    """Send a new proof at once, and an unanswered one again with back-off."""
    seat, policy = work.seat, work.setup.policy
    match = seat.match
    if match is None or seat.me is None or not policy.signs or not match.best.last.signatures:
        return
    if any(sent.pressing and sent.progress is Progress.SENDING for sent in seat.sent.values()):
        return
    # When the game is over, the opponent may still lack its last move.
    unanswered = policy.autopilot and match.best.last.turn != seat.me
    if seat.unsent or (unanswered and work.now >= _resend_at(work)):
        work.effects.append(Broadcast(broadcast_message(match.pairing.meta.reinit, match.best)))
        resends = 0 if seat.unsent else seat.resends + 1
        work.seat = replace(seat, unsent=False, resends=resends, broadcast_at=work.now)
    if unanswered:
        work.wake_by(_resend_at(work))


def _resend_at(work: Work[State]) -> float:
    seat, policy = work.seat, work.setup.policy
    delay = policy.first_resend_seconds * (1 << min(seat.resends, _MAX_DOUBLINGS))
    return max(seat.broadcast_at, seat.changed_at) + min(delay, policy.last_resend_seconds)
