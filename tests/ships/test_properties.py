"""No bytes raise anything but the typed refusal, and no reorg leaves a trace."""

import contextlib
import functools

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from channel import ledger
from channel.encoding import to_base64
from channel.engine import Engine, Policy
from channel.engine.events import ChainSeen, MessageReceived
from channel.engine.seat import ChainView, Record, Seat
from channel.errors import PeerFault
from channel.keys import REGTEST
from channel.moves import abort_move, create_move, join_move, loss_move
from channel.proofs import opening_proof, parse_proof, read_proof
from ships import moves
from ships.board import Board, Shots
from ships.player import ships_player
from ships.rules import RULE_SETS
from ships.transitions import position_hash
from tests.support.ships import (
    ADDRESSES,
    FLEETS,
    NAMES,
    SALT,
    SEED,
    SEED_HASH,
    Script,
    concession,
    encoded,
    make_pairing,
    signed_by_both,
)
from tests.support.ships_chain import ShipsChain

pytestmark = pytest.mark.parametrize("rules", RULE_SETS.values(), ids=RULE_SETS)

BITBOARDS = st.sampled_from([0, 1, 1 << 32, *FLEETS]) | st.integers(0, 2**64 - 1)
SMALL = st.none() | st.sampled_from([0, 1, 2, 63, 64, 2**32 - 1])
HASHES = st.sampled_from([b"", SEED_HASH, *(position_hash(fleet, SALT) for fleet in FLEETS)])


def mostly_two(elements):
    return st.tuples(elements, elements) | st.lists(elements, max_size=3).map(tuple)


ODD_BOARDS = st.builds(
    Board,
    turn=st.sampled_from([0, 1, None]),
    position_hashes=mostly_two(HASHES),
    seed_hash_0=st.none() | HASHES,
    shots_at=mostly_two(st.builds(Shots, BITBOARDS, BITBOARDS)),
    current_shot=SMALL,
    positions=st.just(()) | mostly_two(BITBOARDS),
    winner=st.none() | SMALL,
    statement=st.sampled_from([None, None, None, b""]),
)


@functools.cache
def whole_game(rules):
    return Script(make_pairing(rules)).win().finish()


def damaged(originals):
    """Valid bytes with a few spliced in, which gets much further than noise does."""

    def splice(data, place, length, insert):
        place %= len(data) + 1
        return data[:place] + insert + data[place + length :]

    places, lengths = st.integers(0, 2000), st.integers(0, 3)
    spliced = st.builds(splice, st.sampled_from(originals), places, lengths, st.binary(max_size=3))
    return spliced | st.binary(max_size=40)


@settings(max_examples=200)
@given(data=st.data())
def test_any_move_on_any_valid_state_is_applied_or_refused(rules, data):
    pairing = make_pairing(rules)
    known = [each.move for each in whole_game(rules).proof.transitions[:5]]
    known += [moves.position_reveal(fleet, SALT) for fleet in FLEETS]
    known += [moves.seed_reveal(SEED), moves.winner_statement(concession(pairing, 0))]
    encodings = ODD_BOARDS.map(rules.encode)
    states = damaged([each.new_state.data for each in whole_game(rules).proof.transitions])
    try:
        board = rules.decode(data.draw(encodings | states))
    except PeerFault:
        return
    assert rules.decode(rules.encode(board)) == board
    assert rules.show(board)["phase"] != "None"
    for move in [*known, data.draw(damaged(known))]:
        with contextlib.suppress(PeerFault):
            assert rules.apply(board, move, pairing) != board


@settings(max_examples=200)
@given(data=st.data())
def test_a_damaged_proof_is_refused_or_proves_a_state_of_the_game(rules, data):
    script = whole_game(rules)
    played = {rules.decode(each.new_state.data) for each in script.proof.transitions}
    text = data.draw(damaged([script.tail(2).SerializeToString()]))
    with contextlib.suppress(PeerFault):
        proof = read_proof(script.pairing, parse_proof(text))
        assert proof.last.state in played | {script.pairing.opening}


