"""Orders as people type them, and the player that carries them out."""

import random

import pytest
from hypothesis import given
from hypothesis import strategies as st

from channel import BadCommand, Position
from tabletop import TabletopPlayer
from tabletop.bot import choose_order
from tabletop.orders import read_order, tidy
from tabletop.table import Act, Turn
from tabletop.view import show_table
from tests.support.tabletop import NAMES, Game

OPEN = Game().play("e2e4 e7e5 g1f3 b8c6 f1b5 g8f6 d2d3 f8b4 b1c3 b4c3")
QUIET = Game().play("e2e4 e7e5 g1f3 b8c6 f1c4 f8c5 d2d3 d7d6")
PROMOTING = Game().play("a2a4 b7b5 a4b5 a7a6 b5a6 c8b7 a6b7 b8c6")
GO = Game("go", size=9).play("C3 E5 C4")
MARKING = Game("go", size=9).play("C3 E5 C4 pass pass")


def read(game, text):
    return read_order(tidy(text), game.table, game.table.turn)


@pytest.mark.parametrize(
    ("game", "text", "move"),
    [
        *[(Game(), text, "e2e4") for text in ("e4", " E4\r\n", "e2e4", "E2-E4", "e2 e4", "1. e4!")],
        *[
            (Game(), text, "g1f3")
            for text in ("Nf3", "nf3", "NF3", "♘f3", "\ufeffNg1-f3", "\uff2e\uff46\uff13")
        ],
        *[(QUIET, text, "e1g1") for text in ("O-O", "0-0", "o-o", "OO", "e1g1")],
        *[(PROMOTING, text, "b7a8q") for text in ("bxa8=Q", "bxa8q", "b7a8q", "BXA8=Q")],
        (OPEN, "bxc3", "b2c3"),
        (Game().play("b2b3 e7e6"), "b1a3", "b1a3"),
        (QUIET, "bxf7+", "c4f7"),
        (QUIET, "b3", "b2b3"),
        (QUIET, "bd5", "c4d5"),
        *[(GO, text, "D4") for text in ("D4", "d4", "d 4", "D-4")],
        (GO, "Pass", "pass"),
        (MARKING, "dead none", "dead:0"),
        (MARKING, "Dead c3, e5", f"dead:{1 << 20 | 1 << 29 | 1 << 40:x}"),
    ],
)
def test_moves_as_people_type_them(game, text, move):
    assert read(game, text) == (Act.MOVE, move)


@pytest.mark.parametrize(
    ("game", "text", "why"),
    [
        (Game(), "e5", "not a legal move"),
        (Game(), "hello", "type one like e4"),
        (Game(), "", "type one like e4"),
        (Game(), "--", "type one like e4"),
        (Game(), "accept", "nothing to accept"),
        (Game(), "e" * 3000, "at most"),
        (OPEN, "O-O", "in check"),
        (QUIET, "bb3", "b3 or Bb3"),
        (QUIET, "Nd2", "two pieces"),
        (PROMOTING, "bxa8", "what the pawn becomes"),
        (GO, "I3", "no column I"),
        (GO, "K1", "A1 to J9"),
        (GO, "dead C3", "only after both"),
        (MARKING, "D4", "name the dead groups"),
        (MARKING, "dead A1", "no stone on A1"),
    ],
)
def test_refusals_say_why(game, text, why):
    with pytest.raises(BadCommand, match=why):
        read(game, text)


@given(st.sampled_from([OPEN, GO, MARKING]), st.text() | st.text("abNQ18xO-=0 @,dead"))
def test_any_text_is_an_order_or_is_refused_without_control_characters(game, text):
    try:
        said = read(game, text).move
    except BadCommand as refusal:
        said = str(refusal)
    assert said.isprintable()


@pytest.mark.parametrize("game", ["chess", "go"])
def test_the_bot_finishes_a_game(game):
    played, rng = Game(game, size=7 if game == "go" else None), random.Random(3)
    while played.table.verdict is None:
        played.take(*read(played, choose_order(played.table, rng)))
    assert played.table.verdict.winner is not None


def test_the_view_of_chess():
    board = show_table(OPEN.table, NAMES)["board"]
    assert board["rows"][5] == "..bP.N.."
    assert (board["check"], board["last"], board["captures"]) == ("e1", "b4c3", ["", "N"])
    assert "b2c3" in board["legal"]
    assert show_table(PROMOTING.branch(8).play("b7a8q").table, NAMES)["board"]["captures"] == [
        "rbpp",
        "",
    ]


class Seat:
    """A player with notes that last, at times that the test chooses."""

    def __init__(self, me):
        self.me, self.notes = me, {}

    def ask(self, game, now, order=None, *, urgent=False):
        position = Position(
            *(game.pairing, self.me, game.proof, 0, False, self.notes, True, urgent),
            *(1000, 1, now, b"entropy", {}),
        )
        player = TabletopPlayer()
        self.decision = (
            player.obey(order, self.notes, position) if order else player.decide(position)
        )
        self.notes = self.decision.notes or self.notes
        return self.decision.move and Turn.decode(self.decision.move)


def test_the_clock_runs_from_when_the_move_arrived():
    game, black = Game(seconds_per_move=60).play("e2e4"), Seat(1)
    assert black.ask(game, 100) is None
    assert black.ask(game, 159) is None
    assert (black.decision.notes, black.decision.wake_at) == (None, 160)
    assert black.ask(game, 112.5, "e5") == Turn(Act.MOVE, 12_500, "e7e5")
    assert black.ask(game, 50, "e5").spent == 0
    assert black.ask(game, 160) == black.ask(game, 900, "e5") == Turn(Act.FLAG, 60_000)


def test_the_first_move_is_never_made_for_a_player_but_a_later_one_is():
    assert Seat(0).ask(Game(), 10**6, urgent=True) is None
    assert Seat(1).ask(Game().play("e2e4"), 0, urgent=True).act is Act.MOVE


def test_an_offer_goes_with_the_next_move_alone():
    game, white = Game().play("e2e4"), Seat(0)
    assert white.ask(game, 0, "offer draw") is None
    assert white.ask(game.play("e7e5"), 0, "Nf3").act is Act.OFFER
    assert white.ask(game.play("g1f3 b8c6"), 0, "d4").act is Act.MOVE
    assert white.ask(game, 0, "d4 draw").act is Act.OFFER


def test_a_move_that_was_taken_back_is_exposed_unasked():
    blunder, better, black = Game().play("f2f3"), Game().play("e2e4"), Seat(1)
    black.ask(blunder, 0)
    turn = black.ask(better, 5)
    assert better.take(turn.act, turn.text).table.verdict.winner == 1
