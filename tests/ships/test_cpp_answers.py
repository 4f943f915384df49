"""Input that no honest program writes. Each expected value is what libxayagame answers."""

import json
import os
import subprocess
import sys

import pytest

from channel import wire_pb2
from channel.encoding import from_base64
from channel.errors import Malformed
from channel.ledger import Channel
from channel.moves import create_move, join_move
from channel.proofs import parse_proof
from gsp.notifications import parse_pending
from ships.board import Board
from ships.rules import DECLARATION, STATEMENT
from tests.support.ships import (
    ADDRESSES,
    Script,
    encoded,
    shooting,
    signed_by_both,
)

OPENINGS = {
    "a tag with bits past the 32nd": "888080807000",
    "a padded tag": "888080800000",
    "a turn with bits past the 32nd": "088080808010",
    "a turn with bits past the 64th": "088080808080808080807e",
    "a turn given twice": "08010800",
}
NO_STATES = {
    "a tag of six bytes": "88808080800000",
    "a number of eleven bytes": "088080808080808080808000",
    "a length of six bytes": "08001a808080808000",
    "a length with bits past the 32nd": "08001a8080808010",
    "tag 0": "080000",
    "the end of no group": "08000c",
    "a group": "08000b0c",
    "the wrong wire type": "08000a00",
    "seven bytes of packed positions": "08003a07" + "00" * 7,
}
# A later member of the oneof hides whatever is unknown in an earlier one, if that parses.
MISS = "22020802"
MISSES = {
    "bits past the 32nd": "2206088280808010",
    "merged from two parts": MISS + "2200",
    "a hidden field": "1a027800" + MISS,
    "a hidden enum value": "22020803" + "1a00" + MISS,
    "hidden groups to a depth of 100": "1ac601" + "7b" * 99 + "7c" * 99 + MISS,
}
NO_MOVES = {
    "an unknown enum value before a known one": "220408030802",
    "a hidden field 0": "1a020100" + MISS,
    "a hidden group with the wrong end": "1a027b0c" + MISS,
    "hidden groups to a depth of 101": "1ac801" + "7b" * 100 + "7c" * 100 + MISS,
}


@pytest.mark.parametrize("case", OPENINGS)
def test_an_odd_encoding_of_the_opening(rules, case):
    assert rules.decode(bytes.fromhex(OPENINGS[case])) == Board(turn=0)


@pytest.mark.parametrize("case", NO_STATES)
def test_an_encoding_that_is_no_state(rules, case):
    with pytest.raises(Malformed):
        rules.decode(bytes.fromhex(NO_STATES[case]))


@pytest.mark.parametrize("case", MISSES)
def test_an_odd_encoding_of_a_miss(rules, pairing, case):
    move = bytes.fromhex(MISSES[case])
    assert rules.apply(shooting(current_shot=9), move, pairing) == shooting()
    assert rules.shorten_move(move).hex() == MISS


@pytest.mark.parametrize("case", NO_MOVES)
def test_an_encoding_that_is_no_move(rules, pairing, case):
    with pytest.raises(Malformed):
        rules.apply(shooting(current_shot=9), bytes.fromhex(NO_MOVES[case]), pairing)


def test_a_proof_with_an_odd_tag_is_stored_with_the_usual_one():
    assert (
        parse_proof(bytes.fromhex("0a088a80808040020800")).SerializeToString().hex()
        == "0a040a020800"
    )


def test_the_pure_python_parser_refuses_an_unknown_field_too():
    code = "from ships.rules import STATEMENT; STATEMENT.decode(bytes.fromhex('08007800'))"
    env = {**os.environ, "PROTOCOL_BUFFERS_PYTHON_IMPLEMENTATION": "python"}
    run = subprocess.run([sys.executable, "-c", code], env=env, capture_output=True, check=False)
    assert b"has an unknown field" in run.stderr


