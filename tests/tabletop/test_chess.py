"""The rules of chess as consensus. If a vector here changes, the chain has forked."""

import hashlib
import random

import chess
import pytest

from channel import IllegalMove
from tabletop.chess_board import ChessBoard
from tabletop.table import Act
from tabletop.verdict import Ending, Verdict
from tests.support.tabletop import FOOLS_MATE, Game, long_chess_game

SHUFFLE = "g1f3 g8f6 f3g1 f6g8 "
CASTLES = "r3k2r/8/8/8/8/8/8/R3K2R w KQkq - 0 1"
EVERY_MOVE = sorted(
    origin + target + piece
    for origin in chess.SQUARE_NAMES
    for target in chess.SQUARE_NAMES
    for piece in (["", *"qrbn"] if origin[1] + target[1] in ("78", "21") else [""])
)


def after(fen, move):
    board = ChessBoard(fen)
    return board.play(move, board.player)


def legal_moves(board):
    def legal(move):
        try:
            return board.play(move, board.player)
        except IllegalMove:
            return None

    return [move for move in EVERY_MOVE if legal(move)]


@pytest.mark.parametrize(
    ("fen", "move", "expected"),
    [
        (CASTLES, "e1g1", "r3k2r/8/8/8/8/8/8/R4RK1 b kq - 1 1"),
        (CASTLES, "e1c1", "r3k2r/8/8/8/8/8/8/2KR3R b kq - 1 1"),
        (CASTLES, "a1a8", "R3k2r/8/8/8/8/8/8/4K2R b Kk - 0 1"),
        ("4k3/8/8/8/3p4/8/4P3/4K3 w - - 0 1", "e2e4", "4k3/8/8/8/3pP3/8/8/4K3 b - e3 0 1"),
        ("4k3/8/8/8/8/8/4P3/4K3 w - - 0 1", "e2e4", "4k3/8/8/8/4P3/8/8/4K3 b - - 0 1"),
        ("4k3/8/8/8/3pP3/8/8/4K3 b - e3 0 1", "d4e3", "4k3/8/8/8/8/4p3/8/4K3 w - - 0 2"),
        ("8/P6k/8/8/8/8/P7/4K3 w - - 0 1", "a7a8n", "N7/7k/8/8/8/8/P7/4K3 b - - 0 1"),
        # Taking en passant would uncover the king, so the position does not offer it.
        ("8/8/8/8/k2p3R/8/4P3/4K3 w - - 0 1", "e2e4", "8/8/8/8/k2pP2R/8/8/4K3 b - - 0 1"),
    ],
)
def test_moves(fen, move, expected):
    board, verdict = after(fen, move)
    assert (board.fen, verdict) == (expected, None)


@pytest.mark.parametrize(
    ("fen", "move"),
    [
        (CASTLES, "e1h1"),
        (CASTLES, "E1G1"),
        (CASTLES, "0000"),
        (CASTLES, "a1a2q"),
        (CASTLES, "a8a7"),
        ("r3k2r/8/8/8/8/8/8/R3K2R w kq - 0 1", "e1g1"),
        ("4kr2/8/8/8/8/8/8/4K2R w K - 0 1", "e1g1"),
        ("4r1k1/8/8/8/8/8/8/4K2R w K - 0 1", "e1g1"),
        ("4r1k1/8/8/8/8/8/4B3/4K3 w - - 0 1", "e2d3"),
        ("8/P6k/8/8/8/8/8/4K3 w - - 0 1", "a7a8"),
        ("8/P6k/8/8/8/8/8/4K3 w - - 0 1", "a7a8k"),
        ("4k3/8/8/8/3pP3/8/8/4K3 b - - 0 1", "d4e3"),
    ],
)
def test_illegal_moves(fen, move):
    with pytest.raises(IllegalMove):
        after(fen, move)


@pytest.mark.parametrize(
    ("fen", "move", "ending", "winner"),
    [
        ("6k1/5ppp/8/8/8/8/8/R3K3 w - - 0 1", "a1a8", Ending.CHECKMATE, 0),
        ("6k1/5ppp/8/8/8/8/8/R3K3 w - - 149 90", "a1a8", Ending.CHECKMATE, 0),
        ("6k1/5ppp/8/8/8/8/8/R3K3 w - - 149 90", "a1a7", Ending.SEVENTY_FIVE_MOVES, None),
        ("7k/8/8/6Q1/8/8/8/4K3 w - - 0 1", "g5g6", Ending.STALEMATE, None),
        ("7k/8/8/8/8/8/4r3/4K3 w - - 0 1", "e1e2", Ending.INSUFFICIENT_MATERIAL, None),
        ("7k/8/8/8/8/8/4r3/N3K3 w - - 0 1", "e1e2", Ending.INSUFFICIENT_MATERIAL, None),
        ("1b4k1/8/8/8/8/8/4r3/B3K3 w - - 0 1", "e1e2", Ending.INSUFFICIENT_MATERIAL, None),
        ("b6k/8/8/8/8/8/4r3/2B1K3 w - - 0 1", "e1e2", None, None),
        ("7k/8/8/8/8/8/4r3/NN2K3 w - - 0 1", "e1e2", None, None),
    ],
)
def test_endings(fen, move, ending, winner):
    assert after(fen, move)[1] == (ending and Verdict(ending, winner))


