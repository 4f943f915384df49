"""Xayaships games played by script, with real signatures, for tests of the rules."""

import hashlib

from msgspec.structs import replace

from channel import wire_pb2
from channel.encoding import to_base64
from channel.keys import REGTEST, Key
from channel.rules import Metadata, Pairing, Participant
from ships import moves, statement
from ships.board import Board, Phase, Shots
from ships.fleet import read_board
from ships.rules import STATEMENT
from ships.transitions import position_hash

NAMES = ("alice", "bob")
KEYS = (Key(b"\x01" * 32), Key(b"\x02" * 32))
ADDRESSES = tuple(key.address(REGTEST) for key in KEYS)
STRANGER = Key(b"\x03" * 32)

FLEET_TEXTS = (
    "xxxx..xx\n........\nxxx.xxx.\n........\nxx.xx.xx\n........\n........\n........\n",
    "........\n........\n........\nxxxx..xx\n........\nxxx.xxx.\n........\nxx.xx.xx\n",
)
FLEETS = tuple(map(read_board, FLEET_TEXTS))
SALT = b"salt"
SEED = b"seed"
SEED_HASH = hashlib.sha256(SEED).digest()
# With SEED, this makes player 0 start.
SEED_1 = next(s for s in (b"a", b"b", b"c", b"d") if not hashlib.sha256(SEED + s).digest()[0] & 1)


def cells(board):
    return [cell for cell in range(64) if board >> cell & 1]


def make_pairing(rules, channel_id="ab" * 32, addresses=ADDRESSES):
    participants = tuple(map(Participant, NAMES, addresses))
    return Pairing(rules, REGTEST, channel_id, Metadata(participants, b"reinit"))


def shooting(turn=0, shots_at=(Shots(), Shots()), fleets=FLEETS, **fields):  # noqa: B008
    """A board on which both have committed to `fleets`."""
    hashes = tuple(position_hash(fleet, SALT) for fleet in fleets)
    return replace(Board(turn, hashes, shots_at=shots_at), **fields)


def signed(pairing, data, *keys, topic="state"):
    text = pairing.text_to_sign(topic, data)
    return wire_pb2.SignedData(data=data, signatures=[key.sign(text) for key in keys])


def signed_by_both(pairing, state):
    """A proof of any state at all, given as a Board or as bytes."""
    data = pairing.rules.encode(state) if isinstance(state, Board) else state
    return wire_pb2.StateProof(initial_state=signed(pairing, data, *KEYS))


def concession(pairing, winner, key=None):
    data = statement.statement_data(winner)
    return signed(pairing, data, key or KEYS[1 - winner], topic=statement.TOPIC)


def encoded(message):
    return to_base64(message.SerializeToString())


class Script:
    """A game whose every move is signed by its mover. `proof` runs from the opening."""

    def __init__(self, pairing, fleets=FLEETS):
        self.pairing = pairing
        self.fleets = fleets
        self.board = pairing.opening
        self.proof = wire_pb2.StateProof(initial_state=wire_pb2.SignedData(data=b"\x08\x00"))

    def play(self, *board_moves):
        rules = self.pairing.rules
        for move in board_moves:
            key = KEYS[self.board.turn]
            self.board = rules.apply(self.board, move, self.pairing)
            new_state = signed(self.pairing, rules.encode(self.board), key)
            self.proof.transitions.add(move=move, new_state=new_state)
        return self

    def commit(self):
        hashes = [position_hash(fleet, SALT) for fleet in self.fleets]
        return self.play(
            moves.first_commitment(hashes[0], SEED_HASH),
            moves.second_commitment(hashes[1], SEED_1),
            moves.seed_reveal(SEED),
        )

    def shoot(self, *targets):
        for cell in targets:
            hit = bool(self.fleets[1 - self.board.turn] >> cell & 1)
            self.play(moves.shot(cell), moves.reply(hit=hit))
        return self

    def reveal(self):
        return self.play(moves.position_reveal(self.fleets[self.board.turn], SALT))

    def win(self):
        """Player 0 sinks everything and reveals."""
        return self.commit().shoot(*cells(self.fleets[1])).reveal()

    def finish(self):
        if self.pairing.rules is STATEMENT and self.board.phase is Phase.WINNER_DETERMINED:
            self.play(moves.winner_statement(concession(self.pairing, self.board.winner)))
        return self

    def tail(self, transitions):
        """The proof of the last few moves only."""
        whole = self.proof.transitions
        initial = whole[-transitions - 1].new_state
        return wire_pb2.StateProof(
            initial_state=initial, transitions=whole[len(whole) - transitions :]
        )

    def message(self):
        """What the mover would broadcast."""
        reinit = self.pairing.meta.reinit
        return wire_pb2.BroadcastMessage(reinit=reinit, proof=self.proof).SerializeToString()