def test_a_state_may_hold_a_statement_with_the_field_reserved_for_tests():
    data = bytes.fromhex("4a03c23e00")
    board = STATEMENT.decode(data)
    assert (board.show(), STATEMENT.encode(board)) == ({"phase": "finished"}, data)
    assert board != STATEMENT.decode(bytes.fromhex("4a00"))


@pytest.mark.parametrize(("text", "data"), [("R=AR", "440011"), ("QUJDQUJD====", "4142434142")])
def test_only_the_statement_rules_take_padding_anywhere(text, data):
    assert STATEMENT.read_base64(text).hex() == data
    with pytest.raises(Malformed):
        DECLARATION.read_base64(text)


def test_a_proof_with_padding_inside_counts_under_statement_only(chain, rules):
    pairing = chain.open()
    proof = encoded(signed_by_both(pairing, shooting())).replace("A", "=", 1)
    move = {"r": {"id": pairing.channel_id, "state": proof}}
    assert chain.changes("bob", move) == (rules is STATEMENT)


def test_a_move_with_two_keys_is_pending_under_statement_only(chain, rules):
    pairing = chain.open()
    move = {
        "d": {"id": pairing.channel_id, "state": encoded(Script(pairing).commit().proof)},
        "x": 0,
    }
    assert bool(chain.pending([chain.move("bob", move)])["channels"]) == (rules is STATEMENT)
    assert not chain.changes("bob", move)


def from_the_node(name, move, address):
    """A move with these bytes as its sender, and in place of the address `?`."""
    data = json.dumps(move).encode().replace(b"?", address)
    [read] = parse_pending(b'{"txid":"t","name":"%b","move":%b}' % (name, data))
    return read.name, read.data


@pytest.mark.parametrize(
    ("spelled", "on_chain", "shown"),
    [
        (b"\xf4\x90\x80\x80", b"\xf4\x90\x80\x80", "\U00010000"),
        (b"a\xf7\xbf\xbf\xbfz", b"a\xf7\xbf\xbf\xbfz", "a\U000fffffz"),
        (b"\xf4\x8f\xbf\xbf", b"\xf4\x8f\xbf\xbf", "\U0010ffff"),
        ("\ufdef\U00010000".encode(), "\ufdef\U00010000".encode(), "\ufdef\U00010000"),
        (rb"\uFDEF\ud800\udc00", "\ufdef\U00010000".encode(), "\ufdef\U00010000"),
        (rb"\\ufdef", rb"\ufdef", r"\ufdef"),
    ],
)
def test_a_name_and_an_address_keep_their_bytes(chain, rules, spelled, on_chain, shown):
    name, move = from_the_node(spelled, create_move("?"), spelled)
    if rules is DECLARATION:
        [pending] = chain.pending([chain.move(name, move)])["create"]
        assert (pending["name"], pending["address"]) == (shown, shown)
    channel = chain.query("getchannel", chain.send(name, move))
    assert channel["meta"]["participants"] == [{"name": shown, "address": shown}]
    [stored] = wire_pb2.ChannelMetadata.FromString(
        from_base64(channel["meta"]["proto"])
    ).participants
    assert (stored.name, stored.address) == (on_chain, on_chain)
    assert Channel.from_json(channel).meta.index_of(name) == 0


def test_names_that_look_the_same_are_two_players(chain, rules):
    wide, create = from_the_node(b"\xf4\x90\x80\x80", create_move(ADDRESSES[0]), b"")
    channel_id = chain.send(wide, create)
    assert chain.changes("\U00010000", join_move(channel_id, ADDRESSES[1]))
    pairing = chain.pairing(channel_id)
    assert chain.file("d", pairing, Script(pairing).proof)
    chain.skip(10)
    assert chain.scores() == {"\U00010000": (0, 1)}
    assert chain.query("getplayer", "\U00010000")["won"] == 1
    assert chain.query("getresult", channel_id)["players"] == [wide, "\U00010000"]
