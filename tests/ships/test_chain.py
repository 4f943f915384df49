"""The on-chain moves, on chains of our own."""

import hashlib

import pytest

from channel import moves as chain_moves
from channel import wire_pb2
from channel.encoding import from_base64, to_base64
from channel.moves import abort_move, create_move, join_move, loss_move
from gsp.testing import block_from_notification
from ships import moves
from ships.board import Board, Shots
from ships.rules import DECLARATION, STATEMENT
from tests.support.ships import (
    ADDRESSES,
    KEYS,
    SEED,
    SEED_HASH,
    Script,
    concession,
    encoded,
    shooting,
    signed,
    signed_by_both,
)

only_statement = pytest.mark.parametrize("rules", [STATEMENT], ids=["statement"])
only_declaration = pytest.mark.parametrize("rules", [DECLARATION], ids=["declaration"])
ALICE_WON = {"alice": (1, 0), "bob": (0, 1)}


def test_a_join_sets_the_reinit_and_the_opening(chain):
    channel_id = chain.create()
    txid = chain.send("bob", join_move(channel_id.upper(), ""))
    shown = chain.query("getchannel", channel_id)
    assert from_base64(shown["meta"]["reinit"]) == hashlib.sha256(bytes.fromhex(txid)).digest()
    assert shown["meta"]["participants"][1] == {"name": "bob", "address": ""}
    assert (shown["state"]["base64"], shown["state"]["proof"]) == ("CAA=", "CgQKAggA")


def test_nobody_joins_their_own_channel_or_a_full_one(chain):
    assert not chain.changes("alice", join_move(chain.create(), "a"))
    assert not chain.changes("carol", join_move(chain.open().channel_id, "c"))


def test_only_the_creator_aborts_and_only_before_a_join(chain):
    assert not chain.changes("alice", abort_move(chain.open().channel_id))
    channel_id = chain.create()
    assert not chain.changes("bob", abort_move(channel_id))
    assert chain.changes("alice", abort_move(channel_id))
    assert (chain.query("getchannel", channel_id), chain.scores()) == (None, {})


@pytest.mark.parametrize(
    "move",
    [
        None,
        [],
        {},
        {"c": []},
        {"c": {}},
        {"c": {"addr": 1}},
        {"c": {"addr": "a", "x": "y"}},
        {"c": {"addr": "a"}, "x": None},
        {"C": {"addr": "a"}},
        {"a": {"id": "ab" * 31}},
    ],
)
def test_a_move_of_another_shape_is_ignored(chain, move):
    assert not chain.changes("alice", move)


def test_the_move_id_is_the_mvid_under_declaration_only(chain, rules):
    create = chain.move("alice", create_move("a"), mvid="11" * 32)
    channel_id = create.mvid if rules is DECLARATION else create.txid
    join = chain.move("bob", join_move(channel_id, "b"), mvid="22" * 32)
    chain.mine([create, join])
    join_id = join.mvid if rules is DECLARATION else join.txid
    assert chain.pairing(channel_id).meta.reinit == hashlib.sha256(bytes.fromhex(join_id)).digest()


def test_an_unjoined_channel_expires_after_12_blocks_under_declaration_only(chain, rules):
    joined, unjoined = chain.open(), chain.create()
    chain.skip(11)
    assert chain.query("getchannel", unjoined)
    chain.skip(1)
    assert (chain.query("getchannel", unjoined) is None) == (rules is DECLARATION)
    assert chain.channel(joined)


def test_a_winner_statement_closes_under_statement_only(chain, rules):
    pairing = chain.open()
    by_the_winner = encoded(concession(pairing, 0, KEYS[0]))
    assert not chain.changes("alice", {"w": {"id": pairing.channel_id, "stmt": by_the_winner}})
    chain.send("carol", {"w": {"id": pairing.channel_id, "stmt": encoded(concession(pairing, 0))}})
    assert chain.scores() == (ALICE_WON if rules is STATEMENT else {})


