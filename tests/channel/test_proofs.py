import pytest

from channel import rules as channel_rules
from channel import wire_pb2
from channel.errors import IllegalMove, InvalidProof
from channel.proofs import parse_proof, read_proof, verify
from ships import moves
from ships.rules import STATEMENT
from tests.support.ships import (
    ADDRESSES,
    KEYS,
    STRANGER,
    Script,
    make_pairing,
    shooting,
    signed,
    signed_by_both,
)

PAIRING = make_pairing(STATEMENT)
SHOOTING = STATEMENT.encode(shooting())


def one_shot(initial_signers, shot_signers, pairing=PAIRING):
    """A proof that starts far from the opening, with one move by player 0."""
    after = STATEMENT.encode(STATEMENT.apply(shooting(), moves.shot(0), pairing))
    proof = wire_pb2.StateProof(initial_state=signed(pairing, SHOOTING, *initial_signers))
    proof.transitions.add(move=moves.shot(0), new_state=signed(pairing, after, *shot_signers))
    return proof


def first_move():
    proof = Script(PAIRING).commit().proof
    del proof.transitions[1:]
    return proof


def test_a_proof_from_the_opening_needs_only_its_movers():
    assert verify(PAIRING, first_move())[-1].turn_count == 2


def test_the_opening_is_compared_parsed():
    proof = first_move()
    proof.initial_state.data = b"\x08\x01\x08\x00"
    assert read_proof(PAIRING, proof).encoded == first_move().SerializeToString()


def test_any_other_proof_needs_both_players():
    assert verify(PAIRING, one_shot([KEYS[1]], [KEYS[0]]))[-1].turn_count == 5
    with pytest.raises(InvalidProof, match="player 1 signed none"):
        verify(PAIRING, one_shot([KEYS[0], STRANGER], [KEYS[0]]))


def test_a_signature_by_the_player_who_did_not_move_counts_towards_both():
    assert verify(PAIRING, one_shot([], KEYS))[-1].turn_count == 5


def test_a_move_needs_its_movers_signature():
    with pytest.raises(InvalidProof, match="player 0 lacks their signature"):
        verify(PAIRING, one_shot(KEYS, [KEYS[1]]))


def test_a_move_must_be_legal_and_lead_to_the_claimed_state():
    proof = one_shot(KEYS, KEYS)
    proof.transitions[0].move = moves.shot(1)
    with pytest.raises(InvalidProof, match="does not lead to"):
        verify(PAIRING, proof)
    proof.transitions[0].move = moves.reply(hit=True)
    with pytest.raises(IllegalMove):
        verify(PAIRING, proof)


def test_nobody_moves_after_the_end():
    proof = Script(PAIRING).win().finish().tail(1)
    proof.transitions.append(proof.transitions[0])
    with pytest.raises(InvalidProof, match="nobody is on turn"):
        verify(PAIRING, proof)


def test_a_signature_is_for_one_channel_and_one_reinit():
    proof = signed_by_both(PAIRING, shooting())
    rejoined = type(PAIRING)(
        STATEMENT, PAIRING.network, PAIRING.channel_id, PAIRING.meta._replace(reinit=b"x")
    )
    for other in (make_pairing(STATEMENT, "cd" * 32), rejoined):
        with pytest.raises(InvalidProof):
            verify(other, proof)


def test_one_signature_counts_for_both_if_they_gave_one_address():
    pairing = make_pairing(STATEMENT, addresses=(ADDRESSES[0], ADDRESSES[0]))
    proof = wire_pb2.StateProof(initial_state=signed(pairing, SHOOTING, KEYS[0]))
    assert read_proof(pairing, proof).encoded == proof.SerializeToString()


def test_junk_is_a_signature_of_the_address_invalid():
    pairing = make_pairing(STATEMENT, addresses=(ADDRESSES[0], "invalid"))
    proof = one_shot([], [KEYS[0]], pairing)
    proof.initial_state.signatures.append(b"")
    assert verify(pairing, proof)[0].signatures == {1: b""}


def test_the_shortest_form_is_the_shortest_tail_with_both_signatures():
    script = Script(PAIRING).commit().shoot(0).play(moves.shot(5))  # Bob misses, then shoots.
    assert read_proof(PAIRING, script.proof).encoded == script.tail(2).SerializeToString()


def test_the_shortest_form_has_no_spare_signature_and_no_padded_move():
    padded = one_shot([STRANGER, KEYS[1], KEYS[0], KEYS[1]], [STRANGER, KEYS[0], KEYS[0]])
    padded.transitions[0].move *= 100
    padded.transitions[0].new_state.signatures.append(b"junk")
    assert read_proof(PAIRING, padded).encoded == one_shot([KEYS[1]], [KEYS[0]]).SerializeToString()


def test_every_shortest_form_of_a_game_is_valid_and_leaves_room_for_a_reply():
    script = Script(PAIRING).win().finish()
    for length in range(len(script.proof.transitions) + 1):
        prefix = wire_pb2.StateProof(
            initial_state=script.proof.initial_state, transitions=script.proof.transitions[:length]
        )
        proof = read_proof(PAIRING, prefix)
        assert verify(PAIRING, parse_proof(proof.encoded))[-1].turn_count == length + 1
        added = len(proof.encoded) - parse_proof(proof.encoded).initial_state.ByteSize()
        assert added <= STATEMENT.reply_bytes


def test_known_signatures_are_not_recovered_again(monkeypatch):
    script = Script(PAIRING).commit()
    known = read_proof(PAIRING, script.proof).steps
    recover, recovered = channel_rules.signer_of, []
    monkeypatch.setattr(
        channel_rules, "signer_of", lambda *args: recovered.append(args) or recover(*args)
    )
    read_proof(PAIRING, script.play(moves.shot(0)).tail(2), known)
    assert len(recovered) == 1
