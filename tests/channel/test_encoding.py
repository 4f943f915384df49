import pytest
from hypothesis import given
from hypothesis import strategies as st

from channel import wire_pb2
from channel.encoding import from_base64, parse_message, read_id, to_base64
from channel.errors import Malformed
from channel.moves import MAX_VALUE_BYTES, dispute_move, max_proof_bytes, name_value


@given(st.binary(max_size=20))
def test_base64_round_trips(data):
    assert from_base64(to_base64(data)) == data


@pytest.mark.parametrize(("text", "data"), [("QR==", b"A"), ("QUJDQ===", b"ABC"), ("", b"")])
def test_base64_may_have_unused_bits_and_three_padding_characters(text, data):
    assert from_base64(text) == data


@pytest.mark.parametrize("text", ["QQ", "QQ=Q", "====", "A===", "-_-_", " QQ=", "QUJ\n", "éééé"])
def test_other_base64_is_refused(text):
    with pytest.raises(Malformed, match="base64"):
        from_base64(text)


def test_an_id_is_64_hex_digits_in_either_case():
    assert read_id("aB" * 32) == "ab" * 32
    for text in ("ab" * 31, "ab" * 32 + "\n", "0x" + "ab" * 31, "\N{FULLWIDTH DIGIT ONE}" * 64):
        with pytest.raises(Malformed):
            read_id(text)


def test_the_field_reserved_for_tests_is_refused():
    with pytest.raises(Malformed, match="unknown field"):
        parse_message(wire_pb2.StateProof, b"\x0a\x03\xc2\x3e\x00")


def test_the_longest_proof_is_the_last_to_fit_a_name_value():
    def length(proof_bytes):
        return len(name_value("xs", dispute_move("0" * 64, bytes(proof_bytes))))

    assert length(max_proof_bytes("xs")) <= MAX_VALUE_BYTES < length(max_proof_bytes("xs") + 1)
