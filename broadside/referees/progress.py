"""What the chain is doing for a running game, as the game's `chain` field and in its log."""

import time
from collections.abc import Sequence
from typing import TYPE_CHECKING, Generic

from broadside.api.wire import Json
from broadside.referees.chairs import chair_of, sides_of
from channel.engine.seat import Match, Progress, Purpose, Seat
from channel.rules import State

if TYPE_CHECKING:
    from broadside.referees.live import LiveGame


class Reporter(Generic[State]):
    def __init__(self, live: "LiveGame[State]") -> None:
        self._live = live
        self._reported: Json = {}
        self._silence = (-1, 0.0)
        """The action that is awaited, and the moment at which it is overdue."""

    async def report(self) -> None:
        """While the channel is open and has both its players."""
        live, pace = self._live, self._live.venue.pace
        now = _progress([each.seat for each in live.playing], live.field["sides"])
        if now != self._reported or now["phase"] != live.phase:
            pace.disputes.pop(live.game.id, None)
            if now["phase"] == "dispute":
                pace.disputes[live.game.id] = now["blocks_left"]
                self._announce(now | {"ends_at": round(pace.time_of(now["blocks_left"]), 1)})
            else:
                live.show(chain=now)
            self._reported = now
        if now["phase"] == "playing" and live.venue.patience is not None:
            await self._dispute_silence(live.venue.patience)

    def _announce(self, dispute: Json) -> None:
        live = self._live
        with live.game.transaction():
            if dispute["against"] != live.field["chain"].get("against"):
                live.say(f"A dispute asks {chair_of(live.game, dispute['against']).name} to move.")
            live.show(chain=dispute)

    async def _dispute_silence(self, patience: float) -> None:
        """By the clock, as the embedded node mines the faster the more games begin and end."""
        live = self._live
        if self._silence[0] != live.game.next_order:
            self._silence = (live.game.next_order, time.monotonic() + patience)
        if time.monotonic() < self._silence[1]:
            return
        self._silence = (-1, 0.0)
        for seat in live.playing:
            position = seat.position
            waits = position and position.proof.last.turn == 1 - position.me
            if position and waits and not live.plugin.has_clock(position.state):
                await seat.file_dispute()

    def guess_result(self, match: Match[State]) -> Json:
        """For a GSP that keeps no results: what follows from how the channel was last seen."""
        live, last = self._live, self._reported
        sides = sides_of(live.game)
        resigned = [sides.index(chair) for chair in sides if chair.notes.get("resigned")]
        winner, reason = None, "unknown"
        if resigned:
            winner, reason = 1 - resigned[0], "conceded"
        elif outcome := match.pairing.rules.outcome(match.best.last.state):
            winner, reason = outcome.winner, "proven"
        elif last.get("blocks_left") == 1:
            winner, reason = 1 - live.field["sides"].index(last["against"]), "timeout"
        elif last.get("phase") == "playing":  # Only the opponent can have closed it.
            winner, reason = sides.index(live.chairs[0]), "conceded"
        names = [chair.chain_name for chair in sides]
        return {"players": names, "winner": winner, "reason": reason, "height": live.height}


def _progress(seats: Sequence[Seat[State]], sides: Sequence[str]) -> Json:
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
    return {"phase": "settled", **{name: result.get(name) for name in ("reason", "height", "txid")}}


def settlement_line(result: Json, winner: str | None) -> str:
    if winner is None:
        endings = {"cancelled": "the game is cancelled", "unknown": "the GSP does not say who won"}
        outcome = endings.get(result["reason"], "a draw")
    else:
        outcome = f"{winner} wins{', as a dispute ran out' * (result['reason'] == 'timeout')}"
    return f"Settled in block {result['height']}: {outcome}."
