"""Xayaships in the simulation. Players aim well, because a long game adds nothing."""

import hashlib

from channel import wire_pb2
from channel.encoding import to_base64
from ships import moves, statement
from ships.board import Phase
from ships.chain import ships_game
from ships.fleet import ALL_CELLS, FLEET_CELLS, is_valid_fleet, random_fleet
from ships.fleet.bitboard import cells_of
from ships.player import Reveal, SetFleet, Shoot, own_fleet, ships_player
from ships.rules import STATEMENT
from ships.transitions import position_hash
from tests.simulation.table import Broken, Table
from tests.support.fleets import slow_is_valid

_COMMITMENTS = (Phase.FIRST_COMMITMENT, Phase.SECOND_COMMITMENT)
SALT, SEED = b"the rogue's salt", b"the rogue's seed"
# The last two leave the low 32 bits empty, so revealing them does not raise the turn count.
_ILLEGAL_FLEETS = (0b11, (1 << FLEET_CELLS) - 1, 0xFF << 40, 0)


class ShipsTable(Table):
    tricks = (
        "false hit",
        "false last hit",
        "false miss",
        "illegal fleet",
        "early reveal",
        "reveal for a miss",
        "padded statement",
    )

    def __init__(self, rules, rng):
        super().__init__(rules, rng)
        self.aim = [rng.choice((0.7, 0.9, 0.97)) for _ in range(2)]
        self.quits = rng.random() < 0.15
        """Whether a person may give up by revealing."""
        self.fleets = {}
        """By reinit and player."""
        self._gave_up = set()
        self._revealed = set()
        self._exposed = set()
        self._commitments = set()
        self._answers = {}

    def chain_game(self):
        return ships_game(self.rules, self.network)

    def player(self):
        return ships_player(self.rules)

    def order(self, position):
        board, reinit = position.state, position.pairing.meta.reinit
        if board.phase in _COMMITMENTS and own_fleet(position.notes, position) is None:
            return SetFleet(random_fleet(self.rng))
        if board.phase is not Phase.SHOOT:
            return None
        if self.quits and self.rng.random() < 0.2:
            self._gave_up.add((reinit, position.me))
            return Reveal()
        return Shoot(self._cell(reinit, board, position.me))

    def _cell(self, reinit, board, shooter):
        guessed, hits, *_ = board.shots_at[1 - shooter]
        free = ALL_CELLS & ~guessed
        ships = free & self.fleets.get((reinit, 1 - shooter), 0)
        if hits.bit_count() == FLEET_CELLS - 1:  # A near miss now gives a rogue his chance.
            fitting = [n for n in cells_of(free) if is_valid_fleet(hits | 1 << n)]
            return self.rng.choice(fitting or list(cells_of(free)))
        cells = (ships if self.rng.random() < self.aim[shooter] else free & ~ships) or free
        return self.rng.choice(list(cells_of(cells)))

    def rogue_move(self, pairing, state, rogue, *, rival=False):
        seat = pairing.meta.reinit, rogue.me
        if seat not in self.fleets:
            cheats = rogue.tries("illegal fleet", 1)
            self.fleets[seat] = (
                self.rng.choice(_ILLEGAL_FLEETS) if cheats else random_fleet(self.rng)
            )
        fleet = self.fleets[seat]
        match state.phase:
            case Phase.FIRST_COMMITMENT:
                commitment = position_hash(fleet, SALT)
                seed_hash = hashlib.sha256(SEED + bytes([rival])).digest()
                return moves.first_commitment(commitment, seed_hash)
            case Phase.SECOND_COMMITMENT:
                return moves.second_commitment(position_hash(fleet, SALT), SEED + bytes([rival]))
            case Phase.SEED_REVEAL:
                first = hashlib.sha256(SEED + b"\0").digest() == state.seed_hash_0
                return moves.seed_reveal(SEED + bytes([not first]))
            case Phase.WINNER_DETERMINED:
                return self._concession(pairing, rogue)
        if self._reveals(state, fleet, rogue, rival):
            self._answers[seat[0], state] = None
            return moves.position_reveal(fleet, SALT)
        if state.phase is Phase.ANSWER:
            return moves.reply(hit=self._answer(seat[0], state, fleet, rogue, rival))
        return moves.shot(self._cell(seat[0], state, rogue.me))

    def _reveals(self, board, fleet, rogue, rival):
        guessed, hits, *_ = board.shots_at[1 - rogue.me]
        if board.phase is Phase.SECOND_REVEAL:
            return True
        if board.phase is Phase.SHOOT and (hits.bit_count() >= FLEET_CELLS or guessed == ALL_CELLS):
            return True
        missed = board.phase is Phase.ANSWER and not fleet >> board.current_shot & 1
        return not rival and rogue.tries("reveal for a miss" if missed else "early reveal")

    def _answer(self, reinit, board, fleet, rogue, rival):
        hit = bool(fleet >> board.current_shot & 1)
        if rival:
            before = self._answers.get((reinit, board))
            return hit if before is None else not before
        last = board.shots_at[rogue.me].hits.bit_count() == FLEET_CELLS - 1
        if last and not hit:
            hit = rogue.tries("false last hit", 1)
        else:
            hit ^= rogue.tries("false miss" if hit else "false hit")
        self._answers[reinit, board] = hit
        return hit

    def _concession(self, pairing, rogue):
        if "never concedes" in rogue.ways:
            return None
        data = statement.statement_data(1 - rogue.me)
        if rogue.tries("padded statement", 1):
            data *= self.rng.choice((50, 200, 300, 900))
        signature = rogue.sign(pairing, statement.TOPIC, data)
        return moves.winner_statement(wire_pb2.SignedData(data=data, signatures=[signature]))

    def rogue_close(self, pairing, state, rogue):
        if self.rules is not STATEMENT:
            return super().rogue_close(pairing, state, rogue)
        if state.statement is None or state.winner != rogue.me:
            return None
        return {"w": {"id": pairing.channel_id, "stmt": to_base64(state.statement)}}

    def pad_state(self, data, size):
        """Of a repeated `turn` the last counts."""
        return data[:2] * ((size - len(data)) // 2) + data if data[0] == 0x08 else data

    def pad_move(self, move, size):
        """An empty member of the oneof in front changes nothing."""
        return bytes([move[0], 0]) * (size // 2) + move

    def check_signed(self, position, state):
        seat = position.pairing.meta.reinit, position.me
        if seat not in self.fleets:
            self._check_commitment(seat, own_fleet(position.notes, position), state)
        if not state.shots_at:
            return
        fleet, (guessed, hits) = self.fleets[seat], state.answered_by(position.me)
        revealed = bool(state.positions and state.positions[position.me])
        if hits != fleet & guessed:
            raise Broken("an honest daemon answered wrongly, or revealed in place of an answer")
        if guessed or revealed:
            self._exposed.add(fleet)
        if revealed and not state.positions[1 - position.me]:
            self._revealed.add(seat)

    def _check_commitment(self, seat, fleet, state):
        seed = state.seed_1 if seat[1] else state.seed_hash_0
        # A seed that was cut short to fit a padded proof may repeat by chance.
        secrets = {each for each in (state.position_hashes[seat[1]], seed) if len(each) >= 8}
        if fleet in self._exposed:
            raise Broken("a fleet that was shot at or revealed was committed again")
        if secrets & self._commitments:
            raise Broken("a salt or a seed was used under two reinits")
        self.fleets[seat] = fleet
        self._commitments |= secrets

    def earned(self, pairing, state):
        winner, reinit = state.winner, pairing.meta.reinit
        fleet, (guessed, hits, *_) = state.positions[winner], state.shots_at[winner]
        if not slow_is_valid(fleet) or hits != fleet & guessed:
            return False
        loser = reinit, 1 - winner
        sunk = state.shots_at[1 - winner].hits == self.fleets[loser]
        return loser in self._gave_up or (sunk and loser not in self._revealed)

    def hole(self, pairing, own, rival):
        """Only a reveal that won, and that the daemon had no choice but to make."""
        me = own.winner
        if me is None or (pairing.meta.reinit, me) not in self.fleets or not own.positions[me]:
            return None
        if own.positions[1 - me]:
            return "a reveal taken back" if own.current_shot is not None else None
        guessed, hits, *_ = own.shots_at[1 - me]
        plausible = slow_is_valid(hits) or guessed == ALL_CELLS
        return "a hit taken back" if plausible else None
