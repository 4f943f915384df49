"""One short game of chess and one of Go, each with a moment at which bob could cheat."""

from collections.abc import Callable
from typing import NamedTuple

import chess

from tabletop.chess_board import ChessBoard
from tabletop.go_board import GoBoard
from tabletop.table import Board
from tabletop.terms import CHESS, GO, Offer

_CLOCK_SECONDS = 120


class Plot(NamedTuple):
    """alice moves first, and wins."""

    offer: Offer
    opening: tuple[str, ...]
    """It leaves bob on turn."""
    finish: tuple[str, ...]
    ending: str
    foul: str
    """An illegal move after the opening, told and as a turn has it."""
    foul_move: str
    play_foul: Callable[[Board, str], Board]


def _move_any_way(board: Board, move: str) -> Board:
    assert isinstance(board, ChessBoard)
    position = board.position
    position.push(chess.Move.from_uci(move))
    return ChessBoard(position.fen(), move)


def _place_anywhere(board: Board, move: str) -> Board:
    assert isinstance(board, GoBoard)
    point = board.point(move)
    return board._replace(white=board.white | 1 << point, last=point, moves=board.moves + 1)


PLOTS = {
    CHESS: Plot(
        Offer(game=CHESS, colour="first", seconds_per_move=_CLOCK_SECONDS),
        opening=("e4", "e5", "Bc4", "Nc6", "Qh5"),
        finish=("Nf6", "Qxf7#"),
        ending="checkmate",
        foul="leaps his rook over a pawn to take her queen",
        foul_move="h8h5",
        play_foul=_move_any_way,
    ),
    GO: Plot(
        Offer(game=GO, colour="first", seconds_per_move=_CLOCK_SECONDS, size=9),
        opening=("E5", "A1", "B1", "J9", "A2"),
        finish=("pass", "pass", "dead J9", "accept"),
        ending="score",
        foul="puts his captured stone back on A1, where it has no liberty",
        foul_move="A1",
        play_foul=_place_anywhere,
    ),
}
