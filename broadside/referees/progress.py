"""What the chain is doing for a running game, as the game's `chain` field and in its log."""

from collections.abc import Sequence

from broadside.api.wire import Json
from broadside.referees.chairs import Chair
from channel.engine.seat import Progress, Purpose, Seat
from channel.rules import State


def progress(seats: Sequence[Seat[State]], sides: Sequence[str]) -> Json:
    """`seats` are those of one joined channel. `sides` are its players' ids."""
    seat = max(seats, key=lambda each: each.best.turn_count if each.best else -1)
    channel, match, chain = seat.channel, seat.match, seat.chain
    assert channel is not None and match is not None and chain is not None  # noqa: PT018
    rules = match.pairing.rules
    if any(each.match and each.match.resigned for each in seats):
        return {"phase": "closing"}
    if channel.dispute_height is not None and seat.on_chain and seat.on_chain.last.turn is not None:
        return {
            "phase": "dispute",
            "against": sides[seat.on_chain.last.turn],
            "answered": match.best.turn_count > seat.on_chain.turn_count,
            "blocks_left": channel.dispute_height + rules.dispute_blocks - chain.height,
        }
    if rules.outcome(match.best.last.state) is not None:
        return {"phase": "closing"}
    sent = [each.sent[Purpose.DISPUTE] for each in seats if Purpose.DISPUTE in each.sent]
    filing = any(each.progress is Progress.PENDING for each in sent)
    return {"phase": "disputing" if filing else "playing"}


def settlement(result: Json) -> Json:
    return {"phase": "settled", **{name: result[name] for name in ("reason", "height", "txid")}}


def settlement_line(result: Json, winner: Chair | None) -> str:
    if winner is None:
        outcome = "the game is cancelled" if result["reason"] == "cancelled" else "a draw"
    else:
        outcome = f"{winner.name} wins{', as a dispute ran out' * (result['reason'] == 'timeout')}"
    return f"Settled in block {result['height']}: {outcome}."
