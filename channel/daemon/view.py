"""A seat as JSON, in the shape of the C++ daemon's `getcurrentstate`."""

from channel.engine.seat import Progress, Purpose, Seat
from channel.rules import State, show_state, show_unjoined
from gsp import Json


def show_seat(seat: Seat[State]) -> dict[str, Json]:
    channel, match = seat.channel, seat.match
    shown = {"id": seat.channel_id, "playername": seat.name, "existsonchain": channel is not None}
    if seat.chain is not None:
        shown |= {"blockhash": seat.chain.block_hash, "height": seat.chain.height}
    if channel is None:
        return shown
    if match is None:
        state = show_unjoined()
    else:
        state = show_state(match.pairing.rules, match.best.last.state, match.best.last.data)
    shown["current"] = {"meta": channel.meta.show(), "state": state}
    shown["pending"] = {
        str(purpose): sent.txid
        for purpose, sent in seat.sent.items()
        if sent.progress is Progress.PENDING and purpose is not Purpose.CLOSE and not sent.opponents
    }
    if channel.dispute_height is not None and match is not None and seat.on_chain is not None:
        shown["dispute"] = {
            "height": channel.dispute_height,
            "whoseturn": seat.on_chain.last.turn,
            "canresolve": match.best.turn_count > seat.on_chain.turn_count,
        }
    return shown
