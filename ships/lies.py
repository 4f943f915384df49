"""Seeing that the opponent has lied, and knowing when he can no longer take it back."""

from channel.player import Position
from ships.board import Board, Phase
from ships.fleet import any_fleet_fits

# On any branch he can add two moves without us: a MISS, and a shot of his own.
_MOVES_IN_A_ROW = 2


def has_lied(position: Position[Board]) -> bool:
    """Whether no legal fleet fits the opponent's answers."""
    return _lies_in(position.state, 1 - position.me)


def lie_is_final(position: Position[Board]) -> bool:
    """Whether a reveal now outranks every branch on which he could still turn out honest.

    If it did not, he could read our fleet in the reveal and then put such a branch on chain.
    """
    steps = position.proof.steps
    if len(steps) < 2 or position.proof.turn_count < position.fork + _MOVES_IN_A_ROW:
        return False
    # His latest answer can be swapped until we have signed on top of it.
    return steps[-2].turn == position.me or _lies_in(steps[-2].state, 1 - position.me)


def may_be_tied(position: Position[Board]) -> bool:
    """Whether there are signs that he will match our last move with a state on another branch."""
    board, steps = position.state, position.proof.steps
    if len(steps) < 2 or steps[-2].turn != position.me:
        return False
    if board.winner == position.me:
        # A shot that is still open means that he revealed in place of answering it.
        return position.fork > 0 or board.current_shot is not None
    tying_count = position.fork + _MOVES_IN_A_ROW
    return position.fork > 0 and board.phase is Phase.ANSWER and board.turn_count == tying_count


def _lies_in(board: Board, player: int) -> bool:
    if board.phase not in (Phase.SHOOT, Phase.ANSWER):
        return False
    guessed, hits = board.answered_by(player)
    return bool(hits & ~guessed) or not any_fleet_fits(guessed, hits)