@pytest.mark.parametrize(
    ("fen", "can_win"),
    [
        ("q6k/8/8/8/8/8/8/4K3 b - - 0 1", False),
        ("q6k/8/8/8/8/8/8/1N2K3 b - - 0 1", False),
        ("r6k/8/8/8/8/8/8/1N2K3 b - - 0 1", True),
        ("r6k/8/8/8/8/8/8/1B2K3 b - - 0 1", False),
        ("7k/p7/8/8/8/8/8/1B2K3 b - - 0 1", True),
    ],
)
def test_who_could_still_mate(fen, can_win):
    assert ChessBoard(fen).can_win(0) == can_win


def test_the_well_known_move_counts():
    """Perft's first two levels, of the opening and of the position known as Kiwipete."""
    kiwipete = "r3k2r/p1ppqpb1/bn2pnp1/3PN3/1p2P3/2N2Q1p/PPPBBPPP/R3K2R w KQkq - 0 1"
    for fen, counts in ((chess.STARTING_FEN, (20, 400)), (kiwipete, (48, 2039))):
        children = [after(fen, move)[0] for move in legal_moves(ChessBoard(fen))]
        replies = sum(len(list(child.position.legal_moves)) for child in children)
        assert (len(children), replies) == counts


def test_mate_ends_the_game():
    game = Game().play(FOOLS_MATE)
    assert game.table.verdict == Verdict(Ending.CHECKMATE, 1)
    with pytest.raises(IllegalMove, match="over"):
        game.play("a2a3")


def test_threefold_is_claimed_and_fivefold_is_not():
    game = Game().play(SHUFFLE + "g1f3 g8f6 f3g1")
    with pytest.raises(IllegalMove, match="claim"):
        game.take(Act.CLAIM)
    threefold = Verdict(Ending.THREEFOLD_REPETITION, None)
    assert game.branch(7).take(Act.CLAIM, "f6g8").table.verdict == threefold
    assert game.play("f6g8").table.verdict is None
    assert game.branch(8).take(Act.CLAIM).table.verdict == threefold
    assert game.play(SHUFFLE * 2).table.verdict == Verdict(Ending.FIVEFOLD_REPETITION, None)


def test_lost_castling_rights_make_another_position():
    game = Game().play("e2e4 e7e5 " + "e1e2 e8e7 e2e1 e7e8 " * 2)
    assert game.table.board.occurrences() == 2


def test_fifty_moves_are_claimed():
    game = Game().play(long_chess_game(100))
    assert game.branch(99).table.board.claimable() is None
    assert game.take(Act.CLAIM).table.verdict == Verdict(Ending.FIFTY_MOVES, None)


@pytest.mark.parametrize("seed", range(12))
def test_repetitions_are_counted_as_the_library_does_with_the_whole_game(seed):
    rng, oracle, board = random.Random(seed), chess.Board(), ChessBoard()
    while not oracle.is_game_over() and oracle.ply() < 120:
        move = rng.choice(list(oracle.legal_moves))
        if oracle.ply() > 1 and rng.random() < 0.7:
            back = chess.Move(oracle.move_stack[-2].to_square, oracle.move_stack[-2].from_square)
            move = back if back in list(oracle.legal_moves) else move
        board, verdict = board.play(move.uci(), board.player)
        oracle.push(move)
        assert oracle.is_repetition(board.occurrences())
        assert not oracle.is_repetition(board.occurrences() + 1)
        assert (verdict is not None) == oracle.is_game_over()


def test_the_rules_have_not_changed():
    """Every legal move and every state of some games, which depend on no generator's order."""
    digest = hashlib.sha256()
    for _ in range(6):
        game = Game()
        while game.table.verdict is None:
            moves = sorted(move.uci() for move in game.table.board.position.legal_moves)
            digest.update(" ".join(moves).encode())
            game.play(moves[int.from_bytes(digest.digest()) % len(moves)])
            digest.update(game.steps[-1].data)
    assert digest.hexdigest() == "37148c5001a4ccb09250a278ccab004bdfc933e78246e7596591b331236d862f"
