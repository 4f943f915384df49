"""Orders as people type them."""

import re
import unicodedata
from typing import NamedTuple

import chess

from channel import BadCommand, IllegalMove
from tabletop.chess_board import ChessBoard
from tabletop.go_board import AGREE, PASS, RESUME, GoBoard, Stage, marking
from tabletop.go_shapes import whole_groups
from tabletop.table import Act, Phase, Table

LONGEST_ORDER = 2000
DECLINE = "decline"

_INVISIBLE = re.compile(r"[\u200b-\u200f\u2060\ufeff]")
_FIGURINES = str.maketrans("♔♕♖♗♘♚♛♜♝♞‐‑–—×", "KQRBNKQRBN----x", "♙♟")  # noqa: RUF001
_DECORATION = re.compile(r"^\d+\.+|(?:e\.?p\.?)?[+#!?]*$")
_VERTEX = re.compile(r"[A-Z]-? ?\d+|[^\s,;]+")
_SYNONYMS = {
    "offer draw": "draw",
    "offer a draw": "draw",
    "draw offer": "draw",
    "offer": "draw",
    "accept draw": "accept",
    "agree": "accept",
    "decline draw": DECLINE,
    "resume": "dispute",
    "claim draw": "claim",
    "give up": "resign",
}


class Wish(NamedTuple):
    act: Act
    move: str = ""
    """An `OFFER` without one goes with the next move."""


def tidy(text: str) -> str:
    """One line with single spaces. A command comes out in lower case, under its usual name."""
    if len(text) > LONGEST_ORDER:
        raise BadCommand(f"an order has at most {LONGEST_ORDER} characters")
    line = " ".join(_INVISIBLE.sub("", unicodedata.normalize("NFKC", text)).split())
    word = _SYNONYMS.get(line.lower(), line.lower())
    return word if word in ("resign", *_SYNONYMS.values()) else line


def read_order(line: str, table: Table, me: int) -> Wish:
    """What a `tidy` line asks for. Raises `BadCommand`, which says what to type instead."""
    offered = table.phase is Phase.DRAW_OFFERED and table.turn == me
    if line in ("draw", "accept") and offered:
        return Wish(Act.DRAW)
    if line == "draw":
        return Wish(Act.CLAIM if table.turn == me and table.board.claimable() else Act.OFFER)
    if table.turn != me:
        raise BadCommand("it is not your turn")
    if line in ("resign", "claim"):
        return Wish(Act(line))
    if line in ("accept", "dispute") and table.board.in_play:
        raise BadCommand(f"there is nothing to {line} now")
    act = Act.MOVE
    if line.lower().startswith("claim "):
        act, line = Act.CLAIM, line[len("claim ") :]
    elif line.lower().endswith(" draw"):
        act, line = Act.OFFER, line[: -len(" draw")]
    if isinstance(table.board, ChessBoard):
        return Wish(act, _chess_move(table.board.position, line))
    try:
        return Wish(act, _go_move(table.board, line))
    except IllegalMove as fault:
        raise BadCommand(str(fault)) from None


def _chess_move(position: chess.Board, line: str) -> str:
    """Letter case counts only where it must: b is a file, and B a bishop."""
    text = _DECORATION.sub("", line.translate(_FIGURINES).replace(" ", ""))
    lower = text.lower()
    castling = "-".join("O" * len(lower.replace("-", ""))) if set(lower) <= set("o0-") else ""
    readings = [_read_san(position, each) for each in (castling or text, lower, lower.capitalize())]
    legal = {
        position.san(each).rstrip("+#"): each for each in readings if isinstance(each, chess.Move)
    }
    if text in legal:
        return legal[text].uci()
    if lower in [move.uci() for move in legal.values()]:
        return lower
    if len(legal) == 1:
        return legal.popitem()[1].uci()
    if legal:
        raise BadCommand(f"{text} could be {' or '.join(legal)}: type one of them")
    if chess.AmbiguousMoveError in readings:
        raise BadCommand(f"two pieces can play {text}: add the file or rank, as in Nbd2")
    if chess.IllegalMoveError not in readings:
        raise BadCommand(f"{line[:20]!a} is no move: type one like e4, Nf3, O-O or e2e4")
    if isinstance(_read_san(position, lower + "q"), chess.Move):
        raise BadCommand(f"say what the pawn becomes, as in {lower}=Q")
    check = ": you are in check" if position.is_check() else ""
    raise BadCommand(f"{text} is not a legal move here{check}")


def _read_san(position: chess.Board, text: str) -> chess.Move | type[ValueError]:
    """The move, or the kind of error."""
    try:
        return position.parse_san(text) or chess.InvalidMoveError
    except ValueError as error:
        return type(error)


def _go_move(board: GoBoard, line: str) -> str:
    if board.stage is Stage.REVIEW:
        if line not in ("accept", "dispute"):
            raise BadCommand("the dead stones are marked: type accept, or dispute to play on")
        return AGREE if line == "accept" else RESUME
    command, _, rest = line.upper().partition(" ")
    if board.stage is Stage.MARKING:
        if command != "DEAD":
            raise BadCommand(
                "both have passed: name the dead groups, as in dead C3 F7 or dead none"
            )
        names = [] if rest == "NONE" else _VERTEX.findall(rest)
        return marking(_dead_stones(board, names))
    if command == "DEAD":
        raise BadCommand("stones are marked dead only after both players have passed")
    return PASS if line.lower() == PASS else board.vertex(_point(board, line.upper()))


def _dead_stones(board: GoBoard, names: list[str]) -> int:
    seeds = 0
    for name in names:
        point = _point(board, name)
        if not board.stones >> point & 1:
            raise BadCommand(f"there is no stone on {board.vertex(point)}")
        seeds |= 1 << point
    return whole_groups(board, seeds)


def _point(board: GoBoard, name: str) -> int:
    return board.point(re.sub(r"[ ,-]", "", name))
