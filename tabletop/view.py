"""A state as JSON, with all that it takes to draw the board without knowing the rules."""

from collections.abc import Sequence

import chess

from gsp import Json
from tabletop.chess_board import ChessBoard
from tabletop.go_board import AGREE, DEAD, RESUME, GoBoard, Stage
from tabletop.go_shapes import legal_points, territories
from tabletop.table import Act, Phase, Table, Turn
from tabletop.verdict import Ending, Verdict

_AWAITED = {Stage.MARKING: "dead stones", Stage.REVIEW: "review"}
_PHRASES = {
    Ending.SCORE: "on points",
    Ending.TIME: "on time",
    Ending.FIFTY_MOVES: "by the fifty-move rule",
    Ending.SEVENTY_FIVE_MOVES: "by the seventy-five-move rule",
    Ending.DOUBLE_SIGNING: "as the opponent signed two states for one turn",
}
_GO_WORDS = {AGREE: "accepts the score", RESUME: "disputes the score"}


def show_table(table: Table, names: Sequence[str], *, closed: bool = False) -> dict[str, Json]:
    """The part of `Session.view` that follows from the state alone."""
    running, board = table.verdict is None and not closed, table.board
    offered = running and table.phase is Phase.DRAW_OFFERED
    if isinstance(board, ChessBoard):
        shown, awaited = _show_chess(board, running), "move"
    else:
        shown, awaited = _show_go(board, table, running), _AWAITED.get(board.stage, "move")
    return {
        "game": table.terms.game,
        "terms": table.terms.show(),
        "players": [
            {"name": name, "colour": colour}
            for name, colour in zip(names, table.terms.colours, strict=True)
        ],
        "turns": table.turns,
        "turn": table.turn if running else None,
        "awaited": awaited if running else None,
        "draw_offered_by": 1 - table.next_player if offered else None,
        "can_claim_draw": running and board.claimable() is not None,
        "board": shown,
        "result": table.verdict and show_verdict(table.verdict, table, names),
    }


def show_verdict(verdict: Verdict, table: Table, names: Sequence[str]) -> Json:
    how = _PHRASES.get(verdict.ending, f"by {verdict.ending.words}")
    if verdict.winner is None:
        forfeit = verdict.ending in (Ending.TIME, Ending.DESERTION)
        text = f"A draw {how}{', as no mate was possible' if forfeit else ''}."
    else:
        if verdict.ending is Ending.SCORE and isinstance(table.board, GoBoard):
            how = f"by {abs(table.board.blacks_lead()) / 2:g} points"
        text = f"{names[verdict.winner]} ({table.terms.colours[verdict.winner]}) wins {how}."
    return {"winner": verdict.winner, "ending": verdict.ending.words, "text": text}


def _show_chess(board: ChessBoard, running: bool) -> dict[str, Json]:
    position = board.position
    king = position.king(position.turn)
    return {
        **board.show(),
        "size": 8,
        "rows": str(position).replace(" ", "").splitlines(),
        "legal": [move.uci() for move in position.legal_moves] if running else [],
        "check": chess.square_name(king) if king is not None and position.is_check() else None,
        "captures": [_missing(position, chess.BLACK), _missing(position, chess.WHITE)],
    }


def _missing(position: chess.Board, colour: chess.Color) -> str:
    """The pieces that a side has lost, the greatest first. An extra piece was once a pawn."""
    full = {chess.QUEEN: 1, chess.ROOK: 2, chess.BISHOP: 2, chess.KNIGHT: 2, chess.PAWN: 8}
    lost = {kind: count - len(position.pieces(kind, colour)) for kind, count in full.items()}
    lost[chess.PAWN] += sum(min(0, count) for count in lost.values())
    return "".join(chess.Piece(kind, colour).symbol() * count for kind, count in lost.items())


def _show_go(board: GoBoard, table: Table, running: bool) -> dict[str, Json]:
    verdict = table.verdict
    playable = running and board.in_play
    counted = verdict.ending is Ending.SCORE if verdict else not board.in_play
    return {
        **board.show(),
        "size": board.size,
        "legal": board.vertices(legal_points(board, table.next_player)) if playable else [],
        "score": _show_score(board) if counted else None,
    }


def _show_score(board: GoBoard) -> Json:
    black, white = territories(board)
    living = ~board.dead
    return {
        "points": [
            (board.black & living | black).bit_count(),
            (board.white & living | white).bit_count() + board.half_komi / 2,
        ],
        "territory": [board.vertices(black), board.vertices(white)],
    }


def show_move(before: Table | None, player: int, turn: Turn) -> Json:
    """A turn in words. Without the state `before` it, a chess move stays in UCI."""
    return {
        "player": player,
        "text": _in_words(before, turn),
        "offers_draw": turn.act is Act.OFFER,
        "seconds": turn.spent / 1000,
    }


def _in_words(before: Table | None, turn: Turn) -> str:
    move = turn.board_move
    if move is None:
        return {
            Act.DRAW: "accepts the draw",
            Act.ACCEPT: "accepts the result",
            Act.CLAIM: "claims a draw",
            Act.RESIGN: "resigns",
            Act.FLAG: "runs out of time",
            Act.EXPOSE: "exposes a second signature",
        }[turn.act]
    if before is not None and isinstance(before.board, ChessBoard):
        return before.board.position.san(chess.Move.from_uci(move))
    return "marks the dead stones" if move.startswith(DEAD) else _GO_WORDS.get(move, move)
