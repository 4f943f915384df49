"""Which proofs a seat takes up: from the relay, from the chain, and its own."""

import contextlib
from itertools import pairwise

from msgspec.structs import replace

from channel import wire_pb2
from channel.encoding import parse_message
from channel.engine.effects import Advanced, Notice
from channel.engine.seat import ChainView, Match
from channel.engine.work import Work
from channel.errors import InvalidProof, PeerFault
from channel.ledger import Channel
from channel.proofs import Proof, claimed_data, opening_proof, parse_proof, read_proof
from channel.rules import Pairing, State

MAX_MESSAGE_BYTES = 128 * 1024
"""Twice a whole game of Xayaships. It bounds the signatures that one message can cost us."""
MAX_HELD = 100
MAX_HELD_BYTES = 8 * 1024
# Stands for the height of a move that came before the first look at the chain, until that look.
_ABOVE_ANY_TIP = 1 << 62


def receive(work: Work[State], data: bytes) -> None:
    """Off chain, only a higher turn count wins."""
    if len(data) > MAX_MESSAGE_BYTES:
        raise InvalidProof(f"it is longer than {MAX_MESSAGE_BYTES} bytes")
    message = parse_message(wire_pb2.BroadcastMessage, data)
    match = work.seat.record.matches.get(message.reinit)
    if match is None:
        _hold(work, message.reinit, data)
    elif _claims_progress(match, claimed_data(message.proof)):
        proof = read_proof(match.pairing, message.proof, match.best.steps)
        if work.setup.policy.autopilot:
            _refuse_tricks(work, match, proof)
        adopt(work, match, proof)


def _refuse_tricks(work: Work[State], match: Match[State], proof: Proof[State]) -> None:
    """These count as silence. The opponent can still put them on chain, at a cost."""
    if not _leaves_room(work, proof):
        raise InvalidProof("it is so padded that a dispute might not fit on chain")
    if match.fork and work.setup.policy.signs and _forks(match.best, proof):
        raise InvalidProof("the opponent has signed two states for one turn again")


def _claims_progress(match: Match[State], data: bytes) -> bool:
    """Echoes and resends are most of what arrives, and should cost next to nothing."""
    if data == match.best.last.data:
        return False
    rules = match.pairing.rules
    return rules.turn_count(rules.decode(data)) > match.best.turn_count


def _leaves_room(work: Work[State], proof: Proof[State]) -> bool:
    setup = work.setup
    return (
        len(proof.encoded) <= setup.max_proof_bytes
        and setup.room_after(proof.last.data) >= setup.player.rules.reply_bytes
    )


def _hold(work: Work[State], reinit: bytes, data: bytes) -> None:
    """The opponent may see a join before we do."""
    if len(data) > MAX_HELD_BYTES:
        raise InvalidProof(f"its reinit is unknown, and it is longer than {MAX_HELD_BYTES} bytes")
    if (reinit, data) not in work.seat.held:
        work.seat = replace(work.seat, held=(*work.seat.held, (reinit, data))[-MAX_HELD:])


def see_chain(work: Work[State], view: ChainView) -> None:
    before = work.seat.channel
    if work.seat.chain is None and work.seat.record.matches:
        work.seat = replace(work.seat, listening_until=work.now + work.setup.policy.resume_seconds)
    work.seat = replace(work.seat, chain=view, gone_at=_gone_at(work, view))
    if view.channel != before:
        _see_channel(work, before, view.channel)
    match = work.seat.match
    if match is not None and match.since > view.height:  # As after a reorg.
        work.keep(replace(match, since=view.height))


def _see_channel(work: Work[State], before: Channel | None, channel: Channel | None) -> None:
    me = None if channel is None else channel.meta.index_of(work.seat.name)
    work.seat = replace(work.seat, me=me, on_chain=None)
    if channel is not None and channel.joined:
        if before is None or before.meta != channel.meta:
            work.seat = replace(work.seat, changed_at=work.now, resends=0)
        _see_proof(work, channel)
        _release_held(work, channel.meta.reinit)


def _gone_at(work: Work[State], view: ChainView) -> int | None:
    seat = work.seat
    if view.channel is not None:
        return None
    if seat.gone_at is not None:
        return min(seat.gone_at, view.height)
    return view.height if seat.channel is not None or seat.record.matches else None


def _see_proof(work: Work[State], channel: Channel) -> None:
    match = work.seat.match or _begin(work, channel)
    proof = read_proof(match.pairing, parse_proof(channel.proof), match.best.steps)
    work.seat = replace(work.seat, on_chain=proof)
    if _chain_wins(proof, match.best):
        adopt(work, match, proof)


def _chain_wins(on_chain: Proof[State], best: Proof[State]) -> bool:
    """On a tie it does, since a dispute is about its state. Of equal ones we keep the shorter."""
    if on_chain.turn_count != best.turn_count:
        return on_chain.turn_count > best.turn_count
    return on_chain.last.state != best.last.state or len(on_chain.last.data) < len(best.last.data)


def _begin(work: Work[State], channel: Channel) -> Match[State]:
    pairing = Pairing(work.setup.player.rules, work.setup.network, channel.id, channel.meta)
    opening = opening_proof(pairing)
    match = _with_best(work, Match(pairing, opening, work.height), opening)
    work.keep(match)
    return match


def _release_held(work: Work[State], reinit: bytes) -> None:
    held = work.seat.held
    work.seat = replace(work.seat, held=tuple(entry for entry in held if entry[0] != reinit))
    for held_reinit, data in held:
        if held_reinit == reinit:
            with contextlib.suppress(PeerFault):
                receive(work, data)


def adopt(work: Work[State], match: Match[State], proof: Proof[State]) -> None:
    old = match.best.last
    states = [step.state for step in proof.steps]
    known = states.index(old.state) if old.state in states else 0
    for before, step in pairwise(proof.steps[known:]):
        assert before.turn is not None  # Or the proof would be invalid.
        work.effects.append(Advanced(match.pairing.meta.reinit, before.turn, step))
    if _forks(match.best, proof):
        match = replace(match, fork=old.turn_count)
        work.effects.append(Notice(f"two different states were signed by turn {old.turn_count}"))
    work.keep(_with_best(work, match, proof))
    work.seat = replace(work.seat, changed_at=work.now, resends=0)


def _forks(best: Proof[State], proof: Proof[State]) -> bool:
    # A proof that starts beyond ours has only skipped moves, as a spectator's may.
    first, ours = proof.steps[0], best.last
    return first.turn_count <= ours.turn_count and ours.state not in [s.state for s in proof.steps]


def _with_best(work: Work[State], match: Match[State], proof: Proof[State]) -> Match[State]:
    opponents_turn = proof.last.turn not in (None, match.pairing.meta.index_of(work.seat.name))
    disputable = opponents_turn and len(proof.encoded) <= work.setup.max_proof_bytes
    draft = match.draft
    return replace(
        match,
        best=proof,
        since=_ABOVE_ANY_TIP if work.seat.chain is None else work.height,
        disputable=proof if disputable else match.disputable,
        draft=draft if draft is not None and draft.step.turn_count > proof.turn_count else None,
    )
