"""Keys, addresses and signed messages, as Xaya Core makes and checks them."""

import functools
import hashlib
import secrets
from dataclasses import dataclass, field
from typing import NamedTuple, Self

import base58

from channel.curve import fastest_curve
from gsp import SetupError

SIGNATURE_BYTES = 65
_SECRET_BYTES = 32
_MAGIC = b"\x15Xaya Signed Message:\n"  # Behind its length, as the text will be.
_FIRST_HEADER = 27
_COMPRESSED_FLAG = 4
_LONGEST_BASE58 = 64

CURVE = fastest_curve()


class Network(NamedTuple):
    name: str
    address_prefix: int
    wif_prefix: int


REGTEST = Network("regtest", 88, 230)
NETWORKS = {
    network.name: network
    for network in (Network("main", 28, 130), Network("test", 88, 230), REGTEST)
}


def network_named(chain: str) -> Network:
    if chain not in NETWORKS:
        raise SetupError(f"the node is on the chain {chain!r}. Use one on {', '.join(NETWORKS)}.")
    return NETWORKS[chain]


@dataclass(frozen=True, slots=True)
class Key:
    secret: bytes = field(repr=False)
    compressed: bool = True

    @classmethod
    def generate(cls) -> Self:
        return cls(secrets.token_bytes(_SECRET_BYTES))

    @classmethod
    def from_wif(cls, text: str, network: Network) -> Self:
        """Raises ValueError, which never quotes the text."""
        payload = _base58_payload(text, network.wif_prefix) or b""
        secret, flag = payload[:_SECRET_BYTES], payload[_SECRET_BYTES:]
        if len(secret) != _SECRET_BYTES or flag not in (b"", b"\x01"):
            raise ValueError(f"this is no private key of the {network.name} chain in WIF")
        CURVE.public_key(secret, True)
        return cls(secret, compressed=bool(flag))

    @property
    def public_key(self) -> bytes:
        return CURVE.public_key(self.secret, self.compressed)

    def address(self, network: Network) -> str:
        return _address(self.public_key, network.address_prefix)

    def wif(self, network: Network) -> str:
        flag = b"\x01" if self.compressed else b""
        return base58.b58encode_check(bytes([network.wif_prefix]) + self.secret + flag).decode()

    def sign(self, text: str) -> bytes:
        rs, recovery_id = CURVE.sign(self.secret, message_digest(text))
        return bytes([_FIRST_HEADER + recovery_id + _COMPRESSED_FLAG * self.compressed]) + rs


def recover_address(text: str, signature: bytes, network: Network) -> str | None:
    """Who signed `text`. Like Xaya Core, this takes any header byte and a high s."""
    if len(signature) != SIGNATURE_BYTES:
        return None
    header = signature[0] - _FIRST_HEADER
    compressed = bool(header & _COMPRESSED_FLAG)
    public_key = CURVE.recover(message_digest(text), signature[1:], header & 3, compressed)
    return None if public_key is None else _address(public_key, network.address_prefix)


def address_hash(address: str, network: Network) -> bytes | None:
    """The key hash in a P2PKH address, or None if this is no such address."""
    payload = _base58_payload(address, network.address_prefix)
    return payload if payload is not None and len(payload) == 20 else None


def message_digest(text: str) -> bytes:
    message = _MAGIC + _with_length(text.encode())
    return hashlib.sha256(hashlib.sha256(message).digest()).digest()


def _with_length(data: bytes) -> bytes:
    """`data` behind its length as a compact size."""
    length = len(data)
    if length < 0xFD:
        return bytes([length]) + data
    marker, width = (b"\xfd", 2) if length <= 0xFFFF else (b"\xfe", 4)
    return marker + length.to_bytes(width, "little") + data


@functools.lru_cache(maxsize=8192)
def _address(public_key: bytes, prefix: int) -> str:
    key_hash = _ripemd160(hashlib.sha256(public_key).digest())
    return base58.b58encode_check(bytes([prefix]) + key_hash).decode()


def _ripemd160(data: bytes) -> bytes:
    try:
        return hashlib.new("ripemd160", data).digest()
    except ValueError:  # Some builds of OpenSSL leave it out.
        from Crypto.Hash import RIPEMD160

        return RIPEMD160.new(data).digest()


def _base58_payload(text: str, prefix: int) -> bytes | None:
    if len(text) > _LONGEST_BASE58:
        return None
    try:
        decoded = base58.b58decode_check(text)
    except ValueError:
        return None
    return decoded[1:] if decoded[:1] == bytes([prefix]) else None
