"""The state of a Xayaships game, and what follows from it."""

import enum
import functools
from typing import NamedTuple

from msgspec import Struct

from channel.encoding import parse_message
from gsp import Json
from ships import board_pb2
from ships.fleet import board_text, shots_text

_LOW_32_BITS = 0xFFFF_FFFF


class Phase(enum.StrEnum):
    FIRST_COMMITMENT = "first commitment"
    SECOND_COMMITMENT = "second commitment"
    SEED_REVEAL = "first reveal seed"
    SHOOT = "shoot"
    ANSWER = "answer"
    SECOND_REVEAL = "second reveal position"
    WINNER_DETERMINED = "winner determined"
    FINISHED = "finished"


class Shots(NamedTuple):
    """The shots at one player."""

    guessed: int = 0
    hits: int = 0
    # An absent field reads as 0, yet makes another state.
    has_guessed: bool = True
    has_hits: bool = True


class Board(Struct, frozen=True):
    """A parsed BoardState. None is an absent field, so `==` is the equality of consensus."""

    turn: int | None = None
    position_hashes: tuple[bytes, ...] = ()
    seed_hash_0: bytes | None = None
    seed_1: bytes | None = None
    shots_at: tuple[Shots, ...] = ()
    current_shot: int | None = None
    positions: tuple[int, ...] = ()
    winner: int | None = None
    statement: bytes | None = None
    """A SignedData, serialised anew."""

    @property
    def phase(self) -> Phase | None:
        """None if the fields fit no phase."""
        if self.statement is not None:
            return Phase.FINISHED
        if self.winner is not None:
            return Phase.FINISHED if self.turn is None else Phase.WINNER_DETERMINED
        match len(self.position_hashes), len(self.shots_at), len(self.positions):
            case 2, 2, 0:
                return Phase.SHOOT if self.current_shot is None else Phase.ANSWER
            case 2, 2, 2:
                return Phase.SECOND_REVEAL
            case 0, _, _:
                return Phase.FIRST_COMMITMENT
            case 1, _, _:
                return Phase.SECOND_COMMITMENT
            case 2, 0, _:
                return Phase.SEED_REVEAL
        return None

    @property
    def turn_count(self) -> int:
        if self.winner is None and self.statement is None:
            if len(self.position_hashes) < 2:
                return 1 + len(self.position_hashes)
            if not self.shots_at:
                return 3
        count = 4 - (self.current_shot is not None) + (self.statement is not None)
        for shots in self.shots_at:
            count += 2 * shots.guessed.bit_count()
        for position in self.positions:
            # Consensus: the C++ reads a position into a 32-bit int here.
            count += bool(position & _LOW_32_BITS)
        return count

    def answered_by(self, player: int) -> tuple[int, int]:
        """(guessed, hits) at `player`, without a shot that still waits for its answer."""
        guessed, hits, *_ = self.shots_at[player]
        if self.current_shot is not None and self.turn == player and self.current_shot < 64:
            guessed &= ~(1 << self.current_shot)
        return guessed, hits

    def show(self) -> Json:
        shown: dict[str, Json] = {"phase": str(self.phase)}
        if self.winner is not None:
            shown["winner"] = self.winner
        if self.positions:
            shown["ships"] = [board_text(fleet) if fleet else None for fleet in self.positions]
        if self.shots_at:
            shown["guesses"] = [shots_text(shots.guessed, shots.hits) for shots in self.shots_at]
        return shown


# A message's state is read twice: to see whether it is news, and with the rest of its proof.
@functools.lru_cache(maxsize=4)
def decode_board(data: bytes) -> Board:
    """Parse the bytes. Whether they are a valid state is for the rule set to say."""
    message = parse_message(board_pb2.BoardState, data)
    has = message.HasField
    return Board(
        message.turn if has("turn") else None,
        tuple(message.position_hashes[:]),
        message.seed_hash_0 if has("seed_hash_0") else None,
        message.seed_1 if has("seed_1") else None,
        tuple([_decode_shots(known) for known in message.known_ships[:]]),
        message.current_shot if has("current_shot") else None,
        tuple(message.positions[:]),
        message.winner if has("winner") else None,
        message.winner_statement.SerializeToString() if has("winner_statement") else None,
    )


def _decode_shots(known: board_pb2.KnownShips) -> Shots:
    return Shots(known.guessed, known.hits, known.HasField("guessed"), known.HasField("hits"))


def encode_board(board: Board) -> bytes:
    statement = board.statement
    message = board_pb2.BoardState(
        turn=board.turn,
        position_hashes=board.position_hashes,
        seed_hash_0=board.seed_hash_0,
        seed_1=board.seed_1,
        current_shot=board.current_shot,
        positions=board.positions,
        winner=board.winner,
        winner_statement=None
        if statement is None
        else board_pb2.StoredStatement.FromString(statement),
    )
    for guessed, hits, has_guessed, has_hits in board.shots_at:
        message.known_ships.add(
            guessed=guessed if has_guessed else None, hits=hits if has_hits else None
        )
    return message.SerializeToString()
