"""Chess, as consensus. python-chess says what is legal; the state is small however long it goes."""

import functools
import re
from typing import NamedTuple

import chess

from channel import IllegalMove, InvalidState
from gsp import Json
from tabletop.verdict import Ending, Verdict

_MOST_QUIET_PLIES = 150
"""The seventy-five-move rule ends the game there."""
_UCI = re.compile(r"([a-h][1-8])([a-h][1-8])([qrbn]?)")
# Not every status: the library's guesses at what is unreachable must never stop a real game.
_UNPLAYABLE = (
    chess.STATUS_EMPTY_BOARD
    | chess.STATUS_MISSING_KING
    | chess.STATUS_TOO_MANY_KINGS
    | chess.STATUS_PAWNS_ON_BACKRANK
    | chess.STATUS_INVALID_CASTLING_RIGHTS
    | chess.STATUS_INVALID_EP_SQUARE
    | chess.STATUS_OPPOSITE_CHECK
)
_FEN = re.compile(
    r"[1-8pnbrqkPNBRQK/]{15,71} [wb] (-|K?Q?k?q?) (-|[a-h][36]) [0-9]{1,3} [0-9]{1,5}"
)


class ChessBoard(NamedTuple):
    fen: str = chess.STARTING_FEN
    last: str = ""
    """The last move, in UCI."""
    trail: bytes = b""
    """From and to of each move since the last irreversible one. No older position can recur."""

    @property
    def position(self) -> chess.Board:
        """A copy, to change at will."""
        return _position(self.fen).copy(stack=False)

    @property
    def player(self) -> int:
        return int(_position(self.fen).turn == chess.BLACK)

    @property
    def in_play(self) -> bool:
        return True

    def encode(self) -> bytes:
        return f"{self.fen},{self.last},".encode() + self.trail

    @classmethod
    def decode(cls, data: bytes) -> "ChessBoard":
        try:
            fen, last, trail = data.split(b",", 2)
            board = cls(fen.decode("ascii"), last.decode("ascii"), trail)
            position = _position(board.fen)
        except ValueError:
            raise InvalidState("it holds no chess position") from None
        if board.last and not _UCI.fullmatch(board.last):
            raise InvalidState("its last move is no move")
        if len(trail) % 2 or max(trail, default=0) >= 64:
            raise InvalidState("its trail holds no moves")
        if not len(trail) // 2 <= position.halfmove_clock <= _MOST_QUIET_PLIES:
            raise InvalidState("its trail does not fit its move counter")
        return board

    def play(self, text: str, player: int) -> tuple["ChessBoard", Verdict | None]:
        position = self.position
        move = _legal_move(position, text)
        reversible = not position.is_irreversible(move)
        trail = self.trail + bytes([move.from_square, move.to_square]) if reversible else b""
        position.push(move)
        after = ChessBoard(position.fen(), text, trail)
        if position.is_checkmate():
            return after, Verdict(Ending.CHECKMATE, player)
        draw = after._forced_draw(position)
        return after, None if draw is None else Verdict(draw, None)

    def _forced_draw(self, position: chess.Board) -> Ending | None:
        if position.is_insufficient_material():
            return Ending.INSUFFICIENT_MATERIAL
        if position.is_stalemate():
            return Ending.STALEMATE
        if position.is_seventyfive_moves():
            return Ending.SEVENTY_FIVE_MOVES
        return Ending.FIVEFOLD_REPETITION if self.occurrences() >= 5 else None

    def claimable(self) -> Ending | None:
        """The draw that a player may claim in this position."""
        if _position(self.fen).is_fifty_moves():
            return Ending.FIFTY_MOVES
        return Ending.THREEFOLD_REPETITION if self.occurrences() >= 3 else None

    def occurrences(self) -> int:
        """Of this position. Undoing the trail on a list spares the GSP a replay of 150 moves."""
        now = list(map(_position(self.fen).piece_map().get, chess.SQUARES))
        then, count = now.copy(), 1
        for undone, index in enumerate(range(len(self.trail) - 2, -1, -2), start=1):
            origin, target = self.trail[index : index + 2]
            then[origin], then[target] = then[target], None
            count += undone % 2 == 0 and then == now
        return count

    def can_win(self, player: int) -> bool:
        return not _position(self.fen).has_insufficient_material(player == 0)

    def show(self) -> dict[str, Json]:
        return {"fen": self.fen, "last": self.last or None}


@functools.lru_cache(maxsize=1024)
def _position(fen: str) -> chess.Board:
    """Shared, so never changed. Raises ValueError unless `fen` is canonical and playable."""
    if not _FEN.fullmatch(fen):
        raise ValueError(fen)
    position = chess.Board(fen)
    if position.status() & _UNPLAYABLE or position.fen() != fen:
        raise ValueError(fen)
    return position


def _legal_move(position: chess.Board, text: str) -> chess.Move:
    """Only as the library generates it: it would also take castling written as e1h1."""
    if squares := _UCI.fullmatch(text):
        origin = chess.BB_SQUARES[chess.parse_square(squares[1])]
        for move in position.generate_legal_moves(origin):
            if move.uci() == text:
                return move
    raise IllegalMove(f"{text[:10]!r} is not a legal move here")
