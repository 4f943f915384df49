"""The state that the players sign, and the turns that change it. Each has one encoding."""

import enum
import hashlib
import re
import struct
from typing import NamedTuple, TypeAlias

from channel import IllegalMove, InvalidState
from gsp import Json
from tabletop.chess_board import ChessBoard
from tabletop.go_board import GoBoard
from tabletop.terms import CHESS, TERMS_BYTES, Terms
from tabletop.verdict import Ending, Verdict

Board: TypeAlias = ChessBoard | GoBoard

LONGEST_STATE = 470
LONGEST_TURN = 220
"""In bytes."""

_HEADER = struct.Struct(">HQQ32sBBB")
_DRAW = 2
_TURN = re.compile(rb"([a-z]+) (0|[1-9][0-9]{0,9})(?: ([!-~]{1,200}))?")


class Act(enum.StrEnum):
    MOVE = "move"
    OFFER = "offer"
    """A move, with the offer of a draw. Any answer but `DRAW` declines it."""
    DRAW = "draw"
    CLAIM = "claim"
    """A draw by threefold repetition or fifty moves: now, or after the move that comes with it."""
    RESIGN = "resign"
    FLAG = "flag"
    """The player's own time is up."""
    ACCEPT = "accept"
    """Countersigns the end of the game."""
    EXPOSE = "expose"
    """Shows a second state that the opponent signed for their last turn, and wins."""


_ACTS = {act.encode(): act for act in Act}


class Turn(NamedTuple):
    act: Act
    spent: int = 0
    """Milliseconds, as the mover tells it."""
    text: str = ""
    """The move on the board, or the evidence."""

    def encode(self) -> bytes:
        return f"{self.act} {self.spent} {self.text}".rstrip().encode()

    @classmethod
    def decode(cls, data: bytes) -> "Turn":
        parts = _TURN.fullmatch(data)
        if not parts or parts[1] not in _ACTS:
            raise IllegalMove("this is no turn")
        return cls(_ACTS[parts[1]], int(parts[2]), (parts[3] or b"").decode())

    @property
    def board_move(self) -> str | None:
        return self.text if self.text and self.act is not Act.EXPOSE else None


class Phase(enum.IntEnum):
    PLAYING = 0
    DRAW_OFFERED = 1
    ENDED = 2
    """The other player is on turn, to countersign. Until then a later state can refute it."""
    FINAL = 3


class Table(NamedTuple):
    """Turns alternate without exception, so nobody can sign two states in a row."""

    terms: Terms
    board: Board
    turns: int = 0
    used: tuple[int, int] = (0, 0)
    """Each player's milliseconds so far."""
    transcript: bytes = bytes(32)
    """A hash over every turn, so that a signature on one state covers the whole game."""
    phase: Phase = Phase.PLAYING
    verdict: Verdict | None = None

    @classmethod
    def opening(cls, terms: Terms) -> "Table":
        return cls(terms, ChessBoard() if terms.game == CHESS else GoBoard.opening(terms))

    @property
    def next_player(self) -> int:
        return (self.turns + self.terms.first_player) % 2

    @property
    def turn(self) -> int | None:
        return None if self.phase is Phase.FINAL else self.next_player

    def allowance(self, player: int, at_least_used: int = 0) -> int:
        """The milliseconds that `player` may take over their next move."""
        per_player, per_move = self.terms.seconds_per_player, self.terms.seconds_per_move
        limits = [1000 * per_move] if per_move else []
        if per_player:
            limits.append(1000 * per_player - max(self.used[player], at_least_used))
        return max(0, min(limits))

    def forfeit(self, ending: Ending) -> Verdict:
        """The player on turn is out of time. Whoever could never mate gets a draw."""
        other = 1 - self.next_player
        return Verdict(ending, other if self.board.can_win(other) else None)

    def encode(self) -> bytes:
        ending, winner = self.verdict or (0, 0)
        result = (ending, _DRAW if winner is None else winner)
        header = _HEADER.pack(self.turns, *self.used, self.transcript, self.phase, *result)
        return header + self.terms.encode() + self.board.encode()

    @classmethod
    def decode(cls, data: bytes) -> "Table":
        if not _HEADER.size < len(data) <= LONGEST_STATE:
            raise InvalidState("it is too short or too long for a state")
        turns, first, second, transcript, phase, ending, winner = _HEADER.unpack_from(data)
        if phase > max(Phase) or ending >= Ending.DESERTION or winner > _DRAW:
            raise InvalidState("its phase or its result is unknown")
        if (phase >= Phase.ENDED) != bool(ending):
            raise InvalidState("its phase does not fit its result")
        terms, rest = Terms.decode(data[_HEADER.size :]), data[_HEADER.size + TERMS_BYTES :]
        board = ChessBoard.decode(rest) if terms.game == CHESS else GoBoard.decode(rest, terms)
        verdict = Verdict(Ending(ending), None if winner == _DRAW else winner) if ending else None
        table = cls(terms, board, turns, (first, second), transcript, Phase(phase), verdict)
        if isinstance(board, ChessBoard) and not verdict and board.player != table.turn:
            raise InvalidState("its position has the wrong side to move")
        if table.encode() != data:
            raise InvalidState("it is not in its canonical encoding")
        return table

    def show(self) -> dict[str, Json]:
        return {
            "terms": self.terms.show(),
            "phase": self.phase.name.lower().replace("_", " "),
            "board": self.board.show(),
            "used": [each / 1000 for each in self.used],
            "ending": self.verdict and self.verdict.ending.words,
            "winner": self.verdict and self.verdict.winner,
        }


def fingerprint(data: bytes) -> bytes:
    """What a signature on a state covers: its turn count in the clear, and its hash."""
    return data[:2] + hashlib.sha256(data).digest()
