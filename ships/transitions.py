"""What each move does to the board. These rules are consensus, oddities included."""

import hashlib
from typing import TypeVar

from msgspec.structs import replace

from channel.errors import IllegalMove
from ships import board_pb2
from ships.board import Board, Phase, Shots
from ships.fleet import FLEET_CELLS, cell_name, is_valid_fleet

HASH_BYTES = 32
MAX_SECRET_BYTES = 32
"""Of a seed or a salt."""

_Item = TypeVar("_Item")


def position_hash(fleet: int, salt: bytes) -> bytes:
    return hashlib.sha256(fleet.to_bytes(8, "little") + salt).digest()


def commit(board: Board, move: board_pb2.PositionCommitmentMove) -> Board:
    mover = mover_in(board, "a commitment", Phase.FIRST_COMMITMENT, Phase.SECOND_COMMITMENT)
    if len(move.position_hash) != HASH_BYTES:
        raise IllegalMove(f"a position hash has {HASH_BYTES} bytes")
    board = replace(board, position_hashes=(*board.position_hashes, move.position_hash))
    if mover == 0:
        if len(move.seed_hash) != HASH_BYTES or move.HasField("seed"):
            raise IllegalMove("the first commitment has the hash of a seed, and no seed")
        return replace(board, turn=1, seed_hash_0=move.seed_hash)
    if move.HasField("seed_hash") or len(move.seed) > MAX_SECRET_BYTES:
        raise IllegalMove(f"the second commitment has a seed of at most {MAX_SECRET_BYTES} bytes")
    return replace(board, turn=0, seed_1=move.seed)


def reveal_seed(board: Board, move: board_pb2.SeedRevealMove) -> Board:
    mover_in(board, "a seed", Phase.SEED_REVEAL)
    if len(move.seed) > MAX_SECRET_BYTES:
        raise IllegalMove(f"a seed has at most {MAX_SECRET_BYTES} bytes")
    if hashlib.sha256(move.seed).digest() != board.seed_hash_0:
        raise IllegalMove("the seed is not the one committed to")
    starter = hashlib.sha256(move.seed + (board.seed_1 or b"")).digest()[0] & 1
    return replace(board, turn=starter, seed_hash_0=None, seed_1=None, shots_at=(Shots(), Shots()))


def shoot(board: Board, move: board_pb2.ShotMove) -> Board:
    target, cell = 1 - mover_in(board, "a shot", Phase.SHOOT), move.location
    if not move.HasField("location") or cell >= 64:
        raise IllegalMove("the shot is not on the board")
    shots = board.shots_at[target]
    if shots.guessed >> cell & 1:
        raise IllegalMove(f"{cell_name(cell)} has been shot at already")
    shots = Shots(shots.guessed | 1 << cell, shots.hits, True, shots.has_hits)
    shots_at = _with(board.shots_at, target, shots)
    return replace(board, turn=target, current_shot=cell, shots_at=shots_at)


def reply(board: Board, move: board_pb2.ReplyMove) -> Board:
    mover, cell = mover_in(board, "a reply", Phase.ANSWER), board.current_shot
    if cell is None or cell >= 64:
        raise IllegalMove("the shot to answer is not on the board")
    if move.reply == move.MISS:
        return replace(board, current_shot=None)
    if move.reply != move.HIT:
        raise IllegalMove("a reply is HIT or MISS")
    shots = board.shots_at[mover]
    if shots.hits >> cell & 1:
        raise IllegalMove(f"{cell_name(cell)} is marked as hit already")
    shots = Shots(shots.guessed, shots.hits | 1 << cell, shots.has_guessed, True)
    shots_at = _with(board.shots_at, mover, shots)
    return replace(board, turn=1 - mover, current_shot=None, shots_at=shots_at)


def reveal_position(board: Board, move: board_pb2.PositionRevealMove) -> Board:
    """If this decides the game, the loser is left on turn."""
    mover = mover_in(board, "a reveal", Phase.SHOOT, Phase.ANSWER, Phase.SECOND_REVEAL)
    if not move.HasField("position") or len(move.salt) > MAX_SECRET_BYTES:
        raise IllegalMove(f"a reveal has a position and at most {MAX_SECRET_BYTES} bytes of salt")
    if position_hash(move.position, move.salt) != board.position_hashes[mover]:
        raise IllegalMove("the position is not the one committed to")
    positions = _with(board.positions or (0, 0), mover, move.position)
    winner = _winner_after_reveal(board, mover, move.position)
    if winner is None:
        hashes = _with(board.position_hashes, mover, b"")
        return replace(board, turn=1 - mover, positions=positions, position_hashes=hashes)
    return replace(
        board, turn=1 - winner, positions=positions, position_hashes=(b"", b""), winner=winner
    )


def _winner_after_reveal(board: Board, mover: int, fleet: int) -> int | None:
    other, own = 1 - mover, board.shots_at[mover]
    if not is_valid_fleet(fleet):
        return other
    if own.hits & ~own.guessed:
        raise IllegalMove("the state has hits outside its guesses")
    if fleet & own.guessed != own.hits:  # An unanswered shot counts as answered MISS.
        return other
    if board.phase is Phase.SECOND_REVEAL or board.shots_at[other].hits.bit_count() >= FLEET_CELLS:
        return mover
    return None


def mover_in(board: Board, what: str, *phases: Phase) -> int:
    if board.phase not in phases or board.turn is None:
        raise IllegalMove(f'{what} does not belong to the phase "{board.phase}"')
    return board.turn


def _with(pair: tuple[_Item, ...], index: int, item: _Item) -> tuple[_Item, _Item]:
    return (pair[0], item) if index else (item, pair[1])