@settings(max_examples=200)
@given(data=st.data())
def test_any_relay_message_is_adopted_or_refused(rules, data):
    pairing, engine = make_pairing(rules), Engine(ships_player(rules), REGTEST, Policy())
    channel = ledger.Channel(pairing.channel_id, pairing.meta, opening_proof(pairing).encoded)
    seat = Seat(pairing.channel_id, "bob", Record(bytes(32)))
    seat, _ = engine.step(seat, ChainSeen(ChainView("00" * 32, 1, channel), {}), 0)
    script = Script(pairing).commit()
    played = {rules.decode(each.new_state.data) for each in script.proof.transitions}
    with contextlib.suppress(PeerFault):
        seat, _ = engine.step(seat, MessageReceived(data.draw(damaged([script.message()]))), 0)
    assert seat.best.last.state in played | {pairing.opening}


@settings(max_examples=40)
@given(data=st.data())
def test_no_move_stops_a_block_or_the_showing_of_its_state(rules, data):
    with ShipsChain(rules, check=False) as chain:
        pairing = chain.open()
        proofs = ODD_BOARDS.map(lambda board: encoded(signed_by_both(pairing, board)))
        values = proofs | st.binary(max_size=20).map(to_base64) | st.text(max_size=8) | st.none()
        fields = {"d": "state", "r": "state", "w": "stmt", "l": "r", "j": "addr"}
        mempool = [
            chain.move("bob", {key: {"id": pairing.channel_id, field: data.draw(values)}})
            for key, field in fields.items()
        ]
        assert set(chain.pending(mempool)["channels"]) <= {pairing.channel_id}
        chain.mine(mempool)
        assert set(chain.state()) == {"channels", "gamestats"}
        chain.skip(10)
        assert (chain.channel(pairing) is None) == bool(chain.scores())


def some_move(data, chain):
    """One that has a fair chance of being valid."""
    name = data.draw(st.sampled_from(NAMES))
    channels = ledger.every_channel(chain.db)
    if not channels or data.draw(st.integers(0, 4)) == 0:
        return "alice", create_move(ADDRESSES[0])
    channel = data.draw(st.sampled_from(channels))
    if not channel.joined:
        choices = [("bob", join_move(channel.id, ADDRESSES[1])), (name, abort_move(channel.id))]
        return data.draw(st.sampled_from(choices))
    pairing = chain.pairing(channel.id)
    proof = encoded(
        Script(pairing).commit().shoot(*range(24, 24 + data.draw(st.integers(0, 2)))).proof
    )
    choices = [
        {"d": {"id": channel.id, "state": proof}},
        {"r": {"id": channel.id, "state": proof}},
        {"w": {"id": channel.id, "stmt": encoded(concession(pairing, 1))}},
        loss_move(channel.id, channel.meta.reinit),
    ]
    return name, data.draw(st.sampled_from(choices))


@settings(max_examples=30)
@given(data=st.data())
def test_any_order_of_attaches_and_detaches_gives_the_state_of_a_fresh_sync(rules, data):
    with ShipsChain(rules, check=False) as chain, ShipsChain(rules, check=False) as fresh:
        blocks = []
        steps = st.sampled_from(["moves", "moves", "moves", "wait", "detach"])
        for step in data.draw(st.lists(steps, min_size=8, max_size=20)):
            count = data.draw(st.integers(1, 3))
            if step == "moves":
                blocks.append(chain.mine([some_move(data, chain) for _ in range(count)]))
            elif step == "wait":
                blocks += [chain.mine() for _ in range(4 * count)]
            elif len(blocks) >= count:
                chain.detach(count)
                del blocks[-count:]
        for block in blocks:
            fresh.attach(block)
        assert (chain.state(), chain.state_hash()) == (fresh.state(), fresh.state_hash())
