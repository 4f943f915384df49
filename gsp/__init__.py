"""Follows a Xaya node and keeps the state of any game in SQLite."""

from gsp.errors import SetupError

__all__ = ["SetupError"]
