"""Recoverable secp256k1 signatures from a library: coincurve, or ecdsa where that has no wheel."""

import functools
import hashlib
import types
from typing import Protocol


class Curve(Protocol):
    def public_key(self, secret: bytes, compressed: bool) -> bytes:
        """Raises ValueError if `secret` is no key."""

    def sign(self, secret: bytes, digest: bytes) -> tuple[bytes, int]:
        """`r ‖ s`, by RFC 6979 and with a low s, and the recovery id."""

    def recover(self, digest: bytes, rs: bytes, recovery_id: int, compressed: bool) -> bytes | None:
        """The public key that made the signature, if any did."""


class Coincurve:
    def __init__(self) -> None:
        import coincurve

        self._recover = coincurve.PublicKey.from_signature_and_message
        # Making a key object costs as much as a signature.
        self._key = functools.lru_cache(maxsize=4096)(coincurve.PrivateKey)

    def public_key(self, secret: bytes, compressed: bool) -> bytes:
        return self._key(secret).public_key.format(compressed)

    def sign(self, secret: bytes, digest: bytes) -> tuple[bytes, int]:
        signature = self._key(secret).sign_recoverable(digest, hasher=None)
        return signature[:64], signature[64]

    def recover(self, digest: bytes, rs: bytes, recovery_id: int, compressed: bool) -> bytes | None:
        try:
            return self._recover(rs + bytes([recovery_id]), digest, hasher=None).format(compressed)
        except ValueError:
            return None


class PythonEcdsa:
    def __init__(self) -> None:
        import ecdsa

        self._ecdsa = ecdsa
        self._curve = ecdsa.SECP256k1
        # The library recovers both candidate keys, and fails if either is the point at infinity.
        # A signer can arrange that for the one not in use, so we take the bare points.
        recover = ecdsa.ecdsa.Signature.recover_public_keys
        self._candidates = types.FunctionType(
            recover.__code__, {**recover.__globals__, "Public_key": lambda _, point: point}
        )

    def public_key(self, secret: bytes, compressed: bool) -> bytes:
        try:
            key = self._ecdsa.SigningKey.from_string(secret, self._curve)
        except self._ecdsa.MalformedPointError:
            raise ValueError("the secret is out of range") from None
        return bytes(key.verifying_key.to_string(_encoding(compressed)))

    def sign(self, secret: bytes, digest: bytes) -> tuple[bytes, int]:
        key = self._ecdsa.SigningKey.from_string(secret, self._curve)
        rs = key.sign_digest_deterministic(
            digest, hashlib.sha256, self._ecdsa.util.sigencode_string_canonize
        )
        own = key.verifying_key.to_string("compressed")
        return rs, next(n for n in range(4) if self.recover(digest, rs, n, True) == own)

    def recover(self, digest: bytes, rs: bytes, recovery_id: int, compressed: bool) -> bytes | None:
        order = self._curve.order
        r, s = self._ecdsa.util.sigdecode_string(rs, order)
        # The id's high bit says that the nonce point's x had wrapped around the group order.
        x = r + order if recovery_id & 2 else r
        if not (0 < r < order and 0 < s < order and x < self._curve.curve.p()):
            return None
        signature = self._ecdsa.ecdsa.Signature(x, s)
        try:
            points = self._candidates(signature, int.from_bytes(digest), self._curve.generator)
        except self._ecdsa.numbertheory.Error:
            return None  # No point has this x.
        point = points[recovery_id & 1]
        if point == self._ecdsa.ellipticcurve.INFINITY:
            return None
        return bytes(point.to_bytes(_encoding(compressed)))


def _encoding(compressed: bool) -> str:
    return "compressed" if compressed else "uncompressed"


def fastest_curve() -> Curve:
    try:
        return Coincurve()
    except ImportError:
        return PythonEcdsa()
