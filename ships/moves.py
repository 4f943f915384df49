"""Board moves, as a player writes them."""

import functools

from channel import wire_pb2
from ships import board_pb2


def first_commitment(position_hash: bytes, seed_hash: bytes) -> bytes:
    move = board_pb2.PositionCommitmentMove(position_hash=position_hash, seed_hash=seed_hash)
    return board_pb2.BoardMove(position_commitment=move).SerializeToString()


def second_commitment(position_hash: bytes, seed: bytes) -> bytes:
    move = board_pb2.PositionCommitmentMove(position_hash=position_hash, seed=seed)
    return board_pb2.BoardMove(position_commitment=move).SerializeToString()


def seed_reveal(seed: bytes) -> bytes:
    return board_pb2.BoardMove(seed_reveal=board_pb2.SeedRevealMove(seed=seed)).SerializeToString()


@functools.lru_cache(maxsize=64)
def shot(cell: int) -> bytes:
    return board_pb2.BoardMove(shot=board_pb2.ShotMove(location=cell)).SerializeToString()


@functools.cache
def reply(*, hit: bool) -> bytes:
    move = board_pb2.ReplyMove(reply=board_pb2.ReplyMove.HIT if hit else board_pb2.ReplyMove.MISS)
    return board_pb2.BoardMove(reply=move).SerializeToString()


def position_reveal(fleet: int, salt: bytes) -> bytes:
    move = board_pb2.PositionRevealMove(position=fleet, salt=salt)
    return board_pb2.BoardMove(position_reveal=move).SerializeToString()


def winner_statement(statement: wire_pb2.SignedData) -> bytes:
    move = board_pb2.WinnerStatementMove(statement=statement)
    return board_pb2.BoardMove(winner_statement=move).SerializeToString()
