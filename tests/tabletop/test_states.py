"""What both games share: one encoding, a bounded size, draws, clocks and the second signature."""

import contextlib

import pytest
from hypothesis import given
from hypothesis import strategies as st

from channel import IllegalMove, PeerFault, moves
from tabletop import RULES
from tabletop.chess_board import ChessBoard
from tabletop.go_board import marking
from tabletop.table import LONGEST_STATE, LONGEST_TURN, Act, Phase, Turn
from tabletop.verdict import Ending, Verdict
from tabletop.view import show_table
from tests.support.tabletop import FOOLS_MATE, Game, long_chess_game

SAMPLES = [
    Game().play("e2e4 a7a6 e4e5 d7d5"),
    Game().play("g1f3 g8f6 f3g1"),
    Game().play(FOOLS_MATE),
    Game("go", size=5).play("B3 C3 A2 D2 B1 C1 E5 B2 C2"),
    Game("go", size=9, handicap=2).play("D4 pass pass dead:0"),
]
TURNS = [b"move 0 e5d6", b"claim 0", b"move 0 pass", b"move 0 agree", b"move 0 E4", b"flag 0"]


def on_chain(game):
    move = moves.dispute_move(game.pairing.channel_id, game.proof.encoded)
    return len(moves.name_value(RULES.game_id, move))


@given(st.sampled_from(SAMPLES), st.data())
def test_damaged_bytes_are_refused_or_are_another_state_that_harms_nothing(game, data):
    original = game.steps[-1].data
    start = data.draw(st.integers(0, len(original)))
    patch = data.draw(st.binary(max_size=2) | st.sampled_from([b"0", b"K", b"p", b"1", b" "]))
    changed = original[:start] + patch + original[start + data.draw(st.integers(0, 2)) :]
    try:
        table = RULES.decode(changed)
    except PeerFault:
        return
    assert RULES.encode(table) == changed
    assert RULES.show(table)
    assert show_table(table, ["a", "b"])
    for turn in TURNS:
        with contextlib.suppress(PeerFault):
            assert RULES.apply(table, turn, game.pairing).turns == table.turns + 1


@pytest.mark.parametrize("game", SAMPLES)
@pytest.mark.parametrize("padding", [b"\0", b"\0" * 400, b" "])
def test_a_state_cannot_be_padded(game, padding):
    for data in (game.steps[-1].data + padding, padding + game.steps[-1].data):
        with pytest.raises(PeerFault):
            RULES.decode(data)


@pytest.mark.parametrize(
    "move",
    [
        *(b"move 00 e2e4", b"move 0 e2e4 ", b"move  0 e2e4", b"move 0 e2e4\n", b"Move 0 e2e4"),
        *(b"move -1 e2e4", b"move 0", b"resign 0 e2e4", b"accept 0", b"draw 0", b"", b"\xff"),
    ],
)
def test_a_turn_has_one_spelling(move):
    game = Game()
    with pytest.raises(IllegalMove):
        RULES.apply(game.table, move, game.pairing)


def test_the_limits_leave_room_for_any_answer():
    busiest = "1n1n1n1k/" + "n1n1n1n1/1N1N1N1N/" * 3 + "K1N1N1N1 w KQkq e3 150 99999"
    table = Game().table._replace(board=ChessBoard(busiest, "e7e8q", bytes(300)))
    assert len(table.encode()) <= LONGEST_STATE
    assert len(Turn(Act.RESIGN, 10**10 - 1, "x" * 200).encode()) <= LONGEST_TURN
    assert LONGEST_STATE + 73 + RULES.reply_bytes <= moves.max_proof_bytes(RULES.game_id)


def test_every_position_of_a_300_move_game_can_be_disputed(chain):
    game, sizes = chain.start(), {}
    for move in long_chess_game(600).split():
        sizes[game.table.turns] = on_chain(game.play(move))
    longest = game.branch(max(sizes, key=sizes.get))
    assert len(longest.table.board.trail) >= 2 * 148
    rival = longest.branch(longest.table.turns - 1).take(Act.RESIGN)
    exposed = longest.branch(longest.table.turns).take(Act.EXPOSE, rival.evidence())
    for each in (longest, exposed, game):
        chain.dispute(each)
        shown = chain.query("getchannel", game.pairing.channel_id)
        assert shown["state"]["turncount"] == each.table.turns
    assert max(sizes.values()) < on_chain(exposed) <= moves.MAX_VALUE_BYTES


def test_a_full_board_with_every_stone_marked_can_be_disputed(chain):
    game = chain.start(game="go")
    vertex = game.table.board.vertex
    for point in range(179):
        game.play(f"{vertex(point)} {vertex(360 - point)}")
    game.play("pass pass")
    assert game.table.board.stones.bit_count() == 358
    chain.dispute(game.play(marking(game.table.board.stones)))
    shown = chain.query("getchannel", game.pairing.channel_id)["state"]["parsed"]
    assert len(shown["board"]["dead"]) == 358


def test_a_draw_can_be_accepted_only_at_once():
    game = Game().take(Act.OFFER, "e2e4")
    assert game.branch(1).take(Act.DRAW).table.verdict == Verdict(Ending.AGREEMENT, None)
    for reply in ("e7e5", "g1f3"):
        with pytest.raises(IllegalMove, match="nothing to accept"):
            game.play(reply).take(Act.DRAW)


def test_an_end_is_final_once_it_is_countersigned():
    game = Game().play("e2e4").take(Act.RESIGN)
    assert (game.table.turn, game.table.verdict) == (0, Verdict(Ending.RESIGNATION, 0))
    assert (game.take(Act.ACCEPT).table.phase, game.table.turn) == (Phase.FINAL, None)


def test_a_move_cannot_admit_to_more_time_than_there_is():
    game = Game(seconds_per_player=15, seconds_per_move=10)
    with pytest.raises(IllegalMove, match="clock"):
        game.play("e2e4", spent=10_001)
    game.play("e2e4 e7e5", spent=10_000)
    with pytest.raises(IllegalMove, match="clock"):
        game.play("g1f3", spent=5001)
    assert game.take(Act.FLAG, spent=5000).table.verdict == Verdict(Ending.TIME, 1)


def test_a_second_signature_for_one_turn_loses():
    first, second = Game().play("e2e4"), Game().play("d2d4")
    assert second.take(Act.EXPOSE, first.evidence()).table.verdict == (Ending.DOUBLE_SIGNING, 1)


def test_nothing_else_counts_as_a_second_signature():
    game = Game().play("e2e4 e7e5 g1f3")
    elsewhere = Game(comment="another game").play("e2e4 e7e5 b1c3")
    for innocent in (game, game.branch(1), game.branch(2), elsewhere):
        with pytest.raises(IllegalMove, match="no other state"):
            game.take(Act.EXPOSE, innocent.evidence())