def test_a_declared_loss_closes_under_declaration_only(chain, rules):
    pairing = chain.open()
    assert not chain.changes("bob", loss_move(pairing.channel_id, b"another reinit"))
    assert not chain.changes("carol", loss_move(pairing.channel_id, pairing.meta.reinit))
    chain.send("bob", loss_move(pairing.channel_id, pairing.meta.reinit))
    assert chain.scores() == (ALICE_WON if rules is DECLARATION else {})


def test_a_resolution_with_a_winner_closes_under_declaration_only(chain, rules):
    pairing = chain.open()
    assert chain.file("r", pairing, Script(pairing).win().tail(1))
    assert chain.scores() == (ALICE_WON if rules is DECLARATION else {})


def test_the_player_on_turn_loses_when_a_dispute_is_10_blocks_old(chain):
    pairing = chain.open()
    assert chain.file("d", pairing, Script(pairing).commit().play(moves.shot(0)).proof)
    chain.skip(9)
    assert chain.scores() == {}
    chain.skip(1)
    assert chain.scores() == ALICE_WON
    assert chain.query("getresult", pairing.channel_id) == {
        "id": pairing.channel_id,
        "players": ["alice", "bob"],
        "winner": 0,
        "reason": "timeout",
        "height": chain.height,
        "txid": None,
    }


def test_a_resolution_in_the_last_block_is_in_time(chain):
    pairing = chain.open()
    script = Script(pairing).commit()
    chain.file("d", pairing, script.proof)
    assert not chain.file("r", pairing, script.proof)
    chain.skip(8)
    assert chain.file("r", pairing, script.play(moves.shot(0)).proof)
    assert "disputeheight" not in chain.channel(pairing)


def test_only_a_higher_dispute_starts_a_running_clock_anew(chain):
    pairing = chain.open()
    script = Script(pairing).commit()
    chain.file("d", pairing, script.proof)
    assert not chain.file("d", pairing, script.proof)
    assert chain.file("d", pairing, script.play(moves.shot(0)).proof)
    assert chain.channel(pairing)["disputeheight"] == chain.height
    assert not chain.file("d", pairing, Script(pairing).proof)


def test_an_equal_count_dispute_needs_an_equal_state_and_keeps_the_stored_proof(chain, rules):
    pairing = chain.open()
    chain.file("r", pairing, signed_by_both(pairing, shooting(turn=0)))
    stored = chain.channel(pairing)["state"]
    assert not chain.file("d", pairing, signed_by_both(pairing, shooting(turn=1)))
    padded = b"\x08\x01" + rules.encode(shooting(turn=0))
    assert chain.file("d", pairing, signed_by_both(pairing, padded))
    assert chain.channel(pairing)["state"] == stored


def test_a_finished_state_cannot_be_disputed(chain):
    pairing = chain.open()
    assert not chain.file("d", pairing, Script(pairing).win().finish().tail(2))


def test_a_stored_proof_is_serialised_anew(chain):
    pairing = chain.open()
    proof = Script(pairing).commit().proof
    backwards = wire_pb2.StateProof(transitions=proof.transitions).SerializeToString()
    backwards += wire_pb2.StateProof(initial_state=proof.initial_state).SerializeToString()
    chain.send("bob", chain_moves.resolution_move(pairing.channel_id, backwards))
    assert chain.channel(pairing)["state"]["proof"] == encoded(proof) != to_base64(backwards)


def test_three_padding_characters_drop_three_bytes(chain):
    pairing = chain.open()
    proof = "CgQKAggA"  # Six bytes, with no padding of their own.
    assert chain.changes("bob", {"d": {"id": pairing.channel_id, "state": proof + "Q==="}})


def test_pending_holds_the_best_proof_that_beats_the_chain(chain):
    pairing = chain.open()
    script = Script(pairing).commit()
    texts = [encoded(script.proof), encoded(script.shoot(0).proof), "CgQKAggA", "junk"]
    mempool = [chain.move("bob", {"d": {"id": pairing.channel_id, "state": t}}) for t in texts]
    assert chain.pending(mempool[2:])["channels"] == {}
    assert chain.pending(mempool)["channels"] == {
        pairing.channel_id: {"id": pairing.channel_id, "proof": texts[1], "turncount": 6}
    }


