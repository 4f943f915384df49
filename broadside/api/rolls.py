"""Rolls that no player can predict and that anyone can check once the game is over."""

import hashlib
import secrets
import uuid

from Crypto.PublicKey import ECC
from Crypto.Signature import eddsa

from broadside.api.dice import roll
from broadside.api.messages import RandomRequest
from broadside.api.wire import Json
from gsp.jsontext import dumps
from gsp.storage import Database

SIGNED_FIELDS = ("id", "game", "order", "nonce", "request", "result")


def new_secret() -> bytes:
    return secrets.token_bytes(32)


def commitment(secret: bytes) -> str:
    return hashlib.sha256(secret).hexdigest()


class Croupier:
    """Makes rolls, and signs them with a key that lasts as long as the store."""

    def __init__(self, db: Database) -> None:
        db.execute("INSERT OR IGNORE INTO signing_key VALUES (1, ?)", (new_secret(),))
        key = ECC.construct(curve="Ed25519", seed=db.execute("SELECT seed FROM signing_key").get)
        self._signer = eddsa.new(key, "rfc8032")
        self.public_key: Json = {
            "algorithm": "Ed25519",
            "public_key": key.public_key().export_key(format="raw").hex(),
            "pem": key.public_key().export_key(format="PEM"),
        }

    def roll(self, game_id: str, secret: bytes, order: int, asked: RandomRequest) -> Json:
        entropy = secret + dumps([game_id, order, asked.nonce]).encode()
        record: Json = {
            "id": str(uuid.uuid4()),
            "game": game_id,
            "order": order,
            "nonce": asked.nonce,
            "request": asked.request,
            "result": roll(asked.throws, entropy),
        }
        signed = dumps([record[name] for name in SIGNED_FIELDS]).encode()
        return record | {"sig": self._signer.sign(signed).hex()}
