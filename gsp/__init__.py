"""Follows a Xaya node and keeps the state of any game in SQLite."""

from gsp.errors import SetupError
from gsp.jsontext import Json
from gsp.rpc_errors import RpcError
from gsp.storage import Database

__all__ = ["Database", "Json", "RpcError", "SetupError"]
