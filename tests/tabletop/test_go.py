"""The rules of Go as consensus. If a vector here changes, the chain has forked."""

import hashlib
import subprocess

import pytest

from channel import IllegalMove
from tabletop.go_board import GoBoard, Stage, marking, points
from tabletop.go_shapes import legal_points, territories
from tabletop.terms import GO_SIZES, most_handicap
from tabletop.verdict import Ending, Verdict
from tests.support.tabletop import Game, program

KO = "B3 C3 A2 D2 B1 C1 E5 B2 C2"
WALLS = "C1 D1 C2 D2 C3 D3 C4 D4 C5 D5 pass A3 pass pass"
"""Black has 15 points and White 10, if White's stone on A3 is dead."""


def go(line="", **offered):
    return Game("go", **{"size": 5, "komi": 0.5, **offered}).play(line)


def mark(game, *vertices):
    return game.play(marking(sum(1 << game.table.board.point(each) for each in vertices)))


def test_a_group_without_liberties_is_captured():
    shown = go("A2 A1 B2 B1 C1").table.board.show()
    assert shown["rows"][-2:] == ["bb...", "..b.."]
    assert shown["captures"] == [2, 0]


@pytest.mark.parametrize(
    ("line", "why"),
    [
        ("C3 C3", "occupied"),
        ("A2 E5 B1 A1", "suicide"),
        ("A2 A1 B2 E5 C1 B1", "suicide"),
        (f"{KO} B2", "ko"),
        ("F1", "no point"),
        ("A6", "no point"),
        ("I1", "no point"),
        ("a1", "no point"),
        ("A01", "no point"),
        ("agree", "no point"),
        ("pass pass C3", "which stones are dead"),
        ("C3 pass pass dead:01000", "which stones are dead"),
        ("C3 pass pass dead:1", "only stones"),
        ("pass pass dead:0 C3", "accept the score"),
    ],
)
def test_illegal_moves(line, why):
    *before, last = line.split()
    game = go(" ".join(before))
    with pytest.raises(IllegalMove, match=why):
        game.play(last)


@pytest.mark.parametrize("between", ["E1 E4", "pass E4", "pass pass dead:0 resume"])
def test_a_ko_may_be_retaken_later(between):
    assert go(f"{KO} {between} B2").table.board.show()["ko"] == "C2"


def test_a_snapback_is_no_ko():
    game = go("A3 A2 B3 B2 C2 pass C1 pass A1 B1")
    assert game.table.board.show()["ko"] is None
    assert game.play("A1").table.board.show()["captures"] == [3, 1]


def test_agreed_dead_stones_are_scored_by_area():
    game = mark(go(WALLS), "A3").play("agree")
    assert game.table.verdict == Verdict(Ending.SCORE, 0)
    assert game.table.board.blacks_lead() == 2 * (15 - 10) - 1


def test_a_whole_komi_allows_a_draw():
    assert mark(go(WALLS, komi=5), "A3").play("agree").table.verdict == Verdict(Ending.SCORE, None)


def test_after_a_disagreement_the_first_to_pass_plays_on():
    game = mark(go(WALLS), "A3").play("resume")
    assert (game.table.turn, game.table.board.stage, game.table.board.dead) == (0, Stage.PLAY, 0)


def test_after_two_disagreements_every_stone_is_alive():
    game = go(WALLS)
    for _ in range(2):
        mark(game, "A3").play("resume pass pass")
    assert game.table.verdict == Verdict(Ending.SCORE, 1)
    assert game.table.board.blacks_lead() == 2 * (5 - 11) - 1


def test_players_who_never_stop_are_stopped():
    game = go()
    while game.table.verdict is None:
        legal = legal_points(game.table.board, game.table.turn)
        game.play(game.table.board.vertices(legal)[0] if legal else "pass")
    assert (game.table.turns, game.table.verdict.ending) == (100, Ending.SCORE)


def test_white_moves_first_after_a_handicap():
    game = go(size=9, handicap=3)
    assert game.table.board.vertices(game.table.board.black) == ["C3", "C7", "G7"]
    assert game.table.turn == 1
    assert go(size=9, handicap=1).table.turn == 0


def test_handicap_stones_lie_where_gnu_go_puts_them():
    cases = [(size, n) for size in GO_SIZES for n in range(2, most_handicap(size) + 1)]
    script = "".join(f"boardsize {size}\nclear_board\nfixed_handicap {n}\n" for size, n in cases)
    gnugo = [program("gnugo"), "--mode", "gtp"]
    replies = subprocess.run(gnugo, input=script, capture_output=True, text=True).stdout
    for (size, n), reply in zip(cases, replies.split("\n\n")[2::3], strict=True):
        board = Game("go", size=size, handicap=n).table.board
        assert set(board.vertices(board.black)) == set(reply.split()[1:]), (size, n)


def tried_points(board, player):
    for point in range(board.size**2):
        try:
            board.place(point, player)
        except IllegalMove:
            continue
        yield point


def test_the_rules_have_not_changed():
    """Every legal move and score of some games. What a view shows of them agrees as well."""
    digest = hashlib.sha256()
    for size in (5, 5, 5, 6, 7):
        game = go(size=size)
        while game.table.verdict is None and game.table.board.in_play:
            board: GoBoard = game.table.board
            legal = list(tried_points(board, game.table.turn))
            assert legal == list(points(legal_points(board, game.table.turn)))
            black, white = territories(board)
            lead = (board.black | black).bit_count() - (board.white | white).bit_count()
            assert board.blacks_lead() == 2 * lead - 1
            moves = [*map(board.vertex, legal), "pass"]
            digest.update(f"{moves} {lead}".encode())
            game.play(moves[int.from_bytes(digest.digest()) % len(moves)])
            digest.update(game.steps[-1].data)
    assert digest.hexdigest() == "914c3f2b0894416b007220cd3b6c1f49fb86f26d3b6f7e82486b7fc095766d27"
