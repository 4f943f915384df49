"""Follows a Xaya node and keeps the state of any game in SQLite."""

from typing import TYPE_CHECKING

from gsp.errors import SetupError
from gsp.exports import lazy_exports
from gsp.rpc_errors import RpcError

if TYPE_CHECKING:
    from gsp.flags import FlagParser
    from gsp.game import Block, Game, Move, Query
    from gsp.jsontext import Json
    from gsp.rpc_client import RpcClient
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
    "RpcClient",
    "RpcError",
    "Settings",
    "SetupError",
    "gsp_flags",
    "run_gsp",
    "running_gsp",
    "settings_from_flags",
]

if not TYPE_CHECKING:
    __getattr__ = lazy_exports(__name__, "jsontext", "game", "settings", "rpc_client", "service")
