"""Which transactions a seat needs on chain. This is worked out afresh after every event."""

from typing import Generic

from msgspec import Struct
from msgspec.structs import replace

from channel.engine.seat import Match, Purpose
from channel.engine.transactions import forget_failures, submit
from channel.engine.work import Work
from channel.moves import dispute_move, loss_move, resolution_move
from channel.player import SignatureNeeded
from channel.proofs import Proof, shortest
from channel.rules import Outcome, State


class _Standing(Struct, Generic[State], frozen=True):
    match: Match[State]
    on_chain: Proof[State]
    disputed: int | None
    """The player against whom the clock runs."""
    dispute_height: int | None

    @property
    def ahead(self) -> bool:
        return self.match.best.turn_count > self.on_chain.turn_count


def _standing(work: Work[State]) -> _Standing[State] | None:
    seat = work.seat
    match, channel = seat.match, seat.channel
    if match is None or channel is None or seat.on_chain is None:
        return None
    disputed = None if channel.dispute_height is None else seat.on_chain.last.turn
    return _Standing(match, seat.on_chain, disputed, channel.dispute_height)


def defend(work: Work[State]) -> None:
    standing, me, policy = _standing(work), work.seat.me, work.setup.policy
    if standing is None or me is None:
        return
    match = standing.match
    if match.resigned:
        _close(work)
        return
    outcome = match.pairing.rules.outcome(match.best.last.state)
    lost = outcome == Outcome(winner=1 - me)
    contested = _contested(work)
    pressing = contested or (outcome is not None and not lost and _concession_overdue(work, match))
    resolving = standing.ahead and _timeout_harms(work, standing, me)
    if resolving:
        _put_on_chain(work, Purpose.RESOLUTION, _answer(work, standing), pressing=pressing)
    if outcome is None:
        if contested and standing.ahead and not resolving:
            _put_on_chain(work, Purpose.RESULT, match.best, pressing=True)
        if policy.autopilot and policy.signs:
            _dispute_silence(work, standing, me)
    elif (policy.signs or not lost) and not _close(work) and pressing and not resolving:
        _claim(work, standing, trusting=not contested)


def _timeout_harms(work: Work[State], standing: _Standing[State], me: int) -> bool:
    if standing.disputed is None:
        return False
    return standing.disputed == me or not work.setup.player.timeout_wins(
        standing.on_chain.last.state
    )


def _contested(work: Work[State]) -> bool:
    position, policy = work.position(), work.setup.policy
    assert position is not None
    return policy.autopilot and policy.signs and work.setup.player.contested(position)


def _concession_overdue(work: Work[State], match: Match[State]) -> bool:
    policy = work.setup.policy
    if not policy.autopilot:
        return False
    deadline = work.seat.changed_at + policy.concede_seconds
    if work.now < deadline and work.height - match.since < policy.silent_blocks:
        work.wake_by(deadline)
        return False
    return True


def _answer(work: Work[State], standing: _Standing[State]) -> Proof[State]:
    """Our best proof. If padding makes that too long, its first move may still stop the clock."""
    proof = standing.match.best
    while (
        work.setup.policy.autopilot
        and len(proof.encoded) > work.setup.max_proof_bytes
        and len(proof.steps) > 2
        and proof.steps[-2].turn_count > standing.on_chain.turn_count
    ):
        proof = shortest(standing.match.pairing, proof.steps[:-1])
    return proof


def _close(work: Work[State]) -> bool:
    """Whether the player has a move that closes the channel."""
    position = work.position()
    assert position is not None
    try:
        move = work.setup.player.closing_move(position)
    except SignatureNeeded as needed:
        work.ask_signature(position, needed.text)
        return True
    if move is not None:
        submit(work, Purpose.CLOSE, move, position.proof.turn_count)
    return move is not None


def _claim(work: Work[State], standing: _Standing[State], *, trusting: bool) -> None:
    """Take a result to the chain. If `trusting`, the opponent's pending close gets one block."""
    match = standing.match
    if match.best.last.turn is not None:
        if standing.ahead or standing.disputed is None:
            _dispute(work, match.best, pressing=True)
    elif standing.ahead:
        channel_id = work.seat.channel_id
        move = resolution_move(channel_id, match.best.encoded)
        concession = loss_move(channel_id, match.pairing.meta.reinit)
        alike = (concession, move) if trusting and work.height == match.since else ()
        submit(work, Purpose.RESULT, move, match.best.turn_count, alike, pressing=True)


def _dispute_silence(work: Work[State], standing: _Standing[State], me: int) -> None:
    match, proof = standing.match, standing.match.disputable
    if work.height - match.since < work.setup.policy.silent_blocks:
        return
    if proof is None or standing.disputed == me or match.best.last.turn == me:
        return
    if work.now < work.seat.listening_until:
        work.wake_by(work.seat.listening_until)
        return
    later = proof.turn_count > standing.on_chain.turn_count
    if standing.dispute_height is None:
        if later or proof.last.state == standing.on_chain.last.state:
            _dispute(work, proof)
    elif later and standing.dispute_height > match.since:
        # He could restart his own clock with one stale state after another.
        _dispute(work, proof)


def file_dispute(work: Work[State]) -> None:
    """On a person's order: dispute now, or put the final state on chain."""
    standing = _standing(work)
    if standing is None or work.seat.me is None:
        return
    forget_failures(work)
    match, policy = standing.match, work.setup.policy
    if match.best.last.turn is None:
        if standing.ahead:
            _put_on_chain(work, Purpose.RESULT, match.best)
    elif standing.disputed is None:
        _dispute(work, match.best)
        if policy.autopilot:
            # From here on it counts as silence, so that a lost transaction is sent again.
            work.keep(replace(match, since=work.height - policy.silent_blocks))


def _dispute(work: Work[State], proof: Proof[State], *, pressing: bool = False) -> None:
    move = dispute_move(work.seat.channel_id, proof.encoded)
    submit(work, Purpose.DISPUTE, move, proof.turn_count, pressing=pressing)


def _put_on_chain(
    work: Work[State], purpose: Purpose, proof: Proof[State], *, pressing: bool = False
) -> None:
    move = resolution_move(work.seat.channel_id, proof.encoded)
    submit(work, purpose, move, proof.turn_count, pressing=pressing)
