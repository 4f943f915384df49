"""Copies the signed moves of a channel from the journal into the Game API, as its actions."""

import hashlib
from collections import deque
from collections.abc import Iterable
from typing import Generic

from broadside.api import Game, Step
from broadside.api.wire import Json
from broadside.referees.chairs import sides_of
from broadside.referees.plugin import Plugin
from channel.daemon.driver import SeatDriver
from channel.encoding import to_base64
from channel.engine.seat import Match
from channel.journal import PastMove
from channel.rules import State

_RECENT_ACTIONS = 8


class Mirror(Generic[State]):
    """It compares the two stores, so a crash between them leaves no gap and no repeat.

    Moves that a reorg or a second signature has replaced become a variant.
    """

    def __init__(self, game: Game, plugin: Plugin[State]) -> None:
        self._game = game
        self._plugin = plugin
        self._rules = plugin.host.journal.rules
        self._hashes = [game.tree.snapshot(n)["state_hash"] for n in range(1, game.next_order)]
        self._copied: object = None
        self.turn_count = 0
        """Of the last state that was published."""
        self._recent: deque[Json] = deque(maxlen=_RECENT_ACTIONS)

    def event(self, order: int) -> Json | None:
        """That of an action which was made a moment ago."""
        return next((each for each in reversed(self._recent) if each["order"] == order), None)

    def follow(self, seats: Iterable[SeatDriver[State]]) -> None:
        known = [(match, seat.seat.name) for seat in seats if (match := last_match(seat))]
        if not known:
            return
        match, name = max(known, key=lambda each: each[0].best.turn_count)
        if match.best is self._copied:
            return
        pairing = match.pairing
        history = self._plugin.host.journal.history(pairing.channel_id, name, pairing.meta.reinit)
        hashes = [_hash(past.data) for past in history]
        with self._game.transaction():
            self._copy(pairing.opening, history, _shared_length(self._hashes, hashes))
        self._hashes, self._copied = hashes, match.best
        self.turn_count = match.best.turn_count

    def _copy(self, opening: State, history: list[PastMove], kept: int) -> None:
        game = self._game
        sides = sides_of(game)
        names = [chair.name for chair in sides]
        if game.state == "setup":
            shown, data = self._plugin.show(opening, names), self._rules.encode(opening)
            game.start(Step(shown, {"type": "setup"}, _hash(data)))
        if kept < len(self._hashes):
            game.undo(game.players[0], kept)
        before = self._rules.decode(history[kept - 1].data) if kept else opening
        for past in history[kept:]:
            after = self._rules.decode(past.data)
            action, lines = self._plugin.tell(past.move, before, after, names)
            shown, log = self._plugin.show(after, names), [{"text": line} for line in lines]
            step = Step(shown, action | _signed(past), _hash(past.data), log, {"state": shown})
            self._recent.append(game.act(sides[past.mover].player, step))
            before = after


def last_match(seat: SeatDriver[State]) -> Match[State] | None:
    """The seat's game, also after its channel has closed."""
    if seat.seat.channel is not None:
        return seat.seat.match
    matches = seat.seat.record.matches.values()
    return max(matches, key=lambda match: match.since, default=None)


def _signed(past: PastMove) -> Json:
    parts = {"move": past.move, "data": past.data, "signature": past.signature}
    signed = {name: to_base64(part) for name, part in parts.items()}
    return {"turn_count": past.turn_count, "signed": signed}


def _hash(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()


def _shared_length(old: list[str], new: list[str]) -> int:
    pairs = enumerate(zip(old, new, strict=False))
    return next((index for index, (a, b) in pairs if a != b), min(len(old), len(new)))
