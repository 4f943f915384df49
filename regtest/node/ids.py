"""Ids of blocks and transactions. Nothing is serialised here, so they are no hashes of it."""

import hashlib
import secrets


def new_id() -> str:
    return secrets.token_hex(32)


def derived_id(purpose: str, source: str) -> str:
    """An id that follows from another, so that it need not be stored."""
    return hashlib.sha256(f"{purpose} {source}".encode()).hexdigest()
