"""A weak, quick player of both games. It also picks the move when a dispute is running out."""

import random

import chess

from tabletop.chess_board import ChessBoard
from tabletop.go_board import PASS, GoBoard, Stage, points
from tabletop.go_shapes import beside, connected, empty_points, groups, legal_points
from tabletop.table import Table

_VALUES = (0, 1, 3, 3, 5, 9, 0)
"""By piece type."""
_MATE = 1000.0


def choose_order(table: Table, rng: random.Random) -> str:
    """A legal order for the player on turn, as a person would type it."""
    if isinstance(table.board, ChessBoard):
        position = table.board.position
        moves = list(position.legal_moves)
        return max(moves, key=lambda move: _chess_worth(position, move) + rng.random() / 2).uci()
    return _go_order(table.board, table.next_player, rng)


def _chess_worth(position: chess.Board, move: chess.Move) -> float:
    """Material after the opponent's best capture, and a nudge towards ending the game."""
    piece = position.piece_type_at(move.from_square)
    worth: float = _value_on(position, move.to_square) + _VALUES[move.promotion or 0]
    if piece == chess.PAWN:
        worth += 0.2
    elif piece == chess.KING and position.fullmove_number < 30:
        worth += 0.5 if position.is_castling(move) else -0.5
    position.push(move)
    try:
        replies = list(position.legal_moves)
        if not replies:
            return _MATE if position.is_check() else -_MATE
        loss = max(_capture_gain(position, reply) for reply in replies)
        return worth - loss - len(replies) / 10
    finally:
        position.pop()


def _capture_gain(position: chess.Board, move: chess.Move) -> int:
    gain = _value_on(position, move.to_square)
    if gain and position.is_attacked_by(not position.turn, move.to_square):
        gain -= _value_on(position, move.from_square)
    return max(0, gain)


def _value_on(position: chess.Board, square: chess.Square) -> int:
    return _VALUES[position.piece_type_at(square) or 0]


def _go_order(board: GoBoard, player: int, rng: random.Random) -> str:
    """It plays on until only its eyes are left, so that it never has to judge life and death."""
    own, other = (board.white, board.black) if player else (board.black, board.white)
    eyes = empty_points(board) & ~beside(empty_points(board) | other, board.size)
    if board.stage is Stage.MARKING:
        return "dead none"
    if board.stage is Stage.REVIEW:
        marked = groups(connected(board.dead, own, board.size), board.size)
        alive = any((beside(group, board.size) & eyes).bit_count() >= 2 for group in marked)
        return "dispute" if alive else "accept"
    to_take, to_save = _last_liberties(board, other), _last_liberties(board, own)
    worths = {PASS: 0.0}
    for point in points(legal_points(board, player) & ~(eyes & ~to_save)):
        stone = 1 << point
        group = connected(stone, own | stone, board.size)
        liberties = (beside(group, board.size) & empty_points(board) & ~stone).bit_count()
        if stone & to_take or liberties > 1:
            urgency = 8 * bool(stone & to_take) + 6 * bool(stone & to_save)
            worths[board.vertex(point)] = urgency + min(liberties, 4) + 2 * rng.random()
    return max(worths, key=worths.__getitem__)


def _last_liberties(board: GoBoard, stones: int) -> int:
    found = 0
    for group in groups(stones, board.size):
        liberties = beside(group, board.size) & empty_points(board)
        if liberties.bit_count() == 1:
            found |= liberties
    return found
