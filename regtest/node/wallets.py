"""Wallets: real keys, and just enough of funds and passphrases for a transaction to fail.

Each wallet has one coin, which is never used up, but which `lockunspent` can put out of reach.
"""

import hashlib
import hmac
import time

from channel.keys import REGTEST, Key
from gsp.rpc_errors import RpcError
from gsp.storage import Database
from regtest.node import codes
from regtest.node.ids import derived_id
from regtest.node.store import all_or_nothing

DEFAULT_WALLET = ""
COIN_AMOUNT = 50.0


def coin_txid(wallet: str) -> str:
    return derived_id("coin", wallet)


class Wallet:
    def __init__(self, db: Database, name: str, coin_address: str, passphrase_hash: bytes | None):
        self.name = name
        self.coin_address = coin_address
        self.coin_locked = False
        self._db = db
        self._passphrase_hash = passphrase_hash
        self._unlocked_until = 0.0

    @property
    def has_passphrase(self) -> bool:
        return self._passphrase_hash is not None

    @property
    def unlocked_until(self) -> int:
        """When the passphrase will be needed again, or 0 if it is needed now."""
        return int(self._unlocked_until) if time.time() < self._unlocked_until else 0

    def new_address(self, label: str | None = None) -> str:
        return _add_key(self._db, self.name, label)

    def key(self, address: str) -> Key | None:
        secret = self._db.execute(
            "SELECT secret FROM keys WHERE address = ? AND wallet = ?", (address, self.name)
        ).get
        return None if secret is None else Key(secret)

    def owns(self, address: str) -> bool:
        return self.key(address) is not None

    def labels(self, address: str) -> list[str]:
        rows = self._db.execute(
            "SELECT label FROM keys WHERE address = ? AND wallet = ? AND label IS NOT NULL",
            (address, self.name),
        )
        return [row[0] for row in rows]

    def set_passphrase(self, passphrase: str) -> None:
        hashed = self._hash(passphrase)
        self._db.execute(
            "UPDATE wallets SET passphrase_hash = ? WHERE name = ?", (hashed, self.name)
        )
        self._passphrase_hash = hashed

    def unlock(self, passphrase: str, seconds: int) -> None:
        if not hmac.compare_digest(self._hash(passphrase), self._passphrase_hash or b""):
            raise RpcError(
                codes.WRONG_PASSPHRASE, "Error: The wallet passphrase entered was incorrect."
            )
        self._unlocked_until = time.time() + seconds

    def lock(self) -> None:
        self._unlocked_until = 0

    def require_unlocked(self) -> None:
        if self.has_passphrase and not self.unlocked_until:
            raise RpcError(
                codes.UNLOCK_NEEDED,
                "Error: Please enter the wallet passphrase with walletpassphrase first.",
            )

    def _hash(self, passphrase: str) -> bytes:
        if not passphrase:
            raise RpcError(codes.BAD_PARAMETER, "passphrase cannot be empty")
        salt = self.coin_address.encode()
        return hashlib.pbkdf2_hmac("sha512", passphrase.encode(), salt, 25_000)


class Wallets:
    def __init__(self, db: Database) -> None:
        self._db = db
        rows = db.execute("SELECT name, coin_address, passphrase_hash FROM wallets ORDER BY rowid")
        self._by_name = {row[0]: Wallet(db, *row) for row in rows}
        if not self._by_name:
            self.create(DEFAULT_WALLET)

    def names(self) -> list[str]:
        return list(self._by_name)

    def create(self, name: str) -> Wallet:
        with all_or_nothing(self._db):
            coin_address = _add_key(self._db, name, "")
            self._db.execute("INSERT INTO wallets VALUES (?, ?, NULL)", (name, coin_address))
        wallet = self._by_name[name] = Wallet(self._db, name, coin_address, None)
        return wallet

    def find(self, name: str | None) -> Wallet | None:
        """The wallet of that name. Without a name, the only wallet that there is."""
        if name is None and len(self._by_name) > 1:
            return None
        return self._by_name.get(name or DEFAULT_WALLET)


def _add_key(db: Database, wallet: str, label: str | None) -> str:
    key = Key.generate()
    address = key.address(REGTEST)
    db.execute("INSERT INTO keys VALUES (?, ?, ?, ?)", (address, wallet, key.secret, label))
    return address
