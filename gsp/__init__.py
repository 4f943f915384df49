"""Follows a Xaya node and keeps the state of any game in SQLite."""

from importlib import import_module
from typing import TYPE_CHECKING

from gsp.errors import SetupError
from gsp.rpc_errors import RpcError

if TYPE_CHECKING:
    from gsp.flags import FlagParser
    from gsp.game import Block, Game, Move, Query
    from gsp.jsontext import Json
    from gsp.service import run_gsp, running_gsp
    from gsp.settings import Settings, gsp_flags, settings_from_flags
    from gsp.storage import Database

__all__ = [
    "Block",
    "Database",
    "FlagParser",
    "Game",
    "Json",
    "Move",
    "Query",
    "RpcError",
    "Settings",
    "SetupError",
    "gsp_flags",
    "run_gsp",
    "running_gsp",
    "settings_from_flags",
]

# Lightest first. They load on first use, so that a game's rules do not drag in a web server.
_MODULES = ("jsontext", "game", "settings", "service")

if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        if name in __all__:
            for module in _MODULES:
                if name in (names := vars(import_module(f"gsp.{module}"))):
                    return names[name]
        raise AttributeError(f"module 'gsp' has no attribute {name!r}")
