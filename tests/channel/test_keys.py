import hashlib
from base64 import b64decode

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from channel import keys
from channel.curve import Coincurve, PythonEcdsa
from channel.keys import NETWORKS, REGTEST, Key, address_hash, network_named, recover_address
from gsp import SetupError

ORDER = 0xFFFFFFFF_FFFFFFFF_FFFFFFFF_FFFFFFFE_BAAEDCE6_AF48A03B_BFD25E8C_D0364141
GENERATOR_X = 0x79BE667E_F9DCBBAC_55A06295_CE870B07_029BFCDB_2DCE28D9_59F2815B_16F81798
KEY = Key(b"\x07" * 32)
DIGESTS = st.binary(min_size=32, max_size=32)


def both_curves():
    pytest.importorskip("coincurve", reason="coincurve has no wheel for this Python")
    return Coincurve(), PythonEcdsa()


@pytest.fixture(params=[0, 1], ids=["coincurve", "ecdsa"])
def _each_curve(request, monkeypatch):
    monkeypatch.setattr(keys, "CURVE", PythonEcdsa() if request.param else both_curves()[0])


@pytest.mark.usefixtures("_each_curve")
def test_every_recorded_signature(recording):
    lines = recording("signatures")
    assert lines
    for line in lines:
        signature = b64decode(line["signature"])
        assert recover_address(line["message"], signature, REGTEST) == line["address"], line["note"]
        if "secret" in line:
            key = Key(bytes.fromhex(line["secret"]), line["compressed"])
            assert key.sign(line["message"]) == signature


@pytest.mark.usefixtures("_each_curve")
@pytest.mark.parametrize("compressed", [True, False])
@pytest.mark.parametrize("text", ["", "zoë", "x" * 253, "x" * 70_000], ids=len)
def test_a_signature_recovers_to_its_signer(compressed, text):
    key = Key(KEY.secret, compressed)
    signature = key.sign(text)
    assert recover_address(text, signature, REGTEST) == key.address(REGTEST)
    assert recover_address(text + "!", signature, REGTEST) != key.address(REGTEST)


@pytest.mark.usefixtures("_each_curve")
def test_any_header_and_a_high_s_are_accepted():
    header, r, s = (signature := KEY.sign("text"))[0], signature[1:33], signature[33:]
    high_s = bytes([27 + ((header - 27) ^ 1)]) + r + (ORDER - int.from_bytes(s)).to_bytes(32)
    for odd in (high_s, bytes([header + 8]) + r + s, bytes([header - 24]) + r + s):
        assert recover_address("text", odd, REGTEST) == KEY.address(REGTEST)


@pytest.mark.usefixtures("_each_curve")
@pytest.mark.parametrize("signature", [b"", bytes(64), bytes(65), b"\xff" * 65, bytes(66)], ids=len)
def test_junk_recovers_to_nobody(signature):
    assert recover_address("text", signature, REGTEST) is None


@settings(max_examples=20)
@given(secret=st.integers(1, ORDER - 1), digest=DIGESTS)
def test_both_back_ends_sign_alike(secret, digest):
    fast, portable = both_curves()
    assert fast.sign(secret.to_bytes(32), digest) == portable.sign(secret.to_bytes(32), digest)


@settings(max_examples=150)
@given(
    digest=DIGESTS,
    numbers=st.lists(
        st.integers(0, 20) | st.integers(ORDER - 2, ORDER + 2) | st.integers(0, 2**256 - 1),
        min_size=2,
        max_size=2,
    ),
    recovery_id=st.integers(0, 3),
)
def test_both_back_ends_recover_alike(digest, numbers, recovery_id):
    rs = b"".join(number.to_bytes(32) for number in numbers)
    fast, portable = (curve.recover(digest, rs, recovery_id, True) for curve in both_curves())
    assert fast == portable


@pytest.mark.parametrize("recovery_id", [0, 1])
def test_both_back_ends_agree_when_one_candidate_is_the_point_at_infinity(recovery_id):
    digest = hashlib.sha256(b"any").digest()
    rs = GENERATOR_X.to_bytes(32) + digest  # Then s * R is exactly the digest times G.
    fast, portable = (curve.recover(digest, rs, recovery_id, True) for curve in both_curves())
    assert fast == portable
    assert (fast is None) == (recovery_id == 0)


def test_addresses_need_no_ripemd160_from_openssl(monkeypatch):
    def refuse(*_):
        raise ValueError("unsupported hash type")

    expected = KEY.address(REGTEST)
    keys._address.cache_clear()
    monkeypatch.setattr(hashlib, "new", refuse)
    assert KEY.address(REGTEST) == expected


def test_addresses_and_wif_belong_to_their_chain():
    main = NETWORKS["main"]
    assert (KEY.address(main)[0], KEY.address(REGTEST)[0]) == ("C", "c")
    assert address_hash(KEY.address(main), main) == address_hash(KEY.address(REGTEST), REGTEST)
    assert address_hash(KEY.address(main), REGTEST) is None
    assert Key.from_wif(KEY.wif(main), main) == KEY
    with pytest.raises(ValueError, match="no private key of the regtest chain"):
        Key.from_wif(KEY.wif(main), REGTEST)


def test_a_key_does_not_show_its_secret():
    assert "07" not in repr(KEY)


def test_an_unknown_chain_is_refused_by_name():
    with pytest.raises(SetupError, match="'signet'"):
        network_named("signet")
