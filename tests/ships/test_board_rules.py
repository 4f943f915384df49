import hashlib

import pytest
from msgspec.structs import replace

from channel.errors import IllegalMove, InvalidState, Malformed
from ships import board_pb2, moves
from ships.board import Board, Phase, Shots
from ships.rules import DECLARATION, STATEMENT
from ships.transitions import position_hash
from tests.support.ships import (
    FLEETS,
    KEYS,
    SALT,
    SEED_HASH,
    Script,
    cells,
    concession,
    make_pairing,
    shooting,
)

ALL_HIT = Shots(FLEETS[1], FLEETS[1])


def apply(pairing, board, move):
    return pairing.rules.apply(board, move, pairing)


def reveal(pairing, board, fleet=None):
    fleet = FLEETS[board.turn] if fleet is None else fleet
    return apply(pairing, board, moves.position_reveal(fleet, SALT))


def test_each_move_of_a_game_raises_the_turn_count_by_one(pairing):
    script = Script(pairing).win().finish()
    boards = [pairing.rules.decode(each.new_state.data) for each in script.proof.transitions]
    assert [board.turn_count for board in boards] == list(range(2, len(boards) + 2))
    assert (script.board.phase, script.board.winner) == (Phase.FINISHED, 0)


def test_a_hit_returns_the_turn_and_a_miss_keeps_it(pairing):
    script = Script(pairing).commit()
    assert script.shoot(cells(FLEETS[1])[0]).board.turn == 0
    assert script.shoot(0).board.turn == 1


@pytest.mark.parametrize("cell", [64, 2**32 - 1])
def test_a_shot_off_the_board_is_illegal(pairing, cell):
    with pytest.raises(IllegalMove, match="not on the board"):
        apply(pairing, shooting(), moves.shot(cell))


def test_a_second_shot_at_a_cell_is_illegal_and_names_it(pairing):
    with pytest.raises(IllegalMove, match="C4 has been shot at"):
        apply(pairing, shooting(shots_at=(Shots(), Shots(1 << 26))), moves.shot(26))


def test_only_the_deciding_reveal_differs_between_the_rule_sets():
    board = shooting(shots_at=(Shots(), ALL_HIT))
    stated, declared = (reveal(make_pairing(rules), board) for rules in (STATEMENT, DECLARATION))
    assert (stated.phase, stated.turn) == (Phase.WINNER_DETERMINED, 1)
    assert declared == replace(stated, turn=None)
    with pytest.raises(InvalidState):
        DECLARATION.decode(STATEMENT.encode(stated))
    with pytest.raises(InvalidState):
        STATEMENT.decode(DECLARATION.encode(declared))


@pytest.mark.parametrize(("length", "legal"), [(0, True), (32, True), (33, False)])
@pytest.mark.parametrize("secret", ["seed 0", "seed 1", "salt"])
def test_seeds_and_salts_have_at_most_32_bytes(pairing, secret, length, legal):
    value = b"s" * length
    board, move = {
        "seed 0": (
            Board(0, (b"", b""), hashlib.sha256(value).digest(), b""),
            moves.seed_reveal(value),
        ),
        "seed 1": (Board(1, (b"",), SEED_HASH), moves.second_commitment(SEED_HASH, value)),
        "salt": (
            shooting(position_hashes=(position_hash(FLEETS[0], value), b"")),
            moves.position_reveal(FLEETS[0], value),
        ),
    }[secret]
    if legal:
        assert apply(pairing, board, move).turn_count == board.turn_count + 1
    else:
        with pytest.raises(IllegalMove, match="at most 32 bytes"):
            apply(pairing, board, move)


def test_an_illegal_fleet_loses_before_stray_hits_make_the_reveal_illegal(pairing):
    stray = (Shots(guessed=0, hits=1), Shots())
    assert reveal(pairing, shooting(shots_at=stray, fleets=(7, FLEETS[1])), 7).winner == 1
    with pytest.raises(IllegalMove, match="hits outside its guesses"):
        reveal(pairing, shooting(shots_at=stray))


@pytest.mark.parametrize(("hits", "winner"), [(17, None), (18, 0), (19, 0), (64, 0)])
def test_18_or_more_hits_win_guessed_or_not(pairing, hits, winner):
    board = shooting(shots_at=(Shots(), Shots(guessed=0, hits=(1 << hits) - 1)))
    assert reveal(pairing, board).winner == winner


def test_an_honest_second_revealer_wins(pairing):
    assert Script(pairing).commit().reveal().reveal().board.winner == 1


def test_a_false_answer_loses_at_the_reveal(pairing):
    script = Script(pairing).commit()
    script.play(moves.shot(cells(FLEETS[1])[0]), moves.reply(hit=False))
    assert script.reveal().board.winner == 0


def test_revealing_in_place_of_answering_a_hit_loses(pairing):
    script = Script(pairing).commit().play(moves.shot(cells(FLEETS[1])[0]))
    assert script.reveal().board.winner == 0


def test_shots_on_more_than_two_boards_all_count(rules):
    turn = 1 if rules is STATEMENT else None
    board = Board(turn, winner=0, shots_at=(Shots(0b1), Shots(0b11), Shots(0b111)))
    assert rules.turn_count(rules.decode(rules.encode(board))) == 4 + 2 * 6


def test_a_position_counts_only_by_its_low_32_bits():
    assert Board(winner=0, positions=(1 << 32, 0)).turn_count == 4
    assert Board(winner=0, positions=(1 << 31, 0)).turn_count == 5


def test_an_absent_field_makes_another_state_than_a_zero(rules):
    absent = shooting(shots_at=(Shots(has_hits=False), Shots()))
    assert rules.decode(rules.encode(absent)) == absent != shooting()


def test_other_bytes_may_mean_the_same_state(rules):
    board = shooting(turn=1, positions=(5, 0))
    plain = rules.encode(replace(board, positions=()))
    packed = b"\x3a\x10" + (5).to_bytes(8, "little") + bytes(8)
    assert rules.decode(b"\x08\x00" + plain + packed) == board


def test_an_unknown_field_or_enum_value_is_refused_at_any_depth(pairing):
    with pytest.raises(Malformed, match="unknown field"):
        pairing.rules.decode(b"\x08\x00\x2a\x02\x18\x01")
    with pytest.raises(Malformed, match="unknown field"):
        apply(pairing, shooting(current_shot=0), b"\x22\x02\x08\x03")


def test_of_two_moves_the_last_counts_unless_the_first_is_unknown():
    move = b"\x32\x00" + moves.shot(9)
    assert apply(make_pairing(STATEMENT), shooting(), move).current_shot == 9
    with pytest.raises(Malformed, match="unknown field"):
        apply(make_pairing(DECLARATION), shooting(), move)


@pytest.mark.parametrize(
    ("winner", "signer", "reason"),
    [(0, 0, "the loser did not sign"), (1, 0, "wrong winner")],
)
def test_a_winner_statement_names_the_winner_and_is_signed_by_the_loser(winner, signer, reason):
    script = Script(make_pairing(STATEMENT)).win()
    with pytest.raises(IllegalMove, match=reason):
        script.play(moves.winner_statement(concession(script.pairing, winner, KEYS[signer])))


def test_a_padded_move_is_shortened(rules):
    padded = moves.shot(1) * 50 + board_pb2.BoardMove(shot={"location": 9}).SerializeToString()
    assert rules.shorten_move(padded) == moves.shot(9)
