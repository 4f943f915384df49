"""Keeping track of our transactions, so that each is sent once, and again only if it was lost."""

from msgspec.structs import replace

from channel.engine.effects import Notice, Submit
from channel.engine.events import ChainSeen, Submitted
from channel.engine.seat import Progress, Purpose, Transaction
from channel.engine.work import Work
from channel.moves import MAX_VALUE_BYTES, name_value
from channel.rules import State
from gsp.jsontext import Json


def submit(
    work: Work[State],
    purpose: Purpose,
    move: Json,
    turn_count: int,
    opponents_moves: tuple[Json, ...] = (),
    *,
    pressing: bool = False,
) -> None:
    """Send `move`, unless one with its purpose is under way or the opponent's would do as well.

    A `pressing` move does not wait for one with an older state.
    """
    seat, game_id = work.seat, work.setup.player.rules.game_id
    if seat.channel is None or seat.me is None:
        return
    if _under_way(work, purpose) and not (pressing and seat.sent[purpose].turn_count < turn_count):
        return
    meta = seat.channel.meta
    value = name_value(game_id, move)
    transaction = Transaction(value, meta.reinit, turn_count, pressing=pressing)
    if len(value) > MAX_VALUE_BYTES:
        transaction = replace(transaction, progress=Progress.FAILED)
        work.effects.append(
            Notice(f"the opponent padded a state, so that our {purpose} is too long for the chain")
        )
    else:
        opponent = meta.participants[1 - seat.me].name
        alike = tuple((opponent, name_value(game_id, other)) for other in opponents_moves)
        work.effects.append(Submit(purpose, value, work.setup.policy.autopilot, alike))
    work.seat = replace(seat, sent={**seat.sent, purpose: transaction})


def _under_way(work: Work[State], purpose: Purpose) -> bool:
    seat = work.seat
    sent = seat.sent.get(purpose)
    if sent is None or sent.progress is Progress.LEFT_MEMPOOL:
        return False
    if seat.channel is None or sent.reinit != seat.channel.meta.reinit:
        return False
    if purpose is Purpose.CLOSE or seat.on_chain is None:
        return True
    # One that the chain has overtaken will be mined without effect.
    lead = sent.turn_count - seat.on_chain.turn_count
    return lead >= 0 if purpose is Purpose.DISPUTE else lead > 0


def take_receipt(work: Work[State], event: Submitted) -> None:
    sent = work.seat.sent.get(event.purpose)
    if sent is not None and sent.value == event.value:
        progress = Progress.FAILED if event.txid is None else Progress.PENDING
        sent = replace(sent, progress=progress, txid=event.txid, opponents=event.opponents)
        work.seat = replace(work.seat, sent={**work.seat.sent, event.purpose: sent})


def review(work: Work[State], event: ChainSeen) -> None:
    """Learn what became of them. Without the autopilot, only a new block is a reason to."""
    seat, channel = work.seat, event.view.channel
    new_block = seat.chain is None or seat.chain.block_hash != event.view.block_hash
    if not seat.sent or not (new_block or work.setup.policy.autopilot):
        return
    kept = {}
    for purpose, sent in seat.sent.items():
        if purpose is Purpose.RESOLUTION and (channel is None or channel.dispute_height is None):
            continue
        # The opponent's gets one block: he may have paid too little for it on purpose.
        if sent.progress is Progress.FAILED or (sent.opponents and new_block):
            continue
        if sent.txid is not None and sent.txid in event.in_mempool:
            pending = event.in_mempool[sent.txid]
            sent = replace(sent, progress=Progress.PENDING if pending else Progress.LEFT_MEMPOOL)
        kept[purpose] = sent
    work.seat = replace(seat, sent=kept)


def forget_failures(work: Work[State]) -> None:
    sent = work.seat.sent
    if sent:
        kept = {key: each for key, each in sent.items() if each.progress is not Progress.FAILED}
        work.seat = replace(work.seat, sent=kept)
