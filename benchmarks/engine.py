"""Two engines wired together in memory: no disk, no socket and no event loop."""

import secrets
import time
from collections import deque
from collections.abc import Iterator

from benchmarks.games import ADDRESSES, FLEETS, KEYS, NAMES, bare_cryptography, targets
from benchmarks.programs import Bench, expect
from benchmarks.rows import Row, Target
from channel.engine import Engine, Policy, effects, events
from channel.engine.seat import ChainView, Record, Seat
from channel.keys import REGTEST
from channel.ledger import Channel
from channel.proofs import Proof, opening_proof
from channel.rules import Metadata, Pairing, Participant
from ships.board import Board, Phase
from ships.player import SetFleet, Shoot, ships_player

GAMES = 60


class Table:
    """Both seats of one channel."""

    def __init__(self, pairing: Pairing[Board]) -> None:
        self._engine = Engine(ships_player(pairing.rules), REGTEST, Policy())
        self._seats = [Seat(pairing.channel_id, name, Record(name.encode())) for name in NAMES]
        channel = Channel(pairing.channel_id, pairing.meta, opening_proof(pairing).encoded)
        for player, fleet in enumerate(FLEETS):
            self._feed(player, events.ChainSeen(ChainView("tip", 1, channel), {}))
            self._feed(player, events.Order(SetFleet(fleet)))

    @property
    def proof(self) -> Proof[Board]:
        return self._seats[0].best

    def play(self) -> Iterator[Proof[Board]]:
        """The whole game, giving each shot and its reply as the replier's proof has them."""
        cells = targets(0), targets(1)
        while (board := self.proof.last.state).phase is Phase.SHOOT:
            self._feed(board.turn, events.Order(Shoot(next(cells[board.turn]))))
            yield self._seats[1 - board.turn].best
        expect(all(seat.best.last.state.winner in (0, 1) for seat in self._seats), "nobody won")

    def _feed(self, player: int, event: events.Event) -> None:
        waiting = deque([(player, event)])
        while waiting:
            player, event = waiting.popleft()
            self._seats[player], asked = self._engine.step(self._seats[player], event, 0.0)
            for effect in asked:
                if type(effect) is effects.Sign:
                    signature = KEYS[player].sign(effect.text)
                    waiting.append((player, events.Signed(effect.text, signature)))
                elif type(effect) is effects.Broadcast:
                    waiting.append((1 - player, events.MessageReceived(effect.message)))


def seconds_a_turn(bench: Bench) -> float:
    """In a channel never seen before, so that no cache holds its signatures."""
    meta = Metadata(tuple(map(Participant, NAMES, ADDRESSES)), secrets.token_bytes(32))
    table = Table(Pairing(bench.rules, REGTEST, secrets.token_hex(32), meta))
    first, began = table.proof.turn_count, time.perf_counter()
    deque(table.play(), maxlen=0)
    return (time.perf_counter() - began) / (table.proof.turn_count - first)


def measure(bench: Bench) -> Iterator[Row]:
    rounds = [(seconds_a_turn(bench), sum(bare_cryptography())) for _ in range(bench.scaled(GAMES))]
    ours, bare = map(min, zip(*rounds, strict=True))
    yield Row("The engine alone, a turn", ours, bare, "a signature and a recovery", Target(3))
