"""Commit, then act: runs the engine for one seat, and releases effects only once they are safe."""

from typing import Generic

from channel.engine import Engine
from channel.engine.effects import Advanced, Effect, Sign
from channel.engine.events import Event, Signed
from channel.engine.seat import Seat
from channel.journal import Journal
from channel.keys import Key
from channel.rules import State


class Keeper(Generic[State]):
    """The daemon and the fault simulation both drive a seat through this."""

    def __init__(
        self, engine: Engine[State], journal: Journal[State], channel_id: str, name: str
    ) -> None:
        self.engine = engine
        self.journal = journal
        self.claim = journal.claim(channel_id, name)
        try:
            self.seat = Seat(channel_id, name, journal.load(self.claim))
        except BaseException:
            self.claim.release()
            raise
        self._keys: dict[str, Key | None] = {}

    def handle(self, event: Event, now: float) -> list[Effect]:
        """The effects of `event`, with the seat on disk. If this raises, nothing has changed."""
        seat, effects = self._step(self.seat, event, now)
        if seat.record is not self.seat.record:
            moves = [effect for effect in effects if isinstance(effect, Advanced)]
            self.journal.save(self.claim, self.seat.record, seat.record, moves)
        self.seat = seat
        return effects

    def _step(
        self, seat: Seat[State], event: Event, now: float
    ) -> tuple[Seat[State], list[Effect]]:
        """A key of our own signs on the spot, so a move and its signature share one sync."""
        seat, asked = self.engine.step(seat, event, now)
        effects: list[Effect] = []
        for effect in asked:
            if isinstance(effect, Sign) and (key := self.key_for(effect.address)):
                seat, following = self._step(seat, Signed(effect.text, key.sign(effect.text)), now)
                effects += following
            else:
                effects.append(effect)
        return seat, effects

    def key_for(self, address: str) -> Key | None:
        if address not in self._keys:
            self._keys[address] = self.journal.key_for(address)
        return self._keys[address]