def test_pending_lists_creates_joins_and_aborts_under_declaration_only(chain, rules):
    channel_id = chain.create()
    mempool = [
        chain.move("carol", create_move("c")),
        chain.move("bob", join_move(channel_id, "b")),
        chain.move("alice", join_move(channel_id, "her own")),
        chain.move("alice", abort_move(channel_id)),
        chain.move("alice", abort_move(channel_id)),
    ]
    lists = {
        "create": [{"name": "carol", "address": "c", "id": mempool[0].txid}],
        "join": [{"name": "bob", "address": "b", "id": channel_id}],
        "abort": [channel_id],
    }
    assert chain.pending(mempool) == {"channels": {}, **(lists if rules is DECLARATION else {})}


class TestWhereTheOriginalStopsDead:
    @pytest.mark.parametrize(
        "bad",
        [
            '{"c":{"addr":1e999}}',
            '{"x":[-1e999]}',
            '{"c":{"addr":"\\ud800"}}',
            '{"c":' + "[" * 600 + "]" * 600 + "}",
        ],
        ids=["overflow", "overflow elsewhere", "lone surrogate", "nesting"],
    )
    def test_odd_json_costs_its_move_only(self, chain, bad):
        entries = [
            f'{{"name":"alice","txid":"{digit * 64}","move":{move}}}'
            for digit, move in (("1", bad), ("2", '{"c":{"addr":"a"}}'))
        ]
        header = f'"hash":"{"f" * 64}","parent":"{chain.tip.hash}","height":1'
        payload = f'{{"block":{{{header}}},"moves":[{",".join(entries)}],"admin":[]}}'
        chain.attach(block_from_notification(payload))
        assert list(chain.state()["channels"]) == ["2" * 64]

    @pytest.mark.parametrize("text", ["A===", "    CgQKAggA", "CgQKAggA\n\n\n\n"])
    def test_odd_base64_is_ignored(self, chain, text):
        assert not chain.changes("bob", {"d": {"id": chain.open().channel_id, "state": text}})

    @only_declaration
    def test_a_winner_who_is_no_player_is_ignored(self, chain):
        pairing = chain.open()
        assert not chain.file("r", pairing, signed_by_both(pairing, Board(winner=2)))

    @only_statement
    def test_under_statement_such_a_winner_is_stored_and_the_player_on_turn_loses(self, chain):
        pairing = chain.open()
        assert chain.file("d", pairing, signed_by_both(pairing, Board(turn=1, winner=2)))
        chain.skip(10)
        assert chain.scores() == ALICE_WON

    def test_a_legal_move_to_an_invalid_state_is_ignored(self, chain, rules):
        pairing = chain.open(ADDRESSES)
        odd, move = Board(0, (b"", b""), SEED_HASH, positions=(1,)), moves.seed_reveal(SEED)
        proof = signed_by_both(pairing, odd)
        result = rules.encode(rules.apply(odd, move, pairing))
        proof.transitions.add(move=move, new_state=signed(pairing, result, *KEYS))
        assert not chain.file("r", pairing, proof)
        assert chain.file("r", pairing, signed_by_both(pairing, odd))

    def test_hits_outside_the_guesses_are_shown(self, chain):
        pairing = chain.open()
        board = shooting(shots_at=(Shots(guessed=0b10, hits=0b01), Shots()))
        assert chain.file("r", pairing, signed_by_both(pairing, board))
        assert chain.channel(pairing)["state"]["parsed"]["guesses"][0].startswith("xm......\n")

    def test_any_number_of_positions_and_boards_is_shown(self, chain):
        pairing = chain.open()
        board = Board(1, (b"",), shots_at=(Shots(),), positions=(0, 1, 0))
        assert chain.file("r", pairing, signed_by_both(pairing, board))
        parsed = chain.channel(pairing)["state"]["parsed"]
        assert len(parsed["guesses"]) == 1
        assert parsed["ships"] == [None, "x.......\n" + "........\n" * 7, None]
