"""Making our own moves: the player decides, the draft is signed, the proof grows."""

from itertools import pairwise

from msgspec.structs import replace

from channel.engine.adoption import adopt
from channel.engine.effects import Advanced, Notice
from channel.engine.events import Signed
from channel.engine.seat import Draft, Match
from channel.engine.work import Work
from channel.errors import BadCommand, PeerFault
from channel.player import Decision, Position, SignatureNeeded
from channel.proofs import Proof, make_step, shortest
from channel.rules import STATE_TOPIC, Pairing, State


def draft_move(pairing: Pairing[State], base: Proof[State], move: bytes) -> Draft[State]:
    rules = pairing.rules
    state = rules.apply(base.last.state, move, pairing)
    step = make_step(rules, move, rules.encode(state), state, {})
    return Draft(base, step, pairing.text_to_sign(STATE_TOPIC, step.data))


def obey(work: Work[State], order: object) -> None:
    decision = work.setup.player.obey(order, work.seat.record.notes, work.position())
    _carry_out(work, decision)


def resign(work: Work[State]) -> None:
    work.keep(replace(_own_match(work), resigned=True))


def play(work: Work[State]) -> None:
    """Make the move that needs no person, and ask for whatever signature is missing."""
    match = work.seat.match
    if match is None or match.resigned or not work.setup.policy.signs:
        return
    if match.draft is None and match.best.last.turn != work.seat.me:
        return
    position = work.position()
    if position is None:
        return
    if match.draft is None:
        _decide(work, position)
        match = _own_match(work)
    if match.draft is not None:
        work.ask_signature(position, match.draft.text)


def _decide(work: Work[State], position: Position[State]) -> None:
    try:
        _carry_out(work, work.setup.player.decide(position))
    except SignatureNeeded as needed:
        work.ask_signature(position, needed.text)
    except BadCommand as refusal:
        # Such as a commitment on chain that was made with secrets that this store does not have.
        work.effects.append(Notice(f"cannot move: {refusal}"))


def _carry_out(work: Work[State], decision: Decision) -> None:
    if decision.move is not None:
        _commit_to(work, decision.move)
    if decision.notes is not None:
        work.seat = replace(work.seat, record=replace(work.seat.record, notes=decision.notes))
    if decision.notice is not None:
        work.effects.append(Notice(decision.notice))
    if decision.wake_at is not None:
        work.wake_by(decision.wake_at)


def _commit_to(work: Work[State], move: bytes) -> None:
    match = _own_match(work)
    if match.resigned:
        raise BadCommand("you have resigned")
    if match.draft is not None:
        raise BadCommand("you have moved already, and that move waits for its signature")
    if match.best.last.turn != work.seat.me:
        raise BadCommand("it is not your turn")
    try:
        work.keep(replace(match, draft=draft_move(match.pairing, match.best, move)))
    except PeerFault as fault:
        raise BadCommand(str(fault)) from None


def _own_match(work: Work[State]) -> Match[State]:
    seat, match = work.seat, work.seat.match
    if seat.channel is None:
        raise BadCommand("the channel is not on chain")
    if seat.me is None:
        raise BadCommand(f"{seat.name} is not a player in this channel")
    if match is None:
        raise BadCommand("nobody has joined the channel yet")
    return match


def take_signature(work: Work[State], event: Signed) -> None:
    seat = work.seat = replace(work.seat, signing=work.seat.signing - {event.text})
    if event.signature is None:
        work.seat = replace(seat, unsignable=seat.unsignable | {event.text})
        return
    for match in seat.record.matches.values():
        draft = match.draft
        if draft and draft.text == event.text:
            _complete(work, match, draft, event.signature)
            return
    work.seat = replace(seat, signatures={**seat.signatures, event.text: event.signature})


def _complete(
    work: Work[State], match: Match[State], draft: Draft[State], signature: bytes
) -> None:
    assert draft.base.last.turn is not None
    step = replace(draft.step, signatures={draft.base.last.turn: signature})
    if draft.base.last.state != match.best.last.state:
        # The chain showed a fork meanwhile. Our move overtakes it, so the history goes back too.
        for before, each in pairwise(draft.base.steps):
            assert before.turn is not None
            work.effects.append(Advanced(match.pairing.meta.reinit, before.turn, each))
    adopt(work, match, shortest(match.pairing, (*draft.base.steps, step)))
    work.seat = replace(work.seat, unsent=True)
